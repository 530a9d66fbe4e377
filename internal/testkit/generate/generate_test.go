package generate

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

func mustNew(t testing.TB, seed uint64) *Case {
	t.Helper()
	c, err := New(seed)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// backwardsEngine is the reference, fed in reverse and with other blank node
// labels. It can differ from a case only where an answer is not determined.
func backwardsEngine(t *testing.T) Engine {
	store := new(reference.Store)
	return Engine{
		Load: func(text string) error {
			labels := map[rdf.Term]rdf.Term{}
			earlier := store.Quads()
			store = new(reference.Store)
			for _, q := range slices.Backward(rdftest.Parse(t, rdf.NQuads, text)) {
				for _, term := range []*rdf.Term{&q.Subject, &q.Object} {
					if term.Kind == rdf.Blank {
						if labels[*term].IsZero() {
							labels[*term] = eval.FreshBlank()
						}
						*term = labels[*term]
					}
				}
				store.Add(q)
			}
			store.Add(earlier...)
			return nil
		},
		Query: func(text string) (Answer, error) { return answer(t, store, text), nil },
		Update: func(text string) error {
			update, err := sparql.ParseUpdate(text, sparql.Options{})
			if err != nil {
				t.Fatal(err)
			}
			return store.Update(update)
		},
		Quads: func() ([]rdf.Quad, error) { return store.Quads(), nil },
	}
}

func answer(t *testing.T, store *reference.Store, text string) Answer {
	step := stepOf(t, store, text)
	got := Answer{Rows: step.Want.Rows, Boolean: step.Want.Boolean, Triples: step.Want.Triples}
	for _, v := range step.Want.Vars {
		got.Vars = append(got.Vars, string(v))
	}
	return got
}

func stepOf(t *testing.T, store *reference.Store, text string) Step {
	query, err := sparql.ParseQuery(text, sparql.Options{})
	if err != nil {
		t.Fatal(err)
	}
	want, err := store.Query(query)
	if err != nil {
		t.Fatal(err)
	}
	return Step{Text: text, Query: query, Want: want}
}

const testSeeds = 40

func TestCasesAreDeterminedAndVaried(t *testing.T) {
	var queries, empty, tame int
	var dropped Dropped
	var requests, schemas strings.Builder
	for seed := range uint64(testSeeds) {
		c := mustNew(t, seed)
		for _, err := range c.Run(backwardsEngine(t)) {
			t.Error(err)
		}
		if _, err := schema.Parse("schema", []byte(c.Schema)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if c.Tame {
			tame++
			checkTame(t, c)
		}
		schemas.WriteString(c.Schema)
		for _, step := range c.Steps {
			requests.WriteString(step.Text)
			if step.Query != nil {
				queries++
			}
			if step.Empty() {
				empty++
			}
		}
		dropped.TooMuchWork += c.Dropped.TooMuchWork
		dropped.Undetermined += c.Dropped.Undetermined
		dropped.Dull += c.Dropped.Dull
	}
	t.Logf("%d cases, %d tame; %d queries, %d empty; dropped %+v", testSeeds, tame, queries, empty, dropped)
	if empty*4 > queries || tame == 0 || tame == testSeeds {
		t.Error("the cases are lopsided")
	}
	for _, word := range strings.Fields(`OPTIONAL MINUS EXISTS UNION GRAPH FROM NAMED UNDEF HAVING OFFSET REDUCED ASK CONSTRUCT DESCRIBE
		SUM( AVG( MIN( MAX( SAMPLE( GROUP_CONCAT( REGEX( REPLACE( SUBSTR( STRDT( TIMEZONE( ROUND( !( WITH USING CLEAR DROP CREATE COPY MOVE`) {
		if !strings.Contains(requests.String(), word) {
			t.Errorf("no request has %s", word)
		}
	}
	for _, word := range []string{"%sub%", "%pre%", "%obj%", "cluster: auto", "predicate:", "objects:", "otherwise:",
		"max_tables:", "xsd:anyURI", `?s"`} {
		if !strings.Contains(schemas.String(), word) {
			t.Errorf("no schema has %s", word)
		}
	}
}

func checkTame(t *testing.T, c *Case) {
	datatypes := map[rdf.Term]string{}
	for _, q := range c.Loaded {
		first, seen := datatypes[q.Predicate]
		coded := termcode.Encode(q.Object)
		if seen && first != q.Object.Datatype || coded.Wide || coded.Class == termcode.Malformed ||
			strings.Contains(q.Object.Value, "\x00") {
			t.Errorf("seed %d is not tame: %v", c.Seed, q)
		}
		datatypes[q.Predicate] = q.Object.Datatype
	}
}

func TestSeedFixesTheCase(t *testing.T) {
	text := func(c *Case) string {
		all := fmt.Sprint(c.Schema, c.Loads)
		for _, step := range c.Steps {
			all += step.Text
		}
		return all
	}
	for seed := range uint64(8) {
		if first, second := text(mustNew(t, seed)), text(mustNew(t, seed)); first != second {
			t.Errorf("seed %d gave two different cases", seed)
		}
	}
}

func TestCheckFindsWrongAnswers(t *testing.T) {
	store := new(reference.Store)
	store.Add(rdftest.Parse(t, rdf.Turtle,
		`@prefix : <http://example.org/> . _:a :p 1, 2 . _:b :p 3 . :c :q 1, 01, 2 .`)...)
	for _, c := range []struct {
		want, got string
		same      bool
	}{
		{`SELECT ?o { ?s :q ?o }`, `SELECT ?o { VALUES ?o { 2 01 1 } }`, true},
		{`SELECT ?o { ?s :q ?o }`, `SELECT ?o { VALUES ?o { 2 1 1 } }`, false},
		{`SELECT ?s { ?s :q ?o }`, `SELECT DISTINCT ?s { ?s :q ?o }`, false},
		{`SELECT REDUCED ?s { ?s :q ?o }`, `SELECT DISTINCT ?s { ?s :q ?o }`, true},
		{`SELECT REDUCED ?s { ?s :q ?o }`, `SELECT ?s { ?s :q ?o, ?o2 }`, false},
		{`SELECT ?o { ?s :q ?o } ORDER BY ?o`, `SELECT ?o { VALUES ?o { 01 1 2 } }`, true},
		{`SELECT ?o { ?s :q ?o } ORDER BY ?o`, `SELECT ?o { VALUES ?o { 1 2 01 } }`, false},
		{`SELECT ?s ?o { ?s :p ?o } ORDER BY ?s`, `SELECT ?o ?s { ?s :p ?o } ORDER BY DESC(?s)`, true},
		{`SELECT ?s ?o { ?s :p ?o }`, `SELECT (BNODE() AS ?s) ?o { [] :p ?o }`, false},
		{`SELECT ?s { ?s :p ?o }`, `SELECT ?o { ?s :p ?o }`, false},
		{`ASK { ?s :p 1 }`, `ASK { ?s :p 9 }`, false},
		{`CONSTRUCT WHERE { ?s :p ?o }`, `CONSTRUCT { [] :p ?o } { ?s :p ?o }`, false},
	} {
		if err := stepOf(t, store, prologue+c.want).Check(answer(t, store, prologue+c.got)); (err == nil) != c.same {
			t.Errorf("%s against %s: %v", c.got, c.want, err)
		}
	}
}

func TestRunReportsLostUpdates(t *testing.T) {
	engine := backwardsEngine(t)
	engine.Update = func(string) error { return nil }
	if faults := mustNew(t, 1).Run(engine); len(faults) != 1 {
		t.Errorf("got %d faults, want 1: %v", len(faults), faults)
	}
}

func BenchmarkNew(b *testing.B) {
	for seed := uint64(0); b.Loop(); seed++ {
		mustNew(b, seed)
	}
}
