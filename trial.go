package relrdf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

const (
	defaultTrialTimeout = 30 * time.Second
	// A query is timed for trialRounds, and less often if they would pass trialPatience.
	trialRounds   = 51
	trialPatience = 500 * time.Millisecond
)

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

// trial is what a Trial is made from.
type trial struct {
	// backend is nil for documents.
	backend     *dialect.DB
	quads       spool.Spool
	before      *schema.Logical
	definitions schema.Definitions
	queries     []trialQuery
	timeout     time.Duration
	memory      int64
	progress    func(string)
}

type trialQuery struct {
	WorkloadQuery
	parsed *sparql.Query
}

func (t *trial) run(ctx context.Context, advised *schema.Logical) (_ *Trial, err error) {
	ground, err := openTrialGround(ctx, t.backend)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, ground.close(context.WithoutCancel(ctx))) }()
	var copies [2]*trialCopy
	for i, logical := range [...]*schema.Logical{t.before, advised} {
		t.progress(fmt.Sprintf("Loading a copy with the schema %q", logical.Name))
		if copies[i], err = ground.load(ctx, trialStores[i], logical, t.definitions, &t.quads); err != nil {
			return nil, err
		}
	}
	result := &Trial{Dialect: ground.db.Dialect().Name(), Before: copies[0].TrialLayout, After: copies[1].TrialLayout, Queries: []TrialQuery{}}
	var logs, runs float64
	for _, q := range t.queries {
		t.progress("Timing " + q.Name)
		measured := t.measure(ctx, copies, q)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if result.Queries = append(result.Queries, measured); measured.Answers != "unknown" {
			logs += float64(q.Runs) * math.Log(float64(measured.Before.Time)/float64(measured.After.Time))
			runs += float64(q.Runs)
		}
	}
	if runs > 0 {
		result.Speedup = math.Exp(logs / runs)
	}
	return result, nil
}

// measure compares the answers in a first round, which also warms the caches. The
// copies then take turns, so that other work on the machine slows both alike.
func (t *trial) measure(ctx context.Context, copies [2]*trialCopy, q trialQuery) TrialQuery {
	measured := TrialQuery{WorkloadQuery: q.WorkloadQuery, Answers: "unknown"}
	level, _ := reason.ParseLevel(q.Entailment) // checked with the text
	settings := querymap.Settings{
		Name: q.Name, Base: q.Base, Memory: t.memory, UnionDefaultGraph: q.UnionDefaultGraph,
		Entailment: level, StoreEntailment: q.Entailment == "",
	}
	var (
		runs    = [2]*TrialRun{&measured.Before, &measured.After}
		answers [2]answerDigest
		times   [2][]time.Duration
	)
	round := func(digests [2]*answerDigest) {
		for i, run := range runs {
			if run.Error != "" {
				continue
			}
			took, err := copies[i].time(ctx, q.Text, settings, t.timeout, digests[i])
			if times[i] = append(times[i], took); err != nil {
				run.Error = err.Error()
			}
		}
	}
	round([2]*answerDigest{&answers[0], &answers[1]})
	for started, n := time.Now(), 0; n < trialRounds && (n == 0 || time.Since(started) < trialPatience); n++ {
		round([2]*answerDigest{})
	}
	for i, run := range runs {
		if run.Error == "" {
			warm := slices.Sorted(slices.Values(times[i][1:]))
			run.Time, run.Rows = max(1, warm[len(warm)/2]), answers[i].Rows
		}
	}
	if measured.Before.Error == "" && measured.After.Error == "" {
		measured.Answers = compareAnswers(q.parsed, t.definitions.VirtualGraphs, answers[0], answers[1])
	}
	return measured
}
