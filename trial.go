package relrdf

import (
	"math"
	"time"

	"github.com/relrdf/relrdf/internal/trial"
)

const defaultTrialTimeout = 30 * time.Second

// Trial compares two copies of the same data.
type Trial struct {
	// Dialect names the kind of database that held the copies.
	Dialect string      `json:"dialect"`
	Before  TrialLayout `json:"before"`
	After   TrialLayout `json:"after"`
	// Queries is in the order of the workload.
	Queries []TrialQuery `json:"queries"`
	// Speedup is the geometric mean of the queries' own, weighted by their runs. It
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

// TrialRun is a query on one copy.
type TrialRun struct {
	// Time is the median, with the plan cached.
	Time  time.Duration `json:"nanoseconds"`
	Rows  int64         `json:"rows"`
	Error string        `json:"error,omitempty"`
}

func newTrial(result trial.Result, queries []WorkloadQuery) *Trial {
	t := &Trial{Dialect: result.Dialect, Queries: []TrialQuery{}}
	t.Before, t.After = TrialLayout(result.Layouts[0]), TrialLayout(result.Layouts[1])
	var logs, runs float64
	for i, outcome := range result.Outcomes {
		q := TrialQuery{queries[i], TrialRun(outcome.Runs[0]), TrialRun(outcome.Runs[1]), outcome.Answers}
		if t.Queries = append(t.Queries, q); q.Answers != "unknown" {
			logs += float64(q.Runs) * math.Log(float64(q.Before.Time)/float64(q.After.Time))
			runs += float64(q.Runs)
		}
	}
	if runs > 0 {
		t.Speedup = math.Exp(logs / runs)
	}
	return t
}
