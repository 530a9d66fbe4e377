// Package reason holds what follows from an ontology: the hierarchies of its
// classes and properties, and their domains and ranges. It knows no SQL.
package reason

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
)

// Level says which axioms count.
type Level uint8

// The levels, each of which includes those before it.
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
	rdfs = "http://www.w3.org/2000/01/rdf-schema#"
	owl  = "http://www.w3.org/2002/07/owl#"
)

// The predicates of axioms.
const (
	SubClassOf         = rdfs + "subClassOf"
	SubPropertyOf      = rdfs + "subPropertyOf"
	Domain             = rdfs + "domain"
	Range              = rdfs + "range"
	InverseOf          = owl + "inverseOf"
	EquivalentClass    = owl + "equivalentClass"
	EquivalentProperty = owl + "equivalentProperty"
)

// DirectType is the predicate that, under entailment, matches the stated rdf:type triples alone.
const DirectType = "http://www.openrdf.org/schema/sesame#directType"

// Predicates lists the predicates of the axioms that count at the level.
func (l Level) Predicates() []string {
	all := []string{SubClassOf, SubPropertyOf, Domain, Range, InverseOf, EquivalentClass, EquivalentProperty}
	return all[:[...]int{None: 0, RDFS: 4, OWL: 7}[l]]
}

// Role is a property, read from subject to object or, if Inverse, the other way.
type Role struct {
	Property rdf.Term
	Inverse  bool
}

// Ontology is a set of axioms, which may have cycles. It is immutable and safe
// for concurrent use. A closure is walked when it is asked for, in time
// proportional to its size. Callers must not change the slices that it returns.
type Ontology struct {
	level                    Level
	triples                  []rdf.Quad
	subClasses, superClasses map[rdf.Term][]rdf.Term
	subRoles, superRoles     map[rdf.Term][]Role
	domains, ranges          map[rdf.Term][]rdf.Term
}

// NewOntology keeps the triples that are axioms at the level, whatever their graphs.
func NewOntology(level Level, triples []rdf.Quad) *Ontology {
	o := &Ontology{
		level:      level,
		subClasses: map[rdf.Term][]rdf.Term{}, superClasses: map[rdf.Term][]rdf.Term{},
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
	case Range:
		o.ranges[subject] = append(o.ranges[subject], object)
	}
}

func (o *Ontology) addSubClass(sub, super rdf.Term) {
	o.subClasses[super] = append(o.subClasses[super], sub)
	o.superClasses[sub] = append(o.superClasses[sub], super)
}

func (o *Ontology) addSubRole(sub, super rdf.Term, inverse bool) {
	o.subRoles[super] = append(o.subRoles[super], Role{sub, inverse})
	o.superRoles[sub] = append(o.superRoles[sub], Role{super, inverse})
}

// Level is the level that the ontology was made for.
func (o *Ontology) Level() Level { return o.level }

// Triples lists the axioms as they were stated, each once, in the default graph.
func (o *Ontology) Triples() []rdf.Quad { return slices.Clip(o.triples) }

// SubClasses lists the class itself, and then every class below it.
func (o *Ontology) SubClasses(class rdf.Term) []rdf.Term {
	return reach(class, func(c rdf.Term) []rdf.Term { return o.subClasses[c] })
}

// SuperClasses lists the class itself, and then every class above it.
func (o *Ontology) SuperClasses(class rdf.Term) []rdf.Term {
	return reach(class, func(c rdf.Term) []rdf.Term { return o.superClasses[c] })
}

// SubRoles lists the property itself, and then every role whose pairs are the property's too.
func (o *Ontology) SubRoles(property rdf.Term) []Role { return reachRoles(property, o.subRoles) }

// SuperRoles lists the property itself, and then every role that has all the property's pairs.
func (o *Ontology) SuperRoles(property rdf.Term) []Role { return reachRoles(property, o.superRoles) }

// Domains lists the domains that are stated for this very property.
func (o *Ontology) Domains(property rdf.Term) []rdf.Term { return slices.Clip(o.domains[property]) }

// Ranges lists the ranges that are stated for this very property.
func (o *Ontology) Ranges(property rdf.Term) []rdf.Term { return slices.Clip(o.ranges[property]) }

func reachRoles(property rdf.Term, edges map[rdf.Term][]Role) []Role {
	return reach(Role{Property: property}, func(from Role) []Role {
		next := slices.Clone(edges[from.Property])
		for i := range next {
			next[i].Inverse = next[i].Inverse != from.Inverse
		}
		return next
	})
}

// reach lists start and all that can be reached from it, nearest first.
func reach[T comparable](start T, next func(T) []T) []T {
	found, seen := []T{start}, map[T]bool{start: true}
	for i := 0; i < len(found); i++ {
		for _, n := range next(found[i]) {
			if !seen[n] {
				seen[n] = true
				found = append(found, n)
			}
		}
	}
	return found
}
