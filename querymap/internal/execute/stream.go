package execute

import (
	"errors"
	"math"
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/lower"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// project returns the rows of input with the columns vars. A variable that input lacks is unbound.
func project(input *Operator, vars []sparql.Var) *Operator {
	if slices.Equal(input.Vars, vars) {
		return input
	}
	at := positions(vars, input.Vars)
	return &Operator{Vars: vars, run: func(r *Run, emit Emit) error {
		var out []rdf.Term
		return input.run(r, func(row []rdf.Term) error {
			out = pick(out[:0], row, at)
			return emit(out)
		})
	}}
}

func (c *Compiler) filter(n *plan.Filter) (*Operator, error) {
	var input *Operator
	var err error
	lowered, conds, ok := lower.LowerPart(n, c.Options)
	if statement := c.print(lowered, ok); statement != nil {
		input, err = c.statement(statement, n)
	} else {
		conds = n.Conds
		input, err = c.Compile(n.Input)
	}
	if err != nil {
		return nil, err
	}
	c.note(&plan.Filter{Conds: conds})
	programs, err := c.programs(conds, input.Vars)
	return &Operator{Vars: input.Vars, run: func(r *Run, emit Emit) error {
		return input.run(r, func(row []rdf.Term) error {
			if passes, err := r.passes(programs, row); err != nil || !passes {
				return err
			}
			return emit(row)
		})
	}}, err
}

func (r *Run) passes(conds []*eval.Program, row []rdf.Term) (bool, error) {
	r.env.NextSolution()
	for _, cond := range conds {
		term, err := cond.Eval(&r.env, row)
		if isTrue, _ := eval.Truth(term); !isTrue {
			return false, err
		}
	}
	return true, nil
}

// longText is the size from which a computed string has its row measured.
const longText = 4 << 10

func compatible(a, b rdf.Term) bool { return a == b || a.IsZero() || b.IsZero() }

func (c *Compiler) union(n *plan.Union) (*Operator, error) {
	vars := plan.VarsOf(n).List
	branches := make([]*Operator, len(n.Inputs))
	for i, input := range n.Inputs {
		branch, err := c.Compile(input)
		if err != nil {
			return nil, err
		}
		branches[i] = project(branch, vars)
	}
	c.note(n)
	return &Operator{Vars: vars, run: func(r *Run, emit Emit) error {
		for _, branch := range branches {
			if err := branch.run(r, emit); err != nil {
				return err
			}
		}
		return nil
	}}, nil
}

// enoughRows is the error by which a LIMIT stops its input.
type enoughRows struct{ slice *plan.Slice }

func (e *enoughRows) Error() string { return "enough rows for " + plan.Label(e.slice) }

func (c *Compiler) slice(n *plan.Slice) (*Operator, error) {
	end := int64(math.MaxInt64)
	if n.Limit >= 0 && n.Offset < end-n.Limit {
		end = n.Offset + n.Limit
	}
	input, err := c.leading(n.Input, end)
	if err != nil {
		return nil, err
	}
	c.note(n)
	return &Operator{Vars: input.Vars, run: func(r *Run, emit Emit) error {
		if n.Limit == 0 {
			return nil
		}
		enough, seen := &enoughRows{n}, int64(0)
		err := input.run(r, func(row []rdf.Term) error {
			if seen++; seen > n.Offset {
				if err := emit(row); err != nil {
					return err
				}
			}
			if seen == end {
				return enough
			}
			return nil
		})
		if errors.Is(err, enough) {
			return nil
		}
		return err
	}}, nil
}

// leading compiles a node of which only the first count rows are wanted.
func (c *Compiler) leading(n plan.Node, count int64) (*Operator, error) {
	inner := n
	if projection, ok := n.(*plan.Project); ok {
		inner = projection.Input
	}
	if order, ok := inner.(*plan.Order); ok && !c.isSQL(n) {
		return c.sort(order, count)
	}
	return c.Compile(n)
}

// bundleReads is about the most reads in a statement for a part of a union.
const bundleReads = 400

// bundled groups the branches of a union that is too large for one statement into several smaller unions.
func bundled(n *plan.Union) *plan.Union {
	bundles := &plan.Union{}
	first, reads := 0, 0
	for i, input := range n.Inputs {
		last := i == len(n.Inputs)-1
		if reads += max(1, plan.SizeOf(input).Reads); reads < bundleReads && !last {
			continue
		} else if first == 0 && last {
			return n
		} else if first < i {
			input = &plan.Union{Inputs: n.Inputs[first : i+1]}
		}
		bundles.Inputs, first, reads = append(bundles.Inputs, input), i+1, 0
	}
	return bundles
}
