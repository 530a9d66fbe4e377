package querymap

import (
	"slices"

	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

const maxWarnings = 10

// warningsOf names the variables that a request uses but that can never have a value. The standard allows them, but
// most are misspellings, which look like data that does not match. Used lists those that stand outside the pattern.
func warningsOf(pattern sparql.Pattern, used ...sparql.Var) []string {
	var warnings []string
	bindings := eval.BindingsOf(pattern)
	note := func(e sparql.Expr) bool {
		if v, ok := e.(sparql.Var); ok && !v.Hidden() && len(warnings) < maxWarnings {
			if cause := bindings.Valueless(v); cause != "" {
				if warning := "?" + string(v) + " can never have a value: " + cause; !slices.Contains(warnings, warning) {
					warnings = append(warnings, warning)
				}
			}
		}
		return true
	}
	for _, v := range used {
		note(v)
	}
	sparql.WalkPattern(pattern, func(p sparql.Pattern) bool {
		for _, e := range sparql.Exprs(p) {
			sparql.WalkExpr(e, note)
		}
		_, remote := p.(*sparql.Service)
		return !remote
	})
	return warnings
}
