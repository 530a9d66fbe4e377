package querymap

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// template makes quads from solutions, for CONSTRUCT, DELETE and INSERT.
type template struct {
	quads []sparql.QuadPattern
	// columns has each variable's place in a solution.
	columns map[sparql.Var]int
	// omit, if set, is told of the node that keeps a quad out, and of its value.
	omit func(sparql.Node, rdf.Term)
}

func inDefaultGraph(triples ...sparql.TriplePattern) []sparql.QuadPattern {
	quads := make([]sparql.QuadPattern, len(triples))
	for i, triple := range triples {
		quads[i].TriplePattern = triple
	}
	return quads
}

// newTemplate returns a template, and the columns that its solutions must have.
func newTemplate(quads []sparql.QuadPattern) (template, []sparql.Var) {
	t, vars := template{quads: slices.Clone(quads), columns: map[sparql.Var]int{}}, []sparql.Var{}
	for _, quad := range quads {
		for _, node := range []sparql.Node{quad.Subject, quad.Predicate, quad.Object, quad.Graph} {
			if _, seen := t.columns[node.Var]; node.IsVar() && !seen {
				t.columns[node.Var], vars = len(vars), append(vars, node.Var)
			}
		}
	}
	return t, vars
}

// fill calls visit with each quad that is complete and valid. The template's
// blank nodes are new for each solution.
func (t template) fill(row []rdf.Term, newBlank func() rdf.Term, visit func(rdf.Quad) error) error {
	blanks := blankScope{fresh: newBlank}
	term := func(node sparql.Node) rdf.Term {
		if node.IsVar() {
			return row[t.columns[node.Var]]
		}
		return blanks.rename(node.Term)
	}
	for _, pattern := range t.quads {
		quad := rdf.Quad{
			Subject: term(pattern.Subject), Predicate: term(pattern.Predicate),
			Object: term(pattern.Object), Graph: term(pattern.Graph),
		}
		if node, value, unfit := unfitNode(pattern, quad); unfit {
			if t.omit != nil {
				t.omit(node, value)
			}
			continue
		}
		if err := visit(quad); err != nil {
			return err
		}
	}
	return nil
}

// unfitNode finds a node of a template's pattern that is unbound in a quad, or whose term is not allowed at its
// position.
func unfitNode(pattern sparql.QuadPattern, quad rdf.Quad) (node sparql.Node, value rdf.Term, unfit bool) {
	switch {
	case quad.Object.IsZero():
		return pattern.Object, quad.Object, true
	case !isResource(quad.Subject):
		return pattern.Subject, quad.Subject, true
	case quad.Predicate.Kind != rdf.IRI:
		return pattern.Predicate, quad.Predicate, true
	}
	return pattern.Graph, quad.Graph, pattern.Graph.IsVar() && !isResource(quad.Graph)
}

func isResource(term rdf.Term) bool { return term.Kind == rdf.IRI || term.Kind == rdf.Blank }

// blankScope replaces each blank node label of a request by a fresh blank node.
type blankScope struct {
	fresh func() rdf.Term
	nodes map[string]rdf.Term
}

func (s *blankScope) rename(term rdf.Term) rdf.Term {
	if term.Kind != rdf.Blank {
		return term
	}
	node, ok := s.nodes[term.Value]
	if !ok {
		if s.nodes == nil {
			s.nodes = map[string]rdf.Term{}
		}
		node = s.fresh()
		s.nodes[term.Value] = node
	}
	return node
}
