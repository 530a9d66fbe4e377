package execute

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sort"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/cost"
	"github.com/relrdf/relrdf/querymap/internal/lower"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Compiler turns plans into operators, for one snapshot of a store or view.
type Compiler struct {
	Options lower.Options
	Terms   *Terms
	// Statements lists the SQL statements compiled so far, and Residual names the operators that will run in
	// Go.
	Statements []*sqlprint.Statement
	Residual   []string
	// Batched is set if more statements will be compiled during the run, from batches of its rows.
	Batched bool
	// Glanceable is that of the latest statement. It may be nil.
	Glanceable *Glanceable

	ctx context.Context
	// tried has the statement of each node that was lowered, or nil for a node
	// that is known not to be one statement.
	tried map[plan.Node]*printed
	// tooComplex is the latest error that the printer gave for a statement beyond its limits.
	tooComplex error
}

// NewCompiler returns a compiler that finds the ids of constants in terms, and gives up when ctx ends.
func NewCompiler(ctx context.Context, options lower.Options, terms *Terms) *Compiler {
	options.IDOf, options.Stopped = terms.IDOf, func() bool { return ctx.Err() != nil }
	options.Costs = &cost.Model{TypicalID: options.TypicalID, Stopped: options.Stopped}
	return &Compiler{Options: options, Terms: terms, ctx: ctx, tried: map[plan.Node]*printed{}}
}

// forBatch returns a compiler for the plans that a run makes from its rows.
func (c *Compiler) forBatch(outer map[sparql.Var]rdf.Term) *Compiler {
	options := c.Options
	if len(outer) > 0 {
		maps.Copy(outer, options.Outer)
		options.Outer = outer
	}
	return NewCompiler(c.ctx, options, NewTerms(c.Terms.lookup, c.Terms))
}

// printed is the text of a statement, together with the decoders for its rows.
type printed struct {
	sqlprint.Statement
	lowered lower.Statement
	err     error
	glance  *Glanceable
}

// print prints a statement. It returns nil if ok is false, or if the statement is too complex for the database.
func (c *Compiler) print(lowered lower.Statement, ok bool) *printed {
	if !ok {
		return nil
	}
	p := &printed{lowered: lowered}
	if p.Statement, p.err = c.Options.Dialect.Print(lowered.Query); errors.Is(p.err, sqlprint.ErrTooComplex) {
		c.tooComplex = p.err
		return nil
	}
	p.glance = c.newGlanceable(&p.Statement, lowered.Query)
	p.lowered.Query = &sqltree.Select{Items: make([]sqltree.Item, len(lowered.Query.Items))} // the tree is large
	return p
}

func (c *Compiler) lower(n plan.Node) *printed {
	p, known := c.tried[n]
	if !known {
		p = c.print(lower.Lower(n, c.Options))
		c.tried[n] = p
	}
	return p
}

func (c *Compiler) isSQL(n plan.Node) bool {
	return c.lower(n) != nil
}

// Compile returns the operator for a plan. Its columns are the plan's variables.
func (c *Compiler) Compile(n plan.Node) (*Operator, error) {
	if statement := c.lower(n); statement != nil {
		return c.statement(statement, n)
	}
	if err := c.ctx.Err(); err != nil {
		return nil, err
	}
	c.refuseAncestors(n)
	op, err := c.residual(n)
	if err != nil {
		return nil, err
	}
	return project(op, plan.VarsOf(n).List), nil
}

// refuseAncestors finds, by binary search, where SQL ends in a long chain of first inputs.
// Trying each link in turn would take time that grows with the square.
func (c *Compiler) refuseAncestors(n plan.Node) {
	const short = 16
	var chain []plan.Node
	for len(plan.Inputs(n)) > 0 {
		above := n
		if n = plan.Inputs(n)[0]; isExtend(above) && isExtend(n) {
			continue // a run of Extends is searched by itself
		}
		if p, known := c.tried[n]; known && p == nil {
			return
		}
		chain = append(chain, n)
	}
	if len(chain) > short {
		for _, link := range chain[:sort.Search(len(chain), func(i int) bool { return c.isSQL(chain[i]) })] {
			c.tried[link] = nil
		}
	}
}

func (c *Compiler) note(n plan.Node) { c.Residual = append(c.Residual, plan.Label(n)) }

func (c *Compiler) residual(n plan.Node) (*Operator, error) {
	if isLongChain(n) {
		return c.chain(n, plan.VarsOf(n).List)
	}
	switch n := n.(type) {
	case *plan.Project:
		if isLongChain(n.Input) && !c.isSQL(n.Input) {
			return c.chain(n.Input, n.Vars)
		}
		return c.Compile(n.Input)
	case *plan.Extend:
		return c.extendRun(n)
	case *plan.Match:
		return c.keyed(n)
	case *plan.Filter:
		return c.filter(n)
	case *plan.Union:
		return c.union(bundled(n))
	case *plan.Join:
		return c.join(n)
	case *plan.LeftJoin, *plan.Minus, *plan.Mark, *plan.Apply:
		return c.binary(n)
	case *plan.Service:
		return c.service(n), nil
	case *plan.Slice:
		return c.slice(n)
	case *plan.Order:
		return c.sort(n, -1)
	case *plan.Group:
		if parts := plan.WithoutAverages(n); parts != nil && c.isSQL(parts.Group) {
			return c.Compile(parts.Whole)
		}
	case *plan.Cover:
		return c.Compile(n.Input)
	case *plan.Scan:
		if half := len(n.Reads) / 2; half > 0 {
			return c.union(&plan.Union{Inputs: []plan.Node{n.With(n.Reads[:half]), n.With(n.Reads[half:])}})
		}
		return nil, errors.Join(errors.New("cannot run "+plan.Label(n)), c.tooComplex)
	case *plan.Closure:
		return c.closure(n)
	case *plan.Values:
		return nil, errors.Join(errors.New("cannot run "+plan.Label(n)), c.tooComplex)
	}
	input, err := c.Compile(plan.Inputs(n)[0])
	if err != nil {
		return nil, err
	}
	c.note(n)
	switch n := n.(type) {
	case *plan.Group:
		return c.group(n, input)
	case *plan.Distinct:
		return distinct(input), nil
	}
	return nil, errors.New("internal error: no way to run " + plan.Label(n))
}

// program compiles an expression over rows of vars.
func (c *Compiler) program(e sparql.Expr, vars []sparql.Var) (*eval.Program, error) {
	return c.programAt(e, func(v sparql.Var) int { return slices.Index(vars, v) })
}

// programAt compiles an expression over rows that have each variable at a position, or at -1.
func (c *Compiler) programAt(e sparql.Expr, position func(sparql.Var) int) (*eval.Program, error) {
	e = sparql.MapExpr(e, func(e sparql.Expr) sparql.Expr {
		if v, ok := e.(sparql.Var); ok && !c.Options.Outer[v].IsZero() {
			return sparql.Constant{Term: c.Options.Outer[v]}
		}
		return e
	})
	return eval.Compile(e, position)
}

func (c *Compiler) programs(exprs []sparql.Expr, vars []sparql.Var) ([]*eval.Program, error) {
	programs := make([]*eval.Program, len(exprs))
	for i, e := range exprs {
		var err error
		if programs[i], err = c.program(e, vars); err != nil {
			return nil, err
		}
	}
	return programs, nil
}
