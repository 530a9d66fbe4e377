package querymap

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"
	"time"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap/internal/execute"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Bounds on the cache of plans.
const (
	maxCachedPlans = 256
	maxCachedSize  = 64 << 10 // of a query's text and SQL
)

// Query is a query that is ready to run on the snapshot it was prepared for.
type Query struct {
	Form sparql.Form
	// Vars are a SELECT's columns.
	Vars     []sparql.Var
	Prefixes map[string]string
	// Warnings name the expressions that can only be errors.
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
}

// Cache keeps the plans of one store's latest version. The zero value is ready,
// and safe for concurrent use.
//
// Every write raises the version, so a plan may rely on all that it has seen,
// even on a term being absent. A view's version is one compilation of its mapping.
type Cache struct {
	mutex    sync.Mutex
	instance string
	version  int64
	queries  map[cacheKey]*Query

	ontologies map[ontologyKey]knownOntology
}

type cacheKey struct {
	text, dataset string
	grant         [sha256.Size]byte
	// settings has no Dataset, which is a pointer.
	settings Settings
}

// plans returns the plans for a snapshot. The caller holds the mutex.
func (c *Cache) plans(snapshot Snapshot) map[cacheKey]*Query {
	layout := snapshot.Layout()
	if c.queries == nil || c.instance != layout.Instance || c.version != layout.Version || len(c.queries) >= maxCachedPlans {
		c.instance, c.version, c.queries = layout.Instance, layout.Version, map[cacheKey]*Query{}
	}
	return c.queries
}

// Prepare parses and plans a query, unless it has the plan already.
func (c *Cache) Prepare(ctx context.Context, snapshot Snapshot, text string, settings Settings) (*Query, error) {
	key := cacheKey{text, datasetKey(settings.Dataset), snapshot.Grant().Digest(), settings}
	key.settings.Dataset = nil
	c.mutex.Lock()
	q := c.plans(snapshot)[key]
	c.mutex.Unlock()
	if q != nil {
		return q, nil
	}
	q, reusable, err := c.prepare(ctx, snapshot, text, settings)
	if err == nil && reusable && len(text)+len(key.dataset)+len(q.statements[0].SQL) <= maxCachedSize {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		c.plans(snapshot)[key] = q
	}
	return q, err
}

func (c *Cache) prepare(ctx context.Context, snapshot Snapshot, text string, settings Settings) (q *Query, reusable bool, err error) {
	defer catchPanic(&err)
	parsed, err := sparql.ParseQuery(text, settings.parserOptions())
	if err != nil {
		return nil, false, fault.Invalid(err)
	}
	p, err := c.newPlanner(ctx, snapshot, settings.dataset(parsed.Dataset), time.Now(), settings)
	if err != nil {
		return nil, false, err
	}
	q = &Query{Form: parsed.Form, Vars: parsed.Vars, Prefixes: parsed.Prefixes, Warnings: warningsOf(parsed.Pattern), memory: settings.Memory}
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

// Rows calls visit with each solution, which is valid only during the call. An
// ASK has one solution, or none.
func (q *Query) Rows(ctx context.Context, snapshot Snapshot, policy remote.Policy, visit func([]rdf.Term) error) error {
	run := newRun(ctx, snapshot, policy, q.memory)
	run.OneStatement = q.oneStatement
	return blameLimits(run.Each(q.operator, visit))
}

// Triples calls visit with each triple of a CONSTRUCT or DESCRIBE.
func (q *Query) Triples(ctx context.Context, snapshot Snapshot, policy remote.Policy, visit func(rdf.Quad) error) error {
	var seen tripleSet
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
