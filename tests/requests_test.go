package tests

import (
	"reflect"
	"slices"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
)

// client sends requests to one store. They may use the prefix of trigInput.
type client struct {
	fixture
	*relrdf.Store
	options relrdf.QueryOptions
}

// clientOf loads TriG into a new store.
func (f fixture) clientOf(data string) client {
	f.t.Helper()
	f.load("s", relrdf.LoadOptions{}, trigInput(data))
	return client{fixture: f, Store: f.store("s")}
}

func (c client) allowing(places ...string) client {
	c.options.Allow = places
	return c
}

func (c client) result(query string) *relrdf.Result {
	c.t.Helper()
	result, err := c.Query(c.t.Context(), fixturePrefix+query, c.options)
	c.check(err)
	c.t.Cleanup(result.Close)
	return result
}

// tryRows returns sorted lines of the terms' values, with "-" for unbound.
func (c client) tryRows(query string) ([]string, error) {
	answer, err := storeDataset{store: c.Store, options: c.options}.Query(c.t.Context(),
		sparqltest.Request{Text: fixturePrefix + query, Allow: c.options.Allow})
	lines := make([]string, len(answer.Rows))
	for i, row := range answer.Rows {
		values := make([]string, len(row))
		for j, term := range row {
			if values[j] = strings.TrimPrefix(term.Value, "http://e/"); term.IsZero() {
				values[j] = "-"
			}
		}
		lines[i] = strings.Join(values, " ")
	}
	slices.Sort(lines)
	return lines, err
}

func (c client) rows(query string) []string {
	c.t.Helper()
	lines, err := c.tryRows(query)
	c.check(err)
	return lines
}

// answers checks a SELECT's rows, in any order.
func (c client) answers(query string, want ...string) {
	c.t.Helper()
	slices.Sort(want)
	if got := c.rows(query); !slices.Equal(got, want) {
		c.t.Errorf("%s\ngot %d rows, from %q\nwant %d, from %q", query, len(got), got[:min(10, len(got))], len(want),
			want[:min(10, len(want))])
	}
}

func (c client) tryUpdate(request string) (relrdf.UpdateSummary, error) {
	return c.Update(c.t.Context(), fixturePrefix+request, forUpdate(c.options))
}

func (c client) changes(request string, inserted, deleted int64) {
	c.t.Helper()
	got, err := c.tryUpdate(request)
	if want := (relrdf.UpdateSummary{Inserted: inserted, Deleted: deleted, Warnings: []string{}}); err != nil ||
		!reflect.DeepEqual(got, want) {
		c.t.Errorf("%s\ngot %+v, %v; want %+v", request, got, err, want)
	}
}

func (c client) contains(data string) {
	c.t.Helper()
	c.holds(c.Name(), trigQuads(c.t, data))
}
