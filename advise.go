package relrdf

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"strconv"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/internal/trial"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/advisor"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// maxAdvisedQueries bounds the queries that are given for one piece of advice.
const maxAdvisedQueries = 10_000

// WorkloadQuery is a query that a layout should serve.
type WorkloadQuery struct {
	// Name stands for the query in reasons, trials and errors. If empty, it is numbered.
	Name string `json:"name,omitempty"`
	Text string `json:"text"`
	// Runs weighs the query against the others. 0 counts as 1.
	Runs int64 `json:"runs,omitempty"`
	// The rest is as in QueryOptions.
	Base              string `json:"base,omitempty"`
	UnionDefaultGraph bool   `json:"unionDefaultGraph,omitempty"`
	Entailment        string `json:"entailment,omitempty"`
}

// AdviseOptions configures advice. The zero value is usable.
type AdviseOptions struct {
	// Name is that of the advised schema. If empty, it is "advised".
	Name string
	// Queries is the workload. If there are none, a store has its recorded one.
	Queries []WorkloadQuery
	// Trial measures the advice on temporary copies of the data.
	Trial bool
	// Timeout bounds each run of a query in the trial. 0 means 30 seconds.
	Timeout time.Duration
	// Memory is as in QueryOptions, for the trial.
	Memory int64
	// Progress, if set, is told in a few words what is starting.
	Progress func(step string)
}

// Advice is a schema for some data and its queries. How it is chosen is described
// in docs/advisor.md.
type Advice struct {
	// Schema has the reasons as a comment in its file.
	Schema  *Schema        `json:"-"`
	Reasons []AdviceReason `json:"reasons"`
	// Quads and Queries count what the advice rests on.
	Quads   int64 `json:"quads"`
	Queries int   `json:"queries"`
	// Trial is nil unless one was asked for.
	Trial *Trial `json:"trial,omitempty"`
}

// AdviceReason explains one choice of an Advice.
type AdviceReason = advisor.Reason

// Advise reads one snapshot of the store, and proposes a schema for it. It changes
// nothing. A trial compares that schema with the store's own, on the store's backend.
func (s *Store) Advise(ctx context.Context, options AdviseOptions) (*Advice, error) {
	if err := s.checkHasWorkload(); err != nil {
		return nil, err
	}
	if len(options.Queries) == 0 {
		recorded, err := s.Workload(ctx)
		if err != nil {
			return nil, err
		}
		options.Queries = recorded.Queries
	}
	c, err := newConsultation(options, s.entry.UnionDefaultGraph)
	if err != nil {
		return nil, err
	}
	defer c.close()
	if err := c.readStore(ctx, s); err != nil {
		return nil, contextCause(ctx, err)
	}
	return c.advise(ctx)
}

// Advise proposes a schema for documents, which may be a sample of whole subjects.
// A trial compares it with the vertical preset, on SQLite.
func Advise(ctx context.Context, options AdviseOptions, inputs ...Input) (*Advice, error) {
	c, err := newConsultation(options, false)
	if err != nil {
		return nil, err
	}
	defer c.close()
	if c.trial.Before, err = schema.Preset(schema.DefaultPreset); err != nil {
		return nil, err
	}
	if err := c.readInputs(ctx, inputs); err != nil {
		return nil, err
	}
	return c.advise(ctx)
}

// consultation is advice under way.
type consultation struct {
	AdviseOptions
	given  advisor.Options
	census *advisor.Census
	// trial gets quads only if it is to run.
	trial trial.Setup
}

func newConsultation(options AdviseOptions, unionDefaultGraph bool) (*consultation, error) {
	c := &consultation{AdviseOptions: options}
	c.given = advisor.Options{Name: cmp.Or(options.Name, "advised"), UnionDefaultGraph: unionDefaultGraph, Prefixes: map[string]string{}}
	switch err := catalog.CheckName("schema", c.given.Name); {
	case err != nil:
		return nil, err
	case schema.IsPreset(c.given.Name):
		return nil, fault.Invalidf("%q is the name of a preset; give the advised schema another", c.given.Name)
	case options.Timeout < 0 || options.Memory < 0:
		return nil, fault.Invalidf("the limits on time and memory cannot be negative")
	case len(options.Queries) > maxAdvisedQueries:
		return nil, fault.Invalidf("a workload can have at most %d queries", maxAdvisedQueries)
	}
	if c.Progress == nil {
		c.Progress = func(string) {}
	}
	c.trial = trial.Setup{Timeout: cmp.Or(options.Timeout, defaultTrialTimeout), Progress: c.Progress}
	c.trial.Bytes = func(ctx context.Context, snapshot *datamap.Snapshot) (int64, error) {
		sizes, err := sizesOf(ctx, snapshot)
		return sizes.Bytes(), err
	}
	c.Queries = nil // they return with their defaults filled in
	for i, q := range options.Queries {
		q.Name, q.Runs = cmp.Or(q.Name, "query "+strconv.Itoa(i+1)), cmp.Or(q.Runs, 1)
		q.UnionDefaultGraph = q.UnionDefaultGraph || unionDefaultGraph
		parsed, err := q.parse()
		if err != nil {
			return nil, fault.Invalid(err)
		}
		c.given.Queries = append(c.given.Queries, advisor.Query{Name: q.Name, Parsed: parsed, Runs: q.Runs, UnionDefaultGraph: q.UnionDefaultGraph})
		level, _ := reason.ParseLevel(q.Entailment) // parse has checked it
		c.Queries = append(c.Queries, q)
		c.trial.Queries = append(c.trial.Queries, trial.Query{Text: q.Text, Parsed: parsed, Settings: querymap.Settings{
			Name: q.Name, Base: q.Base, Memory: options.Memory, UnionDefaultGraph: q.UnionDefaultGraph,
			Entailment: level, StoreEntailment: q.Entailment == "",
		}})
	}
	c.census = advisor.NewCensus()
	return c, nil
}

func (q WorkloadQuery) parse() (*sparql.Query, error) {
	// The runs of a whole workload are added up.
	const maxRuns = 1e12
	if q.Runs < 0 || q.Runs > maxRuns {
		return nil, fmt.Errorf("%s: its runs must be from 0 to %.0f", q.Name, maxRuns)
	}
	if _, err := reason.ParseLevel(q.Entailment); err != nil {
		return nil, fmt.Errorf("%s: %w", q.Name, err)
	}
	return sparql.ParseQuery(q.Text, sparql.Options{Name: q.Name, Base: q.Base})
}

func (c *consultation) close() {
	c.census.Close()
	c.trial.Quads.Close()
}

// add counts a quad, and keeps it if there is to be a trial.
func (c *consultation) add(q rdf.Quad) error {
	if err := c.census.Add(q); err != nil || !c.Trial {
		return err
	}
	return c.trial.Quads.Add(spool.RowOf(q))
}

func (c *consultation) readStore(ctx context.Context, s *Store) error {
	snapshot, err := s.readTables(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = snapshot.Close() }()
	c.Progress("Reading the store")
	physical := snapshot.Schema()
	c.given.Exclude, c.trial.Before, c.trial.Definitions = physical.Logical.Exclude, physical.Logical, physical.Definitions
	maps.Copy(c.given.Prefixes, physical.Prefixes)
	maps.Copy(c.given.Prefixes, physical.Logical.Prefixes)
	if !c.Trial {
		return snapshot.Export(ctx, c.add)
	}
	if c.trial.Backend, err = s.db.connect(ctx, s.Info().Backend); err != nil {
		return err
	}
	// Loading table by table would be unfair to wide ones.
	return snapshot.ExportBySubject(ctx, c.add)
}

func (c *consultation) readInputs(ctx context.Context, inputs []Input) error {
	c.Progress("Reading the documents")
	documents := 0
	begin := func(string) func([]rdf.Quad) error {
		documents++
		scope := "b" + strconv.Itoa(documents) + "_"
		return func(batch []rdf.Quad) error {
			for _, q := range batch {
				for _, term := range [...]*rdf.Term{&q.Subject, &q.Object, &q.Graph} {
					if term.Kind == rdf.Blank {
						term.Value = scope + term.Value
					}
				}
				if err := c.add(q); err != nil {
					return err
				}
			}
			return nil
		}
	}
	for _, input := range inputs {
		report, err := input.read(ctx, nil, begin)
		if err != nil {
			return err
		}
		maps.Copy(c.given.Prefixes, report.prefixes)
	}
	return nil
}

func (c *consultation) advise(ctx context.Context) (*Advice, error) {
	found, err := advisor.Advise(ctx, c.census, c.given)
	if err != nil {
		return nil, err
	}
	c.census.Close()
	advice := &Advice{Reasons: found.Reasons, Quads: found.Quads, Queries: len(c.Queries)}
	if advice.Schema, err = ParseSchema(c.given.Name, found.File()); err != nil || !c.Trial {
		return advice, err
	}
	result, err := c.trial.Run(ctx, advice.Schema.logical)
	if err != nil {
		return nil, contextCause(ctx, fmt.Errorf("the trial: %w", err))
	}
	advice.Trial = newTrial(result, c.Queries)
	return advice, nil
}
