package generate

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Sibling returns a query that differs from the given one only in the subjects and objects of its patterns. A store
// that plans the sibling first may answer the query itself with that plan, which shows whether the plan has kept
// anything of the sibling's constants. Sibling reports false if the query has no such constant, or cannot be parsed.
func Sibling(text string) (string, bool) {
	query, err := sparql.ParseQuery(text, sparql.Options{})
	if err != nil {
		return "", false
	}
	changed := false
	change := func(nodes ...*sparql.Node) {
		for _, node := range nodes {
			if other := neighbour(node.Term); other != node.Term {
				node.Term, changed = other, true
			}
		}
	}
	sparql.WalkPattern(query.Pattern, func(p sparql.Pattern) bool {
		switch p := p.(type) {
		case *sparql.BGP:
			p.Triples = slices.Clone(p.Triples)
			for i := range p.Triples {
				change(&p.Triples[i].Subject, &p.Triples[i].Object)
			}
		case *sparql.PathPattern:
			change(&p.Subject, &p.Object)
		}
		return true
	})
	text, err = sparql.FormatQuery(query)
	return text, changed && err == nil
}

// neighbour changes a term's last letter or digit to the one beside it. In test data, that mostly gives another term of
// the same sort.
func neighbour(term rdf.Term) rdf.Term {
	at := strings.LastIndexFunc(term.Value, func(r rune) bool { return '0' <= r && r <= '9' || 'b' <= r && r <= 'y' })
	if at >= 0 {
		term.Value = term.Value[:at] + string(term.Value[at]^1) + term.Value[at+1:]
	}
	return term
}
