package tests

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/generate"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

var (
	firstSeed = flag.Uint64("first-seed", 1, "the first seed of TestGeneratedCases")
	seedCount = flag.Uint64("seeds", 0,
		"the number of seeds of TestGeneratedCases, each with 50 cases (default: a quick share)")
)

var quickSeeds = map[string]uint64{"sqlite": 100, "postgres": 25, "mysql": 20, "mariadb": 20, "sqlserver": 5,
	"citus": 10, "duckdb": 10}

// TestGeneratedCases compares stores of generated layouts with the reference
// evaluator. Each seed runs twice: with the optimisations on, and off.
func TestGeneratedCases(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		count := quickSeeds[backend.Name]
		if *seedCount > 0 {
			count = *seedCount
		}
		for seed := *firstSeed; seed < *firstSeed+count; seed++ {
			t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
				t.Parallel()
				c, err := generate.New(seed)
				if err != nil {
					t.Fatal(err)
				}
				f := newFixture(t, backend.NewURL(t))
				for _, name := range []string{"optimised", "plain"} {
					for _, err := range c.Run(generatedEngine(f, name, c.Schema, name == "plain")) {
						t.Errorf("%s: %v", name, err)
					}
				}
			})
		}
	})
}

func generatedEngine(f fixture, name, schemaText string, plain bool) generate.Engine {
	ctx := f.t.Context()
	store, err := f.CreateStore(ctx, name,
		relrdf.StoreOptions{Schema: f.schema(relrdf.ParseSchema("generated", []byte(schemaText)))})
	f.check(err)
	dataset := storeDataset{db: f.DB, store: store, plain: plain}
	return generate.Engine{
		Load: func(document string) error {
			_, err := store.Load(ctx, relrdf.LoadOptions{},
				relrdf.FromReader("data", strings.NewReader(document), rdf.NQuads))
			return err
		},
		Query:  generatedQueries(dataset),
		Update: func(text string) error { return dataset.Update(ctx, sparqltest.Request{Text: text}) },
		Quads:  func() ([]rdf.Quad, error) { return dataset.Quads(ctx) },
	}
}

func generatedQueries(dataset storeDataset) func(string) (generate.Answer, error) {
	return func(text string) (generate.Answer, error) {
		answer, err := dataset.Query(context.Background(), sparqltest.Request{Text: text})
		if distinct := slices.Compact(sortedLines(answer.Quads)); err == nil && len(distinct) != len(answer.Quads) {
			err = fmt.Errorf("%d triples, of which %d are distinct", len(answer.Quads), len(distinct))
		}
		return generate.Answer{Vars: answer.Vars, Rows: answer.Rows, Boolean: answer.Boolean,
			Triples: answer.Quads}, err
	}
}

func sortedLines(quads []rdf.Quad) []string {
	lines := make([]string, len(quads))
	for i, quad := range quads {
		lines[i] = quad.String()
	}
	slices.Sort(lines)
	return lines
}
