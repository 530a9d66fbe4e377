package query

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Pattern selects quads. A zero subject, predicate or object matches any term.
type Pattern struct {
	Subject, Predicate, Object rdf.Term
	// Graphs lists the graphs to look in, where the zero term is the default graph. If it is empty, all are meant.
	Graphs []rdf.Term
}

// check returns an error for a pattern that no quad could match.
func (p Pattern) check() error {
	for _, term := range append([]rdf.Term{p.Subject, p.Predicate, p.Object}, p.Graphs...) {
		if term == (rdf.Term{}) {
			continue
		} else if err := term.Validate(); err != nil {
			return fault.Invalid(err)
		}
	}
	isLiteral := func(t rdf.Term) bool { return t.Kind == rdf.Literal }
	switch {
	case isLiteral(p.Subject), slices.ContainsFunc(p.Graphs, isLiteral):
		return fault.Invalidf("a literal cannot be a subject or the name of a graph")
	case p.Predicate.Kind != rdf.IRI && !p.Predicate.IsZero():
		return fault.Invalidf("%.80s cannot be a predicate, which must be an IRI", p.Predicate)
	}
	return nil
}

// terms returns the terms that the pattern has, by the names that Matches and Count give their positions.
func (p Pattern) terms() map[string]rdf.Term {
	terms := map[string]rdf.Term{}
	for i, term := range []rdf.Term{p.Subject, p.Predicate, p.Object} {
		if !term.IsZero() {
			terms["spo"[i:i+1]] = term
		}
	}
	return terms
}

// Matches returns a query whose rows are the stated quads that match, as spool.QuadOf takes them.
func (p Pattern) Matches() (Request, error) {
	return p.request("SELECT ?s ?p ?o ?g { { DEFAULT } UNION { NAMED } }")
}

// Count returns a query whose one row has the number of matches. It counts the two parts apart, because the store's
// statistics can then answer for them.
func (p Pattern) Count() (Request, error) {
	return p.request(`SELECT (?default + ?named AS ?count) {
		{ SELECT (COUNT(*) AS ?default) { DEFAULT } } { SELECT (COUNT(*) AS ?named) { NAMED } } }`)
}

var graphParts = strings.NewReplacer("DEFAULT", "?s ?p ?o", "NAMED", "GRAPH ?g { ?s ?p ?o }")

func (p Pattern) request(text string) (r Request, err error) {
	if err := p.check(); err != nil {
		return r, err
	}
	r.Text, r.Settings.OwnGraphs = graphParts.Replace(text), true
	if len(p.Graphs) > 0 {
		r.Settings.Dataset = &sparql.Dataset{Named: slices.DeleteFunc(slices.Clone(p.Graphs), rdf.Term.IsZero)}
		if slices.ContainsFunc(p.Graphs, rdf.Term.IsZero) {
			r.Settings.Dataset.Default = []rdf.Term{{}}
		}
	}
	r.Settings.Bindings, err = querymap.NewBindings(p.terms())
	return r, err
}
