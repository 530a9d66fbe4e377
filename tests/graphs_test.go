package tests

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
)

func (f fixture) isKind(err, kind error) {
	f.t.Helper()
	if !errors.Is(err, kind) {
		f.t.Errorf("got the error %v, want one that matches %q", err, kind)
	}
}

func (f fixture) checksOut(store string) {
	f.t.Helper()
	if faults, err := f.Check(f.t.Context(), store); err != nil || len(faults) > 0 {
		f.t.Errorf("check: %v, %v", faults, err)
	}
}

func TestReplaceAndDropGraph(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		const g = "http://e/g"
		ctx, put := t.Context(), relrdf.LoadOptions{Graph: g, Replace: true, TrackSources: true}
		if !f.load("s", put, trigInput("")).GraphCreated {
			t.Error("an empty document created no graph")
		}
		f.load("s", relrdf.LoadOptions{}, trigInput(`:a :p 1 . :g { :a :p 2, "odd" } :h { :a :p 3 }`))
		if got := f.load("s", put, trigInput(`:a :p 2, "other" .`)); got.GraphCreated || got.New != 1 || got.Deleted != 1 {
			t.Errorf("got %+v", got)
		}
		_, err := f.Load(ctx, "s", put, trigInput(":a :p"))
		f.isKind(err, relrdf.ErrInvalid)
		f.load("s", relrdf.LoadOptions{Replace: true}, trigInput(":a :p 4 ."))
		f.holds("s", trigQuads(t, `:a :p 4 . :g { :a :p 2, "other" } :h { :a :p 3 }`))

		store := f.store("s")
		f.check(store.DropGraph(ctx, g, "someone"))
		f.isKind(store.DropGraph(ctx, g, ""), relrdf.ErrNotFound)
		f.check(store.DropGraph(ctx, relrdf.DefaultGraph, ""))
		for graph, want := range map[string]bool{g: false, "http://e/h": true, relrdf.DefaultGraph: true} {
			if got, err := store.HasGraph(ctx, graph); got != want || err != nil {
				t.Errorf("HasGraph(%s) = %v, %v", graph, got, err)
			}
		}
		if log, err := store.Updates(ctx, 9); err != nil || len(log) != 2 || log[1].User != "someone" ||
			log[1].Deleted != 2 {
			t.Errorf("the log is %+v, %v", log, err)
		}
		f.holds("s", trigQuads(t, ":h { :a :p 3 }"))
		f.checksOut("s")
	})
}

func TestReplaceCountsTheRemainder(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		// The predicate is too rare to get a table.
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 1, 2, 3 ."))
		if got := f.load("s", relrdf.LoadOptions{Replace: true}, trigInput(`:a :p 1, "odd" .`)); got.Remainder != 1 {
			t.Errorf("got %+v", got)
		}
	})
}

func TestLoadByReference(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		const reference = "job '1'\x00"
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 1 ."))
		f.load("s", relrdf.LoadOptions{Reference: reference}, trigInput(":a :p 2 ."))
		f.load("s", relrdf.LoadOptions{Reference: "dry", DryRun: true}, trigInput(":a :p 3 ."))
		if got, err := f.store("s").LoadByReference(t.Context(), reference); err != nil || got.ID != 2 ||
			got.Reference != reference {
			t.Errorf("got %+v, %v", got, err)
		}
		for _, other := range []string{"", "dry", strings.ToUpper(reference), reference + " ", "\xff"} {
			_, err := f.store("s").LoadByReference(t.Context(), other)
			f.isKind(err, relrdf.ErrNotFound)
		}
	})
}

func TestDatasetOption(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 0 . :g { :a :p 1 } :h { :a :p 2 }"))
		store, g, h := f.store("s"), []string{"http://e/g"}, []string{"http://e/h"}
		for want, dataset := range map[string]*relrdf.Dataset{"2\n?o": nil, "1\n?o": {Default: g}, "11\n?o": {Named: g},
			"?o": {}, "1\n12\n?o": {Default: g, Named: h}} {
			const query = "SELECT ?o FROM :h { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?n } BIND(?n + 10 AS ?o) } }"
			if got := f.sortedAnswer(store, query, relrdf.QueryOptions{Dataset: dataset}); got != want {
				t.Errorf("%v: got %q, want %q", dataset, got, want)
			}
		}
		options := relrdf.UpdateOptions{Dataset: &relrdf.Dataset{Default: g}}
		_, err := store.Update(t.Context(), fixturePrefix+"INSERT { :b :p ?o } WHERE { ?s ?p ?o }", options)
		f.check(err)
		for _, text := range []string{"WITH :h INSERT { :c :p 1 } WHERE {}",
			"INSERT { :c :p 1 } USING NAMED :h WHERE {}"} {
			_, err := store.Update(t.Context(), fixturePrefix+text, options)
			f.isKind(err, relrdf.ErrInvalid)
		}
		f.holds("s", trigQuads(t, ":a :p 0 . :b :p 1 . :g { :a :p 1 } :h { :a :p 2 }"))
	})
}

func TestStatistics(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(":a a :C . :g { :a a :C, :D ; :p 1 }"))
		store := f.store("s")
		expect := func(limit int, want string) {
			t.Helper()
			for range 2 { // the second is cached
				s, err := store.Statistics(t.Context(), limit)
				f.check(err)
				short := strings.NewReplacer("http://e/", "", "http://www.w3.org/1999/02/22-rdf-syntax-ns#", "")
				if got := short.Replace(fmt.Sprint(s)); got != want {
					t.Errorf("got %s\nwant %s", got, want)
				}
				clear(s.Graphs)
			}
		}
		expect(0, "{4 1 [] [] [] true map[:]}")
		expect(1, "{4 1 [{g 3}] [{C 2}] [{type 3}] true map[:]}")
		expect(3, "{4 1 [{g 3} {default 1}] [{C 2} {D 1}] [{type 3} {p 1}] false map[:]}")
		_, err := f.store("s").Update(t.Context(), fixturePrefix+"CREATE GRAPH :empty", relrdf.UpdateOptions{})
		f.check(err)
		expect(3, "{4 2 [{g 3} {default 1} {empty 0}] [{C 2} {D 1}] [{type 3} {p 1}] false map[:]}")
	})
}

func TestJSONHasNoNulls(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		store, err := f.CreateStore(ctx, "s", relrdf.StoreOptions{})
		f.check(err)
		var all strings.Builder
		encode := func(value any, err error) {
			f.check(errors.Join(err, json.NewEncoder(&all).Encode(value)))
		}
		encode(store.Describe(ctx))
		encode(store.Statistics(ctx, 5))
		encode(store.Updates(ctx, 5))
		encode(store.Load(ctx, relrdf.LoadOptions{}))
		encode(store.History(ctx, 5))
		encode(store.Update(ctx, "CLEAR ALL", relrdf.UpdateOptions{}))
		encode(store.Compact(ctx))
		encode(f.Check(ctx, "s"))
		if text := all.String(); strings.Contains(text, "null") || strings.Contains(text, "unloaded") ||
			!strings.Contains(text, `"nanoseconds"`) {
			t.Error(text)
		}
		if own := f.schema(store.Schema(ctx)); own.Name() != "vertical" || store.Info().Schema != "vertical" {
			t.Errorf("got the schema %s and %+v", own, store.Info())
		}
	})
}
