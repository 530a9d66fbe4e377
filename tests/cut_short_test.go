package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// LCASE keeps the LIMIT in Go, which stops the statement before its end.
func TestAStringThatTheServerCutsIsNeverAnAnswer(t *testing.T) {
	const copies, length = 100, 200_000 // together, more than MariaDB's packet
	for _, backend := range testenv.MySQLBackends() {
		t.Run(backend.Name, func(t *testing.T) {
			f := newFixture(t, backend.NewURL(t))
			c := f.clientOf(hundredTriples() + ` :long :text "` + strings.Repeat("x", length) + `" .`)
			const query = `SELECT (STRLEN(?all) AS ?n) {
				{ SELECT (GROUP_CONCAT(?text; separator="") AS ?all) { :long :text ?text . ?s :p ?o } }
				FILTER(LCASE(?all) != "") } LIMIT 1`
			result, err := c.Query(t.Context(), fixturePrefix+query, relrdf.QueryOptions{})
			f.check(err)
			var got strings.Builder
			if err := result.Write(&got, "csv"); err != nil {
				f.refused(err, "max_allowed_packet limits a computed string")
			} else if want := fmt.Sprintf("n\r\n%d\r\n", copies*length); got.String() != want {
				t.Errorf("got %q, want %q", got.String(), want)
			}
		})
	}
}

func TestALimitInGoStopsAStatementThatMayWarn(t *testing.T) {
	for _, backend := range testenv.MySQLBackends() {
		t.Run(backend.Name, func(t *testing.T) {
			c := newFixture(t, backend.NewURL(t)).clientOf(hundredTriples())
			c.answers(`SELECT (1 AS ?one) { ?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?h . ?i :p ?j
				FILTER(CONCAT(STR(?a), "x") != "y") FILTER(LCASE(STR(?c)) != "") } LIMIT 1`, "1")
		})
	}
}
