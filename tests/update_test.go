package tests

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
)

func TestFailedUpdateChangesNothing(t *testing.T) {
	const data = ":a :p 1 . :g { :b :p 2 }"
	eachFixture(t, func(t *testing.T, f fixture) {
		c, server := f.clientOf(data), newMockServer(t)
		// Enough triples of one predicate to earn it a table.
		var many strings.Builder
		for i := range 3000 {
			fmt.Fprintf(&many, ":s%d :new %d . ", i, i)
		}
		earlier := "INSERT DATA { " + many.String() +
			"} ; DELETE WHERE { ?s :p ?o } ; MOVE :g TO :h ; CREATE GRAPH :i ; "
		names := f.sqlNames("rdf_s")
		for last, cause := range map[string]string{
			"CREATE GRAPH :h":         "operation 5: the graph <http://e/h> already exists",
			"DROP GRAPH :g":           "operation 5: the graph <http://e/g> does not exist",
			server.in("LOAD <~/doc>"): "operation 5: LOAD",
			"INSERT DATA { :a :p }":   "expected",
		} {
			summary, err := c.tryUpdate(earlier + last)
			f.refused(err, cause)
			if now := f.sqlNames("rdf_s"); !reflect.DeepEqual(summary, relrdf.UpdateSummary{}) || now != names {
				t.Errorf("%s: the summary is %+v, and %d tables and indexes became %d", last, summary, names, now)
			}
			c.contains(data)
			c.answers("SELECT ?g { GRAPH ?g {} }", "g")
		}
		c.changes(earlier+"DROP SILENT GRAPH :g", 3001, 2)
		c.answers("SELECT ?s { ?s :new 7 }", "s7")
		if f.sqlNames("rdf_s") == names {
			t.Error("the request makes no table, so it cannot show that one is undone")
		}
	})
}

func TestUpdateSummary(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		c := f.clientOf(":a :p 1, 2 .")
		c.changes("", 0, 0)
		c.changes("INSERT DATA { :a :p 2, 3, 3 }", 1, 0)
		c.changes("DELETE DATA { :a :p 3, 3, 4 . :absent :p 1 }", 0, 1)
		c.changes("DELETE { ?s :p ?o } INSERT { ?s :q ?o } WHERE { ?s :p ?o, ?other }", 2, 2)
		c.changes("COPY DEFAULT TO :g", 2, 0)
		c.changes("ADD DEFAULT TO :g", 0, 0)
		c.changes("INSERT DATA { :b :p 1 } ; DELETE WHERE { :b :p ?o }", 1, 1)
		c.contains(":a :q 1, 2 . :g { :a :q 1, 2 }")
		c.changes("DROP ALL", 0, 4)

		const layout = `{name: picky, exclude: ["?s <http://e/noise> ?o"], relations: [{name: T, patterns: ["?s ?p ?o"],
  attributes: [{name: s, position: sub}, {name: p, position: pre}, {name: o, position: obj}]}]}`
		var err error
		c.Store, err = f.CreateStore(t.Context(), "picky",
			relrdf.StoreOptions{Schema: f.schema(relrdf.ParseSchema("picky", []byte(layout)))})
		f.check(err)
		if got, err := c.tryUpdate("INSERT DATA { :a :p 1 ; :noise 1, 2 }"); err != nil ||
			!reflect.DeepEqual(got, relrdf.UpdateSummary{Inserted: 1, Excluded: 2, Warnings: []string{}}) {
			t.Errorf("got %+v, %v", got, err)
		}
	})
}
