package eval

import (
	"errors"
	"fmt"
	"regexp"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval/internal/xpathre"
)

// Doubt says why a call is an expression error whatever the data, if the reason
// is one that its author is likely to have missed. Otherwise it returns "".
func Doubt(call *sparql.Call) string {
	flagsAt := 2
	switch call.Op {
	case sparql.OpFunction:
		if castTo(call.IRI) != nil {
			return ""
		}
		return fmt.Sprintf("the function %s is unknown, so it gives no value", rdf.NewIRI(call.IRI))
	case sparql.OpReplace:
		flagsAt = 3
	case sparql.OpRegex:
	default:
		return ""
	}
	pattern, fixed := call.Args[1].(sparql.Constant)
	var flags sparql.Constant
	if fixed && len(call.Args) > flagsAt {
		flags, fixed = call.Args[flagsAt].(sparql.Constant)
	}
	if !fixed {
		return ""
	}
	translated, _, err := xpathre.Translate(pattern.Term.Value, flags.Term.Value)
	if errors.Is(err, ErrInvalidRegex) {
		return fmt.Sprintf("%s with the pattern %.80q gives no value: %v", call.Op, pattern.Term.Value, err)
	}
	if empty, _ := regexp.MatchString(translated, ""); empty && err == nil && call.Op == sparql.OpReplace {
		return fmt.Sprintf("REPLACE with the pattern %.80q gives no value, because that matches the empty string", pattern.Term.Value)
	}
	return ""
}
