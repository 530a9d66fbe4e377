package tests

import (
	"testing"

	"github.com/relrdf/relrdf"
)

func TestDeleteFromAUnionLeavesNoCopy(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		_, err := f.CreateStore(t.Context(), "s", relrdf.StoreOptions{UnionDefaultGraph: true})
		f.check(err)
		c := f.clientOf(`:a :n 1 . :g { :a :n 1 ; :m 01, 1 . _:b :n 5 } :h { :a :n 1 ; :m 1 ; :k 0 }`)
		c.changes("DELETE { ?s :n ?n } INSERT { ?s :n ?next } WHERE { ?s :n ?n BIND(?n + 1 AS ?next) }", 2, 4)
		c.answers("SELECT ?n { ?s :n ?n }", "2", "6")
		c.changes("DELETE DATA { :a :m 1 }", 0, 2)
		c.answers("SELECT ?m { ?s :m ?m }", "01")
		c.changes("DELETE WHERE { ?s :m ?m }", 0, 1)

		// A request that names its dataset, or the graph to delete from, does not use the union.
		c.changes("DELETE { ?s :k ?k } USING :h WHERE { ?s :k ?k }", 0, 0)
		c.changes("WITH :g DELETE { :a :k 0 } WHERE {}", 0, 0)
		c.changes("DELETE DATA { GRAPH :g { :a :k 0 } }", 0, 0)
		c.contains(":a :n 2 . _:b :n 6 . :h { :a :k 0 }")
	})
}

func TestAmbiguousDeleteFromAUnionIsRefused(t *testing.T) {
	const data = ":a :p 1 ; :q 2 . :g { :a :p 1 }"
	eachFixture(t, func(_ *testing.T, f fixture) {
		c := f.clientOf(data)
		c.options.UnionDefaultGraph = true
		for _, request := range []string{
			"DELETE { ?s ?p ?o } WHERE { GRAPH :g { ?s ?p ?o } }",
			"DELETE { ?s ?p ?o } INSERT { GRAPH :h { ?s ?p ?o } } WHERE { ?s ?p ?o }",
			"INSERT { GRAPH :h { ?s :q ?o } } WHERE { ?s :q ?o } ; DELETE WHERE { ?s :q ?o }",
			"ADD DEFAULT TO :h ; DELETE DATA { :a :q 2 }",
		} {
			_, err := c.tryUpdate(request)
			f.refused(err, "is in the graph <http://e/")
			c.contains(data)
		}
		c.changes("DELETE { ?s :q ?o } INSERT { GRAPH :h { ?s :q ?o } } WHERE { ?s :q ?o }", 1, 1)
		c.options.UnionDefaultGraph = false
		c.changes("DELETE WHERE { ?s :p ?o }", 0, 1)
		c.contains(":g { :a :p 1 } :h { :a :q 2 }")
	})
}
