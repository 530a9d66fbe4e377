package plan

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// instances lists the ways to an rdf:type triple.
func (b entailer) instances(subject, class, graph sparql.Node) []Node {
	ways := b.plainInstances(subject, class, graph)
	if !class.IsVar() {
		return append(ways, b.members(subject, graph, b.kindsIn(class.Term)...)...)
	}
	for k := range kindCount {
		if classes := b.classesOfKind(k); len(classes) > 0 {
			ways = append(ways, both(once(b.members(subject, graph, k), subject, graph), column(class, classes)))
		}
	}
	return ways
}

// plainInstances lists the ways to a type that follows from one stated triple.
func (b entailer) plainInstances(subject, class, graph sparql.Node) []Node {
	stated := b.freshNode("class")
	if class.IsVar() {
		ways := b.statedTypes(subject, class, graph)
		for _, way := range b.statedTypes(subject, stated, graph) {
			ways = append(ways, b.paired(way, subject, stated, class, b.Ontology.Classes(), b.classesAbove))
		}
		return append(ways, b.translated(subject, b.freshNode("other"), graph, class, b.classesOfSubjects)...)
	}
	ways := b.roles(subject, b.Ontology.RolesInto(class.Term), b.freshNode("other"), graph)
	classes := b.Ontology.SubClasses(class.Term)
	if len(classes) == 1 {
		return append(b.statedTypes(subject, class, graph), ways...)
	}
	for _, way := range b.statedTypes(subject, stated, graph) {
		ways = append(ways, b.oneOf(way, stated, classes))
	}
	return ways
}

func (b entailer) classesAbove(class rdf.Term) []rdf.Term { return b.Ontology.SuperClasses(class)[1:] }

// classesOfSubjects lists the classes that domains and ranges give to a role's subjects.
func (b entailer) classesOfSubjects(role reason.Role) []rdf.Term {
	var classes orderedSet[rdf.Term]
	for _, class := range b.statedClassesOfSubjects(role) {
		classes.add(b.Ontology.SuperClasses(class)...)
	}
	return classes.list
}

// statedClassesOfSubjects is classesOfSubjects without the superclasses, and may repeat.
func (b entailer) statedClassesOfSubjects(role reason.Role) (classes []rdf.Term) {
	for _, super := range b.Ontology.SuperRoles(role.Property) {
		if super.Inverse == role.Inverse {
			classes = append(classes, b.Ontology.Domains(super.Property)...)
		} else {
			classes = append(classes, b.Ontology.Ranges(super.Property)...)
		}
	}
	return classes
}

// statedTypes reads rdf:type and its subproperties.
func (b entailer) statedTypes(subject, class, graph sparql.Node) []Node {
	return b.roles(subject, b.Ontology.SubRoles(rdfType), class, graph)
}
