package sparql

import (
	"fmt"
	"slices"
)

// builtin is a function that a keyword names.
type builtin struct {
	op          Op
	least, most int // arguments; a negative most is any number
}

var builtins = func() map[string]builtin {
	all := map[string]builtin{"URI": {OpIRI, 1, 1}, "ISURI": {OpIsIRI, 1, 1}}
	add := func(least, most int, ops ...Op) {
		for _, op := range ops {
			all[string(op)] = builtin{op, least, most}
		}
	}
	add(0, 0, OpRand, OpNow, OpUUID, OpStrUUID)
	add(0, 1, OpBNode)
	add(0, -1, OpConcat, OpCoalesce)
	add(1, 1, OpBound, OpIsIRI, OpIsBlank, OpIsLiteral, OpIsNumeric, OpStr, OpLang, OpDatatype, OpIRI,
		OpStrLen, OpUCase, OpLCase, OpEncodeForURI, OpAbs, OpRound, OpCeil, OpFloor,
		OpYear, OpMonth, OpDay, OpHours, OpMinutes, OpSeconds, OpTimezone, OpTZ,
		OpMD5, OpSHA1, OpSHA256, OpSHA384, OpSHA512)
	add(2, 2, OpSameTerm, OpStrDT, OpStrLang, OpStrStarts, OpStrEnds, OpContains,
		OpStrBefore, OpStrAfter, OpLangMatches)
	add(2, 3, OpSubStr, OpRegex)
	add(3, 3, OpIf)
	add(3, 4, OpReplace)
	return all
}()

// operators are the operations that have a syntax of their own.
var operators = []builtin{
	{OpOr, 2, -1}, {OpAnd, 2, -1}, {OpNot, 1, 1}, {OpUnaryPlus, 1, 1}, {OpUnaryMinus, 1, 1},
	{OpEqual, 2, 2}, {OpNotEqual, 2, 2}, {OpLess, 2, 2}, {OpLessOrEqual, 2, 2},
	{OpGreater, 2, 2}, {OpGreaterOrEqual, 2, 2}, {OpIn, 1, -1}, {OpNotIn, 1, -1},
	{OpAdd, 2, 2}, {OpSubtract, 2, 2}, {OpMultiply, 2, 2}, {OpDivide, 2, 2}, {OpFunction, 0, -1},
}

// Takes reports whether op is known, and can have the given number of arguments.
func (op Op) Takes(arguments int) bool {
	if i := slices.IndexFunc(operators, func(b builtin) bool { return b.op == op }); i >= 0 {
		return operators[i].takes(arguments)
	}
	function, known := builtins[string(op)]
	return known && function.takes(arguments)
}

func (b builtin) takes(arguments int) bool {
	return arguments >= b.least && (b.most < 0 || arguments <= b.most)
}

func (b builtin) arity() string {
	switch {
	case b.most == 0:
		return "no arguments"
	case b.least != b.most:
		return fmt.Sprintf("%d or %d arguments", b.least, b.most)
	case b.most == 1:
		return "1 argument"
	}
	return fmt.Sprintf("%d arguments", b.most)
}

func isSetFunction(keyword string) bool {
	switch SetFunction(keyword) {
	case Count, Sum, Avg, Min, Max, Sample, GroupConcat:
		return true
	}
	return false
}
