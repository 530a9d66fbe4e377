package tests

import (
	"bytes"
	"context"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// conformanceMinRows is low enough for tiny datasets to reach typed and wide
// tables, and still leaves some of their triples in the shared ones.
const conformanceMinRows = 2

// leastInOneStatement is the percentage of approved W3C query tests that each
// backend must answer with one SQL statement and no residual.
var leastInOneStatement = map[string]int{"sqlite": 95, "postgres": 85, "mysql": 80, "mariadb": 80, "duckdb": 95,
	"citus": 80}

func TestConformanceCases(t *testing.T) {
	tests := sparqltest.Cases(t)
	eachLayout(t, func(t *testing.T, _ string, engine sparqltest.Engine) {
		sparqltest.Runner{Engine: engine}.Run(t, tests)
	})
}

func TestConformanceW3C(t *testing.T) {
	tests := sparqltest.W3C(t)
	eachLayout(t, func(t *testing.T, backend string, engine sparqltest.Engine) {
		var tally statementTally
		sparqltest.Runner{Engine: engine, KnownFailures: sparqltest.Exceptions(), Inspect: tally.count}.Run(t, tests)
		tally.report(t, tests, leastInOneStatement[backend])
	})
}

// eachLayout runs test for each backend and preset, on a database of its own.
func eachLayout(t *testing.T, test func(t *testing.T, backend string, engine sparqltest.Engine)) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel()
		for _, preset := range relrdf.Presets() {
			t.Run(preset, func(t *testing.T) {
				t.Parallel()
				test(t, backend.Name, storeEngine(newFixture(t, backend.NewURL(t)), loweredPreset(t, preset)))
			})
		}
	})
}

func loweredPreset(t *testing.T, name string) *relrdf.Schema {
	t.Helper()
	preset, err := schema.Preset(name)
	if err != nil {
		t.Fatal(err)
	}
	lowered := preset.WithMinRows(conformanceMinRows)
	lowered.Name = name + "_lowered"
	layout, err := relrdf.ParseSchema(lowered.Name, lowered.YAML())
	if err != nil {
		t.Fatal(err)
	}
	return layout
}

// storeEngine loads each dataset into a new store.
func storeEngine(f fixture, layout *relrdf.Schema) sparqltest.Engine {
	stores := 0
	return func(ctx context.Context, data []rdf.Quad) (sparqltest.Dataset, error) {
		var document bytes.Buffer
		for _, quad := range data {
			document.WriteString(quad.String() + "\n")
		}
		stores++
		name := "s" + strconv.Itoa(stores)
		input := relrdf.FromReader("data", &document, rdf.NQuads)
		if _, err := f.Load(ctx, name, relrdf.LoadOptions{Schema: layout}, input); err != nil {
			return nil, err
		}
		store, err := f.Store(ctx, name)
		return storeDataset{db: f.DB, store: store}, err
	}
}

type storeDataset struct {
	db    *relrdf.DB
	store *relrdf.Store
	// options are those of every request, but for its base and what it may reach.
	options relrdf.QueryOptions
	// plain turns the optimisations off.
	plain bool
}

// forUpdate returns the same options for an update.
func forUpdate(o relrdf.QueryOptions) relrdf.UpdateOptions {
	return relrdf.UpdateOptions{
		Name: o.Name, Base: o.Base, UnionDefaultGraph: o.UnionDefaultGraph, Entailment: o.Entailment,
		Allow: o.Allow, Dataset: o.Dataset, Memory: o.Memory, Temp: o.Temp,
	}
}

func (d storeDataset) optionsOf(request sparqltest.Request) relrdf.QueryOptions {
	options := d.options
	options.Base, options.Allow = request.Base, request.Allow
	return options
}

func (d storeDataset) Query(ctx context.Context, request sparqltest.Request) (sparqltest.Answer, error) {
	var answer sparqltest.Answer
	if !d.plain {
		planSibling(ctx, d.store, request.Text, d.optionsOf(request))
	}
	result, err := d.store.Query(tuning.WithPlain(ctx, d.plain), request.Text, d.optionsOf(request))
	if err != nil {
		return answer, err
	}
	defer result.Close()
	switch result.Form() {
	case relrdf.Ask:
		answer.Boolean, err = result.Bool()
	case relrdf.Select:
		answer.Vars = result.Vars()
		for row, err := range result.Rows() {
			if err != nil {
				return answer, err
			}
			answer.Rows = append(answer.Rows, slices.Clone(row))
		}
	default:
		for quad, err := range result.Triples() {
			if err != nil {
				return answer, err
			}
			answer.Quads = append(answer.Quads, quad)
		}
	}
	return answer, err
}

func (d storeDataset) Update(ctx context.Context, request sparqltest.Request) error {
	_, err := d.store.Update(tuning.WithPlain(ctx, d.plain), request.Text, forUpdate(d.optionsOf(request)))
	return err
}

func (d storeDataset) Quads(ctx context.Context) ([]rdf.Quad, error) {
	var document bytes.Buffer
	if err := d.store.Export(ctx, &document, relrdf.ExportOptions{Format: rdf.NQuads}); err != nil {
		return nil, err
	}
	return rdftest.ReadAll(rdf.NewReader(&document, rdf.NQuads, rdf.ReaderOptions{Name: "export"}))
}

func (d storeDataset) Drop(ctx context.Context) error { return d.db.DropStore(ctx, d.store.Name()) }

// statementTally counts the approved query tests that the database answers alone.
type statementTally struct {
	explained int
	others    []string
}

func (s *statementTally) count(t *testing.T, test *sparqltest.Test, dataset sparqltest.Dataset,
	request sparqltest.Request) {
	if !test.Approved {
		return
	}
	s.explained++
	options := relrdf.QueryOptions{Base: request.Base, Allow: request.Allow}
	switch explanation, err := dataset.(storeDataset).store.Explain(t.Context(), request.Text, options); {
	case err != nil:
		t.Errorf("explain: %v", err)
		s.others = append(s.others, test.ID+": no plan")
	case len(explanation.Residual) > 0:
		s.others = append(s.others, test.ID+": "+strings.Join(explanation.Residual, ", "))
	case len(explanation.Statements) != 1:
		s.others = append(s.others, test.ID+": "+strconv.Itoa(len(explanation.Statements))+" statements")
	}
}

// report logs the share, and holds it to leastPercent if all the tests ran.
func (s *statementTally) report(t *testing.T, tests []sparqltest.Test, leastPercent int) {
	if s.explained == 0 {
		return
	}
	approved := 0
	for _, test := range tests {
		if test.Approved && test.Query != nil {
			approved++
		}
	}
	single := s.explained - len(s.others)
	t.Logf("%d of %d approved query tests (%.1f%%) run as one statement with no residual; the others:\n%s",
		single, s.explained, 100*float64(single)/float64(s.explained), strings.Join(s.others, "\n"))
	if s.explained == approved && 100*single < leastPercent*approved {
		t.Errorf("fewer than %d%% run as one statement with no residual", leastPercent)
	}
}
