package eval

import (
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// mayTake reports whether a function can succeed with term as the argument at a position, which counts from 0.
func mayTake(op sparql.Op, position int, term rdf.Term) bool {
	v := decode(term)
	if _, isArithmetic := operations[op]; isArithmetic || op == sparql.OpSubStr && position > 0 {
		return v.is(termcode.Numbers)
	}
	switch op {
	case sparql.OpStrDT, sparql.OpStrLang:
		if position == 0 {
			return isString(term)
		}
		return !binaryFunctions[op](rdf.NewString(""), term).IsZero()
	case sparql.OpConcat, sparql.OpContains, sparql.OpStrStarts, sparql.OpStrEnds, sparql.OpStrBefore,
		sparql.OpStrAfter,
		sparql.OpSubStr, sparql.OpStrLen, sparql.OpUCase, sparql.OpLCase, sparql.OpRegex, sparql.OpReplace:
		return isText(term)
	}
	return true
}

// exampleResult returns a term of the kind that a function returns, or the zero term if that is not known. Where
// mayTake refuses this term, it refuses every result of the function.
func exampleResult(op sparql.Op) rdf.Term {
	switch op {
	case sparql.OpAdd, sparql.OpSubtract, sparql.OpMultiply, sparql.OpDivide, sparql.OpAbs, sparql.OpRound,
		sparql.OpCeil,
		sparql.OpFloor, sparql.OpRand, sparql.OpStrLen, sparql.OpYear, sparql.OpMonth, sparql.OpDay, sparql.OpHours,
		sparql.OpMinutes, sparql.OpSeconds:
		return integer(1)
	case sparql.OpStr, sparql.OpLang, sparql.OpConcat, sparql.OpSubStr, sparql.OpUCase, sparql.OpLCase,
		sparql.OpReplace,
		sparql.OpStrBefore, sparql.OpStrAfter, sparql.OpStrUUID, sparql.OpEncodeForURI:
		return rdf.NewString("en") // which is a language tag too
	case sparql.OpIRI, sparql.OpUUID, sparql.OpDatatype:
		return rdf.NewIRI(rdf.XSDString)
	case sparql.OpNow:
		return rdf.NewLiteral("2000-01-01T00:00:00Z", rdf.XSDDateTime)
	}
	return rdf.Term{}
}
