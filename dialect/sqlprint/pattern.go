package sqlprint

import (
	"fmt"
	"math"
	"regexp/syntax"
	"strings"
	"unicode"
	"unicode/utf16"
)

const (
	// maxRepeat is PostgreSQL's largest bound in a{m,n}.
	maxRepeat = 255
	// maxBacktracking keeps a match under MySQL's limit on its steps.
	maxBacktracking = 200_000
)

// flavour spells regular expressions for one engine. Every class is listed, so
// that neither the server's locale nor its version of Unicode matters.
type flavour struct {
	anyChar, endText, beginLine, endLine string
	char                                 func(rune) string
}

var (
	postgresFlavour = flavour{anyChar: `.`, endText: `\Z`, beginLine: `(?<![^\n])`, endLine: `(?![^\n])`, char: func(r rune) string {
		if r <= 0xFFFF {
			return fmt.Sprintf(`\u%04X`, r)
		}
		return fmt.Sprintf(`\U%08X`, r)
	}}
	perlFlavour = flavour{anyChar: `(?s:.)`, endText: `\z`, beginLine: `(?<![^\n])`, endLine: `(?![^\n])`, char: perlChar}
	re2Flavour  = flavour{anyChar: `(?s:.)`, endText: `\z`, beginLine: `(?m:^)`, endLine: `(?m:$)`, char: perlChar}
)

func perlChar(r rune) string { return fmt.Sprintf(`\x{%X}`, r) }

func (postgres) pattern(re *syntax.Regexp, _ int) (string, bool) { return postgresFlavour.spell(re) }

// pattern gives a backtracking engine only what it is sure to finish, and else
// the longest text that a match must hold.
func (mysql) pattern(re *syntax.Regexp, length int) (string, bool) {
	if backtracking(re, float64(length))*float64(length) <= maxBacktracking {
		if pattern, ok := perlFlavour.spell(re); ok {
			return pattern, true
		}
	}
	longest := &syntax.Regexp{Op: syntax.OpLiteral}
	for _, part := range append([]*syntax.Regexp{re}, re.Sub...) {
		if (part == re || re.Op == syntax.OpConcat) && part.Op == syntax.OpLiteral && len(part.Rune) > len(longest.Rune) {
			longest = part
		}
	}
	pattern, _ := perlFlavour.spell(longest)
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

func (f flavour) spell(re *syntax.Regexp) (string, bool) {
	var out strings.Builder
	if !f.write(&out, re) || out.Len() > maxPattern {
		return "", false
	}
	return out.String(), true
}

func (f flavour) write(out *strings.Builder, re *syntax.Regexp) bool {
	separator, suffix := "", ""
	switch re.Op {
	case syntax.OpLiteral:
		for _, r := range re.Rune {
			var ranges []rune
			for _, spelling := range spellings(r, re.Flags) {
				ranges = append(ranges, spelling, spelling)
			}
			f.writeClass(out, ranges)
		}
		return true
	case syntax.OpCharClass:
		f.writeClass(out, re.Rune)
		return len(re.Rune) > 0
	case syntax.OpConcat, syntax.OpCapture:
	case syntax.OpAlternate:
		separator = "|"
	case syntax.OpStar:
		suffix = "*"
	case syntax.OpPlus:
		suffix = "+"
	case syntax.OpQuest:
		suffix = "?"
	case syntax.OpRepeat:
		if max(re.Min, re.Max) > maxRepeat {
			return false
		}
		if suffix = fmt.Sprintf("{%d,%d}", re.Min, re.Max); re.Max < 0 {
			suffix = fmt.Sprintf("{%d,}", re.Min)
		}
	default:
		atom, ok := map[syntax.Op]string{
			syntax.OpEmptyMatch: `(?:)`, syntax.OpAnyChar: f.anyChar, syntax.OpAnyCharNotNL: `[^\n]`,
			syntax.OpBeginText: `\A`, syntax.OpEndText: f.endText, syntax.OpBeginLine: f.beginLine, syntax.OpEndLine: f.endLine,
		}[re.Op]
		out.WriteString(atom)
		return ok
	}
	out.WriteString("(?:")
	for i, sub := range re.Sub {
		if i > 0 {
			out.WriteString(separator)
		}
		if !f.write(out, sub) {
			return false
		}
	}
	out.WriteString(")" + suffix)
	return true
}

func (f flavour) writeClass(out *strings.Builder, ranges []rune) {
	if len(ranges) == 2 && ranges[0] == ranges[1] {
		out.WriteString(f.escape(ranges[0]))
		return
	}
	out.WriteByte('[')
	for i := 0; i < len(ranges); i += 2 {
		// No text holds a surrogate, and some engines refuse to name one.
		first, last := ranges[i], ranges[i+1]
		if utf16.IsSurrogate(first) {
			first = 0xE000
		}
		if utf16.IsSurrogate(last) {
			last = 0xD7FF
		}
		if first <= last {
			out.WriteString(f.escape(first))
		}
		if first < last {
			out.WriteString("-" + f.escape(last))
		}
	}
	out.WriteByte(']')
}

func (f flavour) escape(r rune) string {
	if r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
		return string(r)
	}
	return f.char(r)
}
