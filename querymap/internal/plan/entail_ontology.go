package plan

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// CheckOntology returns an error for an ontology under which rewriting a query would miss answers. That is so
// if entailed triples could themselves be axioms, or if entailed types could entail further types without end.
func CheckOntology(o *reason.Ontology) error {
	const unsupported = "entailment does not support an ontology that gives %s a subproperty or an inverse"
	for _, predicate := range o.Level().Predicates() {
		if roles := o.SubRoles(rdf.NewIRI(predicate)); len(roles) > 1 {
			return fmt.Errorf(unsupported+", here %s", roles[0].Property, roles[1].Property)
		}
	}
	for _, role := range o.SubRoles(rdfType)[1:] {
		if isDerived(role) {
			return fmt.Errorf(unsupported+" that is itself entailed, here %s", rdfType, role.Property)
		}
	}
	return nil
}

// classHierarchy lists the ways to an rdfs:subClassOf triple.
func (b entailer) classHierarchy(sub, super, graph sparql.Node) []Node {
	return append(
		b.reflexively(sub, super, graph, allClasses),
		b.stated(sub, fixed(subClassOf), super, graph),
		b.hierarchy(sub, super, graph, b.Ontology.Classes(), b.Ontology.SubClasses, b.Ontology.SuperClasses))
}

// propertyHierarchy lists the ways to an rdfs:subPropertyOf triple.
func (b entailer) propertyHierarchy(sub, super, graph sparql.Node) []Node {
	return append(
		b.reflexively(sub, super, graph, allProperties),
		b.stated(sub, fixed(subPropertyOf), super, graph),
		b.hierarchy(sub, super, graph, b.Ontology.Properties(),
			uninverted(b.Ontology.SubRoles), uninverted(b.Ontology.SuperRoles)))
}

func uninverted(roles func(rdf.Term) []reason.Role) related {
	return func(property rdf.Term) (properties []rdf.Term) {
		for _, role := range roles(property) {
			if !role.Inverse {
				properties = append(properties, role.Property)
			}
		}
		return properties
	}
}

// hierarchy returns inline data that pairs each member of a hierarchy with the members above it. Both below and
// above must list the term itself first.
func (b entailer) hierarchy(sub, super, graph sparql.Node, members []rdf.Term, below, above related) Node {
	key, result, others := sub, super, above
	if !sub.IsVar() {
		members = []rdf.Term{sub.Term}
	} else if !super.IsVar() {
		key, result, others, members = super, sub, below, []rdf.Term{super.Term}
	}
	rows := b.allPairs(members, func(term rdf.Term) []rdf.Term { return others(term)[1:] })
	return b.inEveryGraph(table(rows, key, result), graph)
}

// inEveryGraph repeats triples that follow from the ontology alone in each graph that exists.
func (b entailer) inEveryGraph(way Node, graph sparql.Node) Node {
	if graph == (sparql.Node{}) {
		return way
	}
	return both(b.graphs(graph), way)
}

// reflexively links each term of a kind to itself.
func (b entailer) reflexively(sub, super, graph sparql.Node, of kind) []Node {
	if sub.IsVar() {
		sub, super = super, sub
	}
	if !super.IsVar() && sub != super {
		return nil
	}
	ways := slices.DeleteFunc(b.members(sub, graph, of), isEmpty)
	for i, way := range ways {
		switch {
		case sub == super:
		case sub.IsVar():
			ways[i] = &Extend{Input: way, Var: super.Var, Expr: sub.Var}
		default:
			ways[i] = both(way, column(super, []rdf.Term{sub.Term}))
		}
	}
	return ways
}

// orderedSet is a set that lists its items in the order in which they were first added.
type orderedSet[T comparable] struct {
	list []T
	has  map[T]bool
}

func (s *orderedSet[T]) add(items ...T) {
	if s.has == nil {
		s.has = map[T]bool{}
	}
	for _, item := range items {
		if !s.has[item] {
			s.has[item], s.list = true, append(s.list, item)
		}
	}
}
