package eval

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval/internal/xpathre"
)

// Check returns an error for a call that is wrong whatever the data: an unknown function, a cast with the wrong
// number of arguments, or an invalid regular expression. It is meant for sparql.Options.Check.
//
// The standard makes these expression errors. But a query would then look as if no data matched, and an update
// could delete values and insert none.
func Check(call *sparql.Call) error {
	switch call.Op {
	case sparql.OpFunction:
		if castTo(call.IRI) == nil {
			return fmt.Errorf("the function <%.200s> is unknown", call.IRI)
		} else if len(call.Args) != 1 {
			return fmt.Errorf("the cast <%s> takes 1 argument, found %d", call.IRI, len(call.Args))
		}
	case sparql.OpRegex:
		return checkRegex(call, "pattern", "flags")
	case sparql.OpReplace:
		return checkRegex(call, "pattern", "replacement", "flags")
	}
	return nil
}

// checkRegex checks those arguments of REGEX or REPLACE that are constant. Roles names all but the first.
func checkRegex(call *sparql.Call, roles ...string) error {
	known := map[string]string{"flags": ""}
	for i, arg := range call.Args[1:] {
		term, constant := constantValue(arg)
		if !constant {
			delete(known, roles[i])
		} else if known[roles[i]] = term.Value; !isString(term) {
			return fmt.Errorf("the %s of %s must be a string without a language tag", roles[i], call.Op)
		}
	}
	flags, fixed := known["flags"]
	if !fixed {
		return nil // the flag q would make any pattern and any replacement valid
	}
	if _, _, err := xpathre.Translate("", flags); err != nil {
		return fmt.Errorf("%s cannot use the flags %.20q: %w", call.Op, flags, err)
	}
	m := &matcher{Regexp: noPattern, literal: strings.Contains(flags, "q")}
	if _, ok := m.splitReplacement(known["replacement"]); !ok {
		return fmt.Errorf(`REPLACE cannot use the replacement %.80q: $ must be followed by a digit, and \ by $ or \`,
			known["replacement"])
	}
	pattern, fixed := known["pattern"]
	if !fixed {
		return nil
	}
	translated, _, err := xpathre.Translate(pattern, flags)
	if err == nil && call.Op == sparql.OpReplace {
		if empty, _ := regexp.MatchString(translated, ""); empty {
			err = errors.New("it matches the empty string")
		}
	}
	if err != nil {
		return fmt.Errorf("%s cannot use the pattern %.80q: %w", call.Op, pattern, err)
	}
	return nil
}

var noPattern = regexp.MustCompile("")

// constantValue computes a small expression that depends on no variable. Its size is bounded, since nested calls
// would each compute the same part again.
func constantValue(e sparql.Expr) (term rdf.Term, constant bool) {
	if c, ok := e.(sparql.Constant); ok {
		return c.Term, true
	}
	const mostParts = 64
	parts, constant := 0, true
	sparql.WalkExpr(e, func(e sparql.Expr) bool {
		parts++
		switch e := e.(type) {
		case sparql.Constant:
		case *sparql.Call:
			_, varies := nullaryFunctions[e.Op]
			constant = constant && !varies && e.Op != sparql.OpBNode && e.Op != sparql.OpReplace
		default:
			constant = false
		}
		constant = constant && parts <= mostParts
		return constant
	})
	if !constant {
		return term, false
	}
	program, err := Compile(e, func(sparql.Var) int { return -1 })
	if err == nil {
		term, err = program.Eval(nil, nil)
	}
	return term, err == nil
}
