package querymap

import (
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

func TestCallsWithOtherBindingsShareAPlan(t *testing.T) {
	snapshot := snapshotOf(t, newStore(t, testenv.SQLite(t), "vertical", items(t, "")))
	for text, values := range map[string][2]string{
		"SELECT * { ?x :name ?n }":                   {"<urn:i1>", "<urn:i2>"},
		"CONSTRUCT WHERE { ?x :name ?n }":            {"<urn:i1>", "<urn:i2>"},
		"SELECT * { ?s :name ?x }":                   {`"n1"`, `"n2"`},
		"SELECT ?x { ?s :size ?n FILTER (?n > ?x) }": {"11", "12"},
	} {
		var cache Cache
		var queries [2]*Query
		for i, value := range values {
			term, err := rdf.ParseTerm(value)
			check(t, err)
			bindings, err := NewBindings(map[string]rdf.Term{"x": term})
			check(t, err)
			queries[i], err = cache.Prepare(t.Context(), snapshot, prefix+text, Settings{Bindings: bindings})
			check(t, err)
		}
		if queries[0].operator != queries[1].operator {
			t.Errorf("%s was planned twice", text)
		}
	}
}
