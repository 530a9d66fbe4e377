package querymap

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// copies joins n copies of text, in which # is the copy's number and ~ the next.
func copies(n int, text, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.NewReplacer("#", fmt.Sprint(i), "~", fmt.Sprint(i+1)).Replace(text)
	}
	return strings.Join(parts, separator)
}

// boundsData has two sets of 150 words, which make more pairs than are left to a database, and a list.
var boundsData = copies(150, `:a# :word "Word #" ; :kind :k . :b# :title "WORD #0" ; :kind :k .`, " ") + `
	:a0 :word "word 00"@en, 1, 2.5 . :b0 :title "Word 00"@en, 1.0, 25e-1, :a0 . :b1 :size 1 .
	:owner :list :i0 . :i4 :label "a"@en, "b"@de, "` + strings.Repeat("long ", 100) + `" .`

// checkedStore compares answers with the reference evaluator's.
type checkedStore struct {
	snapshot  Snapshot
	reference reference.Store
}

func eachCheckedStore(t *testing.T, test func(t *testing.T, s *checkedStore)) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		quads := items(t, boundsData)
		s := &checkedStore{snapshot: snapshotOf(t, newStore(t, backend.NewURL(t), "vertical", quads))}
		s.reference.Add(quads...)
		test(t, s)
	})
}

func (s *checkedStore) rows(t *testing.T, text string, settings Settings) ([]string, Explanation) {
	t.Helper()
	q, err := new(Cache).Prepare(t.Context(), s.snapshot, prefix+text, settings)
	check(t, err)
	var rows []string
	check(t, q.Rows(t.Context(), s.snapshot, remote.Policy{}, func(row []rdf.Term) error {
		rows = append(rows, fmt.Sprint(row))
		return nil
	}))
	slices.Sort(rows)
	return rows, q.Explain(s.snapshot)
}

// referenceRows keeps the answers for the next backend.
var referenceRows = map[string][]string{}

func (s *checkedStore) check(t *testing.T, text string, settings Settings) Explanation {
	t.Helper()
	want, known := referenceRows[text]
	if !known {
		parsed, err := sparql.ParseQuery(prefix+text, sparql.Options{})
		check(t, err)
		result, err := s.reference.Query(parsed)
		check(t, err)
		for _, row := range result.Rows {
			want = append(want, fmt.Sprint(row))
		}
		slices.Sort(want)
		referenceRows[text] = want
	}
	got, explanation := s.rows(t, text, settings)
	if !slices.Equal(got, want) || len(want) == 0 {
		t.Errorf("%.200s\ngot %d rows %.300s\nwant %d %.300s",
			text, len(got), fmt.Sprint(got), len(want), fmt.Sprint(want))
	}
	return explanation
}

func longestSQL(e Explanation) (length int) {
	for _, statement := range e.Statements {
		length = max(length, len(statement.SQL))
	}
	return length
}

func TestEqualitiesBetweenLargePatternsAreJoinedByKey(t *testing.T) {
	const pair, same = "?a :word ?x . ?b :title ?y ", " FILTER(LCASE(?x) = LCASE(?y)) "
	eachCheckedStore(t, func(t *testing.T, s *checkedStore) {
		for _, pattern := range []string{
			pair + same,
			pair + "FILTER(?y = ?x && ?a != :a7)",
			pair + "FILTER(sameTerm(UCASE(?x), ?y) && ?a != ?b)",
			pair + "BIND(LCASE(?x) AS ?k) OPTIONAL { ?b :size ?n } FILTER(?k = LCASE(?y) && !BOUND(?n))",
			"{ ?a :word ?x BIND(LCASE(?x) AS ?k) } { ?b :title ?y BIND(LCASE(?y) AS ?k) }",
			"?a :word ?x BIND(LCASE(?x) AS ?k) OPTIONAL { ?b :title ?y BIND(LCASE(?y) AS ?k) FILTER(isLiteral(?x)) }",
			"?a :word ?x BIND(LCASE(?x) AS ?k) MINUS { ?b :title ?y BIND(LCASE(?y) AS ?k) }",
			"?a :word ?x OPTIONAL { ?b :title ?y FILTER(?a != :a10)" + same + "}",
			"?a :word ?x FILTER NOT EXISTS { ?b :title ?y FILTER(?b != :b1)" + same + "}",
		} {
			// With little memory the right side is taken in parts.
			for _, memory := range []int64{0, 40 << 10} {
				e := s.check(t, "SELECT * {"+pattern+"}", Settings{Memory: memory})
				if !slices.Contains(e.Rules, "join-by-key") {
					t.Errorf("%s: every pair is compared:\n%s", pattern, e.Plan)
				}
			}
		}
		s.check(t, "SELECT (COUNT(*) AS ?n) {"+pair+"; :kind ?k . ?a :kind ?k"+same+"}", Settings{})
		for _, pattern := range []string{":a10 :word ?x . ?b :title ?y" + same, pair + "FILTER(?a = ?b || ?x = 1)"} {
			if e := s.check(t, "SELECT * {"+pattern+"}", Settings{}); slices.Contains(e.Rules, "join-by-key") {
				t.Errorf("%s is joined by key", pattern)
			}
		}
	})
}

func TestAJoinByKeyHeedsThePlanAroundIt(t *testing.T) {
	const same = " FILTER(LCASE(?x) = LCASE(?y)) "
	const pair = "{ ?a :word ?x . ?b :title ?y" + same + "}"
	const optional = "?a :word ?x OPTIONAL { ?b :title ?y" + same + "}"
	eachCheckedStore(t, func(t *testing.T, s *checkedStore) {
		for _, pattern := range []string{
			pair + "VALUES ?a { :a10 }",
			pair + "FILTER(?a = :a10)",
			`?b :title "WORD 100" ` + pair + " UNION { ?b :kind ?k }",
			`?b :title "WORD 100" OPTIONAL {` + pair + " BIND(1 AS ?one) }",
			"VALUES ?a { :a10 :a11 } MINUS " + pair,
			optional + "FILTER(?a = :a10)",
		} {
			if e := s.check(t, "SELECT * {"+pattern+"}", Settings{}); slices.Contains(e.Rules, "join-by-key") {
				t.Errorf("%s pairs all rows:\n%s", pattern, e.Plan)
			}
		}
		// Here the rows that the surroundings would drop still decide the answer.
		for _, pattern := range []string{
			optional + "VALUES ?b { :b1 }",
			"{ :b1 :size ?n OPTIONAL { " + pair + " } } VALUES ?a { :a11 }",
			"{ SELECT * " + pair + " ORDER BY ?a ?b ?x ?y LIMIT 3 } OPTIONAL { VALUES ?a { :a20 } }",
			pair + "VALUES ?a { :a10 UNDEF }",
		} {
			s.check(t, "SELECT (COUNT(*) AS ?count) {"+pattern+"}", Settings{})
		}
	})
}

func TestBranchesAreAlikeOnlyIfTheirGraphsEndAlike(t *testing.T) {
	quads := items(t, "")
	for _, q := range items(t, "") {
		q.Graph = rdf.NewIRI("urn:g")
		quads = append(quads, q)
	}
	s := &checkedStore{snapshot: snapshotOf(t, newStore(t, testenv.SQLite(t), "vertical", quads))}
	s.reference.Add(quads...)
	const both = "{ GRAPH ?g { :i# ?p ?o FILTER(BOUND(?g)) } } UNION { GRAPH ?g { :i# ?p ?o } FILTER(BOUND(?g)) }"
	s.check(t, "SELECT * {"+copies(8, both, " UNION ")+"}", Settings{})
}

func TestAlikeBranchesNameTheirTablesOnce(t *testing.T) {
	eachCheckedStore(t, func(t *testing.T, s *checkedStore) {
		for _, branch := range []string{
			":i1 ?p ?o", ":i# ?p ?o", "?s ?p :i#", `?s ?p "n#"`, ":i# ?p [] BIND(# AS ?n) BIND(:i# AS ?s)",
			":i# ?p ?o OPTIONAL { :i~ :size ?n } FILTER(?o != # && ?o != :i~)", ":i# :next ?o . ?o :name ?n",
			"VALUES ?s { :i# } ?s ?p ?o", "?s ?p ?o FILTER(:i# = ?s)", "BIND(:i# AS ?o) ?s ?p ?o",
			":i# ?p ?o FILTER(?p = :p#)", "SELECT ?p { :i# ?p ?o }", "{ :i# ?p ?o } UNION { ?s ?p :i# }",
		} {
			sizes := map[int]int{}
			for _, n := range []int{70, 140} {
				e := s.check(t, "SELECT * {{ ?s :list ?o } UNION "+copies(n, "{"+branch+"}", " UNION ")+"}", Settings{})
				sizes[n] = strings.Count(e.Plan, "Scan ")
			}
			if sizes[140] != sizes[70] {
				t.Errorf("%s: %d scans for 70 branches, and %d for 140", branch, sizes[70], sizes[140])
			}
		}
	})
}

func TestManyAlternativesAreOneList(t *testing.T) {
	eachCheckedStore(t, func(t *testing.T, s *checkedStore) {
		for _, filters := range []string{
			"FILTER(" + copies(100, `LCASE(?o) = "word #0"`, " || ") + ")",
			"FILTER(" + copies(100, `?o = "Word #"`, " || ") +
				` || ?o = "b"@de || ?o = "` + strings.Repeat("long ", 100) + `")`,
			copies(100, `FILTER(?o != "Word #")`, " "),
		} {
			e := s.check(t, "SELECT * { { ?s :word ?o } UNION { ?s :label ?o } "+filters+"}", Settings{})
			if strings.Count(e.Plan, "?o") > 10 {
				t.Errorf("%.60s is not one list", filters)
			}
		}
	})
}

func TestLongChainsRunInStages(t *testing.T) {
	const links, few = 260, "VALUES ?s { :i1 :i2 :i3 :none } "
	eachCheckedStore(t, func(t *testing.T, s *checkedStore) {
		for _, pattern := range []string{
			few + copies(links, "OPTIONAL { ?s :next ?v# }", " "),
			few + copies(links, "MINUS { ?s :size 0# } ", " "),
			few + copies(links, "FILTER NOT EXISTS { ?s :size 0.#e0 . ?s :next :i# }", " "),
			few + copies(links, "VALUES (?s ?v#) { (:i1 #) (:i2 UNDEF) }", " "),
			few + copies(links, "?s :size ?v# .", " "),
			few + "?s :size ?v0 . " + copies(links, "?s :size ?w# BIND(?v# + ?w# AS ?v~)", " ") + " FILTER(?s != :i2)",
		} {
			e := s.check(t, "SELECT * {"+pattern+"}", Settings{})
			for _, statement := range e.Statements {
				if len(statement.Tables) > links/2 {
					t.Errorf("%.80s: a statement reads %d tables", pattern, len(statement.Tables))
				}
			}
		}
		filtered := "SELECT * { ?s :name ?n " + copies(links, "OPTIONAL { ?s :next ?v# }", " ") + ` FILTER(?n = "n1") }`
		e := s.check(t, filtered, Settings{})
		if strings.Index(e.Plan, "Filter") < strings.LastIndex(e.Plan, "Optional") {
			t.Error("the filter waits for the end of the chain")
		}
	})
}

func TestPlanningBindsAllocatesInProportion(t *testing.T) {
	s := &checkedStore{snapshot: snapshotOf(t, newStore(t, testenv.SQLite(t), "vertical", items(t, "")))}
	for _, expression := range []string{"?v# + 1", "?v# + ?v# - ?v# + 1"} {
		allocations := func(n int) float64 {
			text := fmt.Sprintf("SELECT ?v%d { :i2 :size ?v0 %s }", n, copies(n, "BIND("+expression+" AS ?v~)", " "))
			return testing.AllocsPerRun(1, func() {
				rows, e := s.rows(t, text, Settings{})
				if want := fmt.Sprintf(`["%d"^^<%s>]`, n+1, rdf.XSDInteger); !slices.Equal(rows, []string{want}) {
					t.Errorf("got %v, want %s", rows, want)
				} else if longestSQL(e) > 1000 {
					t.Errorf("%d binds give %d bytes of SQL", n, longestSQL(e))
				}
			})
		}
		if small, large := allocations(1200), allocations(2400); large > 2.5*small {
			t.Errorf("%s: twice the binds take %.0f allocations instead of %.0f", expression, large, small)
		}
	}
}

func TestAPathStartsFromThePatternsAroundIt(t *testing.T) {
	eachCheckedStore(t, func(t *testing.T, s *checkedStore) {
		for _, pattern := range []string{
			"?s :list/:next*/:name ?n", ":owner :list/:next*/:name ?n", "?s :list ?l . ?l :next* ?i . ?i :name ?n",
			"?s :list ?l OPTIONAL { ?l :next+ ?i }", `?l :next*/:name "n2"`, "VALUES ?l { :i0 :none } ?l :next+ ?i",
		} {
			text := "SELECT * {" + pattern + "}"
			if e := s.check(t, text, Settings{}); strings.Contains(e.Plan, "?.predicate") {
				t.Errorf("%s reads every node:\n%s", pattern, e.Plan)
			}
			q, err := requestFor(t.Context(), s.snapshot).as(t, "mysql").prepareCached(prefix + text)
			check(t, err)
			_, recursion, _ := strings.Cut(q.statements[0].SQL, "WITH RECURSIVE")
			if anchor, _, _ := strings.Cut(recursion, "UNION"); !strings.Contains(anchor, "SELECT DISTINCT") {
				t.Errorf("on MySQL %s walks from every node:\n%s", pattern, anchor)
			}
		}
	})
}

// countdown is a context that ends once it has been asked some times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestPlanningStopsWithItsContext(t *testing.T) {
	snapshot := snapshotOf(t, newStore(t, testenv.SQLite(t), "vertical", items(t, "")))
	text := prefix + "SELECT * { ?s :name ?n " + copies(20, "OPTIONAL { ?s ?p# ?o# FILTER(?o# > #) }", " ") + "}"
	whole := &countdown{context.Background(), 1 << 30}
	_, err := requestFor(whole, snapshot).prepare(text)
	check(t, err)
	asked := 1<<30 - whole.left
	if asked < 100 {
		t.Fatalf("planning looked at its context %d times", asked)
	}
	for left := 0; left < asked; left += 1 + left/8 {
		_, err := requestFor(&countdown{context.Background(), left}, snapshot).prepare(text)
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("stopped at look %d of %d: got %v", left, asked, err)
		}
	}
}

func TestParsingStopsWithItsContext(t *testing.T) {
	ended, triples := &countdown{Context: context.Background()},
		prefix+"INSERT DATA {"+copies(10_000, ":a :p# 1 .", " ")+"}"
	if _, err := ParseUpdate(ended, triples, "", Settings{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an update gave %v", err)
	}
	query := strings.Replace(triples, "INSERT DATA", "ASK", 1)
	if _, err := (&request{ctx: ended}).parse(query); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a query gave %v", err)
	}
}
