package querymap

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap/internal/execute"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/plancache"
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
	// reusable is set if the plan holds for other snapshots of the same version.
	reusable bool
	// basis says in which later versions it holds too.
	basis   *basis
	memory  int64
	dialect *sqlprint.Dialect
	// arguments is empty unless the plan is that of the query's skeleton.
	arguments plancache.Arguments
	bindings  *Bindings
	// glanceable is nil unless the plan is one statement. glanced has its rows, if a glance has read them.
	glanceable *execute.Glanceable
	glanced    *dialect.Probe
}

// prepare plans a query with its constants as they are.
func (r *request) prepare(text string) (*Query, error) {
	parsed, err := r.parse(text)
	if err != nil {
		return nil, err
	}
	return r.plan(parsed, nil)
}

func (r *request) plan(parsed *sparql.Query, parameters parameters) (q *Query, err error) {
	defer catchPanic(&err)
	p, err := r.newPlanner(r.settings.dataset(parsed.Dataset), time.Now(), parameters)
	if err != nil {
		return nil, err
	}
	q = &Query{Form: parsed.Form, Vars: parsed.Vars, Prefixes: parsed.Prefixes, dialect: p.compiler.Options.Dialect}
	q.memory = r.settings.Memory
	q.Warnings = warningsOf(eval.BindingsOf(parsed.Pattern), r.settings.Bindings.free(parsed.Vars)...)
	parsed.Pattern, q.removals = p.minimize(parsed)
	n := p.builder.Build(parsed.Pattern)
	var columns []sparql.Var
	switch parsed.Form {
	case sparql.Ask:
		n = &plan.Slice{Input: &plan.Project{Input: n}, Limit: 1}
	case sparql.Construct:
		q.template, columns = newTemplate(inDefaultGraph(parsed.Template...))
	case sparql.Describe:
		var triple sparql.TriplePattern
		n, triple = p.builder.Describe(parsed.Resources, n)
		q.template, columns = newTemplate(inDefaultGraph(triple))
	}
	if q.plan, q.operator, err = p.compile(n, columns); err != nil {
		return nil, err
	}
	q.rules, q.statements, q.residual = p.fired, p.compiler.Statements, p.compiler.Residual
	q.oneStatement = len(q.statements) == 1 && !p.compiler.Batched
	// Operators in Go plan as they run, with this snapshot's look-ups.
	q.reusable = !p.builder.UsedNow && !p.drifts && len(q.residual) == 0
	if q.reusable && q.oneStatement {
		q.glanceable = p.compiler.Glanceable
	}
	q.basis = r.withAbsent(p.basis, p.compiler.Terms.Absent())
	return q, nil
}

func newRun(ctx context.Context, snapshot Snapshot, policy remote.Policy, memory int64) *execute.Run {
	limit := int(min(cmp.Or(memory, quota.DefaultMemory), math.MaxInt))
	return &execute.Run{Context: ctx, Tx: snapshot.Tx(), Remote: policy, Memory: limit}
}

func (q *Query) newRun(ctx context.Context, snapshot Snapshot, policy remote.Policy) *execute.Run {
	run := newRun(ctx, snapshot, policy, q.memory)
	run.Arguments, run.Glanced = q.arguments.Values, q.glanced
	return run
}

// Rows calls visit with each solution, which is valid only during the call. An
// ASK has one solution, or none.
func (q *Query) Rows(ctx context.Context, snapshot Snapshot, policy remote.Policy, visit func([]rdf.Term) error) error {
	run := q.newRun(ctx, snapshot, policy)
	_, writing := run.Tx.Store() // a writer's transaction goes on after the query
	run.OneStatement = q.oneStatement && !writing
	return blameLimits(run.Each(q.operator, q.bindings.filling(q.operator.Vars, visit)))
}

// Triples calls visit with each triple of a CONSTRUCT or DESCRIBE.
func (q *Query) Triples(
	ctx context.Context, snapshot Snapshot, policy remote.Policy, visit func(rdf.Quad) error,
) error {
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

// Relations returns the tables and SQL queries of a view that the query reads, each once.
func (q *Query) Relations() (relations []*sqltree.Relation) {
	seen := map[*sqltree.Relation]bool{nil: true}
	for read := range plan.Reads(q.plan) {
		if relation := read.Source.Relation; !seen[relation] {
			relations, seen[relation] = append(relations, relation), true
		}
	}
	return relations
}

// warningsOf returns warnings about variables that a request uses but that can never have a value. The standard
// allows them, but most are typing errors, which look like data that does not match. The list used has the variables
// that are used outside the pattern.
func warningsOf(bindings *eval.Bindings, used ...sparql.Var) []string {
	bindings.Use(used...)
	return bindings.Unusable
}
