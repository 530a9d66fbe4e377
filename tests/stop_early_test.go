package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// spreadOverGraphs has some triples in two graphs, a predicate with a table of its own, and one in the remainder.
func spreadOverGraphs(subjects int) relrdf.Input {
	var text strings.Builder
	for i := range subjects {
		fmt.Fprintf(&text, ":g%d { :s%d :name 'n%[2]d' ; :knows :s%d }\n", i%5, i, (i+1)%subjects)
		if i%3 == 0 {
			fmt.Fprintf(&text, ":again { :s%d :name 'n%[1]d' ; :knows :s%d }\n", i, (i+1)%subjects)
		}
	}
	text.WriteString(":s0 :name 'n0' ; :rare 1 . :g1 { :s0 :rare 1 }")
	return trigInput(text.String())
}

var earlyQueries = []string{
	"ASK { ?s ?p ?o }",
	"ASK { ?s :knows ?o . ?o :name ?n }",
	"SELECT * { ?s ?p ?o } LIMIT 1",
	"SELECT * { ?s ?p ?o } LIMIT 10",
	"SELECT * { ?s :name ?o } LIMIT 10",
	"SELECT * { ?s :knows ?o . ?o :name ?n } LIMIT 10",
	"SELECT * { ?s :knows ?o OPTIONAL { ?o :name ?n } } LIMIT 10",
	"SELECT * { :s7 :knows ?o . ?o :name ?n }",
}

func TestALimitOverAUnionDefaultGraphNeedsNoDistinct(t *testing.T) {
	union := relrdf.QueryOptions{UnionDefaultGraph: true}
	eachFixture(t, func(t *testing.T, f fixture) {
		sharded := dialect.ShardingOf(f.plainSQL().Dialect()) != nil
		for _, preset := range []string{"vertical", "clustered"} {
			f.load(preset, relrdf.LoadOptions{Schema: f.schema(relrdf.Preset(preset))}, spreadOverGraphs(800))
			store := f.store(preset)
			for _, query := range earlyQueries[:len(earlyQueries)-1] {
				e, err := store.Explain(t.Context(), fixturePrefix+query, union)
				if f.check(err); strings.Contains(e.Plan, "Distinct") && !sharded && f.home() == "" {
					t.Errorf("%s: %s has the plan\n%s", preset, query, e.Plan)
				}
			}
			for pattern, want := range map[string]int{
				"?s ?p ?o": 1601, "?s :knows ?o . ?o :name ?n": 800, ":s0 ?p ?o": 3, "?s :rare 1": 1,
				"?s :rare ?o OPTIONAL { ?s :name ?n }": 1, "?s :name ?n FILTER NOT EXISTS { ?s :rare ?o }": 799,
			} {
				for query, want := range map[string]int{
					"SELECT ?s { %s } LIMIT 5000": want, "SELECT ?s { %s } LIMIT 2": min(want, 2),
					"SELECT ?s { %s } OFFSET 1 LIMIT 1":                min(want-1, 1),
					"SELECT DISTINCT (STRUUID() AS ?s) { %s } LIMIT 9": min(want, 9),
				} {
					query = fmt.Sprintf(query, strings.ReplaceAll(pattern, "?s", "?x"))
					result, err := store.Query(t.Context(), fixturePrefix+query, union)
					f.check(err)
					got := 0
					for _, err := range result.Rows() {
						f.check(err)
						got++
					}
					if got != want {
						t.Errorf("%s: %s has %d rows, want %d", preset, query, got, want)
					}
				}
			}
		}
	})
}

// BenchmarkFirstRowsOfAUnionDefaultGraph should take about as long whatever the size of the store.
func BenchmarkFirstRowsOfAUnionDefaultGraph(b *testing.B) {
	for _, backend := range testenv.Backends() {
		b.Run(backend.Name, func(b *testing.B) {
			db, err := relrdf.Open(b.Context(), backend.NewURL(b))
			if err != nil {
				b.Fatal(err)
			}
			defer func() { _ = db.Close() }()
			if _, err := db.Load(b.Context(), "s", relrdf.LoadOptions{}, spreadOverGraphs(30_000)); err != nil {
				b.Fatal(err)
			}
			store, err := db.Store(b.Context(), "s")
			for _, query := range earlyQueries {
				b.Run(query, func(b *testing.B) {
					for b.Loop() && err == nil {
						var result *relrdf.Result
						result, err = store.Query(b.Context(), fixturePrefix+query,
							relrdf.QueryOptions{UnionDefaultGraph: true})
						if err == nil {
							err = result.Write(new(strings.Builder), "json")
						}
					}
				})
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
