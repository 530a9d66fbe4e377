package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// largeSize is the number of parts in each of largeQueries.
const largeSize = 320

// repeat joins n copies of text, in which # is the copy's number and ~ the next.
func repeat(n int, text, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.NewReplacer("#", fmt.Sprint(i), "~", fmt.Sprint(i+1)).Replace(text)
	}
	return strings.Join(parts, separator)
}

// largeData has a chain, and three subjects of which :part lacks one property.
// The few values of :full in another type go to the remainder.
func largeData() string {
	return repeat(largeSize, ":n# :next :n~ . :full :p# # . :twin :p# ~ . ", "") +
		repeat(largeSize-1, ":part :p~ 0 . ", "") + repeat(largeSize/8, `:odd :p#0 "text" . `, "")
}

// largeQueries give, for any n up to largeSize, a pattern and its solutions.
var largeQueries = map[string]func(n int) (string, int){
	"star":      func(n int) (string, int) { return repeat(n, "?s :p# ?v# .", " "), 2 },
	"chain":     func(n int) (string, int) { return repeat(n, "?v# :next ?v~ .", " "), largeSize - n + 1 },
	"optionals": func(n int) (string, int) { return "?s :p1 ?v " + repeat(n, "OPTIONAL { ?s :p# ?v# }", " "), 3 },
	"fallbacks": func(n int) (string, int) { return "?s :p1 [] " + repeat(n, "OPTIONAL { ?s :p# ?v }", " "), 3 },
	"unions":    func(n int) (string, int) { return repeat(4*n, "{ :n0 :next ?o }", " UNION "), 4 * n },
	"joined unions": func(n int) (string, int) {
		return repeat(n/4, "{ ?s :p~ ?v# } UNION { ?s :next ?s } ", "") + "?s :p0 ?v FILTER(isNumeric(?v))", 2
	},
	"negations": func(n int) (string, int) {
		return "?s :p1 ?v " + repeat(n, "FILTER NOT EXISTS { ?s :p# -1 } MINUS { ?s :p# -2 }", " "), 3
	},
	"binds": func(n int) (string, int) {
		return ":twin :p0 ?v0 " + repeat(n, "BIND(IF(?v# > 0, ?v#, ?v# + ?v#) AS ?v~)", " ") +
			fmt.Sprintf(" FILTER(?v%d = 1)", n), 1
	},
	"disjunction": func(n int) (string, int) {
		return ":full ?p ?v FILTER(" + repeat(8*n, "?p = :q#", " || ") + " || ?p = :p1)", 1
	},
	"nested optionals": func(n int) (string, int) {
		return repeat(n/8, "?v# :next ?v~ OPTIONAL {", " ") + strings.Repeat("}", n/8), largeSize
	},
	"nested subqueries": func(n int) (string, int) {
		return strings.Repeat("{ SELECT DISTINCT ?s { ?s :p1 [] ", n/8) + strings.Repeat("} }", n/8), 3
	},
	"variable predicates": func(n int) (string, int) { return repeat(n/40, ":n# ?p# ?v# . ?v# ?q# ?w# .", " "), 1 },
}

func (f fixture) countRows(store *relrdf.Store, query string) int {
	f.t.Helper()
	result, err := store.Query(f.t.Context(), fixturePrefix+query, relrdf.QueryOptions{})
	f.check(err)
	count := 0
	for _, err := range result.Rows() {
		f.check(err)
		count++
	}
	return count
}

func (f fixture) sqlSize(store *relrdf.Store, query string) int {
	f.t.Helper()
	explanation, err := store.Explain(f.t.Context(), fixturePrefix+query, relrdf.QueryOptions{})
	f.check(err)
	size := 0
	for _, statement := range explanation.Statements {
		size += len(statement.SQL)
	}
	return size
}

func eachLargeStore(t *testing.T, data string, test func(t *testing.T, f fixture, store *relrdf.Store)) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		// Between them these have a triple table, wide and narrow ones, and a remainder.
		for _, preset := range []string{"triple", "clustered"} {
			t.Run(preset, func(t *testing.T) {
				t.Parallel()
				f := newFixture(t, backend.NewURL(t))
				f.load("large", relrdf.LoadOptions{Schema: loweredPreset(t, preset)}, trigInput(data))
				test(t, f, f.store("large"))
			})
		}
	})
}

func TestLargeQueries(t *testing.T) {
	eachLargeStore(t, largeData(), func(t *testing.T, f fixture, store *relrdf.Store) {
		for name, build := range largeQueries {
			t.Run(name, func(t *testing.T) {
				f := fixture{f.DB, t, f.url}
				half, _ := build(largeSize / 2)
				full, want := build(largeSize)
				if got := f.countRows(store, "SELECT * {"+full+"}"); got != want {
					t.Errorf("got %d rows, want %d", got, want)
				}
				small, large := f.sqlSize(store, "ASK {"+half+"}"), f.sqlSize(store, "ASK {"+full+"}")
				// Growth by the square would give four times. The parts are not all of one
				// size, since those on a row that is read anyway are nearly free.
				if large > 3*small {
					t.Errorf("twice the query gives %d bytes of SQL instead of %d", large, small)
				}
			})
		}
	})
}

// SQLite has a lower limit on the tables of a statement that has a recursive query.
func TestPathsAmongManyTables(t *testing.T) {
	const branches = 1100
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(":a :next :b . :b :next :c ."))
	union := repeat(branches, "{ ?s :next ?o }", " UNION ")
	for name, query := range map[string]struct {
		pattern string
		want    int
	}{
		"beside": {"{ ?s :next+ ?o } UNION " + union, 2*branches + 3},
		"within": {":a (:next+/:next|" + repeat(branches, ":next", "|") + ")+ ?o", 2},
	} {
		if got := f.countRows(f.store("s"), "SELECT * {"+query.pattern+"}"); got != query.want {
			t.Errorf("%s: got %d rows, want %d", name, got, query.want)
		}
	}
}

func TestLargeInlineData(t *testing.T) {
	const rows = 100_000
	queries := map[string]int{
		"SELECT * { VALUES ?s {" + repeat(rows, ":n#", " ") + "} ?s :next ?o }":                             largeSize,
		"SELECT * { VALUES (?v ?note) {" + repeat(rows, `(# "note #")`, " ") + "} OPTIONAL { ?s :p7 ?v } }": rows,
		"SELECT * { ?s :p7 ?v FILTER(?v IN (" + repeat(rows, "~", ",") + ")) }":                             2,
		"SELECT * { ?s :next ?o FILTER(?o NOT IN (" + repeat(rows, ":n#0", ",") +
			")) }": largeSize - largeSize/10,
	}
	eachLargeStore(t, largeData(), func(t *testing.T, f fixture, store *relrdf.Store) {
		for query, want := range queries {
			if got := f.countRows(store, query); got != want {
				t.Errorf("%.60s: got %d rows, want %d", query, got, want)
			}
		}
	})
}

func TestThousandsOfPredicates(t *testing.T) {
	const predicates = 3000
	data := repeat(predicates, ":a :p# :b# . :b# :p# # . :c :p# :a .", " ")
	eachLargeStore(t, data, func(t *testing.T, f fixture, store *relrdf.Store) {
		for query, want := range map[string]int{
			"SELECT * { ?s ?p ?o }":                       3 * predicates,
			"SELECT DISTINCT ?p { ?s ?p ?o }":             predicates,
			"SELECT * { :a ?p ?b . ?b ?p ?v }":            predicates,
			"SELECT * { :c :p7 ?a . ?a ?p ?b . ?b ?q 9 }": 1,
		} {
			if got := f.countRows(store, query); got != want {
				t.Errorf("%s: got %d rows, want %d", query, got, want)
			}
		}
	})
}
