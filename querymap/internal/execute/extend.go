package execute

import (
	"cmp"
	"slices"
	"sort"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// extendRun compiles n together with the Extends directly below it that SQL cannot compute either. A long run of
// them goes to Go as a whole, because even its first ones would only call Go from the database.
func (c *Compiler) extendRun(n *plan.Extend) (*Operator, error) {
	const long = 64
	var run []*plan.Extend
	for ok := true; ok; n, ok = n.Input.(*plan.Extend) {
		run = append(run, n)
	}
	if len(run) <= long {
		run = run[:1+sort.Search(len(run)-1, func(i int) bool { return c.isSQL(run[i+1]) })]
	}
	slices.Reverse(run)
	input, err := c.Compile(run[0].Input)
	if err != nil {
		return nil, err
	}
	return c.extend(input, run)
}

// extend evaluates consecutive Extends on each row of input. They share the labels of BNODE.
func (c *Compiler) extend(input *Operator, run []*plan.Extend) (*Operator, error) {
	vars, places := slices.Clone(input.Vars), map[sparql.Var]int{}
	for i, v := range vars {
		places[v] = i + 1
	}
	programs, outer := make([]*eval.Program, len(run)), make([]rdf.Term, len(run))
	for i, n := range run {
		var err error
		if programs[i], err = c.programAt(n.Expr, func(v sparql.Var) int { return places[v] - 1 }); err != nil {
			return nil, err
		}
		c.note(n)
		vars = append(vars, n.Var)
		places[n.Var], outer[i] = len(vars), c.Options.Outer[n.Var]
	}
	return &Operator{Vars: vars, run: func(r *Run, emit Emit) error {
		var out []rdf.Term
		return input.run(r, func(row []rdf.Term) error {
			r.env.NextSolution()
			out = append(out[:0], row...)
			size := spool.Size(row)
			for i, program := range programs {
				term, err := program.Eval(&r.env, out)
				if size += len(term.Value); len(term.Value) > longText && quota.Copies*size > r.Memory {
					return r.memory.Exceeded()
				}
				if err = cmp.Or(err, r.Context.Err()); err != nil || !compatible(term, outer[i]) {
					return err
				}
				out = append(out, term)
			}
			return emit(out)
		})
	}}, nil
}
