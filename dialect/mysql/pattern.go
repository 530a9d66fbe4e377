package mysql

import (
	"math"
	"regexp/syntax"

	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// maxBacktracking keeps a match under MySQL's limit on its steps.
const maxBacktracking = 200_000

var flavour = sqlprint.Flavour{
	AnyChar: `(?s:.)`, EndText: `\z`, BeginLine: `(?<![^\n])`, EndLine: `(?![^\n])`, Char: sqlprint.PerlChar,
}

// Pattern gives a backtracking engine only what it is sure to finish, and else
// the longest text that a match must hold.
func (sqlSyntax) Pattern(re *syntax.Regexp, length int) (string, bool) {
	if backtracking(re, float64(length))*float64(length) <= maxBacktracking {
		if pattern, ok := flavour.Spell(re); ok {
			return pattern, true
		}
	}
	longest := &syntax.Regexp{Op: syntax.OpLiteral}
	for _, part := range append([]*syntax.Regexp{re}, re.Sub...) {
		required := part == re || re.Op == syntax.OpConcat
		if required && part.Op == syntax.OpLiteral && len(part.Rune) > len(longest.Rune) {
			longest = part
		}
	}
	pattern, _ := flavour.Spell(longest)
	return pattern, false
}

// backtracking bounds the ways in which re can match from one place in a text.
func backtracking(re *syntax.Regexp, length float64) float64 {
	ways := 1.0
	switch re.Op {
	case syntax.OpAlternate:
		for _, sub := range re.Sub {
			ways += backtracking(sub, length)
		}
	case syntax.OpConcat, syntax.OpCapture:
		for _, sub := range re.Sub {
			ways *= backtracking(sub, length)
		}
	case syntax.OpQuest:
		ways += backtracking(re.Sub[0], length)
	case syntax.OpStar, syntax.OpPlus, syntax.OpRepeat:
		rounds := length
		if re.Op == syntax.OpRepeat && re.Max >= 0 {
			rounds = float64(re.Max)
		}
		ways = math.Pow(backtracking(re.Sub[0], length), rounds) * max(1, rounds-float64(re.Min)+1)
	}
	return ways
}
