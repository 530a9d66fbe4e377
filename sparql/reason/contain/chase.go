package contain

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Rule says how one part of a query follows from another.
type Rule string

// The rules.
const (
	Repeated    Rule = "repetition"
	Subproperty Rule = "subproperty"
	Inverse     Rule = "inverse property"
	Subclass    Rule = "subclass"
	Domain      Rule = "domain"
	Range       Rule = "range"
	// Folded is a pattern that another matches, once variables that nothing else uses are renamed.
	Folded Rule = "renaming variables"
	// Subsumed is a branch of a union whose solutions the others have too.
	Subsumed Rule = "containment"
)

var (
	rdfType = sparql.Node{Term: rdf.NewIRI(rdf.RDFType)}
	// Under entailment, directType matches the stated types, and is no triple's predicate.
	directType = sparql.Node{Term: rdf.NewIRI(reason.DirectType)}
)

// isSchemaProperty reports whether triples with this predicate make up an ontology.
func isSchemaProperty(t rdf.Term) bool { return slices.Contains(reason.OWL.Predicates(), t.Value) }

// isReserved reports whether the rules themselves give the property its meaning.
// The chase ignores what an ontology says about such a one.
func isReserved(t rdf.Term) bool {
	return t == rdfType.Term || t == directType.Term || isSchemaProperty(t)
}

// origin is the stated atom from which a fact follows. Every rule has one premise.
type origin struct {
	atom atom
	rule Rule
}

// chased holds the facts that are true wherever a conjunction matches. A
// variable that may be a literal counts as one, since fewer rules fire for it.
type chased struct {
	*budget
	ontology    *reason.Ontology
	resources   varSet
	origins     map[atom]origin
	facts       []atom
	byPredicate map[sparql.Node][]atom
}

// chase applies the ontology, which may be nil, to c.
func chase(c conjunction, ontology *reason.Ontology, b *budget) *chased {
	ch := &chased{
		budget: b, ontology: ontology, resources: c.resources(),
		origins: map[atom]origin{}, byPredicate: map[sparql.Node][]atom{},
	}
	for _, a := range c.atoms {
		ch.add(a, origin{a, Repeated})
	}
	for _, a := range c.atoms {
		switch {
		case ontology == nil || b.spent() || a.Predicate.IsVar():
		case a.Predicate == rdfType && !a.Object.IsVar():
			ch.addTypes(a.Subject, []rdf.Term{a.Object.Term}, origin{a, Subclass})
		case !isReserved(a.Predicate.Term):
			ch.addRoles(a)
		}
	}
	return ch
}

func (ch *chased) isResource(n sparql.Node) bool {
	if n.IsVar() {
		return ch.resources[n.Var]
	}
	return n.Term.Kind != rdf.Literal
}

func (ch *chased) add(fact atom, from origin) {
	if _, known := ch.origins[fact]; ch.spend(1) && !known && ch.isResource(fact.Subject) {
		ch.origins[fact] = from
		ch.facts = append(ch.facts, fact)
		ch.byPredicate[fact.Predicate] = append(ch.byPredicate[fact.Predicate], fact)
	}
}

func (ch *chased) addRoles(a atom) {
	for _, role := range ch.ontology.SuperRoles(a.Predicate.Term) {
		if isReserved(role.Property) {
			continue
		}
		subject, object, rule := a.Subject, a.Object, Subproperty
		if role.Inverse {
			subject, object, rule = object, subject, Inverse
		}
		if role.Property.Kind == rdf.IRI {
			ch.add(atom{Subject: subject, Predicate: sparql.Node{Term: role.Property}, Object: object}, origin{a, rule})
		}
		ch.addTypes(subject, ch.ontology.Domains(role.Property), origin{a, Domain})
		ch.addTypes(object, ch.ontology.Ranges(role.Property), origin{a, Range})
	}
}

func (ch *chased) addTypes(member sparql.Node, classes []rdf.Term, from origin) {
	for _, class := range classes {
		if ch.spent() {
			return
		}
		for _, super := range ch.ontology.SuperClasses(class) {
			ch.add(atom{Subject: member, Predicate: rdfType, Object: sparql.Node{Term: super}}, from)
		}
	}
}
