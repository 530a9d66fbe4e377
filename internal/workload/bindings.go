package workload

import (
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// withBindingsInText returns a query that reads the same and needs no bindings. Without its terms, a look-up would
// look like a scan to the advisor.
func (q Query) withBindingsInText() (Query, error) {
	if q.Bindings == "" {
		return q, nil
	}
	terms := map[sparql.Var]rdf.Term{}
	for line := range strings.Lines(q.Bindings) {
		name, spelled, _ := strings.Cut(line, " ")
		term, err := rdf.ParseTerm(spelled)
		if err != nil {
			return q, err
		} else if term.Kind == rdf.Blank {
			term = rdf.NewIRI("urn:relrdf:blank:" + term.Value) // in the text, a blank node would be a variable
		}
		terms[sparql.Var(name)] = term
	}
	parsed, err := sparql.ParseQuery(q.Text, sparql.Options{Base: q.Base, Bindings: terms})
	if err == nil {
		q.Text, err = sparql.FormatQuery(parsed)
	}
	q.Bindings = ""
	return q, err
}
