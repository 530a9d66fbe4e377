package querymap

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// omissions counts the triples that a template of an update leaves out because of an error. A variable that OPTIONAL
// leaves unbound is no error.
type omissions struct {
	keyword  string
	bindings *eval.Bindings
	counts   map[omission]int64
}

type omission struct {
	variable sparql.Var
	// unbound tells an expression that failed from a term that cannot stand in its place.
	unbound bool
}

func newOmissions(keyword string, bindings *eval.Bindings) *omissions {
	return &omissions{keyword: keyword, bindings: bindings, counts: map[omission]int64{}}
}

// note counts a triple that was left out because a node of the template had this value.
func (o *omissions) note(node sparql.Node, value rdf.Term) {
	if !value.IsZero() || o.bindings.Computed(node.Var) {
		o.counts[omission{node.Var, value.IsZero()}]++
	}
}

func (o *omissions) reportTo(u *Update) {
	var warnings []string
	for cause, count := range o.counts {
		why := fmt.Sprintf("the expression for ?%s was an error", cause.variable)
		if cause.variable == "" {
			why = "a literal cannot be a subject"
		} else if !cause.unbound {
			why = fmt.Sprintf("the value of ?%s cannot be a subject, a predicate or a graph's name there",
				cause.variable)
		}
		noun := "triples"
		if count == 1 {
			noun = "triple"
		}
		u.Omitted += count
		warnings = append(warnings, fmt.Sprintf("%s left out %d %s, because %s", o.keyword, count, noun, why))
	}
	slices.Sort(warnings)
	u.warn(warnings...)
}
