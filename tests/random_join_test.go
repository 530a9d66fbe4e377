package tests

import "testing"

// A database may run a subquery again for each row that it is joined with.
func TestRandomValuesSurviveAJoin(t *testing.T) {
	eachFixture(t, func(_ *testing.T, f fixture) {
		c := f.clientOf(hundredTriples() + ":x :q 1, 2, 3 .")
		for _, call := range []string{"RAND()", "UUID()", "STRUUID()", "BNODE()"} {
			c.answers("SELECT (COUNT(*) AS ?all) (COUNT(DISTINCT ?r) AS ?n) { { ?s :p ?o BIND("+call+
				" AS ?r) } :x :q ?other }", "300 100")
		}
	})
}
