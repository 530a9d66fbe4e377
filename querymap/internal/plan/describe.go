package plan

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Describe plans a DESCRIBE query. It finds the triples whose subject is one of the resources, or is a blank
// node that can be reached from one through blank nodes alone. It returns the plan, and a triple pattern that
// turns each solution into a triple.
func (b *Builder) Describe(resources []sparql.Node, where Node) (Node, sparql.TriplePattern) {
	resource := b.freshNode("resource")
	constants := &Values{Vars: []sparql.Var{resource.Var}}
	var picks []Node
	for _, node := range resources {
		if node.IsVar() {
			picks = append(picks, &Extend{Input: Unit(), Var: resource.Var, Expr: node.Var})
		} else {
			constants.Rows = append(constants.Rows, []rdf.Term{node.Term})
		}
	}
	named := []Node{constants}
	if len(picks) > 0 {
		found := &Apply{Left: where, Right: &Union{Inputs: picks}}
		named = append(named, only(NewFilter(found, call(sparql.OpBound, resource.Var)), resource))
	}

	triple := sparql.TriplePattern{
		Subject: b.freshNode("subject"), Predicate: b.freshNode("predicate"), Object: b.freshNode("object"),
	}
	from, to := b.freshNode("from"), b.freshNode("to")
	step := NewFilter(b.triple(from, b.freshNode("predicate"), to, sparql.Node{}), call(sparql.OpIsBlank, to.Var))
	subjects := &Apply{
		Left: &Distinct{Input: &Union{Inputs: named}},
		Right: &Union{Inputs: []Node{
			&Extend{Input: Unit(), Var: triple.Subject.Var, Expr: resource.Var},
			&Closure{Step: step, From: from.Var, To: to.Var, Start: resource, End: triple.Subject},
		}},
	}
	return &Apply{
		Left:  &Distinct{Input: only(subjects, triple.Subject)},
		Right: b.triple(triple.Subject, triple.Predicate, triple.Object, sparql.Node{}),
	}, triple
}

func only(n Node, node sparql.Node) Node { return &Project{Input: n, Vars: []sparql.Var{node.Var}} }
