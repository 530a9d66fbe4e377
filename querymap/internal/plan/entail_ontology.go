package plan

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// maxPairs bounds each table that a plan takes from the ontology.
const maxPairs = 100_000

var (
	rdfsClass   = rdf.NewIRI("http://www.w3.org/2000/01/rdf-schema#Class")
	rdfProperty = rdf.NewIRI(rdf.RDFNamespace + "Property")
)

// CheckOntology refuses an ontology under which entailed triples would be axioms,
// or would feed the rules again. One round of rewriting would miss answers there.
func CheckOntology(o *reason.Ontology) error {
	const refusal = "entailment does not support an ontology that gives %s %s"
	for _, predicate := range o.Level().Predicates() {
		if roles := o.SubRoles(rdf.NewIRI(predicate)); len(roles) > 1 {
			return fmt.Errorf(refusal, roles[0].Property, "a subproperty or an inverse, here "+roles[1].Property.String())
		}
	}
	for _, property := range derivedProperties {
		if roles := o.SuperRoles(property); len(roles) > 1 {
			return fmt.Errorf(refusal, property, "a superproperty or an inverse, here "+roles[1].Property.String())
		}
		if classes := slices.Concat(o.Domains(property), o.Ranges(property)); len(classes) > 0 {
			return fmt.Errorf(refusal, property, "a domain or a range, here "+classes[0].String())
		}
	}
	return nil
}

// addPair appends a row to a table, or refuses the plan if that is full.
func (b *Builder) addPair(rows [][]rdf.Term, first, second rdf.Term) [][]rdf.Term {
	if len(rows) >= maxPairs {
		b.Refusal = fmt.Errorf("entailment for a variable class or property needs more than the limit of %d pairs from the ontology: name the class or the property", maxPairs)
		return rows
	}
	return append(rows, []rdf.Term{first, second})
}

// classHierarchy lists the ways to an rdfs:subClassOf triple.
func (b *Builder) classHierarchy(sub, super, graph sparql.Node) []Node {
	return append(
		reflexively(sub, super, func(class sparql.Node) []Node {
			return append(b.statedTypes(b.freshNode("instance"), class, graph), b.instances(class, fixed(rdfsClass), graph)...)
		}),
		b.stated(sub, fixed(subClassOf), super, graph),
		b.hierarchy(sub, super, graph, b.classes(), b.Ontology.SubClasses, b.Ontology.SuperClasses))
}

// propertyHierarchy lists the ways to an rdfs:subPropertyOf triple.
func (b *Builder) propertyHierarchy(sub, super, graph sparql.Node) []Node {
	return append(
		reflexively(sub, super, func(property sparql.Node) []Node {
			return append(b.instances(property, fixed(rdfProperty), graph), b.stated(b.freshNode("subject"), property, b.freshNode("object"), graph))
		}),
		b.stated(sub, fixed(subPropertyOf), super, graph),
		b.hierarchy(sub, super, graph, b.properties(), uninverted(b.Ontology.SubRoles), uninverted(b.Ontology.SuperRoles)))
}

func uninverted(roles func(rdf.Term) []reason.Role) func(rdf.Term) []rdf.Term {
	return func(property rdf.Term) (properties []rdf.Term) {
		for _, role := range roles(property) {
			if !role.Inverse {
				properties = append(properties, role.Property)
			}
		}
		return properties
	}
}

// hierarchy has the pairs of the ontology's members, in every graph that exists.
func (b *Builder) hierarchy(sub, super, graph sparql.Node, members []rdf.Term, below, above func(rdf.Term) []rdf.Term) Node {
	var pairs [][]rdf.Term
	if sub.IsVar() && slices.Contains(members, super.Term) {
		for _, term := range below(super.Term) {
			pairs = b.addPair(pairs, term, super.Term)
		}
	}
	for _, member := range members {
		if b.Refusal == nil && (member == sub.Term || sub.IsVar() && super.IsVar()) {
			for _, term := range above(member) {
				pairs = b.addPair(pairs, member, term)
			}
		}
	}
	if graph == (sparql.Node{}) {
		return table(pairs, sub, super)
	}
	return both(b.graphs(graph), table(pairs, sub, super))
}

// reflexively links to itself each term that members finds in the data.
func reflexively(sub, super sparql.Node, members func(sparql.Node) []Node) []Node {
	if sub.IsVar() {
		sub, super = super, sub
	}
	if sub.Term.Kind == rdf.Literal || !super.IsVar() && sub != super {
		return nil
	}
	ways := slices.DeleteFunc(members(sub), isEmpty)
	for i, way := range ways {
		switch way = notLiteral(way, sub); {
		case sub == super:
			ways[i] = way
		case sub.IsVar():
			ways[i] = &Extend{Input: way, Var: super.Var, Expr: sub.Var}
		default:
			ways[i] = both(way, table([][]rdf.Term{{sub.Term}}, super))
		}
	}
	return ways
}

// isSignature reports whether an axiom gives a domain or a range.
func isSignature(axiom rdf.Quad) bool {
	return (axiom.Predicate.Value == reason.Domain || axiom.Predicate.Value == reason.Range) && axiom.Object.Kind != rdf.Literal
}

func relatesClasses(axiom rdf.Quad) bool {
	return axiom.Predicate.Value == reason.SubClassOf || axiom.Predicate.Value == reason.EquivalentClass
}

// classes lists the classes that the axioms name.
func (b *Builder) classes() []rdf.Term {
	var classes orderedSet[rdf.Term]
	for _, axiom := range b.Ontology.Triples() {
		if isSignature(axiom) {
			classes.add(axiom.Object)
		} else if relatesClasses(axiom) && axiom.Object.Kind != rdf.Literal {
			classes.add(axiom.Subject, axiom.Object)
		}
	}
	return classes.list
}

// properties lists the properties that the axioms name, and those that the rules derive.
func (b *Builder) properties() []rdf.Term {
	var properties orderedSet[rdf.Term]
	properties.add(derivedProperties...)
	for _, axiom := range b.Ontology.Triples() {
		if isSignature(axiom) {
			properties.add(axiom.Subject)
		} else if !relatesClasses(axiom) && axiom.Object.Kind != rdf.Literal {
			properties.add(axiom.Subject, axiom.Object)
		}
	}
	return properties.list
}

// orderedSet lists its items once each, as they first came.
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
