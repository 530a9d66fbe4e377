package querymap

import (
	"slices"

	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

const maxWarnings = 10

// warningsOf finds the expressions that can only be errors. SPARQL has them fail
// in silence, which looks like data that does not match.
func warningsOf(pattern sparql.Pattern) []string {
	var warnings []string
	note := func(e sparql.Expr) bool {
		if call, ok := e.(*sparql.Call); ok {
			if doubt := eval.Doubt(call); doubt != "" && !slices.Contains(warnings, doubt) {
				warnings = append(warnings, doubt)
			}
		}
		return len(warnings) < maxWarnings
	}
	sparql.WalkPattern(pattern, func(p sparql.Pattern) bool {
		for _, e := range sparql.Exprs(p) {
			sparql.WalkExpr(e, note)
		}
		_, remote := p.(*sparql.Service) // another endpoint has its own functions
		return !remote
	})
	return warnings
}
