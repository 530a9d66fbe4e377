package relrdf

import (
	"context"
	"slices"
	"time"

	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/schema/view"
)

// Explanation says how a query is answered. None of its lists is nil.
type Explanation struct {
	// Plan is the tree of operators, with the tables chosen and why, for people.
	Plan string `json:"plan"`
	// Rules names the rewrites that changed the plan.
	Rules []string `json:"rules"`
	// Removals says what minimisation took out of the query and why, one sentence each.
	Removals   []string    `json:"removals"`
	Statements []Statement `json:"statements"`
	// Residual names the operators and expressions that run in Go.
	Residual []string `json:"residual"`
	// Run is set by Analyze. Its rows are the query's solutions.
	Run *RunStats `json:"run,omitempty"`

	// view is nil for a store.
	view *view.View
}

// ForReaders returns the explanation without the SQL that names what a view hides. The database's
// plans for a view are left out too, since they tell of its indexes and of what lies below its SQL views.
func (e *Explanation) ForReaders() *Explanation {
	if e.view == nil {
		return e
	}
	told := *e
	told.Statements = slices.Clone(e.Statements)
	for i := range told.Statements {
		s := &told.Statements[i]
		if s.DatabasePlan = nil; e.view.MayNameHidden(s.SQL) {
			s.SQL, s.Parameters = view.WithheldSQL, []any{}
		}
	}
	return &told
}

// Statement is SQL that a query runs, apart from look-ups of its constants.
type Statement struct {
	SQL        string `json:"sql"`
	Parameters []any  `json:"parameters"`
	// Preparatory is set for one that only fills a temporary table for a later one,
	// as a path does on Citus.
	Preparatory bool `json:"preparatory,omitempty"`
	// Tables has a name for each read of a data table.
	Tables []string `json:"tables"`
	// Run and DatabasePlan, the backend's own plan, are set by Analyze.
	Run          *RunStats `json:"run,omitempty"`
	DatabasePlan []string  `json:"databasePlan,omitempty"`
}

// RunStats are the rows that something gave, and the time that it took.
type RunStats struct {
	Rows     int64         `json:"rows"`
	Duration time.Duration `json:"nanoseconds"`
}

// Explain plans a query without running it.
func (s *Store) Explain(ctx context.Context, text string, options QueryOptions) (*Explanation, error) {
	if err := s.checkUnrestricted(); err != nil {
		return nil, err
	}
	result, err := s.prepare(ctx, text, options)
	if err != nil {
		return nil, err
	}
	defer result.Close()
	return newExplanation(result.query.Explain(result.snapshot), result.snapshot, false), nil
}

// Analyze is Explain, but runs the query, drops its answer, and describes the
// statements that ran, up to 100 of them.
func (s *Store) Analyze(ctx context.Context, text string, options QueryOptions) (*Explanation, error) {
	if err := s.checkUnrestricted(); err != nil {
		return nil, err
	}
	result, err := s.prepare(ctx, text, options)
	if err != nil {
		return nil, err
	}
	defer result.Close()
	analysis, solutions, took, err := result.query.Analyze(result.ctx, result.snapshot, result.policy)
	if err != nil {
		return nil, result.cause(err)
	}
	explanation := newExplanation(analysis, result.snapshot, true)
	explanation.Run = &RunStats{Rows: solutions, Duration: took}
	return explanation, nil
}

func newExplanation(e querymap.Explanation, state snapshot, ran bool) *Explanation {
	explanation := &Explanation{Plan: e.Plan, Rules: orEmpty(e.Rules), Removals: orEmpty(e.Removals), Statements: []Statement{}, Residual: orEmpty(e.Residual)}
	if state, ok := state.(*viewSnapshot); ok {
		explanation.view = state.View()
	}
	for _, s := range e.Statements {
		for _, earlier := range s.Before {
			explanation.Statements = append(explanation.Statements, Statement{
				SQL: earlier.SQL, Parameters: orEmpty(earlier.Args), Tables: orEmpty(earlier.Tables), Preparatory: true,
			})
		}
		statement := Statement{SQL: s.SQL, Parameters: orEmpty(s.Args), Tables: orEmpty(s.Tables), DatabasePlan: s.DatabasePlan}
		if ran {
			statement.Run = &RunStats{Rows: s.Rows, Duration: s.Took}
		}
		explanation.Statements = append(explanation.Statements, statement)
	}
	return explanation
}

func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
