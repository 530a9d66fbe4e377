package datamap

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

const ex = "http://example.org/"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openDB(t testing.TB, url string) *dialect.DB {
	t.Helper()
	db, err := backends.OpenForStores(url)
	check(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func iri(local string) rdf.Term { return rdf.NewIRI(ex + local) }

func typed(lexical, local string) rdf.Term { return rdf.NewLiteral(lexical, rdf.XSDNamespace+local) }

func preset(name string, minRows int) *schema.Logical {
	return must(schema.Preset(name)).WithMinRows(minRows)
}

func exampleFile(name string) []byte { return must(os.ReadFile(filepath.Join("..", "examples", name))) }

func exampleSchema(name string) *schema.Logical {
	return must(schema.Parse(name, exampleFile(name+".schema.yaml")))
}

// relations makes a schema of relations in YAML.
func relations(text string) *schema.Logical {
	return must(schema.Parse("test", []byte("name: test\nprefixes: {ex: '"+ex+"'}\nrelations:\n"+text)))
}

func trig(text string) []rdf.Quad {
	text = "@prefix ex: <" + ex + "> . @prefix xsd: <" + rdf.XSDNamespace + "> . " + text
	var quads []rdf.Quad
	for q, err := range rdf.NewReader(strings.NewReader(text), rdf.TriG, rdf.ReaderOptions{}).All() {
		quads = append(quads, must(q, err))
	}
	return quads
}

// series returns n triples with a subject each.
func series(n int, predicate string, object func(i int) rdf.Term) []rdf.Quad {
	quads := make([]rdf.Quad, n)
	for i := range quads {
		quads[i] = rdf.Quad{Subject: iri(fmt.Sprint("s", i)), Predicate: iri(predicate), Object: object(i)}
	}
	return quads
}

func number(i int) rdf.Term { return typed(fmt.Sprint(i), "integer") }

func createStore(t testing.TB, db *dialect.DB, name string, logical *schema.Logical) *Store {
	t.Helper()
	s, w, err := Create(t.Context(), db, name, logical)
	check(t, err)
	check(t, w.Commit(t.Context()))
	return s
}

func write(t testing.TB, s *Store, change func(w *Writer) error) Summary {
	t.Helper()
	w, err := s.Write(t.Context())
	check(t, err)
	defer func() { _ = w.Rollback() }()
	check(t, change(w))
	summary, err := w.Flush(t.Context())
	check(t, err)
	check(t, w.Commit(t.Context()))
	return summary
}

func insert(t testing.TB, s *Store, quads []rdf.Quad) Summary {
	t.Helper()
	return write(t, s, func(w *Writer) error { return w.Insert(t.Context(), quads) })
}

func read(t testing.TB, s *Store) *Snapshot {
	t.Helper()
	snapshot, err := s.Read(t.Context())
	check(t, err)
	t.Cleanup(func() { _ = snapshot.Close() })
	return snapshot
}

func physicalOf(t testing.TB, s *Store) *physical.Schema {
	t.Helper()
	snapshot := read(t, s)
	check(t, snapshot.Close())
	return snapshot.Schema()
}

// bag counts how often each item occurs.
type bag[T comparable] map[T]int

func setOf(quads []rdf.Quad) bag[rdf.Quad] {
	set := bag[rdf.Quad]{}
	for _, q := range quads {
		set[q] = 1
	}
	return set
}

func (b bag[T]) add(item T) error {
	b[item]++
	return nil
}

func checkBags[T comparable](t testing.TB, what string, got, want bag[T]) {
	t.Helper()
	for _, item := range slices.Concat(slices.Collect(maps.Keys(got)), slices.Collect(maps.Keys(want))) {
		if got[item] != want[item] {
			t.Fatalf("%s has %.500v %d times, want %d", what, item, got[item], want[item])
		}
	}
}

func exported(t testing.TB, snapshot *Snapshot) bag[rdf.Quad] {
	t.Helper()
	quads := bag[rdf.Quad]{}
	check(t, snapshot.Export(t.Context(), quads.add))
	return quads
}

func checkHolds(t testing.TB, s *Store, want []rdf.Quad) {
	t.Helper()
	snapshot := read(t, s)
	checkBags(t, "the store", exported(t, snapshot), setOf(want))
	check(t, snapshot.Close())
}

func queryRows(t testing.TB, snapshot *Snapshot, query string, width int) []loaders.Row {
	t.Helper()
	var rows []loaders.Row
	check(t, loaders.Each(t.Context(), snapshot.Tx(), query, nil, width, func(row loaders.Row) error {
		rows = append(rows, slices.Clone(row))
		return nil
	}))
	return rows
}

// tablesFor returns the tables that alpha reads, without the store's prefix.
func tablesFor(t testing.TB, s *Store, pattern schema.Pattern) string {
	t.Helper()
	var names []string
	for _, source := range physicalOf(t, s).Alpha(pattern).Sources {
		names = append(names, strings.TrimPrefix(source.Table, physical.NamePrefix(s.name)))
	}
	return strings.Join(names, " ")
}

func withPredicate(local string) schema.Pattern {
	return rowcode.AnyTriple.Bind(schema.Pre, iri(local))
}
