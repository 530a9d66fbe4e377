package querymap

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/querymap/internal/lower"
	"github.com/relrdf/relrdf/querymap/internal/rules"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

var update = flag.Bool("update", false, "rewrite the plans and SQL in testdata")

// fixtureCase is one case of a file in testdata:
//
//	== name
//	fires: rule            or "does not fire: rule"
//	schema: preset         vertical if left out; "view" is the view of the shop
//	reads: tables          if given, each read of a table, by name
//	data: TriG             added to the items
//	query: SPARQL
//	-- plan                and a section for each dialect, written by -update
type fixtureCase struct {
	name, head       string
	fields, sections map[string]string
}

func readFixtures(t *testing.T) map[string][]fixtureCase {
	paths, err := filepath.Glob("testdata/*.txt")
	check(t, err)
	files := map[string][]fixtureCase{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		check(t, err)
		for _, block := range strings.Split("\n"+string(text), "\n== ")[1:] {
			parts := strings.Split(strings.TrimSpace(block), "\n-- ")
			lines := strings.Split(parts[0], "\n")
			c := fixtureCase{name: lines[0], head: parts[0], fields: map[string]string{}, sections: map[string]string{}}
			for _, line := range lines[1:] {
				key, value, _ := strings.Cut(line, ": ")
				if !slices.Contains([]string{"fires", "does not fire", "schema", "reads", "data", "query"}, key) {
					t.Fatalf("%s: unknown line %q", path, line)
				}
				c.fields[key] = value
			}
			for _, part := range parts[1:] {
				title, body, _ := strings.Cut(part, "\n")
				c.sections[title] = body
			}
			files[path] = append(files[path], c)
		}
	}
	return files
}

func (c fixtureCase) String() string {
	text := "== " + c.head + "\n-- plan\n" + c.sections["plan"] + "\n"
	for _, title := range slices.Sorted(maps.Keys(c.sections)) {
		if title != "plan" {
			text += "-- " + title + "\n" + c.sections[title] + "\n"
		}
	}
	return text
}

// lowerings are the optimisations that show in the SQL tree and not in the plan.
// Each is recognised in a query that reads a union. A pushed filter leaves that
// query no condition, so its cases must have no other.
var lowerings = map[string]func(query *sqltree.Select, union sqltree.From) bool{
	"pass-bindings": func(_ *sqltree.Select, union sqltree.From) bool { return union.Lateral },
	"push-filter":   func(query *sqltree.Select, _ sqltree.From) bool { return len(query.Where) == 0 },
}

func TestEveryRuleHasBothKindsOfCase(t *testing.T) {
	names := append(slices.Collect(maps.Keys(lowerings)), minimizeRule)
	for _, rule := range rules.Logical() {
		// That rule needs a query too long for a fixture. TestLongChainsRunInStages has its case.
		if rule.Name != "filter-early" {
			names = append(names, rule.Name)
		}
	}
	cases := slices.Concat(slices.Collect(maps.Values(readFixtures(t)))...)
	for _, kind := range []string{"fires", "does not fire"} {
		for _, name := range names {
			if !slices.ContainsFunc(cases, func(c fixtureCase) bool { return c.fields[kind] == name }) {
				t.Errorf("no case says %q", kind+": "+name)
			}
		}
	}
	for _, c := range cases {
		if !slices.Contains(names, c.fields["fires"]+c.fields["does not fire"]) {
			t.Errorf("%q does not name one rule", c.name)
		}
	}
}

func TestFixtures(t *testing.T) {
	files := readFixtures(t)
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		for path, cases := range files {
			for _, c := range cases {
				// The SQL for Citus is planned on PostgreSQL, and views read no DuckDB.
				if backend.Name == "citus" || backend.Name == "duckdb" && c.fields["schema"] == "view" {
					continue
				}
				t.Run(strings.TrimSuffix(filepath.Base(path), ".txt")+"/"+c.name,
					func(t *testing.T) { c.run(t, backend) })
			}
		}
	})
	for path, cases := range files {
		texts := make([]string, len(cases))
		for i, c := range cases {
			texts[i] = c.String()
		}
		if *update {
			check(t, os.WriteFile(path, []byte(strings.Join(texts, "\n")), 0o600))
		}
	}
}

func (c fixtureCase) run(t *testing.T, backend testenv.Backend) {
	quads, text := items(t, c.fields["data"]), prefix+c.fields["query"]
	var snapshot Snapshot
	isView := c.fields["schema"] == "view"
	if isView {
		snapshot, quads = shopView(t, backend.NewURL(t))
	} else {
		snapshot = snapshotOf(t, newStore(t, backend.NewURL(t), cmp.Or(c.fields["schema"], "vertical"), quads))
	}
	rule := c.fields["fires"] + c.fields["does not fire"]
	ctx := t.Context()
	if rule != minimizeRule {
		ctx = tuning.WithoutRules(ctx, minimizeRule) // it would take the other rules' work away
	}
	q, err := requestFor(ctx, snapshot).prepare(text)
	check(t, err)
	e := q.Explain(snapshot)

	fired := slices.Contains(e.Rules, rule)
	if recognise := lowerings[rule]; recognise != nil {
		fired = recognise(loweredWithUnion(t, snapshot, q))
	}
	dialect := printerOf(t, backend.Name)
	// Without lateral joins or indexes, bindings must never be passed; nor may SQLite's foreign keys be trusted.
	barred := rule == "pass-bindings" && (!dialect.Lateral || backend.Name == "duckdb") ||
		rule == "drop-implied-join" && backend.Name == "sqlite"
	if want := c.fields["fires"] != "" && !barred; fired != want {
		t.Errorf("%s fired: %v, want %v", rule, fired, want)
	}
	if want := c.fields["reads"]; want != "" && !barred {
		if got := cmp.Or(strings.Join(slices.Sorted(slices.Values(e.Statements[0].Tables)), " "),
			"none"); got != want || len(e.Statements) > 1 {
			t.Errorf("reads %s in the first of %d statements, want %s", got, len(e.Statements), want)
		}
	}

	sections := map[string]string{"plan": strings.TrimSpace(e.Plan), backend.Name: statementsOf(e)}
	if isView && backend.Name != "postgres" || backend.Name == "duckdb" ||
		!dialect.Lateral && slices.Contains(e.Rules, "stop-early") {
		delete(sections, "plan") // it depends on what the database enforces, on its indexes and on its joins
	}
	// The T-SQL is planned on PostgreSQL's tables, so that it needs no server of its own.
	if delete(sections, "sqlserver"); backend.Name == "postgres" && !isView {
		sections["sqlserver"] = statementsOf(checkTSQL(t, requestFor(ctx, snapshot), text))
		sections["citus"] = c.shardedSQL(ctx, t, quads, text)
	}
	for title, got := range sections {
		if *update {
			c.sections[title] = got
		} else if got != c.sections[title] {
			t.Errorf("%s differs; -update accepts it\ngot:\n%s\nwant:\n%s", title, got, c.sections[title])
		}
	}
	checkAnswer(t, snapshot, q, quads, text)
}

// testSchema matches the random name before a view's tables.
var testSchema = regexp.MustCompile("[\"`](relrdf_)?test_[a-z0-9]+[\"`]\\.")

func statementsOf(e Explanation) string {
	var lines []string
	for _, statement := range e.Statements {
		for _, earlier := range statement.Before {
			lines = append(lines, statementsOf(Explanation{Statements: []Statement{{Statement: earlier}}})+";")
		}
		if lines = append(lines, testSchema.ReplaceAllString(statement.SQL, "")); len(statement.Args) > 0 {
			lines = append(lines, fmt.Sprint("parameters: ", statement.Args))
		}
	}
	for _, operator := range e.Residual {
		lines = append(lines, "in Go: "+operator)
	}
	return strings.Join(lines, "\n")
}

func loweredWithUnion(t *testing.T, snapshot Snapshot, q *Query) (*sqltree.Select, sqltree.From) {
	p, err := requestFor(t.Context(), snapshot).newPlanner(Settings{}.dataset(nil), time.Now(), nil)
	check(t, err)
	statement, ok := lower.Lower(q.plan, p.compiler.Options)
	if !ok {
		t.Fatal("the plan is not one statement")
	}
	i := slices.IndexFunc(statement.Query.From, func(from sqltree.From) bool {
		_, isUnion := from.Query.(*sqltree.UnionAll)
		return isUnion
	})
	if i < 0 {
		t.Fatal("the statement reads no union")
	}
	return statement.Query, statement.Query.From[i]
}

// checkAnswer compares with the reference evaluator. An ORDER BY must leave no ties.
func checkAnswer(t *testing.T, snapshot Snapshot, q *Query, quads []rdf.Quad, text string) {
	oracle, err := sparqltest.Reference(t.Context(), quads)
	check(t, err)
	test := sparqltest.Test{Text: text, Exact: true, Ordered: strings.Contains(text, "ORDER BY")}
	test.Query, err = sparql.ParseQuery(text, sparql.Options{})
	check(t, err)
	test.Want, err = oracle.Query(t.Context(), sparqltest.Request{Text: text})
	check(t, err)
	if len(test.Want.Rows) == 0 {
		t.Error("a case with no solutions shows little")
	}
	var got sparqltest.Answer
	for _, v := range q.Vars {
		got.Vars = append(got.Vars, string(v))
	}
	check(t, q.Rows(t.Context(), snapshot, remote.Policy{}, func(row []rdf.Term) error {
		got.Rows = append(got.Rows, slices.Clone(row))
		return nil
	}))
	check(t, test.Check(got))
}
