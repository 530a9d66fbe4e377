package tests

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const labelPairs = "{ ?a <urn:label> ?x . ?b <urn:label> ?y }"

// labels makes a store of 500 labels with 100 characters each.
func (f fixture) labels() *relrdf.Store {
	var text strings.Builder
	for i := range 500 {
		fmt.Fprintf(&text, "<urn:s%d> <urn:label> '%0100d' .\n", i, i)
	}
	f.load("s", relrdf.LoadOptions{}, trigInput(text.String()))
	return f.store("s")
}

// lastValue returns the first term of an answer's last row.
func lastValue(t *testing.T, store *relrdf.Store, query string, options relrdf.QueryOptions) (value string, err error) {
	result, err := store.Query(t.Context(), query, options)
	if err != nil {
		return "", err
	}
	for row, err := range result.Rows() {
		if err != nil {
			return "", err
		}
		value = row[0].Value
	}
	return value, nil
}

// chained binds ?v1 and so on, each to an expression in which $ is the one before.
func chained(count int, expression string) string {
	text := "{ <urn:s1> <urn:label> ?v0 "
	for i := range count {
		text += fmt.Sprintf("BIND(%s AS ?v%d) ", strings.ReplaceAll(expression, "$", fmt.Sprint("?v", i)), i+1)
	}
	return fmt.Sprintf("SELECT (STRLEN(?v%d) AS ?n) %s}", count, text)
}

func numbered(count int, format, separator string) string {
	parts := make([]string, count)
	for i := range parts {
		parts[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
	}
	return strings.Join(parts, separator)
}

func TestMemoryLimitHoldsInsideSQLite(t *testing.T) {
	store := newFixture(t, testenv.SQLite(t)).labels()
	separator := `; SEPARATOR="` + strings.Repeat("-", 1000) + `#")`
	for name, c := range map[string]struct{ query, want string }{
		"GROUP_CONCAT": {"SELECT (STRLEN(GROUP_CONCAT(?x)) AS ?n) " + labelPairs, "25249999"},
		"many of them": {
			"SELECT (" + numbered(60, "STRLEN(GROUP_CONCAT(?x"+separator+")", "+") + " AS ?n) { ?a <urn:label> ?x }",
			"32994890",
		},
		"DISTINCT": {
			"SELECT (STRLEN(GROUP_CONCAT(DISTINCT ?x; SEPARATOR='" + strings.Repeat("-", 10_000) + "')) AS ?n) " +
				"{ ?a <urn:label> ?x }",
			"5040000",
		},
		"a row": {
			"SELECT (1 AS ?one) (GROUP_CONCAT(?x; SEPARATOR='" + strings.Repeat("-", 4000) + "') AS ?n) " +
				"{ ?a <urn:label> ?x }",
			"1",
		},
		"CONCAT":  {chained(6, "CONCAT($, $, $, $, $, $, $, $)"), "26214400"},
		"REPLACE": {chained(2, `REPLACE($, "0", "`+strings.Repeat("0", 200)+`")`), "3960001"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := lastValue(t, store, c.query, relrdf.QueryOptions{Memory: 4 << 20})
			if !errors.Is(err, relrdf.ErrMemory) || !strings.Contains(err.Error(), "4 MiB (--max-memory)") {
				t.Errorf("got %v", err)
			}
			if got, err := lastValue(t, store, c.query, relrdf.QueryOptions{}); got != c.want || err != nil {
				t.Errorf("by default: got %s, %v, want %s", got, err, c.want)
			}
		})
	}
	t.Run("an update changes nothing", func(t *testing.T) {
		update := "CLEAR SILENT GRAPH <urn:g> ; INSERT DATA { <urn:half> <urn:done> 1 } ; " +
			"INSERT { <urn:all> <urn:p> ?n } WHERE { SELECT (GROUP_CONCAT(?x) AS ?n) " + labelPairs + " }"
		_, err := store.Update(t.Context(), update, relrdf.UpdateOptions{Memory: 4 << 20})
		if !errors.Is(err, relrdf.ErrMemory) {
			t.Errorf("got %v", err)
		}
		if got, err := lastValue(t, store, "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
			relrdf.QueryOptions{}); got != "500" {
			t.Errorf("got %s triples, %v", got, err)
		}
	})
}

func TestEndlessWorkIsRefusedInAnEmbeddedDatabase(t *testing.T) {
	const pattern = "{ ?a <urn:label> ?x . ?b <urn:label> ?y . ?c <urn:label> ?z . ?d <urn:label> ?w }"
	for name, newURL := range map[string]func(testing.TB) string{"sqlite": testenv.SQLite, "duckdb": testenv.DuckDB} {
		t.Run(name, func(t *testing.T) {
			store := newFixture(t, newURL(t)).labels()
			for limit, c := range map[string]struct {
				query string
				temp  int64
			}{
				"64 MiB (--max-memory)":    {"SELECT (GROUP_CONCAT(?x) AS ?n) " + pattern, 0},
				"1 MiB (--max-query-temp)": {"SELECT ?x ?y " + pattern + " ORDER BY ?w ?z ?y ?x", 1 << 20},
			} {
				_, err := lastValue(t, store, c.query, relrdf.QueryOptions{Memory: 64 << 20, Temp: c.temp})
				if !errors.Is(err, relrdf.ErrLimit) || !strings.Contains(err.Error(), limit) {
					t.Errorf("got %v, want %q", err, limit)
				}
			}
		})
	}
}

func TestSortsSpillWithinTheLimitOnTemporaryFiles(t *testing.T) {
	store := newFixture(t, testenv.SQLite(t)).labels()
	for name, c := range map[string]struct{ query, want string }{
		"ORDER BY": {"SELECT ?b " + labelPairs + " ORDER BY (CONCAT(?x, ?y))", "urn:s499"},
		"GROUP BY": {"SELECT (COUNT(*) AS ?n) " + labelPairs + " GROUP BY (CONCAT(?x, ?y))", "1"},
		"DISTINCT": {"SELECT (COUNT(DISTINCT CONCAT(SUBSTR(?x, 95), SUBSTR(?y, 90))) AS ?n) " + labelPairs, "250000"},
		// BNODE with a label runs in Go, and so does the sort above it.
		"in Go": {"SELECT ?b { ?a <urn:label> ?x . ?b <urn:label> ?y FILTER(?x < '" + fmt.Sprintf("%0100d", 40) +
			"') BIND(BNODE(?x) AS ?n) } ORDER BY (isBlank(?n)) ?x ?y", "urn:s499"},
	} {
		t.Run(name, func(t *testing.T) {
			before := quota.Temp.Used()
			if got, err := lastValue(t, store, c.query, relrdf.QueryOptions{Memory: 4 << 20}); got != c.want ||
				err != nil {
				t.Errorf("got %s, %v, want %s", got, err, c.want)
			}
			_, err := lastValue(t, store, c.query, relrdf.QueryOptions{Memory: 4 << 20, Temp: 1 << 20})
			if !errors.Is(err, relrdf.ErrLimit) || !strings.Contains(err.Error(), "1 MiB (--max-query-temp)") {
				t.Errorf("with a limit for the query: %v", err)
			}
			defer relrdf.SetMaxTemp(relrdf.SetMaxTemp(1 << 20))
			_, err = lastValue(t, store, c.query, relrdf.QueryOptions{Memory: 4 << 20})
			if !errors.Is(err, relrdf.ErrNoSpace) || !strings.Contains(err.Error(), "1 MiB (--max-temp)") {
				t.Errorf("with a limit for the process: %v", err)
			}
			if used := quota.Temp.Used() - before; used != 0 {
				t.Errorf("%d bytes are still counted", used)
			}
		})
	}
}
