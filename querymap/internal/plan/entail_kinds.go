package plan

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// An ontology may give rdf:type, rdfs:subClassOf or rdfs:subPropertyOf a domain or a range. The terms of entailed
// triples then get types, which are entailed triples in turn. Such an axiom looks at only one end of a triple, so it
// can depend only on the four sets of terms below. Each set is the union of some ways that need no recursion and of
// some of the other sets, so members can find its fixed point by following those inclusions.

// kind is one of those four sets of terms.
type kind uint8

const (
	allTyped      kind = iota // the subjects of rdf:type
	allTypes                  // its objects
	allClasses                // both ends of rdfs:subClassOf, which is reflexive
	allProperties             // both ends of rdfs:subPropertyOf
	kindCount
)

var (
	rdfsClass   = rdf.NewIRI(rdf.RDFSNamespace + "Class")
	rdfProperty = rdf.NewIRI(rdf.RDFNamespace + "Property")

	// rolesOfKind have the terms of a kind for their subjects.
	rolesOfKind = [kindCount][]reason.Role{
		allTyped:      {{Property: rdfType}},
		allTypes:      {{Property: rdfType, Inverse: true}},
		allClasses:    {{Property: subClassOf}, {Property: subClassOf, Inverse: true}},
		allProperties: {{Property: subPropertyOf}, {Property: subPropertyOf, Inverse: true}},
	}
)

// classesOfKind lists the classes of which each term of any of the kinds is an instance.
func (b entailer) classesOfKind(kinds ...kind) []rdf.Term {
	var classes orderedSet[rdf.Term]
	for _, k := range kinds {
		for _, role := range rolesOfKind[k] {
			classes.add(b.classesOfSubjects(role)...)
		}
	}
	return classes.list
}

// kindsIn lists the kinds whose terms are instances of a class.
func (b entailer) kindsIn(class rdf.Term) (kinds []kind) {
	for k := range kindCount {
		if slices.Contains(b.classesOfKind(k), class) {
			kinds = append(kinds, k)
		}
	}
	return kinds
}

// members lists the ways to a term of any of the kinds.
func (b entailer) members(term, graph sparql.Node, kinds ...kind) (ways []Node) {
	var reached orderedSet[kind]
	reached.add(kinds...)
	for i := 0; i < len(reached.list); i++ {
		switch reached.list[i] {
		case allTyped:
			for k := range kindCount {
				if len(b.classesOfKind(k)) > 0 {
					reached.add(k)
				}
			}
		case allClasses:
			reached.add(b.kindsIn(rdfsClass)...)
		case allProperties:
			reached.add(b.kindsIn(rdfProperty)...)
		}
	}
	if reached.has[allTyped] {
		ways = b.plainlyTyped(term, graph)
	}
	if reached.has[allClasses] {
		ways = slices.Concat(ways, b.statedTypes(b.freshNode("instance"), term, graph),
			b.plainInstances(term, fixed(rdfsClass), graph))
		ways = append(ways, b.inEveryGraph(column(term, b.Ontology.Classes()), graph))
	} else if reached.has[allTypes] { // each of which is a class
		ways = append(ways, b.types(term, graph)...)
	}
	if reached.has[allProperties] {
		ways = append(append(ways, b.plainInstances(term, fixed(rdfProperty), graph)...),
			b.stated(b.freshNode("subject"), term, b.freshNode("object"), graph),
			b.inEveryGraph(column(term, slices.Concat(derivedProperties, b.Ontology.Properties())), graph))
	}
	return ways
}

// plainlyTyped lists the ways to a term that plainInstances gives any type.
func (b entailer) plainlyTyped(term, graph sparql.Node) []Node {
	var roles orderedSet[reason.Role]
	roles.add(b.Ontology.SubRoles(rdfType)...)
	for _, property := range b.Ontology.Properties() {
		for _, inverse := range []bool{false, true} {
			if role := (reason.Role{Property: property, Inverse: inverse}); len(b.statedClassesOfSubjects(role)) > 0 {
				roles.add(role)
			}
		}
	}
	return b.roles(term, roles.list, b.freshNode("other"), graph)
}

// types lists the ways to a class that has an instance.
func (b entailer) types(class, graph sparql.Node) []Node {
	ways := b.plainInstances(b.freshNode("instance"), class, graph)
	// Neither hierarchy is empty if it has a domain or a range, and then something has a type.
	if len(b.classesOfKind(allClasses, allProperties)) > 0 {
		classes := b.classesOfKind(allTyped, allTypes, allClasses, allProperties)
		return append(ways, b.inEveryGraph(column(class, classes), graph))
	}
	anyTyped := once(b.plainlyTyped(b.freshNode("instance"), graph), graph)
	return append(ways, both(anyTyped, column(class, b.classesOfKind(allTyped, allTypes))))
}
