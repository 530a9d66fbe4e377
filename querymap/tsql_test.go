package querymap

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/generate"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/testkit/tsqlcheck"
	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

var tsqlSeeds = flag.Uint64("tsql-seeds", 25, "the number of seeds of TestGeneratedTSQLIsValid")

// checkTSQL plans a query for SQL Server, and holds its statements to that server's rules.
func checkTSQL(t *testing.T, r *request, text string) Explanation {
	t.Helper()
	q, err := r.as(t, "sqlserver").prepare(text)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	e := q.Explain(r.snapshot)
	for _, statement := range e.Statements {
		if err := tsqlcheck.Check(statement.SQL, len(statement.Args)); err != nil {
			t.Errorf("invalid T-SQL: %v\n%s\n%.4000s", err, text, statement.SQL)
		}
	}
	return e
}

// tsqlTally checks queries on stores in PostgreSQL, whose types are those of SQL Server.
type tsqlTally struct {
	db                  *dialect.DB
	queries, statements int
}

func newTSQLTally(t *testing.T) *tsqlTally {
	db, err := backends.Open(testenv.Postgres(t))
	check(t, err)
	tally := &tsqlTally{db: db}
	t.Cleanup(func() {
		_ = db.Close()
		if t.Logf("%d queries gave %d statements", tally.queries,
			tally.statements); tally.statements < tally.queries/2 {
			t.Error("too few queries gave any SQL to check")
		}
	})
	return tally
}

func (tally *tsqlTally) check(t *testing.T, logical *schema.Logical, quads []rdf.Quad, base string, texts ...string) {
	_, writer, err := datamap.Create(t.Context(), tally.db, "s", logical)
	check(t, err)
	defer func() { _ = writer.Rollback() }()
	check(t, writer.Insert(t.Context(), quads))
	snapshot, err := writer.Snapshot(t.Context())
	check(t, err)
	for _, text := range texts {
		for _, plain := range []bool{false, true} {
			tally.queries++
			r := new(Cache).newRequest(tuning.WithPlain(t.Context(), plain), snapshot, Settings{Base: base})
			tally.statements += len(checkTSQL(t, r, text).Statements)
		}
	}
}

func TestConformanceTSQLIsValid(t *testing.T) {
	for name, read := range map[string]func(testing.TB) []sparqltest.Test{"cases": sparqltest.Cases,
		"w3c": sparqltest.W3C} {
		t.Run(name, func(t *testing.T) {
			tests, tally := read(t), newTSQLTally(t)
			for _, test := range slices.DeleteFunc(slices.Clone(tests),
				func(test sparqltest.Test) bool { return test.Query == nil }) {
				t.Run(test.ID, func(t *testing.T) {
					// One has only ids, and the other native columns too.
					for _, preset := range []string{"triple", "vertical"} {
						logical, err := schema.Preset(preset)
						check(t, err)
						tally.check(t, logical.WithMinRows(2), test.Data, test.Base, test.Text)
					}
				})
			}
		})
	}
}

func TestGeneratedTSQLIsValid(t *testing.T) {
	tally := newTSQLTally(t)
	for seed := uint64(1); seed <= *tsqlSeeds; seed++ {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			c, err := generate.New(seed)
			check(t, err)
			logical, err := schema.Parse("generated", []byte(c.Schema))
			check(t, err)
			var texts []string
			for _, step := range c.Steps {
				if step.Query != nil {
					texts = append(texts, step.Text)
				}
			}
			tally.check(t, logical, c.Loaded, "", texts...)
		})
	}
}
