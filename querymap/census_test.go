package querymap

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/schema"
)

// These are the queries that tools send first. Statistics and seeks answer them.
func TestCountsAndListsAreExact(t *testing.T) {
	var classes, predicates strings.Builder
	for i := range 400 {
		fmt.Fprintf(&classes, ":t%d a :C%d . :g%d { :t%d :in :C%d } ", i, i%3, i%2, i, i%4)
	}
	for i := range 4200 { // more than are counted singly
		fmt.Fprintf(&predicates, ":i1 :p%d 1 . ", i)
	}
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		for _, preset := range schema.PresetNames() {
			t.Run(preset, func(t *testing.T) {
				quads := items(t, classes.String()+":i1 :size 'misfit' ; :rare 1 .")
				store := newStore(t, backend.NewURL(t), preset, quads)
				for _, more := range []string{"", ":g0 { :t1 a :Named ; :rare 2 }", predicates.String()} {
					added := items(t, more)[len(items(t, "")):]
					writer, err := store.Write(t.Context())
					check(t, err)
					check(t, errors.Join(writer.Insert(t.Context(), added), writer.Delete(t.Context(), quads[:1]),
						writer.Commit(t.Context())))
					quads = slices.Concat(quads[1:], added)
					snapshot := snapshotOf(t, store)
					for _, query := range []string{
						"SELECT (COUNT(*) AS ?n) (COUNT(?s) AS ?m) { ?s ?p ?o }",
						"SELECT (COUNT(*) AS ?n) { ?s :size ?o }",
						"SELECT (COUNT(*) AS ?n) { ?s :p4199 ?o }",
						"SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p HAVING (COUNT(*) > 1)",
						"SELECT DISTINCT ?p { ?s ?p ?o } ORDER BY DESC(?p) LIMIT 20",
						"SELECT DISTINCT ?p { GRAPH ?g { ?s ?p ?o } }",
						"SELECT DISTINCT ?c { ?s a ?c }",
						"SELECT DISTINCT ?c { GRAPH :g1 { ?s :in ?c } }",
						"SELECT DISTINCT ?c FROM :g0 FROM :g1 { ?s :in ?c }",
						"SELECT ?c { VALUES ?c { :C1 :Named } FILTER EXISTS { SELECT DISTINCT ?c { ?s a ?c } } }",
					} {
						q, err := requestFor(t.Context(), snapshot).prepare(prefix + query)
						check(t, err)
						checkAnswer(t, snapshot, q, quads, prefix+query)
						seeks := strings.Contains(q.statements[0].SQL, "RECURSIVE")
						if seeks && strings.Contains(query, ":g1") {
							t.Errorf("%s passes over the index on the graph", query)
						}
						if query == "SELECT DISTINCT ?c { ?s a ?c }" && preset == "vertical" &&
							seeks != (backend.Name == "sqlite" || backend.Name == "postgres") {
							t.Errorf("the classes are found by %s", q.statements[0].SQL)
						}
					}
					check(t, snapshot.Close())
				}
			})
		}
	})
}
