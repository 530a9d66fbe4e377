package plan

import (
	"slices"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// entailer rewrites a triple pattern into a union of ways. A way is a plan for one of the means by which matching
// triples can follow from stated ones, under the builder's ontology.
//
// A way may repeat solutions and bind variables of its own; the function once removes both. It may also give a literal
// as a subject, because valid triples can follow from such a triple; Builder.triple removes those.
type entailer struct{ *Builder }

var (
	rdfType       = rdf.NewIRI(rdf.RDFType)
	subClassOf    = rdf.NewIRI(reason.SubClassOf)
	subPropertyOf = rdf.NewIRI(reason.SubPropertyOf)
	// directType matches the stated rdf:type triples alone.
	directType = rdf.NewIRI(reason.DirectType)

	// derivedProperties have rules of their own.
	derivedProperties = []rdf.Term{rdfType, subClassOf, subPropertyOf}
)

// Reasons reports whether entailment treats a subject or an object differently from any other IRI. The ontology may be
// nil.
func Reasons(o *reason.Ontology, term rdf.Term) bool {
	return o != nil && (o.Mentions(term) || slices.Contains(derivedProperties, term))
}

// triple plans a triple pattern, with what the ontology entails if there is one.
func (b *Builder) triple(subject, predicate, object, graph sparql.Node) Node {
	switch {
	case b.Ontology == nil || b.Err != nil || subject.Term.Kind == rdf.Literal:
		return b.stated(subject, predicate, object, graph)
	case predicate.IsVar():
		ways := entailer{b}.anyProperty(subject, predicate, object, graph)
		return once(notLiteral(ways, subject), subject, predicate, object, graph)
	case predicate.Term == directType:
		return b.stated(subject, fixed(rdfType), object, graph)
	case !slices.Contains(derivedProperties, predicate.Term) && len(b.Ontology.SubRoles(predicate.Term)) == 1:
		return b.stated(subject, predicate, object, graph)
	}
	ways := entailer{b}.property(subject, predicate.Term, object, graph)
	return once(notLiteral(ways, subject), subject, object, graph)
}

// property lists the ways to a triple of one property.
func (b entailer) property(subject sparql.Node, property rdf.Term, object, graph sparql.Node) []Node {
	switch property {
	case rdfType:
		return b.instances(subject, object, graph)
	case subClassOf:
		return b.classHierarchy(subject, object, graph)
	case subPropertyOf:
		return b.propertyHierarchy(subject, object, graph)
	}
	roles := b.Ontology.SubRoles(property)
	ways := b.roles(subject, roles, object, graph)
	for _, role := range roles {
		if isDerived(role) && role.Inverse {
			ways = append(ways, b.property(object, role.Property, subject, graph)...)
		} else if isDerived(role) {
			ways = append(ways, b.property(subject, role.Property, object, graph)...)
		}
	}
	return ways
}

func isDerived(role reason.Role) bool { return slices.Contains(derivedProperties, role.Property) }

// anyProperty lists the ways to a triple whose predicate is a variable.
func (b entailer) anyProperty(subject, predicate, object, graph sparql.Node) []Node {
	ways := b.translated(subject, object, graph, predicate, func(role reason.Role) []rdf.Term {
		return predicatesOf(b.Ontology.SuperRoles(role.Property)[1:], role.Inverse)
	})
	ways = append(ways, b.stated(subject, predicate, object, graph))
	for _, property := range derivedProperties {
		above := b.Ontology.SuperRoles(property)
		forward := b.property(subject, property, object, graph)
		ways = append(ways, withEach(forward, predicate, predicatesOf(above, false))...)
		if inverses := predicatesOf(above, true); len(inverses) > 0 {
			ways = append(ways, withEach(b.property(object, property, subject, graph), predicate, inverses)...)
		}
	}
	return ways
}

// predicatesOf lists the properties of the roles of one direction that can be predicates.
func predicatesOf(roles []reason.Role, inverse bool) (predicates []rdf.Term) {
	for _, role := range roles {
		if role.Inverse == inverse && role.Property.Kind == rdf.IRI {
			predicates = append(predicates, role.Property)
		}
	}
	return predicates
}

// translated matches the stated triples of any property, in both directions. It binds result to each term that the
// function terms returns for the property in that direction.
func (b entailer) translated(subject, object, graph, result sparql.Node, terms func(reason.Role) []rdf.Term) []Node {
	property := b.freshNode("property")
	way := func(from, to sparql.Node, inverse bool) Node {
		stated := b.stated(from, property, to, graph)
		return b.paired(stated, subject, property, result, b.Ontology.Properties(), func(p rdf.Term) []rdf.Term {
			return terms(reason.Role{Property: p, Inverse: inverse})
		})
	}
	return []Node{way(subject, object, false), way(object, subject, true)}
}

// roles lists the ways to a stated triple of any of the roles.
func (b entailer) roles(subject sparql.Node, roles []reason.Role, object, graph sparql.Node) []Node {
	var forward, backward []rdf.Term
	for _, role := range roles {
		if role.Inverse {
			backward = append(backward, role.Property)
		} else {
			forward = append(forward, role.Property)
		}
	}
	return append(b.statedByAny(subject, forward, object, graph), b.statedByAny(object, backward, subject, graph)...)
}

// statedByAny lists the ways to a stated triple of any of the properties. If many of them have sources, it reads
// them together, so that a table that they share is read once.
func (b entailer) statedByAny(subject sparql.Node, properties []rdf.Term, object, graph sparql.Node) []Node {
	const mostApart = 8
	var ways []Node
	var sourced []rdf.Term
	for _, property := range properties {
		if property.Kind != rdf.IRI {
			continue
		}
		if way := b.stated(subject, fixed(property), object, graph); !isEmpty(way) {
			ways, sourced = append(ways, way), append(sourced, property)
		}
	}
	if len(ways) <= mostApart {
		return ways
	}
	property := b.freshNode("property")
	return []Node{b.oneOf(b.stated(subject, property, object, graph), property, sourced)}
}

// once returns the distinct solutions of all the ways, projected to the variables among nodes.
func once(ways []Node, nodes ...sparql.Node) Node {
	vars := variables(nodes...)
	var inputs []Node
	for _, way := range ways {
		if !isEmpty(way) {
			inputs = append(inputs, &Project{Input: way, Vars: vars})
		}
	}
	switch len(inputs) {
	case 0:
		return &Values{Vars: vars}
	case 1:
		return &Distinct{Input: inputs[0]}
	}
	return &Distinct{Input: &Union{Inputs: inputs}}
}

func fixed(term rdf.Term) sparql.Node { return sparql.Node{Term: term} }

func isEmpty(n Node) bool {
	values, ok := n.(*Values)
	return ok && len(values.Rows) == 0
}

// both joins two parts of a way. If either is empty, it returns a node for which isEmpty is true.
func both(left, right Node) Node {
	if isEmpty(left) || isEmpty(right) {
		return &Values{}
	}
	return NewJoin(left, right)
}

// notLiteral adds a filter to each way in which the node could be a literal.
func notLiteral(ways []Node, node sparql.Node) []Node {
	for i, way := range ways {
		if node.IsVar() && !isEmpty(way) && !excludesLiterals(way, node.Var) {
			ways[i] = NewFilter(way, call(sparql.OpNot, call(sparql.OpIsLiteral, node.Var)))
		}
	}
	return ways
}

// excludesLiterals reports whether a way is sure to take v from a term map that has no literals.
func excludesLiterals(way Node, v sparql.Var) bool {
	switch way := way.(type) {
	case *Scan:
		return !slices.ContainsFunc(way.Reads, func(read Read) bool {
			m := read.MapOf(v)
			return m == nil || m.Profile.Classes.Meets(termcode.Literals)
		})
	case *Join, *Distinct, *Filter:
		return slices.ContainsFunc(Inputs(way), func(input Node) bool { return excludesLiterals(input, v) })
	}
	return false
}
