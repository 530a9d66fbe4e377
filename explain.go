package relrdf

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/query"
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
	// Preparatory is set for a statement that only fills a temporary table for a later one, as a path does on Citus.
	Preparatory bool `json:"preparatory,omitempty"`
	// Tables has a name for each read of a data table.
	Tables []string `json:"tables"`
	// Run and DatabasePlan, the backend's own plan, are set by Analyze.
	Run          *RunStats `json:"run,omitempty"`
	DatabasePlan []string  `json:"databasePlan,omitempty"`
}

// RunStats counts the rows that a query or a statement gave, and the time that it took.
type RunStats struct {
	Rows     int64         `json:"rows"`
	Duration time.Duration `json:"nanoseconds"`
}

// Explain plans a query without running it.
func (s *Store) Explain(ctx context.Context, text string, options QueryOptions) (*Explanation, error) {
	return explain(ctx, s.handle, text, options, false)
}

// Analyze is like Explain, but runs the query, drops its answer, and describes up to 100 of the statements that ran.
func (s *Store) Analyze(ctx context.Context, text string, options QueryOptions) (*Explanation, error) {
	return explain(ctx, s.handle, text, options, true)
}

func explain(ctx context.Context, h *engine.Handle, text string, options QueryOptions, run bool) (*Explanation, error) {
	request, err := options.request(text)
	if err := cmp.Or(h.CheckUnrestricted(), err); err != nil {
		return nil, err
	}
	found, err := query.Explain(ctx, h, request, run)
	if err != nil {
		return nil, err
	}
	stats := func(rows int64, took time.Duration) *RunStats {
		if !run {
			return nil
		}
		return &RunStats{rows, took}
	}
	e := &Explanation{
		Plan: found.Plan, Rules: orEmpty(found.Rules), Removals: orEmpty(found.Removals), Statements: []Statement{},
		Residual: orEmpty(found.Residual), Run: stats(found.Solutions, found.Took), view: found.View,
	}
	for _, s := range found.Statements {
		for _, earlier := range s.Before {
			e.Statements = append(e.Statements, Statement{
				SQL: earlier.SQL, Parameters: orEmpty(earlier.Args), Tables: orEmpty(earlier.Tables), Preparatory: true,
			})
		}
		e.Statements = append(e.Statements, Statement{
			SQL: s.SQL, Parameters: orEmpty(s.Args), Tables: orEmpty(s.Tables),
			Run: stats(s.Rows, s.Took), DatabasePlan: s.DatabasePlan,
		})
	}
	return e, nil
}
