package relrdf

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/relrdf/relrdf/internal/engine/advice"
	"github.com/relrdf/relrdf/internal/trial"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/schema/advisor"
)

// AdviseOptions configures advice. The zero value is usable.
type AdviseOptions struct {
	// Name names the advised schema. If it is empty, it is "advised".
	Name string
	// Queries is the workload. If it is empty, the advice for a store uses the store's recorded workload.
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

// Advice is a schema for some data and its queries. How it is chosen is described in docs/advisor.md.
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

// Trial compares two copies of the same data, one with the present schema and one with the advised schema.
type Trial struct {
	// Dialect names the kind of database that held the copies.
	Dialect string      `json:"dialect"`
	Before  TrialLayout `json:"before"`
	After   TrialLayout `json:"after"`
	// Queries is in the order of the workload.
	Queries []TrialQuery `json:"queries"`
	// Speedup is the geometric mean of the queries' speedups, weighted by their runs. It
	// leaves out those that failed, and is 0 if that is all of them.
	Speedup float64 `json:"speedup"`
}

// TrialLayout describes one copy.
type TrialLayout struct {
	Schema string        `json:"schema"`
	Load   time.Duration `json:"loadNanoseconds"`
	// Bytes is as in Sizes.
	Bytes  int64 `json:"bytes"`
	Tables int   `json:"tables"`
}

// TrialQuery is how one query fared.
type TrialQuery struct {
	WorkloadQuery
	Before TrialRun `json:"before"`
	After  TrialRun `json:"after"`
	// Answers is "same" or "different" as bags of rows; "open" if they differ where
	// SPARQL allows that, as under LIMIT; or "unknown" if a run failed.
	Answers string `json:"answers"`
}

// TrialRun says how a query fared on one copy.
type TrialRun struct {
	// Time is the median of several runs, with the plan cached.
	Time  time.Duration `json:"nanoseconds"`
	Rows  int64         `json:"rows"`
	Error string        `json:"error,omitempty"`
}

// Advise reads one snapshot of the store, and proposes a schema for it. It changes
// nothing. A trial compares that schema with the store's own, on the store's backend.
func (s *Store) Advise(ctx context.Context, options AdviseOptions) (*Advice, error) {
	if _, err := s.handle.Workloads(); err != nil {
		return nil, err
	}
	if len(options.Queries) == 0 {
		recorded, err := s.Workload(ctx)
		if err != nil {
			return nil, err
		}
		options.Queries = recorded.Queries
	}
	return options.consult(s.handle.UnionDefaultGraph(), func(c *advice.Consultation) (advice.Advice, error) {
		return c.ForStore(ctx, s.handle)
	})
}

// Advise proposes a schema for documents, which may be a sample of whole subjects.
// A trial compares it with the vertical preset, on SQLite.
func Advise(ctx context.Context, options AdviseOptions, inputs ...Input) (*Advice, error) {
	return options.consult(false, func(c *advice.Consultation) (advice.Advice, error) {
		return c.ForInputs(ctx, forLoad(inputs))
	})
}

// consult passes a consultation with these options to ask, and returns its advice.
func (o AdviseOptions) consult(union bool, ask func(*advice.Consultation) (advice.Advice, error)) (*Advice, error) {
	c := &advice.Consultation{Name: cmp.Or(o.Name, "advised"), Measure: o.Trial}
	c.Setup.Timeout, c.Setup.Progress = o.Timeout, o.Progress
	if err := advice.CheckOptions(c.Name, o.Timeout, o.Memory, len(o.Queries)); err != nil {
		return nil, err
	}
	queries := slices.Clone(o.Queries)
	for i := range queries {
		q := &queries[i]
		q.Name, q.Runs = cmp.Or(q.Name, "query "+strconv.Itoa(i+1)), cmp.Or(q.Runs, 1)
		q.UnionDefaultGraph = q.UnionDefaultGraph || union
		settings := querymap.Settings{Name: q.Name, Base: q.Base, Memory: o.Memory}
		settings.UnionDefaultGraph = q.UnionDefaultGraph
		if err := c.Setup.AddQuery(q.Text, q.Runs, q.Entailment, settings); err != nil {
			return nil, err
		}
	}
	found, err := ask(c)
	if err != nil {
		return nil, schemaError(err)
	}
	return &Advice{&Schema{found.Schema}, found.Reasons, found.Quads, len(queries), newTrial(found.Trial, queries)}, nil
}

func newTrial(result *trial.Result, queries []WorkloadQuery) *Trial {
	if result == nil {
		return nil
	}
	t := &Trial{Dialect: result.Dialect, Queries: []TrialQuery{}, Speedup: result.Speedup}
	t.Before, t.After = TrialLayout(result.Layouts[0]), TrialLayout(result.Layouts[1])
	for i, o := range result.Outcomes {
		t.Queries = append(t.Queries, TrialQuery{queries[i], TrialRun(o.Runs[0]), TrialRun(o.Runs[1]), o.Answers})
	}
	return t
}
