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
		quad := rdf.Quad{Subject: term(pattern.Subject), Predicate: term(pattern.Predicate), Object: term(pattern.Object), Graph: term(pattern.Graph)}
		if !isResource(quad.Subject) || quad.Predicate.Kind != rdf.IRI || quad.Object.IsZero() || pattern.Graph.IsVar() && !isResource(quad.Graph) {
			continue
		}
		if err := visit(quad); err != nil {
			return err
		}
	}
	return nil
}

func isResource(term rdf.Term) bool { return term.Kind == rdf.IRI || term.Kind == rdf.Blank }

// blankScope gives each blank node of a text a new one.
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
