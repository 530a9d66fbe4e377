package querymap

import (
	"context"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap/internal/execute"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Query is a query that is ready to run on the snapshot it was prepared for.
type Query struct {
	Form sparql.Form
	// Vars lists the result columns of a SELECT.
	Vars     []sparql.Var
	Prefixes map[string]string
	// Warnings name the variables that can never have a value.
	Warnings []string

	operator   *execute.Operator
	template   template
	plan       plan.Node
	rules      []string
	statements []*sqlprint.Statement
	residual   []string
	removals   []string
	// oneStatement is set if no run can need a second statement.
	oneStatement bool
	memory       int64
	// filling is empty unless the plan is one for the query's shape.
	filling filling
}

// prepare plans a query with its constants as they are.
func (c *Cache) prepare(ctx context.Context, snapshot Snapshot, text string, settings Settings) (q *Query, reusable bool, err error) {
	parsed, err := settings.parseQuery(ctx, text)
	if err != nil {
		return nil, false, err
	}
	return c.plan(ctx, snapshot, parsed, settings, nil)
}

func (c *Cache) plan(ctx context.Context, snapshot Snapshot, parsed *sparql.Query, settings Settings, slots map[rdf.Term]sqlterm.Slot) (q *Query, reusable bool, err error) {
	defer catchPanic(&err)
	p, err := c.newPlanner(ctx, snapshot, settings.dataset(parsed.Dataset), time.Now(), settings)
	if err != nil {
		return nil, false, err
	}
	p.compiler.Options.Coder.Slots = slots
	q = &Query{Form: parsed.Form, Vars: parsed.Vars, Prefixes: parsed.Prefixes, memory: settings.Memory}
	q.Warnings = warningsOf(eval.BindingsOf(parsed.Pattern), parsed.Vars...)
	parsed.Pattern, q.removals = p.minimize(parsed)
	n := p.Build(parsed.Pattern)
	var columns []sparql.Var
	switch parsed.Form {
	case sparql.Ask:
		n = &plan.Slice{Input: &plan.Project{Input: n}, Limit: 1}
	case sparql.Construct:
		q.template, columns = newTemplate(inDefaultGraph(parsed.Template...))
	case sparql.Describe:
		var triple sparql.TriplePattern
		n, triple = p.Describe(parsed.Resources, n)
		q.template, columns = newTemplate(inDefaultGraph(triple))
	}
	if q.plan, q.operator, err = p.compile(n, columns); err != nil {
		return nil, false, err
	}
	q.rules, q.statements, q.residual = p.fired, p.compiler.Statements, p.compiler.Residual
	q.oneStatement = len(q.statements) == 1 && !p.compiler.Batched
	// Operators in Go plan as they run, with this snapshot's look-ups.
	return q, !p.UsedNow && !p.drifts && len(q.residual) == 0, nil
}

// catchPanic keeps a fault in translating one request from ending a process.
func catchPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error in the translator: %v", cause)
	}
}

func newRun(ctx context.Context, snapshot Snapshot, policy remote.Policy, memory int64) *execute.Run {
	return &execute.Run{Context: ctx, Tx: snapshot.Tx(), Remote: policy, Memory: memoryLimit(memory)}
}

func (q *Query) newRun(ctx context.Context, snapshot Snapshot, policy remote.Policy) *execute.Run {
	run := newRun(ctx, snapshot, policy, q.memory)
	run.Slots = q.filling.values
	return run
}

// Rows calls visit with each solution, which is valid only during the call. An
// ASK has one solution, or none.
func (q *Query) Rows(ctx context.Context, snapshot Snapshot, policy remote.Policy, visit func([]rdf.Term) error) error {
	run := q.newRun(ctx, snapshot, policy)
	run.OneStatement = q.oneStatement
	return blameLimits(run.Each(q.operator, visit))
}

// Triples calls visit with each triple of a CONSTRUCT or DESCRIBE.
func (q *Query) Triples(ctx context.Context, snapshot Snapshot, policy remote.Policy, visit func(rdf.Quad) error) error {
	seen := tripleSet{temp: quota.TempOf(ctx)}
	defer seen.close()
	err := q.Rows(ctx, snapshot, policy, func(row []rdf.Term) error {
		return q.template.fill(row, eval.FreshBlank, func(triple rdf.Quad) error {
			if q.Form == sparql.Describe {
				return visit(triple) // its plan gives each triple once
			}
			return seen.add(triple, visit)
		})
	})
	if err != nil {
		return err
	}
	return seen.finish(ctx, visit)
}
