package tests

import (
	"testing"

	"github.com/relrdf/relrdf"
)

// A backend's SUM may correct for rounding. SPARQL's adds one value at a time.
func TestDoublesAreSummedOneByOne(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(repeat(1000, ":s# :v 0.1e0 .", " ")))
		if f.countRows(f.store("s"), "SELECT (1 AS ?x) { ?s :v ?v } HAVING(SUM(?v) = 9.99999999999986E1)") != 1 {
			t.Error("the sum of a thousand times 0.1e0 is not 9.99999999999986E1")
		}
	})
}
