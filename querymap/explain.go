package querymap

import (
	"context"
	"database/sql"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
)

// Explanation says how a query is answered.
type Explanation struct {
	Plan string
	// Rules names the rewrites that changed the plan.
	Rules []string
	// Removals says what minimisation took out of the query and why, one sentence each.
	Removals   []string
	Statements []Statement
	// Residual names the operators that run in Go.
	Residual []string
}

// Statement describes one SQL statement of a query. Its Tables field lists only the tables that hold data.
type Statement struct {
	sqlprint.Statement
	// The rest is set by Analyze.
	Rows         int64
	Took         time.Duration
	DatabasePlan []string
}

// Explain describes the query without running it.
func (q *Query) Explain(snapshot Snapshot) Explanation {
	e := Explanation{
		Plan: q.arguments.Describe(plan.Format(q.plan)), Rules: slices.Clone(q.rules),
		Removals: slices.Clone(q.removals), Residual: slices.Clone(q.residual),
	}
	if len(e.Removals) > 0 {
		e.Rules = slices.Insert(e.Rules, 0, minimizeRule)
	}
	for _, statement := range q.statements {
		if q.arguments.Values != nil {
			statement = new(q.dialect.Fill(*statement, q.arguments.Values))
		}
		e.Statements = append(e.Statements, describe(statement, snapshot))
	}
	return e
}

func describe(statement *sqlprint.Statement, snapshot Snapshot) Statement {
	sources, described := snapshot.Sources(), Statement{Statement: *statement}
	described.Args, described.Before = slices.Clone(statement.Args), nil
	for i := range statement.Before {
		described.Before = append(described.Before, describe(&statement.Before[i], snapshot).Statement)
	}
	described.Tables = slices.DeleteFunc(slices.Clone(statement.Tables), func(table string) bool {
		return table == sources.Dictionary || table == sources.Graphs.Table
	})
	return described
}

// Analyze runs the query, counts its solutions and discards them. The explanation describes the first 100
// statements that ran.
func (q *Query) Analyze(
	ctx context.Context, snapshot Snapshot, policy remote.Policy,
) (e Explanation, solutions int64, took time.Duration, err error) {
	const maxStatements = 100
	e, run := q.Explain(snapshot), q.newRun(ctx, snapshot, policy)
	e.Statements = nil
	run.Trace = func(statement *sqlprint.Statement, rows int64, took time.Duration) {
		if len(e.Statements) < maxStatements {
			described := describe(statement, snapshot)
			described.Rows, described.Took = rows, took
			e.Statements = append(e.Statements, described)
		}
	}
	started := time.Now()
	err = run.Each(q.operator, func([]rdf.Term) error {
		solutions++
		return nil
	})
	took = time.Since(started)
	for i := 0; i < len(e.Statements) && err == nil; i++ {
		e.Statements[i].DatabasePlan, err = databasePlan(ctx, snapshot, e.Statements[i].Statement)
	}
	return e, solutions, took, blameLimits(err)
}

func databasePlan(ctx context.Context, snapshot Snapshot, statement sqlprint.Statement) ([]string, error) {
	explain := snapshot.Tx().Dialect().Printer().Explain
	if explain == "" {
		return nil, nil
	}
	var lines []string
	err := snapshot.Tx().Each(ctx, explain+statement.SQL, statement.Args, func(rows *sql.Rows) error {
		columns, err := rows.Columns()
		if err != nil {
			return err
		}
		var cell sql.NullString
		err = rows.Scan(slices.Repeat([]any{&cell}, len(columns))...)
		lines = append(lines, strings.Split(cell.String, "\n")...)
		return err
	})
	return lines, err
}
