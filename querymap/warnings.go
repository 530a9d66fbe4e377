package querymap

import (
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

const maxWarnings = 20

// warningsOf names the variables that a request uses but that can never have a value. The standard allows them, but
// most are slips, which look like data that does not match. Used lists those that stand outside the pattern.
func warningsOf(bindings *eval.Bindings, used ...sparql.Var) []string {
	bindings.Use(used...)
	return bindings.Unusable
}
