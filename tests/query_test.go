package tests

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestRepeatedQuerySeesEachWrite(t *testing.T) {
	const known, absent = "SELECT ?o { :a :p ?o }", "SELECT ?o { :later :q ?o }"
	eachFixture(t, func(t *testing.T, f fixture) {
		c := f.clientOf(":a :p 1 .")
		// A second connection shares no cache with the first.
		other := client{fixture: f, Store: newFixture(t, f.url).store("s")}
		for _, writer := range []client{c, other} {
			c.answers(known, "1")
			c.answers(absent)
			writer.changes(`INSERT DATA { :a :p "text" . :later :q 2 }`, 2, 0)
			c.answers(known, "1", "text")
			c.answers(absent, "2")
			writer.changes(`DELETE DATA { :a :p "text" . :later :q 2 }`, 0, 2)
		}
		c.answers(known, "1")
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 3 ."))
		c.answers(known, "1", "3")
		for _, base := range []string{"one/", "two/"} {
			result, err := c.Query(t.Context(), "SELECT (<x> AS ?x) {}", relrdf.QueryOptions{Base: "http://e/" + base})
			f.check(err)
			var out strings.Builder
			if f.check(result.Write(&out, "csv")); !strings.Contains(out.String(), base+"x") {
				t.Errorf("with the base %s: %s", base, &out)
			}
		}
	})
}

func TestNowIsOneValueForEachQuery(t *testing.T) {
	eachFixture(t, func(_ *testing.T, f fixture) {
		c := f.clientOf(":a :p 1, 2, 3 .")
		const query = "SELECT DISTINCT ?now { { :a :p ?o BIND(NOW() AS ?now) } UNION { BIND(NOW() AS ?now) } }"
		first := c.rows(query)
		time.Sleep(5 * time.Millisecond)
		if second := c.rows(query); len(first) != 1 || len(second) != 1 || first[0] == second[0] {
			f.t.Errorf("got %q, and then %q", first, second)
		}
	})
}

func TestQueriesBesideWrites(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		c := f.clientOf(":a :p 0 ; :q 0 .")
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() {
				for range 30 {
					if rows, err := c.tryRows("SELECT (?x - ?y AS ?difference) { :a :p ?x ; :q ?y }"); err != nil ||
						!slices.Equal(rows, []string{"0"}) {
						t.Errorf("got %q, %v", rows, err)
					}
				}
			})
		}
		for range 2 {
			group.Go(func() {
				for range 5 {
					c.changes("DELETE { :a ?p ?o } INSERT { :a ?p ?next } WHERE { :a ?p ?o BIND(?o + 1 AS ?next) }",
						2, 2)
				}
			})
		}
		group.Wait()
		c.contains(":a :p 10 ; :q 10 .")
	})
}

func TestUnionDefaultGraph(t *testing.T) {
	const data, query = ":a :p 1, 2 . :g { :a :p 2, 3 ; :next :b } :h { :a :p 2, 3 . :b :next :c }",
		"SELECT ?o { :a :p ?o }"
	eachFixture(t, func(t *testing.T, f fixture) {
		byQuery, byStore := f.clientOf(data), client{fixture: f}
		byQuery.answers(query, "1", "2")
		byQuery.options.UnionDefaultGraph = true
		_, err := f.CreateStore(t.Context(), "union", relrdf.StoreOptions{UnionDefaultGraph: true})
		f.check(err)
		f.load("union", relrdf.LoadOptions{}, trigInput(data))
		byStore.Store = f.store("union")
		for _, c := range []client{byQuery, byStore} {
			c.answers(query, "1", "2", "3")
			c.answers("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "5")
			c.answers("SELECT ?o { :a :next+ ?o }", "b", "c")
			c.answers("SELECT ?o FROM :g { :a :p ?o }", "2", "3")
			c.answers("SELECT ?g { GRAPH ?g { :a :p 2 } }", "g", "h")
			c.changes("DELETE { :a :p ?o } INSERT { :a :q ?o } WHERE { :a :p ?o }", 3, 6)
			c.contains(":a :q 1, 2, 3 . :g { :a :next :b } :h { :b :next :c }")
		}
	})
}

func TestRandomValuesAreDrawnOnceForEachRow(t *testing.T) {
	eachFixture(t, func(_ *testing.T, f fixture) {
		c := f.clientOf(hundredTriples() + ":x :q 1, 2, 3 .")
		for _, call := range []string{"RAND()", "UUID()", "STRUUID()", "BNODE()"} {
			drawn := "?s :p ?o BIND(" + call + " AS ?r) "
			c.answers("SELECT (COUNT(DISTINCT ?r) AS ?n) { "+drawn+
				"BIND(?r AS ?copy) FILTER(sameTerm(?r, ?copy) && ?r = ?copy) }", "100")
			c.answers("SELECT (COUNT(*) AS ?all) (COUNT(DISTINCT ?r) AS ?n) { "+drawn+"OPTIONAL { :x :q ?other } }",
				"300 100")
			query := "SELECT ?r (COALESCE(?r, 0) AS ?copy) { " + drawn + "}"
			rows := slices.Concat(c.rows(query), c.rows(query))
			for _, row := range rows {
				if r, again, _ := strings.Cut(row, " "); r != again {
					f.t.Fatalf("%s has two values in one row: %s", call, row)
				}
			}
			// Labels of blank nodes mean nothing outside their result.
			if slices.Sort(rows); call != "BNODE()" && len(slices.Compact(rows)) != 200 {
				f.t.Errorf("%s repeats its values in a second run", call)
			}
		}
	})
}

// On PostgreSQL, UCASE runs in Go, and so does whatever needs its value.
func TestResidualOverSeveralBatches(t *testing.T) {
	const count = 10_500
	var data strings.Builder
	var matched, unmatched, padded []string
	for i := range count {
		fmt.Fprintf(&data, ":s%d :name \"n%d\" .\n", i, i)
		if subject := "s" + strconv.Itoa(i); i%3 == 0 {
			fmt.Fprintf(&data, ":t%d :code \"N%d\" .\n", i, i)
			matched = append(matched, fmt.Sprintf("%s t%d", subject, i))
		} else {
			unmatched, padded = append(unmatched, subject), append(padded, subject+" -")
		}
	}
	c := newFixture(t, testenv.Postgres(t)).clientOf(data.String())
	const left, right = "?s :name ?name BIND(UCASE(?name) AS ?code) ", "{ ?t :code ?code }"
	for query, want := range map[string][]string{
		"SELECT ?s ?t { " + left + right + " }":                     matched,
		"SELECT ?s ?t { " + left + "OPTIONAL " + right + " }":       slices.Concat(matched, padded),
		"SELECT ?s { " + left + "MINUS " + right + " }":             unmatched,
		"SELECT ?s { " + left + "FILTER NOT EXISTS " + right + " }": unmatched,
	} {
		c.answers(query, want...)
		explanation, err := c.Analyze(t.Context(), fixturePrefix+query, c.options)
		c.check(err)
		if n := len(explanation.Statements); n != 3 {
			t.Errorf("%s ran %d statements, want one for the left side and one for each of two batches", query, n)
		}
	}
}

// DuckDB crashes on a subquery in the condition of an outer join, such as a look-up.
func TestOptionalWhoseFilterReadsTables(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{Schema: loweredPreset(t, "vertical")},
			trigInput(repeat(30, ":n# :p :n~ ; :r :n~ . :x# :p :y#, :z# . :g { :m# :p :n1 ; :r :n1 }", " ")))
		c := client{fixture: f, Store: f.store("s")}
		const left = ":n1 :p ?a { SELECT DISTINCT ?b { ?b :r ?a } ORDER BY ?b LIMIT 2 } "
		for filter, want := range map[string][]string{
			`STR(?c) < "http://e/n2"`: {"n2 n0 n1", "n2 n1 n1"},
			`STR(?b) < STR(?c)`:       {"n2 n0 n1", "n2 n1 -"},
			`EXISTS { ?b :r ?c }`:     {"n2 n0 n1", "n2 n1 -"},
		} {
			c.answers("SELECT * { "+left+"OPTIONAL { ?c :p ?a FILTER("+filter+") } }", want...)
		}
	})
}
