package tests

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

const offersQuery = fixturePrefix + `SELECT * { ?offer :seller :v1 ; :price ?price }`

func offers() string {
	var text strings.Builder
	for i := range 30 {
		fmt.Fprintf(&text, ":o%d a :Offer ; :price %[1]d.50 ; :seller :v%d ; :tag [], :new .\n", i, i%3)
	}
	return text.String() + ":g { :o1 :price 7.0 ; :seller :v1 } :Offer <" + rdf.RDFSNamespace + "subClassOf> :Thing ."
}

func workloadOf(texts ...string) (queries []relrdf.WorkloadQuery) {
	for _, text := range texts {
		queries = append(queries, relrdf.WorkloadQuery{Text: fixturePrefix + text})
	}
	return queries
}

func outcomes(trial *relrdf.Trial) string {
	var all []string
	for _, q := range trial.Queries {
		all = append(all, fmt.Sprint(q.Answers, " ", q.Before.Rows, " ", q.After.Rows))
	}
	return strings.Join(all, ", ")
}

// temporaryFiles gives a test a folder of its own for them, and returns their number.
func temporaryFiles(t *testing.T) func() int {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	return func() int {
		files, err := os.ReadDir(folder)
		if err != nil {
			t.Fatal(err)
		}
		return len(files)
	}
}

func TestAdviceForAStore(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(offers()))
		store := f.store("s")
		f.check(store.SetEntailment(t.Context(), "rdfs"))
		files, tables := temporaryFiles(t), f.sqlNames("rdf_")
		advice, err := store.Advise(t.Context(), relrdf.AdviseOptions{Trial: true, Queries: workloadOf(
			offersQuery, `SELECT * { ?o :tag ?t }`, `SELECT * { ?o a :Thing }`, `DESCRIBE :o2`,
			`SELECT * { GRAPH ?g { ?o :price ?p ; :seller ?v } }`, `SELECT (UUID() AS ?u) {}`,
			`ASK { SERVICE <urn:none> { ?s ?p ?o } }`,
		)})
		f.check(err)
		trial := advice.Trial
		if got, want := outcomes(trial),
			"same 10 10, same 60 60, same 30 30, same 6 6, same 1 1, open 1 1, unknown 0 0"; got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
		if advice.Quads != 153 || trial.Before.Schema != "vertical" || trial.Before.Tables != 0 ||
			trial.After.Tables != 1 ||
			trial.After.Bytes == 0 || trial.Speedup == 0 || !strings.Contains(trial.Queries[6].After.Error, "SERVICE") {
			t.Errorf("got %d quads and %+v", advice.Quads, trial)
		}
		if files() != 0 || f.sqlNames("rdf_") != tables {
			t.Errorf("the trial left %d files and %d names", files(), f.sqlNames("rdf_")-tables)
		}

		f.load("advised", relrdf.LoadOptions{Schema: advice.Schema}, trigInput(offers()))
		f.holds("advised", trigQuads(t, offers()))
		plan, err := f.store("advised").Explain(t.Context(), offersQuery, relrdf.QueryOptions{})
		f.check(err)
		if got := fmt.Sprint(plan.Statements[0].Tables); got != "[rdf_advised_Offer]" {
			t.Errorf("the star reads %s", got)
		}
	})
}

func TestAdviceKeepsExclusions(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	file := f.schema(relrdf.Preset("triple")).String() + `exclude: ["?s <http://e/tag> ?o"]`
	f.load("s", relrdf.LoadOptions{Schema: f.schema(relrdf.ParseSchema("file", []byte(file)))}, trigInput(offers()))
	advice, err := f.store("s").Advise(t.Context(), relrdf.AdviseOptions{Name: "mine"})
	f.check(err)
	if summary := f.load("t", relrdf.LoadOptions{Schema: advice.Schema}, trigInput(offers())); summary.Excluded != 60 ||
		advice.Trial != nil || advice.Schema.Name() != "mine" {
		t.Errorf("%d quads were excluded by\n%s", summary.Excluded, advice.Schema)
	}
}

func TestAdviceForDocuments(t *testing.T) {
	files := temporaryFiles(t)
	options := relrdf.AdviseOptions{Trial: true, Queries: workloadOf(offersQuery, `SELECT * { ?b :n ?n }`)}
	advice, err := relrdf.Advise(t.Context(), options, trigInput(offers()+"_:b :n 1 ."),
		trigInput(":o1 :price 1.50 . _:b :n 1 ."))
	if err != nil {
		t.Fatal(err)
	}
	if got := outcomes(advice.Trial); got != "same 10 10, same 2 2" || advice.Quads != 155 || files() != 0 {
		t.Errorf("got %s of %d quads, and %d files", got, advice.Quads, files())
	}
	if want := "indexes: [[seller, price, s]]"; !strings.Contains(advice.Schema.String(), want) {
		t.Errorf("no %q in\n%s", want, advice.Schema)
	}
}

func TestTrialAllowsForVirtualGraphs(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(offers()))
	store := f.store("s")
	// The two layouts may give their rows in different orders.
	text := fixturePrefix +
		`CONSTRUCT { :a :all ?all } { SELECT (GROUP_CONCAT(STR(?o)) AS ?all) { :o1 ?p ?o FILTER (!isBlank(?o)) } }`
	f.check(store.SetVirtualGraph(t.Context(), "http://e/v", relrdf.QueryText{Text: text}))
	advice, err := store.Advise(t.Context(),
		relrdf.AdviseOptions{Trial: true, Queries: workloadOf(offersQuery, `SELECT * { GRAPH :v { ?s ?p ?o } }`)})
	f.check(err)
	if got := outcomes(advice.Trial); got != "same 10 10, open 1 1" && got != "same 10 10, same 1 1" {
		t.Errorf("got %s", got)
	}
}

func TestTrialStopsASlowQuery(t *testing.T) {
	endless := `SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p . ?q ?r ?s }`
	options := relrdf.AdviseOptions{Trial: true, Timeout: 20 * time.Millisecond, Queries: workloadOf(endless)}
	advice, err := relrdf.Advise(t.Context(), options, trigInput(offers()))
	if err != nil {
		t.Fatal(err)
	}
	if q := advice.Trial.Queries[0]; q.Answers != "unknown" || !strings.HasPrefix(q.Before.Error, "timeout") ||
		advice.Trial.Speedup != 0 {
		t.Errorf("got %+v", advice.Trial)
	}
}

func TestInterruptedTrialsLeaveNothing(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p :b ."))
		files, tables := temporaryFiles(t), f.sqlNames("rdf_")
		if server := f.plainSQL(); server.Dialect().Name() != "sqlite" {
			logical, err := schema.Preset("triple")
			f.check(err)
			_, killed, err := datamap.Create(t.Context(), server, "/trial/after", logical)
			f.check(err)
			f.check(killed.Commit(t.Context()))
		}
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, err := f.store("s").Advise(ctx,
			relrdf.AdviseOptions{Trial: true, Queries: workloadOf(offersQuery), Progress: func(step string) {
				if strings.HasPrefix(step, "Timing") {
					cancel()
				}
			}})
		if !errors.Is(err, context.Canceled) || files() != 0 || f.sqlNames("rdf_") != tables {
			t.Errorf("got %v, with %d files and %d names left", err, files(), f.sqlNames("rdf_")-tables)
		}
	})
}

func TestAdviceRefusesBadInput(t *testing.T) {
	for want, options := range map[string]relrdf.AdviseOptions{
		"query 2:1:":    {Queries: workloadOf("ASK {}", "ASK {")},
		"its runs":      {Queries: []relrdf.WorkloadQuery{{Text: "ASK {}", Runs: -1}}},
		"magic":         {Queries: []relrdf.WorkloadQuery{{Text: "ASK {}", Entailment: "magic"}}},
		"preset":        {Name: "vertical"},
		"schema's name": {Name: "a b"},
		"negative":      {Timeout: -1},
		"text:1:":       {},
	} {
		if _, err := relrdf.Advise(t.Context(), options, trigInput(":a :b")); !errors.Is(err, relrdf.ErrInvalid) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
