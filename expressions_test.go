package relrdf_test

import (
	"strings"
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

func TestWarnings(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(`:s :p "text" .`))
		for expression, want := range map[string]string{
			`REGEX(?o, "(te")`:             `REGEX with the pattern "(te" gives no value`,
			`REPLACE(?o, "t*", "")`:        "matches the empty string",
			`:f(?o)`:                       "<http://e/f> is unknown",
			`EXISTS { FILTER(:f(?o)) }`:    "<http://e/f> is unknown",
			`REGEX(?o, "(te", "q")`:        "",
			`REGEX(?o, ?o)`:                "",
			`REPLACE(?o, "t+", "") = "ex"`: "",
		} {
			result, err := f.store("s").Query(t.Context(), fixturePrefix+"ASK { ?s :p ?o FILTER("+expression+") }", relrdf.QueryOptions{})
			f.check(err)
			result.Close()
			if got := strings.Join(result.Warnings(), "\n"); !strings.Contains(got, want) || (got == "") != (want == "") {
				t.Errorf("%s: got the warnings %q, want %q", expression, got, want)
			}
		}
	})
}
