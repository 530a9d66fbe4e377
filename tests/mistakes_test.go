package tests

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

const labels = `:a :label "one" . :b :label "two" .`

const replace = "DELETE { ?s :label ?l } INSERT { ?s :label ?n } WHERE "

func relabel(expression string) string {
	return replace + "{ ?s :label ?l BIND(" + expression + " AS ?n) }"
}

func TestWrongCallsAreRefusedBeforeTheyRun(t *testing.T) {
	c := newFixture(t, testenv.SQLite(t)).clientOf(labels)
	const cast = "<http://www.w3.org/2001/XMLSchema#integer>"
	for call, cause := range map[string]string{
		`REPLACE(?l, "[a", "")`:             `REPLACE cannot use the pattern "[a"`,
		`REPLACE(?l, CONCAT("[", "a"), "")`: `REPLACE cannot use the pattern "[a"`,
		`REPLACE(?l, "t*", "")`:             "matches the empty string",
		`REPLACE(?l, "o", "$")`:             `cannot use the replacement "$"`,
		`REPLACE(?l, ?l, "C:\\dir")`:        "cannot use the replacement",
		`REPLACE(?l, "o", 0)`:               "the replacement of REPLACE must be a string",
		`REGEX(?l, "(on")`:                  `REGEX cannot use the pattern "(on"`,
		`REGEX(?l, ?l, "g")`:                `cannot use the flags "g"`,
		`REGEX(?l, "o"@en)`:                 "the pattern of REGEX must be a string",
		`:upper(?l)`:                        "the function <http://e/upper> is unknown",
		`EXISTS { FILTER :upper(?l) }`:      "the function <http://e/upper> is unknown",
		`COALESCE(:upper(?l), ?l)`:          "the function <http://e/upper> is unknown",
		cast + `(?l, 10)`:                   "takes 1 argument, found 2",
		cast + `()`:                         "takes 1 argument, found 0",
	} {
		_, updateErr := c.tryUpdate(relabel(call))
		_, queryErr := c.tryRows("SELECT (" + call + " AS ?n) { ?s :label ?l }")
		graphErr := c.SetVirtualGraph(t.Context(), "urn:v", relrdf.QueryText{
			Text: fixturePrefix + "CONSTRUCT { ?s :n ?n } { ?s :label ?l BIND(" + call + " AS ?n) }",
		})
		for _, err := range []error{updateErr, queryErr, graphErr} {
			c.refused(err, cause)
			if place, ok := errors.AsType[*rdf.SyntaxError](err); !ok || place.Column < 20 ||
				!errors.Is(err, relrdf.ErrInvalid) {
				t.Errorf("%s: the error %v has no place, or is not the caller's", call, err)
			}
		}
		c.contains(labels)
	}
}

func TestCallsThatMayBeRightRun(t *testing.T) {
	c := newFixture(t, testenv.SQLite(t)).clientOf(labels)
	for call, want := range map[string]string{
		`REPLACE(?l, "[a", "$", "q")`:                 "one",
		`REPLACE(?l, "[a", "", IF(?l = "", "", "q"))`: "one",
		`REPLACE(?l, ?l, "\\$$0")`:                    "$one",
		`REPLACE(?l, CONCAT("[", ?l), "")`:            "-",
		`COALESCE(1/0, ?l)`:                           "one",
	} {
		c.answers("SELECT ("+call+" AS ?n) { :a :label ?l }", want)
	}
	// Another endpoint has its own functions.
	c.answers("SELECT ?l { :a :label ?l SERVICE SILENT :elsewhere { FILTER(:theirs(1)) } }", "one")
}

func TestReplacementThatCanInsertNothingIsRefused(t *testing.T) {
	c := newFixture(t, testenv.SQLite(t)).clientOf(labels)
	for request, cause := range map[string]string{
		relabel("UCASE(?label)"):                                                                     "nothing binds ?label",
		relabel("CONCAT(?l, STRLEN(?l))"):                                                            "CONCAT cannot take STRLEN(?l)",
		relabel("CONCAT(?l, NOW())"):                                                                 "CONCAT cannot take NOW()",
		replace + "{ BIND(UCASE(?l) AS ?n) ?s :label ?l }":                                           "nothing binds ?l where it is used",
		replace + "{ ?s :label ?l OPTIONAL { BIND(UCASE(?l) AS ?n) } }":                              "nothing binds ?l where it is used",
		replace + `{ VALUES ?p { "[a" } ?s :label ?l BIND(REPLACE(?l, ?p, "") AS ?n) }`:              `cannot use the pattern "[a"`,
		replace + "{ ?s :label ?l { SELECT (MAX(?x) AS ?n) { ?s :label ?l } } }":                     "nothing binds ?x",
		"DELETE { ?s :label ?l } INSERT { ?n :label ?l } WHERE { ?s :label ?l BIND(STR(?s) AS ?n) }": "a literal as a subject",
		relabel("IF(?x, ?l, ?l)"):                                                                    "nothing binds ?x",
		relabel("COALESCE(?x, LCASE(?y))"):                                                           "nothing binds ?y",
		relabel(`STRLANG(?l, "en_GB")`):                                                              `STRLANG cannot take "en_GB" as argument 2`,
		relabel(`STRDT(?l, "xsd:token")`):                                                            `STRDT cannot take "xsd:token"`,
		relabel(`CONCAT(?l, 1)`):                                                                     "CONCAT cannot take",
		relabel(`SUBSTR(?l, "2")`):                                                                   "SUBSTR cannot take",
		relabel(`?l + "s"`):                                                                          "+ cannot take",
		relabel(`CONCAT(?l, STR(1/0))`):                                                              "is an error",
		"DELETE { ?s :label ?l } INSERT { ?s :name ?ll } WHERE { ?s :label ?l }":                     "INSERT uses ?ll",
		"DELETE { ?s :label ?l } INSERT { GRAPH ?g { ?s :label ?l } } WHERE { ?s :label ?l }":        "INSERT uses ?g",
		"DELETE { ?s :label 1 } INSERT { ?s :name ?l } WHERE { SELECT ?s WHERE { ?s :label ?l } }":   "nothing binds ?l",
	} {
		_, err := c.tryUpdate(request)
		c.refused(err, cause)
		c.contains(labels)
	}
	c.changes(relabel(`IF(STRLEN(?l) > 2, UCASE(?l), CONCAT(?l, "!"))`), 2, 2)
	c.contains(`:a :label "ONE" . :b :label "TWO" .`)
}

func TestUpdateCountsWhatErrorsLeaveOut(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		c := f.clientOf(`:a :label "one" ; :note "n" . :b :label 2 . :c :label :three .`)
		got, err := c.tryUpdate(`DELETE { ?s :label ?l ; :note ?note } INSERT { ?s :label ?n ; :remark ?note . ?l :of ?s }
			WHERE { ?s :label ?l OPTIONAL { ?s :note ?note } BIND(UCASE(?l) AS ?n) }`)
		want := []string{
			"INSERT left out 2 triples, because the expression for ?n was an error",
			"INSERT left out 2 triples, because the value of ?l cannot be a subject, a predicate or a graph's name there",
		}
		if err != nil || got.Omitted != 4 || got.Inserted != 3 || got.Deleted != 4 ||
			!slices.Equal(got.Warnings, want) {
			t.Errorf("got %+v, %v", got, err)
		}
		c.contains(`:a :label "ONE" ; :remark "n" . :three :of :c .`)
	})
}

func TestVariablesWithoutValuesGetAWarning(t *testing.T) {
	c := newFixture(t, testenv.SQLite(t)).clientOf(labels)
	for query, want := range map[string]string{
		"SELECT ?label { ?s :label ?l }":                                      "?label can never have a value: nothing binds ?label where it is used",
		"ASK { ?s :label ?l FILTER(?ll = 1) }":                                "?ll can never have a value: nothing binds ?ll where it is used",
		"SELECT ?s (COUNT(?l) AS ?n) { ?s :label ?l } GROUP BY ?s":            "",
		"ASK { ?s :label ?l FILTER EXISTS { ?t :label ?m FILTER(?l = ?m) } }": "",
	} {
		if got := strings.Join(c.result(query).Warnings(), "\n"); got != want {
			t.Errorf("%s: got the warnings %q, want %q", query, got, want)
		}
	}
}
