package querymap

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/datamap/upkeep"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/reason"
)

const rdfsPrefix = prefix + "PREFIX rdfs: <" + rdf.RDFSNamespace + "> "

// change deletes and inserts quads in one write.
func change(t testing.TB, store *datamap.Store, deleted, inserted string) {
	t.Helper()
	writer, err := store.Write(t.Context())
	check(t, err)
	check(t, errors.Join(
		writer.Delete(t.Context(), rdftest.Parse(t, rdf.TriG, rdfsPrefix+deleted)),
		writer.Insert(t.Context(), rdftest.Parse(t, rdf.TriG, rdfsPrefix+inserted)),
		writer.Commit(t.Context())))
}

// answer returns the plan that a cache gives for a query, and the values of its rows in order.
func answer(t testing.TB, cache *Cache, snapshot Snapshot, text string, settings Settings) (*Query, string) {
	t.Helper()
	q, err := cache.Prepare(t.Context(), snapshot, rdfsPrefix+text, settings)
	check(t, err)
	var values []string
	check(t, q.Rows(t.Context(), snapshot, remote.Policy{}, func(row []rdf.Term) error {
		values = append(values, strings.TrimPrefix(row[0].Value, "urn:"))
		return nil
	}))
	slices.Sort(values)
	return q, strings.Join(values, " ")
}

func TestAPlanFallsOnlyWithWhatItRestsOn(t *testing.T) {
	var classes, many strings.Builder
	classes.WriteString(":i1 a :C1 . :i2 a :C2 . :i3 a :C3 . :C1 rdfs:subClassOf :Top . :g { :i1 :in :i2 } ")
	for i := range 20 {
		fmt.Fprintf(&classes, ":D%d rdfs:subClassOf :E%[1]d . :x a :D%[1]d . ", i+10)
	}
	for i := range 200 {
		fmt.Fprintf(&many, ":m%d :name \"n1\" . ", i)
	}
	const unrelated = `:i99 :size 10 .`
	cases := []struct {
		name, query, deleted, inserted, want string
		entailed, kept                       bool
	}{
		{name: "a new row", query: "SELECT ?n { :i1 :name ?n }", inserted: `:i1 :name "n2" .`, want: "n1 n2", kept: true},
		{name: "a row less", query: "SELECT ?n { :i1 :name ?n }", deleted: `:i1 :name "n1" .`, kept: true},
		{name: "a new argument", query: "SELECT ?n { :i98 :name ?n }", inserted: `:i98 :name "n2" .`, want: "n2", kept: true},
		{name: "a misfit", query: "SELECT ?n { :i1 :name ?n }", inserted: ":i1 :name 7 .", want: "7 n1"},
		{name: "a new spelling", query: "SELECT ?n { :i1 :size ?n }", inserted: ":i1 :size 07 .", want: "0 07"},
		{name: "a new predicate", query: "SELECT ?o { :i1 :other ?o }", inserted: ":i1 :other :i2 .", want: "i2"},
		{name: "many more rows", query: "SELECT ?n { :i1 :name ?n }", inserted: many.String(), want: "n1"},
		{name: "a count", query: "SELECT (COUNT(*) AS ?c) { ?s :size ?n }", inserted: unrelated, want: "61"},
		{name: "another count", query: "SELECT (COUNT(*) AS ?c) { ?s :name ?n }", inserted: unrelated, want: "60", kept: true},
		{name: "a term that comes", query: "SELECT ?s { ?s :next ?o FILTER (?o IN (:i97, :i1)) }",
			inserted: ":i5 :next :i97 .", want: "i0 i5"},
		{name: "a term that stays away", query: "SELECT ?s { ?s :next ?o FILTER (?o IN (:i96, :i1)) }",
			inserted: unrelated, want: "i0", kept: true},
		{name: "a new graph", query: "SELECT ?s { GRAPH :h { ?s :in ?o } }", inserted: ":h { :i3 :in :i4 }", want: "i3"},
		{name: "a new instance", query: "SELECT ?s { ?s a :Top }", inserted: ":i4 a :C1 .", want: "i1 i4",
			entailed: true, kept: true},
		{name: "a new axiom", query: "SELECT ?s { ?s a :Top }", inserted: ":C2 rdfs:subClassOf :Top .", want: "i1 i2",
			entailed: true},
		{name: "another axiom", query: "SELECT ?s { ?s a :Top }", deleted: ":C1 rdfs:subClassOf :Top .",
			inserted: ":C3 rdfs:subClassOf :Top .", want: "i3", entailed: true},
		{name: "an inquiry", query: "SELECT ?c { :i2 a ?c }", inserted: ":i2 a :D10 .", want: "C2 D10 E10", entailed: true},
	}
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		url := backend.NewURL(t)
		writer := newStore(t, url, "vertical", rdftest.Parse(t, rdf.TriG, rdfsPrefix+classes.String()))
		var all strings.Builder
		for _, quad := range items(t, "") {
			fmt.Fprintln(&all, quad)
		}
		// The reader learns of writes as another process would.
		db, err := backends.OpenForStores(url)
		check(t, err)
		defer func() { _ = db.Close() }()
		for i, c := range cases {
			reader := []*datamap.Store{writer, datamap.At(db, "s")}[i%2]
			clearing, err := writer.Write(t.Context())
			check(t, err)
			check(t, errors.Join(clearing.DropAll(t.Context()), clearing.Commit(t.Context())))
			change(t, writer, "", all.String()+classes.String())
			var cache Cache
			var settings Settings
			if c.entailed {
				settings.Entailment = reason.RDFS
			}
			before := snapshotOf(t, reader)
			first, _ := answer(t, &cache, before, c.query, settings)
			check(t, before.Close())
			change(t, writer, c.deleted, c.inserted)
			after := snapshotOf(t, reader)
			second, got := answer(t, &cache, after, c.query, settings)
			check(t, after.Close())
			if kept := second.operator == first.operator; got != c.want || kept != c.kept {
				t.Errorf("after %s: got %q, want %q; the plan was kept: %t", c.name, got, c.want, kept)
			}
		}
	})
}

func TestAPlanDoesNotOutliveItsIDs(t *testing.T) {
	const query, link = "SELECT ?s { ?s :next ?o FILTER (?o IN (:i90, :i1)) }", ":i5 :next :i90 ."
	store := newStore(t, testenv.SQLite(t), "vertical", items(t, link))
	var cache Cache
	answer(t, &cache, snapshotOf(t, store), query, Settings{})
	change(t, store, link, "")
	_, err := upkeep.Compact(t.Context(), store.Write)
	check(t, err)
	change(t, store, "", link)
	if _, got := answer(t, &cache, snapshotOf(t, store), query, Settings{}); got != "i0 i5" {
		t.Errorf("after a compaction the answer is %q", got)
	}
}

func TestAnOlderSnapshotDoesNotUseANewerPlan(t *testing.T) {
	const query = "SELECT ?s { VALUES ?s { :i90 :i1 } OPTIONAL { ?s :next ?o } }"
	store := newStore(t, testenv.SQLite(t), "vertical", items(t, ""))
	var cache Cache
	older := snapshotOf(t, store)
	change(t, store, "", ":i90 :next :i1 .")
	newer, _ := answer(t, &cache, snapshotOf(t, store), query, Settings{})
	if q, got := answer(t, &cache, older, query, Settings{}); q == newer || got != "i1 i90" {
		t.Errorf("the answer is %q, and the plan is the same: %t", got, q == newer)
	}
}

func TestTheOntologyIsReadOnlyAfterItsRowsHaveChanged(t *testing.T) {
	store := newStore(t, testenv.SQLite(t), "vertical", items(t, ""))
	change(t, store, "", ":A rdfs:subClassOf :B .")
	var cache Cache
	read := func() *basis {
		known, err := cache.newRequest(t.Context(), snapshotOf(t, store), Settings{}).ontology(reason.RDFS)
		check(t, err)
		return known.basis
	}
	first := read()
	if change(t, store, "", ":i99 :size 10 ."); read() != first {
		t.Error("the axioms were read again after a write that left them alone")
	}
	if change(t, store, "", ":C rdfs:subClassOf :B ."); read() == first {
		t.Error("the axioms were not read again")
	}
}

// BenchmarkPrepareAfterAWrite times only the planning of a query that was last asked one small write ago.
func BenchmarkPrepareAfterAWrite(b *testing.B) {
	var more strings.Builder
	for i := range 500 {
		fmt.Fprintf(&more, ":C%d rdfs:subClassOf :C%d . :i%d a :C%[1]d . ", i+1, i/4, i%60)
	}
	for _, level := range []reason.Level{reason.None, reason.RDFS} {
		b.Run(fmt.Sprint("entailment=", level), func(b *testing.B) {
			store := newStore(b, testenv.SQLite(b), "vertical", items(b, rdfsPrefix+more.String()))
			var cache Cache
			for i := 0; b.Loop(); i++ {
				b.StopTimer()
				change(b, store, fmt.Sprintf(":w%d :size 1 .", i), fmt.Sprintf(":w%d :size 1 .", i+1))
				snapshot := snapshotOf(b, store)
				b.StartTimer()
				_, err := cache.Prepare(b.Context(), snapshot,
					prefix+"SELECT * { :i1 a :C1 ; :name ?n ; :size ?z ; :next ?o }", Settings{Entailment: level})
				check(b, errors.Join(err, snapshot.Close()))
			}
		})
	}
}

func TestAWriterUsesCachedPlansAndAddsNone(t *testing.T) {
	const known, other = "SELECT ?n { %s :label ?n }", "SELECT ?s { ?s :next ?o FILTER (?o = :new) }"
	store, settings := newStore(t, testenv.SQLite(t), "vertical", items(t, "")), Settings{Entailment: reason.RDFS}
	change(t, store, "", ":name rdfs:subPropertyOf :label .")
	var cache Cache
	cached, _ := answer(t, &cache, snapshotOf(t, store), fmt.Sprintf(known, ":new"), settings)
	writer, err := store.Write(t.Context())
	check(t, err)
	check(t, writer.Insert(t.Context(), rdftest.Parse(t, rdf.TriG, prefix+":new :name 'n1' ; :next :new .")))
	pending, err := writer.Snapshot(t.Context())
	check(t, err)
	if q, got := answer(t, &cache, pending, fmt.Sprintf(known, ":new"), settings); q.operator != cached.operator || got != "n1" {
		t.Errorf("the writer got %q, by the cached plan: %t", got, q.operator == cached.operator)
	}
	if _, got := answer(t, &cache, pending, other, settings); got != "new" {
		t.Errorf("the writer got %q", got)
	}
	// Another term now gets the id that the writer gave to :new.
	check(t, writer.Rollback())
	change(t, store, "", ":old :name 'n2' ; :next :old .")
	for _, query := range []string{fmt.Sprintf(known, ":new"), other} {
		if _, got := answer(t, &cache, snapshotOf(t, store), query, settings); got != "" {
			t.Errorf("after the rollback, %s gives %q", query, got)
		}
	}
}
