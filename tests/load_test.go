package tests

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

func tempFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// numberedTriples is enough, from 1000 on, to give a predicate its own table.
func numberedTriples(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "<http://e/s%d> <http://e/n> %[1]d .\n", i)
	}
	return text.String()
}

func TestErrorOnTheLastLineChangesNothing(t *testing.T) {
	const lines = 100_000
	bad := tempFile(t, "bad.ttl",
		"PREFIX new: <http://new/>\n"+numberedTriples(lines)+"<http://e/s> <http://e/p> nope:o .")
	eachFixture(t, func(t *testing.T, f fixture) {
		fail := func() {
			t.Helper()
			_, err := f.Load(t.Context(), "s", relrdf.LoadOptions{}, trigInput(":x :y :z ."), relrdf.FromFile(bad))
			place := fmt.Sprintf("%s:%d:27: ", bad, lines+2)
			if _, ok := errors.AsType[*rdf.SyntaxError](err); !ok || !strings.HasPrefix(err.Error(), place) ||
				!strings.Contains(err.Error(), "nope") {
				t.Fatalf("got %v, want a syntax error at %s", err, place)
			}
		}
		fail()
		// On a backend, a store is created before its first load.
		if _, err := f.Store(t.Context(), "s"); f.home() != "" {
			f.holds("s", nil)
		} else if !errors.Is(err, relrdf.ErrNotFound) || f.sqlNames("rdf_") != 0 {
			t.Fatalf("a failed first load left a store: %v", err)
		}

		f.load("s", relrdf.LoadOptions{}, trigInput(":a :b :c ."))
		before, names := f.describe("s"), f.sqlNames("rdf_")
		fail()
		f.holds("s", trigQuads(t, ":a :b :c ."))
		if after := f.describe("s"); !reflect.DeepEqual(after, before) || f.sqlNames("rdf_") != names {
			t.Errorf("the store was\n%+v\nand is\n%+v", before, after)
		}
		if loads, err := f.store("s").History(t.Context(), 10); len(loads) != 1 {
			t.Errorf("got the history %v, %v; want one load", loads, err)
		}
	})
}

func TestCancelledLoadLeavesNoStore(t *testing.T) {
	eachCatalogFixture(t, func(t *testing.T, f fixture) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		options := relrdf.LoadOptions{Progress: func(relrdf.LoadProgress) { cancel() }}
		if _, err := f.Load(ctx, "s", options, trigInput(numberedTriples(5000))); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		if stores, err := f.Stores(t.Context()); len(stores) != 0 || err != nil || f.sqlNames("rdf_") != 0 {
			t.Errorf("got %v, %v", stores, err)
		}
	})
}

func TestSchemaAppliesOnlyToANewStore(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		triple := relrdf.LoadOptions{Schema: f.schema(relrdf.Preset("triple"))}
		f.load("s", triple, trigInput(":a :b 1 ."))
		f.load("s", triple, trigInput(":a :b 2 ."))
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :b 3 ."))
		_, err := f.Load(t.Context(), "s", relrdf.LoadOptions{Schema: f.schema(relrdf.Preset("hybrid"))},
			trigInput(":a :b 4 ."))
		f.refused(err, `created with the schema "triple"`)
		f.holds("s", trigQuads(t, ":a :b 1, 2, 3 ."))

		f.load("plain", relrdf.LoadOptions{})
		if got := f.describe("plain").Schema; got != "vertical" {
			t.Errorf("the default schema is %q", got)
		}
	})
}

func TestFirstLoadsAtOnce(t *testing.T) {
	eachCatalogFixture(t, func(t *testing.T, f fixture) {
		var group errgroup.Group
		for i := range 4 {
			other := newFixture(t, f.url)
			group.Go(func() error {
				_, err := other.Load(t.Context(), "s", relrdf.LoadOptions{}, trigInput(fmt.Sprintf(":a :b %d .", i)))
				return err
			})
		}
		f.check(group.Wait())
		f.holds("s", trigQuads(t, ":a :b 0, 1, 2, 3 ."))
	})
}

func TestBlankNodesBelongToOneDocument(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		const text = "_:b :p _:b . :s :p :o ."
		f.load("s", relrdf.LoadOptions{}, trigInput(text), trigInput(text))
		if again := f.load("s", relrdf.LoadOptions{}, trigInput(text)); again.New != 1 || again.Duplicate != 1 {
			t.Errorf("got %+v", again)
		}
		f.holds("s", trigQuads(t, "_:a :p _:a . _:b :p _:b . _:c :p _:c . :s :p :o ."))
	})
}

func TestBaseFormatAndEmptyFiles(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		path := tempFile(t, "data.txt", "<#s> <http://e/p> 1 .")
		_, err := f.Load(t.Context(), "s", relrdf.LoadOptions{},
			relrdf.FromFile(tempFile(t, "notes.txt", "Some notes.")))
		f.refused(err, "cannot tell the RDF format")

		own := relrdf.FromFile(path)
		own.Format = rdf.Turtle
		based := own
		based.Base = "http://e/doc"
		inputs := []relrdf.Input{own, based}
		for _, format := range rdf.Formats() {
			inputs = append(inputs, relrdf.FromFile(tempFile(t, "empty."+format.String(), "")))
		}
		f.load("s", relrdf.LoadOptions{}, inputs...)
		fileURL, err := iri.FromPath(path)
		f.check(err)
		f.holds("s", trigQuads(t, "<"+fileURL+"#s> :p 1 . <http://e/doc#s> :p 1 ."))
	})
}

func TestContextsAreReadOnlyIfAllowed(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		contextURL, err := iri.FromPath(tempFile(t, "context.jsonld", `{"@context": {"p": "http://e/p"}}`))
		f.check(err)
		input := relrdf.FromFile(tempFile(t, "data.jsonld",
			`{"@context": "`+contextURL+`", "@id": "http://e/s", "p": "x"}`))
		_, err = f.Load(t.Context(), "s", relrdf.LoadOptions{}, input)
		f.refused(err, "context")
		input.AllowedContexts = []string{contextURL}
		f.load("s", relrdf.LoadOptions{}, input)
		f.holds("s", trigQuads(t, `:s :p "x" .`))
	})
}

func TestProgressHistoryAndPrefixes(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		text := "PREFIX e: <http://e/>\n" + numberedTriples(3000)
		path := tempFile(t, "first.ttl", text)
		var last relrdf.LoadProgress
		f.load("s", relrdf.LoadOptions{Progress: func(p relrdf.LoadProgress) { last = p }}, relrdf.FromFile(path))
		if size := int64(len(text)); last != (relrdf.LoadProgress{Quads: 3000, Bytes: size, TotalBytes: size}) {
			t.Errorf("the last progress was %+v", last)
		}
		f.load("s", relrdf.LoadOptions{}, trigInput("PREFIX e: <http://other/> :s1 :n 1 ."))

		loads, err := f.store("s").History(t.Context(), 5)
		f.check(err)
		if len(loads) != 2 || loads[0].Duplicate != 1 || loads[1].New != 3000 || loads[1].TablesCreated != 1 ||
			loads[1].Sources[0].Name != path {
			t.Errorf("got the history %+v", loads)
		}
		if got := f.describe("s").Prefixes; !maps.Equal(got, map[string]string{"": "http://e/", "e": "http://e/"}) {
			t.Errorf("got the prefixes %v", got)
		}
		if turtle := f.export("s", relrdf.ExportOptions{Format: rdf.Turtle}); !strings.Contains(turtle, ":s2999 ") {
			t.Errorf("the export uses no prefix: %.200s", turtle)
		}
	})
}
