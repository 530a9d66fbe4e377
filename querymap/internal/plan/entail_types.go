package plan

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// instances lists the ways to an rdf:type triple.
func (b *Builder) instances(subject, class, graph sparql.Node) []Node {
	if class.IsVar() {
		return b.instancesOfAny(subject, class, graph)
	}
	classes := b.Ontology.SubClasses(class.Term)
	below := make(map[rdf.Term]bool, len(classes))
	for _, c := range classes {
		below[c] = true
	}
	// The roles whose subjects are instances.
	var roles orderedSet[reason.Role]
	for _, axiom := range b.Ontology.Triples() {
		if isSignature(axiom) && below[axiom.Object] {
			for _, role := range b.Ontology.SubRoles(axiom.Subject) {
				role.Inverse = role.Inverse != (axiom.Predicate.Value == reason.Range)
				roles.add(role)
			}
		}
	}
	ways := b.roles(subject, roles.list, b.freshNode("other"), graph)
	if len(classes) == 1 {
		return append(b.statedTypes(subject, class, graph), ways...)
	}
	stated := b.freshNode("class")
	for _, way := range b.statedTypes(subject, stated, graph) {
		ways = append(ways, oneOf(way, stated, classes))
	}
	return ways
}

// instancesOfAny is instances for a class that is a variable.
func (b *Builder) instancesOfAny(subject, class, graph sparql.Node) []Node {
	var above, ofSubjects, ofObjects [][]rdf.Term
	for _, c := range b.classes() {
		for _, super := range b.Ontology.SuperClasses(c)[1:] {
			above = b.addPair(above, c, super)
		}
		if b.Refusal != nil {
			return nil
		}
	}
	for _, property := range b.properties() {
		for _, c := range b.classesOfSubjects(reason.Role{Property: property}) {
			ofSubjects = b.addPair(ofSubjects, property, c)
		}
		for _, c := range b.classesOfSubjects(reason.Role{Property: property, Inverse: true}) {
			ofObjects = b.addPair(ofObjects, property, c)
		}
		if b.Refusal != nil {
			return nil
		}
	}
	ways, stated := b.statedTypes(subject, class, graph), b.freshNode("class")
	for _, way := range b.statedTypes(subject, stated, graph) {
		ways = append(ways, both(way, table(above, stated, class)))
	}
	return append(ways, b.translated(subject, b.freshNode("other"), graph, class, ofSubjects, ofObjects)...)
}

// classesOfSubjects lists the classes that domains and ranges give to a role's subjects.
func (b *Builder) classesOfSubjects(role reason.Role) []rdf.Term {
	var classes orderedSet[rdf.Term]
	for _, super := range b.Ontology.SuperRoles(role.Property) {
		stated := b.Ontology.Domains(super.Property)
		if super.Inverse != role.Inverse {
			stated = b.Ontology.Ranges(super.Property)
		}
		for _, class := range stated {
			classes.add(b.Ontology.SuperClasses(class)...)
		}
	}
	return classes.list
}

// statedTypes reads rdf:type and its subproperties.
func (b *Builder) statedTypes(subject, class, graph sparql.Node) []Node {
	return b.roles(subject, b.Ontology.SubRoles(rdfType), class, graph)
}
