package tests

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

// onCitus returns a store of 2,000 linked subjects. Options are added to the URL.
func onCitus(t *testing.T, options string) client {
	url := testenv.WithoutOwnOptions(testenv.Citus(t))
	return linkedStore(t, url+options)
}

func linkedStore(t *testing.T, url string) client {
	return newFixture(t, url).clientOf(repeat(2000, `:n# :next :n~ ; :name "n#" ; :size # .`, " "))
}

func (f fixture) number(query string) (n float64) {
	f.t.Helper()
	f.check(f.plainSQL().SQL().QueryRowContext(f.t.Context(), query).Scan(&n))
	return n
}

func (c client) analyzed(query string) relrdf.Statement {
	c.t.Helper()
	explanation, err := c.Analyze(c.t.Context(), fixturePrefix+query, relrdf.QueryOptions{})
	c.check(err)
	return explanation.Statements[len(explanation.Statements)-1]
}

func TestCitusSpreadsTriplesAndTerms(t *testing.T) {
	c := onCitus(t, "")
	for _, table := range []string{"rdf_s_next", "rdf_s__terms"} {
		if share := c.number(`SELECT max(result::int)::float / sum(result::int) FROM run_command_on_shards('` + table +
			`', 'SELECT count(*) FROM %s')`); share > 0.6 {
			t.Errorf("one shard has %v of %s", share, table)
		}
	}
	replicated := "SELECT count(*) FROM pg_dist_partition WHERE logicalrelid = 'rdf_s__terms'::regclass AND partmethod = 'n'"
	if c.number(replicated) != 0 || onCitus(t, "&dictionary=replicated").number(replicated) != 1 {
		t.Error("the dictionary must be replicated if asked, and only then")
	}
}

func TestCitusReadsAStarInPlace(t *testing.T) {
	c := onCitus(t, "")
	one := c.analyzed("SELECT * { :n7 :name ?name ; :size ?size OPTIONAL { :n7 :next [] } }")
	if plan := strings.Join(one.DatabasePlan, "\n"); strings.Count(plan, "Task Count:") != 1 ||
		!strings.Contains(plan, "Task Count: 1\n") {
		t.Errorf("a constant subject is not read from one shard:\n%s", plan)
	}
	c.changes("INSERT DATA { :n7 :name 7 }", 1, 0) // so that the remainder has a name too
	all := c.analyzed("SELECT (SUM(?size) AS ?n) { ?s :name ?name ; :size ?size FILTER NOT EXISTS { ?s :next :n1 } }")
	if plan := strings.Join(all.DatabasePlan, "\n"); strings.Count(plan, "Tasks Shown: One of") != 1 {
		t.Errorf("a star leaves the workers:\n%s", plan)
	}
}

func TestCitusKeepsACopyByObject(t *testing.T) {
	c := onCitus(t, "&object_copy_rows=1000")
	backwards := "SELECT ?s { ?s :next :n9 }"
	if tables := c.analyzed(backwards).Tables; !slices.Equal(tables, []string{"rdf_s_next__by_o"}) {
		t.Errorf("a constant object reads %v", tables)
	}
	c.changes("DELETE DATA { :n8 :next :n9 } ; INSERT DATA { :n1 :next :n9 . GRAPH :g { :n2 :next :n9 } } ; DROP GRAPH :g", 2, 2)
	c.answers(backwards, "n1")
	faults := func() int {
		found, err := c.Check(t.Context(), "s")
		c.check(err)
		return len(found)
	}
	if faults() != 0 {
		t.Error("the copy has not kept step")
	}
	testenv.RunScript(t, c.url, "DELETE FROM rdf_s_next__by_o WHERE s % 100 = 0")
	if faults() != 1 {
		t.Error("a damaged copy passes the check")
	}
	c.changes("CLEAR ALL", 0, 6000)
	if _, err := c.Compact(t.Context()); err != nil || c.sqlNames("rdf_s_next") > 0 {
		t.Errorf("the copy outlives its table: %v", err)
	}
}

func TestCitusCommitsOnlyBetweenReaders(t *testing.T) {
	c := onCitus(t, "")
	open := c.result("SELECT * { ?s :size ?size }")
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	_, err := c.Update(ctx, fixturePrefix+"DELETE WHERE { ?s :size ?size }", relrdf.UpdateOptions{})
	if open.Close(); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an update beside a reader gave %v", err)
	}
	c.changes("DELETE WHERE { ?s :size ?size }", 0, 2000)
}

func TestCitusReadersGoOnWhileACommitWaits(t *testing.T) {
	c := onCitus(t, "")
	stalled, done := c.result("SELECT * { ?s :size ?size }"), make(chan error)
	go func() {
		_, err := c.tryUpdate("INSERT DATA { :new :size 1 }")
		done <- err
	}()
	for c.number("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted") == 0 {
		time.Sleep(10 * time.Millisecond)
	}
	c.answers("SELECT * { :new :size ?size }")
	stalled.Close()
	c.check(<-done)
	c.answers("SELECT * { :new :size ?size }", "1")
}

// Citus refuses the obvious SQL for most of these, or gets it wrong.
func TestCitusAnswersAwkwardShapes(t *testing.T) {
	for _, options := range []string{"", "&dictionary=replicated&object_copy_rows=1000"} {
		c, plain := onCitus(t, options), linkedStore(t, testenv.SQLite(t))
		for _, c := range []*client{&c, &plain} {
			c.changes(`INSERT DATA { :n7 :name 7 ; :size "big" ; :rare :n7 . :rare <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> :next }`, 4, 0)
			c.changes("INSERT { ?s :small ?n } WHERE { ?s :size ?size FILTER(isNumeric(?size)) BIND(STRLEN(STR(?size)) AS ?n) }", 2000, 0)
			c.options.Entailment = "rdfs"
		}
		for _, pattern := range []string{
			`?s :next ?o OPTIONAL { ?s :size ?size FILTER(LANG(?size) = "en") }`,
			`?s :name ?n FILTER NOT EXISTS { ?s :name ?m FILTER(LANG(?m) = "en") }`,
			`?s ?p ?o VALUES ?o { :n1 UNDEF }`,
			`?b :next ?c . ?c !(:next|:name) ?c`,
			`{ SELECT (SUM(DISTINCT 0) AS ?zero) (AVG(DISTINCT ?n) AS ?mean) { ?s :next [] ; :small ?n } }`,
			`{ SELECT (COUNT(DISTINCT ?n) AS ?kinds) (COUNT(?s) AS ?all) (SUM(?n) AS ?sum) { ?s :small ?n } }`,
			`{ SELECT (COUNT(DISTINCT 1) AS ?one) (COUNT(DISTINCT ABS(?n)) AS ?kinds) { ?s :small ?n } }`,
			`{ SELECT (COUNT(DISTINCT ?s) AS ?all) (MAX(?size) AS ?most) { ?s :small ?n ; :size ?size } }`,
			`{ SELECT ?o (COUNT(DISTINCT *) AS ?n) { ?s :next ?o } GROUP BY ?o }`,
		} {
			query := "SELECT * {" + pattern + "}"
			if got, want := c.rows(query), plain.rows(query); len(want) == 0 || !slices.Equal(got, want) {
				t.Errorf("%s%s: %d rows, and other than SQLite's %d", pattern, options, len(got), len(want))
			}
		}
		c.changes("INSERT { ?s :reaches :n2000 } WHERE { ?s :next+ :n3 }", 3, 0)
	}
}

// interrupting is a reader that calls a function in place of giving data.
type interrupting func()

func (f interrupting) Read([]byte) (int, error) {
	f()
	return 0, io.EOF
}

func TestCitusLoadThatLosesAWorkerChangesNothing(t *testing.T) {
	c := onCitus(t, "")
	count := "SELECT (COUNT(?o) AS ?n) { ?s :next ?o FILTER(?o != ?s) }"
	before := c.rows(count)
	// More than two batches, so that the first is on the workers.
	first := strings.NewReader(repeat(300_000, "<http://e/m#> <http://e/next> <http://e/m~> .\n", ""))
	cut := interrupting(func() {
		writers := `SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE backend_xid IS NOT NULL AND application_name LIKE ''citus_internal%''`
		for start := time.Now(); c.number("SELECT sum(result::int) FROM run_command_on_workers('"+writers+"')") == 0 &&
			time.Since(start) < time.Minute; {
			time.Sleep(50 * time.Millisecond)
		}
		if got := c.rows(count); !slices.Equal(got, before) {
			t.Errorf("during the load a reader counts %v", got)
		}
	})
	if _, err := c.Store.Load(t.Context(), relrdf.LoadOptions{},
		relrdf.FromReader("more", io.MultiReader(first, cut), rdf.Turtle)); err == nil {
		t.Error("the load went on")
	}
	if got := c.rows(count); !slices.Equal(got, before) {
		t.Errorf("after the load the count is %v, want %v", got, before)
	}
}
