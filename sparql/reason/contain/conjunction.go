package contain

import (
	"errors"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

type (
	// An atom is a triple pattern.
	atom   = sparql.TriplePattern
	varSet = map[sparql.Var]bool
)

func nodes(a atom) [3]sparql.Node { return [3]sparql.Node{a.Subject, a.Predicate, a.Object} }

// conjunction is one branch of a union of conjunctive queries.
type conjunction struct {
	atoms []atom
	// tested are the variables under FILTER(!isLiteral(...)).
	tested []sparql.Var
}

func (c conjunction) vars() []sparql.Var { return sparql.InScope(&sparql.BGP{Triples: c.atoms}) }

// head returns the variables of c that are shown, sorted.
func (c conjunction) head(shown func(sparql.Var) bool) []sparql.Var {
	head := slices.DeleteFunc(c.vars(), func(v sparql.Var) bool { return !shown(v) })
	slices.Sort(head)
	return head
}

// resources returns the variables that no solution binds to a literal.
func (c conjunction) resources() varSet {
	resources := varSet{}
	for _, a := range c.atoms {
		resources[a.Subject.Var], resources[a.Predicate.Var] = true, true
	}
	for _, v := range c.tested {
		resources[v] = true
	}
	return resources
}

func (c conjunction) satisfiable() bool {
	return !slices.ContainsFunc(c.atoms, func(a atom) bool { return a.Subject.Term.Kind == rdf.Literal })
}

var errBudget = errors.New("the budget is spent")

func outside(what string) error {
	return fmt.Errorf("uses %s, so it is not a union of conjunctive queries", what)
}

// unfolder rewrites patterns as unions of conjunctions.
type unfolder struct {
	*budget
	steps int // counts the variables made up for paths
}

func (u *unfolder) unfold(pattern sparql.Pattern) ([]conjunction, error) {
	switch p := pattern.(type) {
	case *sparql.BGP:
		return []conjunction{{atoms: p.Triples}}, nil
	case *sparql.PathPattern:
		return u.path(p.Subject, p.Path, p.Object)
	case *sparql.Join:
		return u.join(p.Inputs)
	case *sparql.Union:
		return u.union(p.Inputs)
	case *sparql.Filter:
		return u.filter(p)
	case *sparql.LeftJoin:
		return nil, outside("OPTIONAL")
	case *sparql.Minus:
		return nil, outside("MINUS")
	case *sparql.Graph:
		return nil, outside("GRAPH")
	case *sparql.Extend:
		return nil, outside("BIND or AS")
	case *sparql.Values:
		return nil, outside("VALUES")
	case *sparql.Service:
		return nil, outside("SERVICE")
	case *sparql.Group:
		return nil, outside("grouping")
	case *sparql.Slice:
		return nil, outside("LIMIT or OFFSET")
	}
	return nil, outside("a subquery")
}

func (u *unfolder) union(inputs []sparql.Pattern) ([]conjunction, error) {
	var all []conjunction
	for _, input := range inputs {
		branches, err := u.unfold(input)
		if err != nil {
			return nil, err
		}
		all = append(all, branches...)
	}
	return all, nil
}

func (u *unfolder) join(inputs []sparql.Pattern) ([]conjunction, error) {
	joined := []conjunction{{}}
	for _, input := range inputs {
		branches, err := u.unfold(input)
		if err != nil {
			return nil, err
		}
		var next []conjunction
		for _, left := range joined {
			for _, right := range branches {
				both := conjunction{slices.Concat(left.atoms, right.atoms), slices.Concat(left.tested, right.tested)}
				if !u.spend(1 + len(both.atoms) + len(both.tested)) {
					return nil, errBudget
				}
				next = append(next, both)
			}
		}
		joined = next
	}
	return joined, nil
}

func (u *unfolder) filter(filter *sparql.Filter) ([]conjunction, error) {
	tested, ok := literalTests(filter.Cond)
	if !ok {
		return nil, outside("a FILTER other than !isLiteral(?variable)")
	}
	branches, err := u.unfold(filter.Input)
	var kept []conjunction
	for _, branch := range branches {
		if !u.spend(len(branch.atoms)*len(tested) + len(branch.tested)) {
			return nil, errBudget
		}
		// Testing an unbound variable is an error, which no solution survives.
		bound := branch.vars()
		if !slices.ContainsFunc(tested, func(v sparql.Var) bool { return !slices.Contains(bound, v) }) {
			kept = append(kept, conjunction{branch.atoms, slices.Concat(branch.tested, tested)})
		}
	}
	return kept, err
}

// literalTests returns the variables of a condition made of !isLiteral(?v) and &&.
func literalTests(cond sparql.Expr) (tested []sparql.Var, ok bool) {
	call, ok := cond.(*sparql.Call)
	if ok && call.Op == sparql.OpAnd {
		for _, arg := range call.Args {
			more, ok := literalTests(arg)
			if !ok {
				return nil, false
			}
			tested = append(tested, more...)
		}
		return tested, true
	}
	if !ok || call.Op != sparql.OpNot {
		return nil, false
	}
	test, ok := call.Args[0].(*sparql.Call)
	if !ok || test.Op != sparql.OpIsLiteral {
		return nil, false
	}
	v, ok := test.Args[0].(sparql.Var)
	return []sparql.Var{v}, ok
}

func (u *unfolder) path(from sparql.Node, path sparql.Path, to sparql.Node) ([]conjunction, error) {
	var parts []sparql.Pattern
	switch p := path.(type) {
	case *sparql.Link:
		link := atom{Subject: from, Predicate: sparql.Node{Term: p.Predicate}, Object: to}
		return []conjunction{{atoms: []atom{link}}}, nil
	case *sparql.Inverse:
		return u.path(to, p.Path, from)
	case *sparql.Alternative:
		for _, choice := range p.Choices {
			parts = append(parts, &sparql.PathPattern{Subject: from, Path: choice, Object: to})
		}
		return u.union(parts)
	case *sparql.Sequence:
		for i, step := range p.Steps {
			next := to
			if i < len(p.Steps)-1 {
				u.steps++
				next = sparql.Node{Var: sparql.Var(fmt.Sprint(".via", u.steps))}
			}
			parts = append(parts, &sparql.PathPattern{Subject: from, Path: step, Object: next})
			from = next
		}
		return u.join(parts)
	}
	return nil, outside("a path with *, +, ? or !")
}
