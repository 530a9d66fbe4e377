package reference

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// scope is what a pattern is evaluated in.
type scope struct {
	graph *graph
	// outer holds the bindings of the solutions that enclosing EXISTS test.
	outer solution
}

// evaluate returns a pattern's solutions. They bind only the pattern's own
// variables, and are all compatible with the outer solution.
func (r *run) evaluate(p sparql.Pattern, in scope) []solution {
	solutions := r.operator(p, in)
	r.spend(1 + len(solutions))
	return slices.DeleteFunc(solutions, func(s solution) bool { return !s.compatible(in.outer) })
}

func (r *run) operator(p sparql.Pattern, in scope) []solution {
	switch p := p.(type) {
	case *sparql.BGP:
		return r.basic(p, in)
	case *sparql.PathPattern:
		return r.pathPattern(p, in)
	case *sparql.Join:
		solutions := []solution{{}}
		for _, input := range p.Inputs {
			solutions = r.join(solutions, r.evaluateAfter(solutions, input, in))
		}
		return solutions
	case *sparql.LeftJoin:
		return r.leftJoin(p, in)
	case *sparql.Minus:
		return r.minus(p, in)
	case *sparql.Union:
		var solutions []solution
		for _, input := range p.Inputs {
			solutions = append(solutions, r.evaluate(input, in)...)
		}
		return solutions
	case *sparql.Filter:
		return r.filter(r.evaluate(p.Input, in), p.Cond, in)
	case *sparql.Graph:
		return r.inGraphs(p, in)
	case *sparql.Extend:
		return r.extend(p, in)
	case *sparql.Values:
		return solutionsOf(p.Vars, p.Rows)
	case *sparql.Service:
		return r.service(p, in.outer.resolve(p.Endpoint))
	case *sparql.Group:
		return r.group(p, in)
	case *sparql.OrderBy, *sparql.Project, *sparql.Distinct, *sparql.Reduced, *sparql.Slice:
		return withoutRanks(r.sequence(p, in))
	}
	fail(fmt.Errorf("unknown pattern %T", p))
	return nil
}

func solutionsOf(vars []sparql.Var, rows [][]rdf.Term) []solution {
	solutions := make([]solution, len(rows))
	for i, row := range rows {
		solutions[i] = solutionOf(vars, row)
	}
	return solutions
}

func (r *run) basic(p *sparql.BGP, in scope) []solution {
	solutions := []solution{{}}
	for _, pattern := range p.Triples {
		r.spend(len(solutions) * len(in.graph.triples))
		nodes := []sparql.Node{pattern.Subject, pattern.Predicate, pattern.Object}
		var extended []solution
		for _, s := range solutions {
			for i := range in.graph.triples {
				if match, ok := s.match(nodes, in.graph.triples[i][:]); ok && match.compatible(in.outer) {
					extended = append(extended, match)
				}
			}
		}
		solutions = extended
	}
	return solutions
}

func (r *run) join(left, right []solution) []solution {
	r.spend(len(left) * len(right))
	var joined []solution
	for _, a := range left {
		for _, b := range right {
			if a.compatible(b) {
				joined = append(joined, a.merge(b))
			}
		}
	}
	return joined
}

func (r *run) leftJoin(p *sparql.LeftJoin, in scope) []solution {
	left := r.evaluate(p.Left, in)
	right := r.evaluateAfter(left, p.Right, in)
	var solutions []solution
	for _, s := range left {
		matches := r.join([]solution{s}, right)
		if p.Cond != nil {
			matches = r.filter(matches, p.Cond, in)
		}
		if len(matches) == 0 {
			matches = []solution{s}
		}
		solutions = append(solutions, matches...)
	}
	return solutions
}

func (r *run) minus(p *sparql.Minus, in scope) []solution {
	left, right := r.evaluate(p.Left, in), r.evaluate(p.Right, in)
	r.spend(len(left) * len(right))
	overlap := func(a, b solution) bool {
		for v := range a {
			if !b[v].IsZero() && in.outer[v].IsZero() {
				return true
			}
		}
		return false
	}
	return slices.DeleteFunc(left, func(a solution) bool {
		return slices.ContainsFunc(right, func(b solution) bool { return a.compatible(b) && overlap(a, b) })
	})
}

func (r *run) inGraphs(p *sparql.Graph, in scope) []solution {
	var solutions []solution
	for _, name := range r.named {
		if named, ok := (solution{}).match([]sparql.Node{p.Name}, []rdf.Term{name}); ok {
			inside := r.evaluate(p.Input, scope{graph: r.store.graphs[name], outer: in.outer})
			solutions = append(solutions, r.join(inside, []solution{named})...)
		}
	}
	return solutions
}

// extend applies a run of Extends to each solution in turn, because the
// expressions of one SELECT share the blank nodes of BNODE.
func (r *run) extend(p *sparql.Extend, in scope) []solution {
	steps := []*sparql.Extend{p}
	for {
		inner, ok := steps[0].Input.(*sparql.Extend)
		if !ok {
			break
		}
		steps = slices.Insert(steps, 0, inner)
	}
	solutions := r.evaluate(steps[0].Input, in)
	for i := range solutions {
		env := r.newEnv()
		for _, step := range steps {
			solutions[i] = solutions[i].with(step.Var, r.valueIn(env, step.Expr, solutions[i], in))
		}
	}
	return solutions
}
