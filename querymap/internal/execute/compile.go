package execute

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/querymap/internal/lower"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Compiler makes operators for one snapshot of a store.
type Compiler struct {
	Options lower.Options
	Terms   *Terms
	// Statements and Residual list what has been compiled for the database, and
	// what for Go.
	Statements []*sqlprint.Statement
	Residual   []string
	// Batched is set if a run will compile more statements from its rows.
	Batched bool

	// refused has the nodes that are known not to be one statement.
	refused map[plan.Node]bool
}

// forBatch returns a compiler for the plans that a run makes from its rows.
func (c *Compiler) forBatch(outer map[sparql.Var]rdf.Term) *Compiler {
	options := c.Options
	if len(outer) > 0 {
		maps.Copy(outer, options.Outer)
		options.Outer = outer
	}
	return &Compiler{Options: options, Terms: c.Terms.Scratch()}
}

func (c *Compiler) lowerOptions() lower.Options {
	options := c.Options
	options.Coder.IDOf = c.Terms.IDOf
	return options
}

func (c *Compiler) lower(n plan.Node) (lower.Statement, bool) {
	if c.refused[n] {
		return lower.Statement{}, false
	}
	statement, ok := lower.Lower(n, c.lowerOptions())
	if !ok {
		if c.refused == nil {
			c.refused = map[plan.Node]bool{}
		}
		c.refused[n] = true
	}
	return statement, ok
}

func (c *Compiler) isSQL(n plan.Node) bool {
	_, ok := c.lower(n)
	return ok
}

// Compile returns the operator for a plan. Its columns are the plan's variables.
func (c *Compiler) Compile(n plan.Node) (*Operator, error) {
	if statement, ok := c.lower(n); ok {
		return c.statement(statement, n)
	}
	op, err := c.residual(n)
	if err != nil {
		return nil, err
	}
	return project(op, plan.VarsOf(n).List), nil
}

func (c *Compiler) note(n plan.Node) { c.Residual = append(c.Residual, plan.Label(n)) }

func (c *Compiler) residual(n plan.Node) (*Operator, error) {
	switch n := n.(type) {
	case *plan.Project:
		return c.Compile(n.Input)
	case *plan.Filter:
		return c.filter(n)
	case *plan.Union:
		return c.union(n)
	case *plan.Join:
		return c.join(n)
	case *plan.LeftJoin, *plan.Minus, *plan.Mark, *plan.Apply:
		return c.binary(n)
	case *plan.Service:
		return c.service(n), nil
	case *plan.Slice:
		return c.slice(n)
	}
	if len(plan.Inputs(n)) != 1 {
		return nil, errors.New("internal error: no way to run " + plan.Label(n))
	}
	input, err := c.Compile(plan.Inputs(n)[0])
	if err != nil {
		return nil, err
	}
	c.note(n)
	switch n := n.(type) {
	case *plan.Extend:
		_, continues := n.Input.(*plan.Extend)
		return c.extend(n, input, !continues || c.isSQL(n.Input))
	case *plan.Group:
		return c.group(n, input)
	case *plan.Order:
		return c.sort(n, input, -1)
	case *plan.Distinct:
		return distinct(input), nil
	}
	return nil, errors.New("internal error: no way to run " + plan.Label(n))
}

func (c *Compiler) statement(lowered lower.Statement, n plan.Node) (*Operator, error) {
	statement, err := c.Options.Coder.Dialect.Print(lowered.Query)
	if err := errors.Join(c.Terms.Err(), err); err != nil {
		return nil, err
	}
	c.Statements = append(c.Statements, &statement)
	decoders, width := lowered.Decoders, max(1, len(lowered.Query.Items))
	return &Operator{Vars: plan.VarsOf(n).List, run: func(r *Run, emit Emit) error {
		count, started := int64(0), time.Now()
		if r.Trace != nil {
			defer func() { r.Trace(&statement, count, time.Since(started)) }()
		}
		ctx, cancel := context.WithCancel(r.Context)
		defer cancel()
		rows, err := r.Tx.Query(ctx, statement.SQL, statement.Args...)
		if err != nil {
			return err
		}
		defer func() { _ = rows.Close() }()
		cells, targets, row := make([]any, width), make([]any, width), make([]rdf.Term, len(decoders))
		for i := range cells {
			targets[i] = &cells[i]
		}
		for ; rows.Next(); count++ {
			if err := rows.Scan(targets...); err != nil {
				return err
			}
			for i := range decoders {
				if row[i], err = decoders[i].Decode(cells); err != nil {
					return err
				}
			}
			if err := emit(row); err != nil {
				// Closing the rows alone would wait for all the rest. Cancelling may
				// spoil the transaction, so no other statement must follow.
				if count++; r.OneStatement || !errors.As(err, new(*enoughRows)) {
					cancel()
				}
				return err
			}
		}
		return rows.Err()
	}}, nil
}

// program compiles an expression over rows of vars.
func (c *Compiler) program(e sparql.Expr, vars []sparql.Var) (*eval.Program, error) {
	e = sparql.MapExpr(e, func(e sparql.Expr) sparql.Expr {
		if v, ok := e.(sparql.Var); ok && !c.Options.Outer[v].IsZero() {
			return sparql.Constant{Term: c.Options.Outer[v]}
		}
		return e
	})
	return eval.Compile(e, func(v sparql.Var) int { return slices.Index(vars, v) })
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
