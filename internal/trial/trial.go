// Package trial measures a proposed schema. It loads the same quads into two temporary stores, one with the present
// schema and one with the proposal, times a workload on both, and checks that their answers agree.
package trial

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
)

// A query is timed for mostRounds, and less often if that would take longer than patience.
const (
	mostRounds = 51
	patience   = 500 * time.Millisecond
)

// Setup is what a trial needs.
type Setup struct {
	// Backend is the database of the store that the quads come from. It is nil for documents.
	Backend *dialect.DB
	Quads   spool.Spool
	// Before is the present schema.
	Before      *schema.Logical
	Definitions schema.Definitions
	Queries     []Query
	// Timeout limits each run of a query.
	Timeout time.Duration
	// Bytes gives the size of a copy.
	Bytes    func(context.Context, *datamap.Snapshot) (int64, error)
	Progress func(string)
}

// Query is a query of the workload.
type Query struct {
	Text     string
	Parsed   *sparql.Query
	Settings querymap.Settings
}

// Result is what a trial found. Each pair has the present schema first.
type Result struct {
	// Dialect names the kind of database that held the copies.
	Dialect string
	Layouts [2]Layout
	// Outcomes is in the order of the queries.
	Outcomes []Outcome
}

// Layout describes one copy.
type Layout struct {
	Schema string
	Load   time.Duration
	Bytes  int64
	Tables int
}

// Outcome is how one query fared on both copies.
type Outcome struct {
	Runs [2]Run
	// Answers is "same", "different", "open" if SPARQL allows them to differ, or "unknown" if a run failed.
	Answers string
}

// Run is how a query fared on one copy.
type Run struct {
	// Time is the median, with the plan cached.
	Time  time.Duration
	Rows  int64
	Error string
}

// Run compares a proposed schema with the present one, and removes both copies again.
func (s *Setup) Run(ctx context.Context, proposed *schema.Logical) (result Result, err error) {
	ground, err := openGround(ctx, s.Backend)
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, ground.close(context.WithoutCancel(ctx))) }()
	result.Dialect = ground.db.Dialect().Name()
	var copies [2]*loadedCopy
	for i, logical := range [...]*schema.Logical{s.Before, proposed} {
		s.Progress(fmt.Sprintf("Loading a copy with the schema %q", logical.Name))
		if copies[i], err = ground.load(ctx, copyNames[i], logical, s); err != nil {
			return result, err
		}
		result.Layouts[i] = copies[i].Layout
	}
	for _, q := range s.Queries {
		s.Progress("Timing " + q.Settings.Name)
		result.Outcomes = append(result.Outcomes, s.measure(ctx, copies, q))
		if err := ctx.Err(); err != nil {
			return result, err
		}
	}
	return result, nil
}

// measure compares the answers in a first round, which also warms the caches. The copies then take turns, so that
// other work on the machine slows both alike.
func (s *Setup) measure(ctx context.Context, copies [2]*loadedCopy, q Query) Outcome {
	outcome := Outcome{Answers: "unknown"}
	var (
		answers [2]answerDigest
		times   [2][]time.Duration
	)
	round := func(digests [2]*answerDigest) {
		for i, run := range outcome.Runs {
			if run.Error != "" {
				continue
			}
			took, err := copies[i].time(ctx, q, s.Timeout, digests[i])
			if times[i] = append(times[i], took); err != nil {
				outcome.Runs[i].Error = err.Error()
			}
		}
	}
	round([2]*answerDigest{&answers[0], &answers[1]})
	for started, n := time.Now(), 0; n < mostRounds && (n == 0 || time.Since(started) < patience); n++ {
		round([2]*answerDigest{})
	}
	for i, run := range outcome.Runs {
		if run.Error == "" {
			warm := slices.Sorted(slices.Values(times[i][1:]))
			outcome.Runs[i] = Run{Time: max(1, warm[len(warm)/2]), Rows: answers[i].Rows}
		}
	}
	if outcome.Runs[0].Error == "" && outcome.Runs[1].Error == "" {
		outcome.Answers = compareAnswers(q.Parsed, s.Definitions.VirtualGraphs, answers[0], answers[1])
	}
	return outcome
}
