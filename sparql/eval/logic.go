package eval

import (
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

func not(t rdf.Term) rdf.Term {
	b, ok := Truth(t)
	return truthTerm(!b, ok)
}

// connective is || if one true argument decides, and && if one false one does.
// An error counts only where no argument decides.
func connective(decisive bool, args []node) node {
	return func(env *Env, row []rdf.Term) rdf.Term {
		known := true
		for _, arg := range args {
			b, ok := Truth(arg(env, row))
			if ok && b == decisive {
				return boolean(decisive)
			}
			known = known && ok
		}
		return truthTerm(!decisive, known)
	}
}

func comparison(op sparql.Op, args []operand) node {
	accepted := comparisons[op]
	equality := op == sparql.OpEqual || op == sparql.OpNotEqual
	return func(env *Env, row []rdf.Term) rdf.Term {
		a, b := args[0](env, row), args[1](env, row)
		var result outcome
		if equality {
			result = equate(&a, &b)
		} else {
			result = relate(&a, &b)
		}
		return truthTerm(result&accepted != 0, result != failed)
	}
}

// membership is IN, or NOT IN if finding the value gives false. With an empty
// list neither looks at the tested value.
func membership(call *sparql.Call, args []operand) node {
	const longList = 8
	found, compared, constants := call.Op == sparql.OpIn, []operand(nil), constantSet{}
	var classes termcode.Classes
	for i, arg := range call.Args[1:] {
		member, ok := arg.(sparql.Constant)
		if !ok || len(args) < longList || constants.add(decode(member.Term), &classes) {
			compared = append(compared, args[i+1])
		}
	}
	return func(env *Env, row []rdf.Term) rdf.Term {
		tested, known := args[0](env, row), true
		if len(constants) > 0 && constants.has(&tested) {
			return boolean(found)
		}
		for _, arg := range compared {
			member := arg(env, row)
			result := equate(&tested, &member)
			if result == same {
				return boolean(found)
			}
			known = known && result != failed
		}
		return truthTerm(!found, known)
	}
}

func conditional(args []node) node {
	return func(env *Env, row []rdf.Term) rdf.Term {
		switch b, ok := Truth(args[0](env, row)); {
		case !ok:
			return rdf.Term{}
		case b:
			return args[1](env, row)
		}
		return args[2](env, row)
	}
}

func coalesce(args []node) node {
	return func(env *Env, row []rdf.Term) rdf.Term {
		for _, arg := range args {
			if t := arg(env, row); !t.IsZero() {
				return t
			}
		}
		return rdf.Term{}
	}
}
