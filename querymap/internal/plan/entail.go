package plan

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Entailment rewrites a triple pattern into a union of the ways in which its
// triples can follow from stated ones. A way may repeat solutions and bind
// variables of its own; once removes both.

var (
	rdfType       = rdf.NewIRI(rdf.RDFType)
	subClassOf    = rdf.NewIRI(reason.SubClassOf)
	subPropertyOf = rdf.NewIRI(reason.SubPropertyOf)
	// directType matches the stated rdf:type triples alone.
	directType = rdf.NewIRI(reason.DirectType)

	// derivedProperties have rules of their own.
	derivedProperties = []rdf.Term{rdfType, subClassOf, subPropertyOf}
)

// triple plans a triple pattern, with what the ontology entails if there is one.
func (b *Builder) triple(subject, predicate, object, graph sparql.Node) Node {
	switch {
	case b.Ontology == nil || b.Refusal != nil || subject.Term.Kind == rdf.Literal:
		return b.stated(subject, predicate, object, graph)
	case predicate.IsVar():
		return once(b.anyProperty(subject, predicate, object, graph), subject, predicate, object, graph)
	case predicate.Term == directType:
		return b.stated(subject, fixed(rdfType), object, graph)
	case !slices.Contains(derivedProperties, predicate.Term) && len(b.Ontology.SubRoles(predicate.Term)) == 1:
		return b.stated(subject, predicate, object, graph)
	}
	return once(b.property(subject, predicate.Term, object, graph), subject, object, graph)
}

// property lists the ways to a triple of one property.
func (b *Builder) property(subject sparql.Node, property rdf.Term, object, graph sparql.Node) []Node {
	switch property {
	case rdfType:
		return b.instances(subject, object, graph)
	case subClassOf:
		return b.classHierarchy(subject, object, graph)
	case subPropertyOf:
		return b.propertyHierarchy(subject, object, graph)
	}
	return b.roles(subject, b.Ontology.SubRoles(property), object, graph)
}

// anyProperty lists the ways to a triple whose predicate is a variable.
func (b *Builder) anyProperty(subject, predicate, object, graph sparql.Node) []Node {
	var forward, backward [][]rdf.Term
	for _, property := range b.properties() {
		for _, role := range b.Ontology.SuperRoles(property)[1:] {
			if role.Property.Kind == rdf.IRI && role.Inverse {
				backward = b.addPair(backward, property, role.Property)
			} else if role.Property.Kind == rdf.IRI {
				forward = b.addPair(forward, property, role.Property)
			}
		}
		if b.Refusal != nil {
			return nil
		}
	}
	ways := append(b.translated(subject, object, graph, predicate, forward, backward), b.stated(subject, predicate, object, graph))
	for _, property := range derivedProperties {
		for _, way := range b.property(subject, property, object, graph) {
			ways = append(ways, both(way, table([][]rdf.Term{{property}}, predicate)))
		}
	}
	return ways
}

// translated matches the stated triples of the properties that begin some pairs,
// and gives result the other term. Those of backward are read from object to subject.
func (b *Builder) translated(subject, object, graph, result sparql.Node, forward, backward [][]rdf.Term) []Node {
	property := b.freshNode("property")
	return []Node{
		both(b.stated(subject, property, object, graph), table(forward, property, result)),
		notLiteral(both(b.stated(object, property, subject, graph), table(backward, property, result)), subject),
	}
}

// roles lists the ways to a stated triple of any of the roles.
func (b *Builder) roles(subject sparql.Node, roles []reason.Role, object, graph sparql.Node) []Node {
	var forward, backward []rdf.Term
	for _, role := range roles {
		if role.Inverse {
			backward = append(backward, role.Property)
		} else {
			forward = append(forward, role.Property)
		}
	}
	ways := b.statedByAny(subject, forward, object, graph)
	for _, way := range b.statedByAny(object, backward, subject, graph) {
		ways = append(ways, notLiteral(way, subject))
	}
	return ways
}

// statedByAny reads each property that has a source. Many are read together, so
// that a table that they share is read once.
func (b *Builder) statedByAny(subject sparql.Node, properties []rdf.Term, object, graph sparql.Node) []Node {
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
	return []Node{oneOf(b.stated(subject, property, object, graph), property, sourced)}
}

// once has each solution of any of the ways once, for the variables among nodes.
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

// both joins two parts of a way, which stays visibly empty if either is.
func both(left, right Node) Node {
	if isEmpty(left) || isEmpty(right) {
		return &Values{}
	}
	return NewJoin(left, right)
}

// notLiteral keeps a variable from being a literal. A constant is known not to be one.
func notLiteral(way Node, node sparql.Node) Node {
	if isEmpty(way) || !node.IsVar() {
		return way
	}
	return NewFilter(way, call(sparql.OpNot, call(sparql.OpIsLiteral, node.Var)))
}

// oneOf keeps a variable to some terms, none of which is a literal.
func oneOf(way Node, node sparql.Node, terms []rdf.Term) Node {
	if isEmpty(way) {
		return way
	}
	args := []sparql.Expr{node.Var}
	for _, term := range terms {
		args = append(args, sparql.Constant{Term: term})
	}
	return NewFilter(way, call(sparql.OpIn, args...))
}

// table matches rows of terms against nodes, which may be constants and may repeat.
func table(rows [][]rdf.Term, nodes ...sparql.Node) Node {
	values := &Values{Vars: variables(nodes...)}
	for _, row := range rows {
		solution, matches := make([]rdf.Term, len(values.Vars)), true
		for i, node := range nodes {
			if at := slices.Index(values.Vars, node.Var); at < 0 {
				matches = matches && node.Term == row[i]
			} else {
				matches = matches && (solution[at].IsZero() || solution[at] == row[i])
				solution[at] = row[i]
			}
		}
		if matches && (len(values.Vars) > 0 || len(values.Rows) == 0) {
			values.Rows = append(values.Rows, solution)
		}
	}
	return values
}
