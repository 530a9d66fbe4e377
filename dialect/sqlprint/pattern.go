package sqlprint

import (
	"fmt"
	"regexp/syntax"
	"strings"
	"unicode"
	"unicode/utf16"
)

const (
	// MaxPattern bounds the bytes of a pattern. It is well under what any backend compiles.
	MaxPattern = 20000
	// maxRepeat is PostgreSQL's largest bound in a{m,n}, which is the lowest.
	maxRepeat = 255
)

// Flavour spells regular expressions for one engine. It lists the members of every character class, so that neither
// the server's locale nor its version of Unicode matters.
type Flavour struct {
	// These spell any character, the end of the text, and the start and the end of a line.
	AnyChar, EndText, BeginLine, EndLine string
	// Char spells a character by its code.
	Char func(rune) string
}

// PerlChar spells a character by its code, as Perl does.
func PerlChar(r rune) string { return fmt.Sprintf(`\x{%X}`, r) }

// Spell returns a pattern that means the same as re, or false if the engine has none.
func (f Flavour) Spell(re *syntax.Regexp) (string, bool) {
	var out strings.Builder
	if !f.Write(&out, re) || out.Len() > MaxPattern {
		return "", false
	}
	return out.String(), true
}

func (f Flavour) Write(out *strings.Builder, re *syntax.Regexp) bool {
	separator, suffix := "", ""
	switch re.Op {
	case syntax.OpLiteral:
		for _, r := range re.Rune {
			var ranges []rune
			for _, spelling := range Spellings(r, re.Flags) {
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
			syntax.OpEmptyMatch: `(?:)`, syntax.OpAnyChar: f.AnyChar, syntax.OpAnyCharNotNL: `[^\n]`,
			syntax.OpBeginText: `\A`, syntax.OpEndText: f.EndText,
			syntax.OpBeginLine: f.BeginLine, syntax.OpEndLine: f.EndLine,
		}[re.Op]
		out.WriteString(atom)
		return ok
	}
	out.WriteString("(?:")
	for i, sub := range re.Sub {
		if i > 0 {
			out.WriteString(separator)
		}
		if !f.Write(out, sub) {
			return false
		}
	}
	out.WriteString(")" + suffix)
	return true
}

func (f Flavour) writeClass(out *strings.Builder, ranges []rune) {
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

func (f Flavour) escape(r rune) string {
	if r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
		return string(r)
	}
	return f.Char(r)
}

// Spellings lists the characters that a literal character of a pattern matches, which are several if case is ignored.
func Spellings(r rune, flags syntax.Flags) []rune {
	all := []rune{r}
	if flags&syntax.FoldCase != 0 {
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			all = append(all, other)
		}
	}
	return all
}
