package sqlprint

import (
	"regexp/syntax"
	"strings"
	"unicode"
)

const (
	// maxPattern is well under what any backend compiles.
	maxPattern = 20000
	// maxGlobClass is the most characters listed in a GLOB's brackets.
	maxGlobClass = 16
)

// pattern gives a GLOB that keeps what re must match in order, and lets
// anything stand for the rest. It spares most rows the call into Go.
func (sqlite) pattern(re *syntax.Regexp, _ int) (string, bool) {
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
