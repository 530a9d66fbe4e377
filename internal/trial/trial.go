// Package trial measures a proposed schema. It loads the same quads into two temporary stores, one with the present
// schema and one with the proposal, times a workload on both, and checks that their answers agree.
package trial

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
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
	// Progress is told in a few words what is starting.
	Progress func(string)
}

// Query is a query of the workload.
type Query struct {
	Text     string
	Parsed   *sparql.Query
	Settings querymap.Settings
	// Runs weighs the query against the others.
	Runs int64
}

// AddQuery parses a query and adds it to the workload. The entailment is empty for the store's default.
func (s *Setup) AddQuery(text string, runs int64, entailment string, settings querymap.Settings) (err error) {
	const maxRuns = 1e12 // The runs of a whole workload are added up.
	if runs < 0 || runs > maxRuns {
		return fault.Invalidf("%s: its runs must be from 0 to %.0f", settings.Name, maxRuns)
	}
	settings.StoreEntailment = entailment == ""
	if settings.Entailment, err = reason.ParseLevel(entailment); err != nil {
		return fault.Invalidf("%s: %w", settings.Name, err)
	}
	parsed, err := sparql.ParseQuery(text, sparql.Options{Name: settings.Name, Base: settings.Base})
	if err == nil {
		s.Queries = append(s.Queries, Query{text, parsed, settings, runs})
	}
	return fault.Invalid(err)
}

// Result is what a trial found. Each pair has the present schema first.
type Result struct {
	// Dialect names the kind of database that held the copies.
	Dialect string
	Layouts [2]Layout
	// Outcomes is in the order of the queries.
	Outcomes []Outcome
	// Speedup is the geometric mean of the speedups of the queries that did not fail, weighted by their runs.
	Speedup float64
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
	testbed, err := openTestbed(ctx, s.Backend)
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, testbed.close(context.WithoutCancel(ctx))) }()
	result.Dialect = testbed.db.Dialect().Name()
	var copies [2]*loadedCopy
	for i, logical := range [...]*schema.Logical{s.Before, proposed} {
		s.Progress(fmt.Sprintf("Loading a copy with the schema %q", logical.Name))
		if copies[i], err = testbed.load(ctx, copyNames[i], logical, s); err != nil {
			return result, err
		}
		result.Layouts[i] = copies[i].Layout
	}
	var logs, runs float64
	for _, q := range s.Queries {
		s.Progress("Timing " + q.Settings.Name)
		outcome := s.measure(ctx, copies, q)
		if err := ctx.Err(); err != nil {
			return result, err
		}
		if result.Outcomes = append(result.Outcomes, outcome); outcome.Answers != "unknown" {
			logs += float64(q.Runs) * math.Log(float64(outcome.Runs[0].Time)/float64(outcome.Runs[1].Time))
			runs += float64(q.Runs)
			result.Speedup = math.Exp(logs / runs)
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
