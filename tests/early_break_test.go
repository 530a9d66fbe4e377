package tests

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestLeavingAnEndlessResultStopsTheStatement(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		if backend.Name == "citus" {
			t.Skip("Citus gathers a whole result on the coordinator before its first row")
		}
		url, await := watchedDatabase(t, backend)
		c := newFixture(t, url).clientOf(hundredTriples())
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		defer cancel()
		result, err := c.Query(ctx, fixturePrefix+strings.Replace(endlessQuery, "(COUNT(*) AS ?n)", "?b", 1), c.options)
		c.check(err)
		for _, err := range result.Rows() {
			c.check(err)
			break
		}
		if ctx.Err() != nil {
			t.Error("leaving the loop waited for the rest of the rows")
		}
		await(false)
		c.answers("SELECT ?o { :s1 :p ?o }", "1")
	})
}
