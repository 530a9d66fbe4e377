package contain

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Rule says how one part of a query follows from another.
type Rule string

// These are the rules.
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
	// The remaining rules come from Constraints.
	SameRow    Rule = "same row"
	ForeignKey Rule = "enforced foreign key"
	NotNull    Rule = "NOT NULL column"
	Key        Rule = "key"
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

// chased is the chase of a conjunction, which is the set of facts that are true wherever the conjunction matches. A
// variable that may be a literal is treated as one, because fewer rules apply to a literal.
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
		eachConsequence(a, ontology, b, func(fact atom, rule Rule) { ch.add(fact, origin{a, rule}) })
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

// eachConsequence visits each atom that the ontology entails from a, including those whose subject may be a literal. It
// stops early once visit has spent the budget.
func eachConsequence(a atom, ontology *reason.Ontology, b *budget, visit func(atom, Rule)) {
	if ontology == nil || b.spent() || a.Predicate.IsVar() {
		return
	}
	types := func(member sparql.Node, classes []rdf.Term, rule Rule) {
		for i := 0; i < len(classes) && !b.spent(); i++ {
			for _, super := range ontology.SuperClasses(classes[i]) {
				visit(atom{Subject: member, Predicate: rdfType, Object: sparql.Node{Term: super}}, rule)
			}
		}
	}
	if a.Predicate == rdfType && !a.Object.IsVar() {
		types(a.Subject, []rdf.Term{a.Object.Term}, Subclass)
	}
	if isReserved(a.Predicate.Term) {
		return
	}
	for _, role := range ontology.SuperRoles(a.Predicate.Term) {
		if isReserved(role.Property) {
			continue
		}
		subject, object, rule := a.Subject, a.Object, Subproperty
		if role.Inverse {
			subject, object, rule = object, subject, Inverse
		}
		if role.Property.Kind == rdf.IRI {
			visit(atom{Subject: subject, Predicate: sparql.Node{Term: role.Property}, Object: object}, rule)
		}
		types(subject, ontology.Domains(role.Property), Domain)
		types(object, ontology.Ranges(role.Property), Range)
	}
}
