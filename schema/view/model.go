package view

import (
	"cmp"
	"slices"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/rdf"
)

// mapping is the internal model into which every kind of mapping file is read.
type mapping struct {
	base     string
	prefixes map[string]string
	maps     []*triplesMap
	// facts hold whatever the tables do.
	facts   []rdf.Quad
	outline []TableOutline
	doubts  []string
}

// triplesMap gives each row of a table a subject, and a quad for each rule.
type triplesMap struct {
	table   *logicalTable
	subject termRule
	rules   []rule
}

// rule gives the graph, the predicate and the object of one quad for each row. A zero graph is the default graph.
type rule struct {
	graph, predicate, object termRule
	// With a parent, object reads the parent's rows that agree with ours on each
	// pair of our column and theirs.
	parent *triplesMap
	on     [][2]string
}

// termRule makes a term from a row. It is a constant if it has no columns, a
// template if it has texts, and else the value of its one column.
type termRule struct {
	constant rdf.Term
	columns  []string
	texts    []string
	kind     rdf.Kind
	// datatype is set for every literal.
	datatype, language string
	// checked is set if the mapping gives the datatype, so that text which is not of it is an error.
	checked bool
	// target, unless nil, is the map whose subjects the terms stand for.
	target *triplesMap
}

func constantRule(term rdf.Term) termRule {
	return termRule{constant: term, kind: term.Kind, datatype: term.Datatype, language: term.Lang}
}

func iriRule(iri string) termRule { return constantRule(rdf.NewIRI(iri)) }

func naturalDatatype(column *foreign.Column) string { return cmp.Or(column.Datatype, rdf.XSDString) }

func (t termRule) isConstant() bool { return len(t.columns) == 0 }

// renamed returns the rule over other names for the same columns.
func (t termRule) renamed(names map[string]string) termRule {
	t.columns = renamed(t.columns, names)
	return t
}

func renamed(columns []string, names map[string]string) []string {
	columns = slices.Clone(columns)
	for i, column := range columns {
		columns[i] = names[column]
	}
	return columns
}

// class returns the class that the rule gives every subject, if there is one.
func (r rule) class() (string, bool) {
	class := r.object.constant
	return class.Value, r.parent == nil && r.predicate.constant.Value == rdf.RDFType && class.Kind == rdf.IRI
}

// reference returns the subject of m as an object.
func (m *triplesMap) reference() termRule {
	object := m.subject
	object.target = m
	return object
}

// referenceFrom returns a rule that builds the subject of m from the columns of a child row that refers to it,
// without a join. It reports false unless those columns hold all the subject's values with the same spelling.
func (m *triplesMap) referenceFrom(child *logicalTable, on [][2]string) (termRule, bool) {
	names := map[string]string{}
	for _, pair := range on {
		if !slices.Contains(m.subject.columns, pair[1]) ||
			!equalExactly(child.Column(pair[0]), m.table.Column(pair[1])) {
			return termRule{}, false
		}
		names[pair[1]] = pair[0]
	}
	object := m.reference().renamed(names)
	return object, len(names) == len(on) && !slices.Contains(object.columns, "")
}

// equalExactly reports whether values of two columns that SQL finds equal have one lexical form.
func equalExactly(a, b *foreign.Column) bool {
	if a.Kind != b.Kind || a.Datatype != b.Datatype || a.Zoned != b.Zoned || a.Single != b.Single {
		return false
	}
	if a.Kind == foreign.Integer {
		return true
	}
	return a.Lexical.Faithful && b.Lexical.Faithful && a.Lexical.Domain != "" && a.Lexical.Domain == b.Lexical.Domain
}

func pairsOf(key foreign.ForeignKey) [][2]string {
	pairs := make([][2]string, len(key.Columns))
	for i, column := range key.Columns {
		pairs[i] = [2]string{column, key.References[i]}
	}
	return pairs
}

func containsAll[T comparable](list, wanted []T) bool {
	return !slices.ContainsFunc(wanted, func(item T) bool { return !slices.Contains(list, item) })
}

func sameSet[T comparable](a, b []T) bool { return containsAll(a, b) && containsAll(b, a) }
