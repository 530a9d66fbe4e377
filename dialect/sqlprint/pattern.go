package sqlprint

import (
	"fmt"
	"regexp/syntax"
	"strings"
	"unicode"
)

const (
	// maxPattern is well under what either backend compiles.
	maxPattern = 20000
	// maxRepeat is PostgreSQL's largest bound in a{m,n}.
	maxRepeat = 255
	// maxGlobClass is the most characters listed in a GLOB's brackets.
	maxGlobClass = 16
)

// pattern gives a GLOB that keeps what re must match in order, and lets
// anything stand for the rest. It spares most rows the call into Go.
func (sqlite) pattern(re *syntax.Regexp) (string, bool) {
	glob := appendGlob([]byte{'*'}, re)
	if glob[len(glob)-1] != '*' {
		glob = append(glob, '*')
	}
	if len(glob) == 1 || len(glob) > maxPattern {
		return "", false
	}
	return string(glob), false
}

func appendGlob(glob []byte, re *syntax.Regexp) []byte {
	switch re.Op {
	case syntax.OpConcat, syntax.OpCapture:
		for _, sub := range re.Sub {
			glob = appendGlob(glob, sub)
		}
		return glob
	case syntax.OpLiteral:
		for _, r := range re.Rune {
			glob = appendGlobClass(glob, spellings(r, re.Flags))
		}
		return glob
	case syntax.OpCharClass:
		var members []rune
		for i := 0; i < len(re.Rune); i += 2 {
			for r := re.Rune[i]; r <= re.Rune[i+1] && len(members) <= maxGlobClass; r++ {
				members = append(members, r)
			}
		}
		return appendGlobClass(glob, members)
	}
	return appendGlobClass(glob, nil)
}

// appendGlobClass matches one of members, or anything if they cannot be listed.
func appendGlobClass(glob []byte, members []rune) []byte {
	listed := string(members)
	switch {
	case len(members) == 0 || len(members) > maxGlobClass || strings.ContainsAny(listed, "\x00\x01*?[]^-\uFFFD\uFFFE\uFFFF"):
		if glob[len(glob)-1] == '*' {
			return glob
		}
		return append(glob, '*')
	case len(members) == 1:
		return append(glob, listed...)
	}
	return append(glob, "["+listed+"]"...)
}

// spellings lists the characters that a literal one matches.
func spellings(r rune, flags syntax.Flags) []rune {
	all := []rune{r}
	if flags&syntax.FoldCase != 0 {
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			all = append(all, other)
		}
	}
	return all
}

// pattern spells re with every class listed, so that neither the server's
// locale nor its version of Unicode matters.
func (postgres) pattern(re *syntax.Regexp) (string, bool) {
	var out strings.Builder
	if !writePostgresPattern(&out, re) || out.Len() > maxPattern {
		return "", false
	}
	return out.String(), true
}

var postgresAtoms = map[syntax.Op]string{
	syntax.OpEmptyMatch:   `(?:)`,
	syntax.OpAnyChar:      `.`,
	syntax.OpAnyCharNotNL: `[^\n]`,
	syntax.OpBeginText:    `\A`,
	syntax.OpEndText:      `\Z`,
	syntax.OpBeginLine:    `(?<![^\n])`,
	syntax.OpEndLine:      `(?![^\n])`,
}

func writePostgresPattern(out *strings.Builder, re *syntax.Regexp) bool {
	separator, suffix := "", ""
	switch re.Op {
	case syntax.OpLiteral:
		for _, r := range re.Rune {
			var ranges []rune
			for _, spelling := range spellings(r, re.Flags) {
				ranges = append(ranges, spelling, spelling)
			}
			writePostgresClass(out, ranges)
		}
		return true
	case syntax.OpCharClass:
		writePostgresClass(out, re.Rune)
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
		atom, ok := postgresAtoms[re.Op]
		out.WriteString(atom)
		return ok
	}
	out.WriteString("(?:")
	for i, sub := range re.Sub {
		if i > 0 {
			out.WriteString(separator)
		}
		if !writePostgresPattern(out, sub) {
			return false
		}
	}
	out.WriteString(")" + suffix)
	return true
}

func writePostgresClass(out *strings.Builder, ranges []rune) {
	if len(ranges) == 2 && ranges[0] == ranges[1] {
		out.WriteString(postgresChar(ranges[0]))
		return
	}
	out.WriteByte('[')
	for i := 0; i < len(ranges); i += 2 {
		out.WriteString(postgresChar(ranges[i]))
		if ranges[i+1] != ranges[i] {
			out.WriteString("-" + postgresChar(ranges[i+1]))
		}
	}
	out.WriteByte(']')
}

func postgresChar(r rune) string {
	switch {
	case r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)):
		return string(r)
	case r <= 0xFFFF:
		return fmt.Sprintf(`\u%04X`, r)
	}
	return fmt.Sprintf(`\U%08X`, r)
}
