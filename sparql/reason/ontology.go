// Package reason computes what follows from an ontology: the hierarchies of its classes and properties, and
// their domains and ranges. The query planner uses it for entailment, which makes a pattern also match the
// triples that follow from the stored ones. An axiom is a triple of the ontology, such as one with
// rdfs:subClassOf.
package reason

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
)

// Level says which kinds of axiom are used for entailment.
type Level uint8

// These are the levels, each of which includes those before it.
const (
	None Level = iota
	RDFS       // subclasses, subproperties, domains and ranges
	OWL        // also owl:inverseOf, owl:equivalentClass and owl:equivalentProperty
)

var levelNames = []string{"none", "rdfs", "owl"}

// ParseLevel reads "none", "rdfs" or "owl". The empty name is None.
func ParseLevel(name string) (Level, error) {
	if name == "" {
		return None, nil
	}
	if i := slices.Index(levelNames, name); i >= 0 {
		return Level(i), nil
	}
	return None, fmt.Errorf("unknown entailment %.40q: use none, rdfs or owl", name)
}

func (l Level) String() string { return levelNames[l] }

const (
	rdfs = rdf.RDFSNamespace
	owl  = "http://www.w3.org/2002/07/owl#"
)

// These are the predicates of axioms.
const (
	SubClassOf         = rdfs + "subClassOf"
	SubPropertyOf      = rdfs + "subPropertyOf"
	Domain             = rdfs + "domain"
	Range              = rdfs + "range"
	InverseOf          = owl + "inverseOf"
	EquivalentClass    = owl + "equivalentClass"
	EquivalentProperty = owl + "equivalentProperty"
)

// DirectType is a predicate that, under entailment, matches only the rdf:type triples that are stated.
const DirectType = "http://www.openrdf.org/schema/sesame#directType"

// Predicates lists the predicates of the axioms that count at the level.
func (l Level) Predicates() []string {
	all := []string{SubClassOf, SubPropertyOf, Domain, Range, InverseOf, EquivalentClass, EquivalentProperty}
	return all[:[...]int{None: 0, RDFS: 4, OWL: 7}[l]]
}

// Role is a property with a direction. It is read from subject to object, or the other way if Inverse is set.
type Role struct {
	Property rdf.Term
	Inverse  bool
}

// Ontology is a set of axioms, which may have cycles. It is immutable and safe for concurrent use. Each
// transitive closure is computed on request, in time proportional to its size. Callers must not change the
// slices that the methods return.
type Ontology struct {
	level               Level
	triples             []rdf.Quad
	classes, properties numbering
	// subClasses and superClasses link the numbers of classes, which are quicker to walk than terms.
	subClasses, superClasses map[int32][]int32
	// signed maps a class to the roles whose subjects belong to it by a domain or range axiom.
	signed               map[int32][]Role
	subRoles, superRoles map[rdf.Term][]Role
	domains, ranges      map[rdf.Term][]rdf.Term
}

// NewOntology returns an ontology of those triples that are axioms at the level. It ignores their graphs.
func NewOntology(level Level, triples []rdf.Quad) *Ontology {
	o := &Ontology{
		level:      level,
		subClasses: map[int32][]int32{}, superClasses: map[int32][]int32{}, signed: map[int32][]Role{},
		subRoles: map[rdf.Term][]Role{}, superRoles: map[rdf.Term][]Role{},
		domains: map[rdf.Term][]rdf.Term{}, ranges: map[rdf.Term][]rdf.Term{},
	}
	predicates, seen := level.Predicates(), map[rdf.Quad]bool{}
	for _, t := range triples {
		t.Graph = rdf.Term{}
		if slices.Contains(predicates, t.Predicate.Value) && !seen[t] {
			seen[t] = true
			o.triples = append(o.triples, t)
			o.add(t.Subject, t.Predicate.Value, t.Object)
		}
	}
	return o
}

func (o *Ontology) add(subject rdf.Term, predicate string, object rdf.Term) {
	if object.Kind == rdf.Literal {
		return // a literal is no class and no property
	}
	switch predicate {
	case SubClassOf:
		o.addSubClass(subject, object)
	case EquivalentClass:
		o.addSubClass(subject, object)
		o.addSubClass(object, subject)
	case SubPropertyOf:
		o.addSubRole(subject, object, false)
	case EquivalentProperty, InverseOf:
		o.addSubRole(subject, object, predicate == InverseOf)
		o.addSubRole(object, subject, predicate == InverseOf)
	case Domain:
		o.domains[subject] = append(o.domains[subject], object)
		o.addSignature(Role{subject, false}, object)
	case Range:
		o.ranges[subject] = append(o.ranges[subject], object)
		o.addSignature(Role{subject, true}, object)
	}
}

func (o *Ontology) addSignature(role Role, class rdf.Term) {
	o.properties.add(role.Property)
	number := o.classes.add(class)
	o.signed[number] = append(o.signed[number], role)
}

func (o *Ontology) addSubClass(subClass, superClass rdf.Term) {
	sub, super := o.classes.add(subClass), o.classes.add(superClass)
	o.subClasses[super] = append(o.subClasses[super], sub)
	o.superClasses[sub] = append(o.superClasses[sub], super)
}

func (o *Ontology) addSubRole(sub, super rdf.Term, inverse bool) {
	o.properties.add(sub)
	o.properties.add(super)
	o.subRoles[super] = append(o.subRoles[super], Role{sub, inverse})
	o.superRoles[sub] = append(o.superRoles[sub], Role{super, inverse})
}

// Level is the level that the ontology was made for.
func (o *Ontology) Level() Level { return o.level }

// Triples lists the axioms as they were stated, each once, in the default graph.
func (o *Ontology) Triples() []rdf.Quad { return slices.Clip(o.triples) }

// Classes lists the terms that an axiom uses as a class.
func (o *Ontology) Classes() []rdf.Term { return slices.Clip(o.classes.terms) }

// Properties lists the terms that an axiom uses as a property.
func (o *Ontology) Properties() []rdf.Term { return slices.Clip(o.properties.terms) }

// Mentions reports whether an axiom uses the term as a class or a property.
func (o *Ontology) Mentions(term rdf.Term) bool {
	_, class := o.classes.numbers[term]
	_, property := o.properties.numbers[term]
	return class || property
}

// SubClasses lists the class itself, and then every class below it.
func (o *Ontology) SubClasses(class rdf.Term) []rdf.Term { return o.reachClasses(class, o.subClasses) }

// SuperClasses lists the class itself, and then every class above it.
func (o *Ontology) SuperClasses(class rdf.Term) []rdf.Term {
	return o.reachClasses(class, o.superClasses)
}

// RolesInto lists the roles whose subjects are instances of the class because of a domain or range axiom.
func (o *Ontology) RolesInto(class rdf.Term) []Role {
	var stated []Role
	if number, ok := o.classes.numbers[class]; ok && len(o.signed) > 0 {
		for _, below := range reach(along(o.subClasses), number) {
			stated = append(stated, o.signed[below]...)
		}
	}
	return reachRoles(o.subRoles, stated...)
}

// SubRoles lists the property itself, and then every role that implies it, such as a subproperty.
func (o *Ontology) SubRoles(property rdf.Term) []Role {
	return reachRoles(o.subRoles, Role{Property: property})
}

// SuperRoles lists the property itself, and then every role that it implies, such as a superproperty.
func (o *Ontology) SuperRoles(property rdf.Term) []Role {
	return reachRoles(o.superRoles, Role{Property: property})
}

// Domains lists the domains that are stated for the property itself, without inherited ones.
func (o *Ontology) Domains(property rdf.Term) []rdf.Term { return slices.Clip(o.domains[property]) }

// Ranges lists the ranges that are stated for the property itself, without inherited ones.
func (o *Ontology) Ranges(property rdf.Term) []rdf.Term { return slices.Clip(o.ranges[property]) }

func (o *Ontology) reachClasses(class rdf.Term, edges map[int32][]int32) []rdf.Term {
	start, ok := o.classes.numbers[class]
	if !ok {
		return []rdf.Term{class}
	}
	numbers := reach(along(edges), start)
	classes := make([]rdf.Term, len(numbers))
	for i, number := range numbers {
		classes[i] = o.classes.terms[number]
	}
	return classes
}

func along(edges map[int32][]int32) func(int32) []int32 {
	return func(from int32) []int32 { return edges[from] }
}

func reachRoles(edges map[rdf.Term][]Role, starts ...Role) []Role {
	return reach(func(from Role) []Role {
		next := slices.Clone(edges[from.Property])
		for i := range next {
			next[i].Inverse = next[i].Inverse != from.Inverse
		}
		return next
	}, starts...)
}

// reach lists starts and all that can be reached from them, once each and nearest first.
func reach[T comparable](next func(T) []T, starts ...T) []T {
	var found []T
	seen := map[T]bool{}
	add := func(items []T) {
		for _, item := range items {
			if !seen[item] {
				seen[item], found = true, append(found, item)
			}
		}
	}
	add(starts)
	for i := 0; i < len(found); i++ {
		add(next(found[i]))
	}
	return found
}

// numbering numbers terms as they first come.
type numbering struct {
	terms   []rdf.Term
	numbers map[rdf.Term]int32
}

func (n *numbering) add(term rdf.Term) int32 {
	number, ok := n.numbers[term]
	if !ok {
		if n.numbers == nil {
			n.numbers = map[rdf.Term]int32{}
		}
		number = int32(len(n.terms))
		n.numbers[term], n.terms = number, append(n.terms, term)
	}
	return number
}
