package sqlite

import (
	"regexp/syntax"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// maxGlobClass is the most characters that are listed in the brackets of a GLOB.
const maxGlobClass = 16

// Pattern gives a GLOB that keeps what re must match in order, and lets
// anything stand for the rest. It spares most rows the call into Go.
func (sqlSyntax) Pattern(re *syntax.Regexp, _ int) (string, bool) {
	glob := appendGlob([]byte{'*'}, re)
	if glob[len(glob)-1] != '*' {
		glob = append(glob, '*')
	}
	if len(glob) == 1 || len(glob) > sqlprint.MaxPattern {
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
			glob = appendGlobClass(glob, sqlprint.Spellings(r, re.Flags))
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
	case len(members) == 0 || len(members) > maxGlobClass ||
		strings.ContainsAny(listed, "\x00\x01*?[]^-\uFFFD\uFFFE\uFFFF"):
		if glob[len(glob)-1] == '*' {
			return glob
		}
		return append(glob, '*')
	case len(members) == 1:
		return append(glob, listed...)
	}
	return append(glob, "["+listed+"]"...)
}
