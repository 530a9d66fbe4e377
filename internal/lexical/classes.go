// Package lexical holds the character classes, tokens and escapes that
// N-Triples, Turtle and SPARQL share. Names follow the grammars' productions.
package lexical

import (
	"strings"
	"unicode/utf8"
)

// IsDigit reports whether r is an ASCII digit.
func IsDigit(r rune) bool { return '0' <= r && r <= '9' }

// IsLetter reports whether r is an ASCII letter.
func IsLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }

// IsHex reports whether r is a hexadecimal digit.
func IsHex(r rune) bool { return IsDigit(r) || 'a' <= r && r <= 'f' || 'A' <= r && r <= 'F' }

// IsPNCharsBase reports whether r is in PN_CHARS_BASE.
func IsPNCharsBase(r rune) bool {
	if r < 0xC0 {
		return IsLetter(r)
	}
	return r <= 0x2FF && r != 0xD7 && r != 0xF7 ||
		0x370 <= r && r <= 0x1FFF && r != 0x37E ||
		r == 0x200C || r == 0x200D ||
		0x2070 <= r && r <= 0x218F ||
		0x2C00 <= r && r <= 0x2FEF ||
		0x3001 <= r && r <= 0xD7FF ||
		0xF900 <= r && r <= 0xFDCF ||
		0xFDF0 <= r && r <= 0xFFFD ||
		0x10000 <= r && r <= 0xEFFFF
}

// IsPNCharsU reports whether r is in PN_CHARS_U.
func IsPNCharsU(r rune) bool { return r == '_' || IsPNCharsBase(r) }

// IsPNChars reports whether r is in PN_CHARS.
func IsPNChars(r rune) bool { return r == '-' || IsVarChar(r) }

// IsVarChar reports whether r may follow the first character of a VARNAME.
func IsVarChar(r rune) bool {
	return IsPNCharsU(r) || IsDigit(r) || r == 0xB7 || 0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040
}

// IsLocalEscape reports whether r may follow a backslash in a local name.
func IsLocalEscape(r rune) bool { return strings.ContainsRune("_~.-!$&'()*+,;=/?#@%", r) }

// PrefixLength returns the length of the PN_PREFIX that s starts with, or 0.
func PrefixLength(s string) int {
	if r, _ := utf8.DecodeRuneInString(s); !IsPNCharsBase(r) {
		return 0
	}
	return dottedLength(s)
}

// BlankLabelLength returns the length of the blank node label (without "_:")
// that s starts with, or 0.
func BlankLabelLength(s string) int {
	if r, _ := utf8.DecodeRuneInString(s); !IsPNCharsU(r) && !IsDigit(r) {
		return 0
	}
	return dottedLength(s)
}

// dottedLength measures a run of PN_CHARS and dots, less its trailing dots.
func dottedLength(s string) int {
	end := 0
	for i := 0; i < len(s); {
		r, size := utf8.DecodeRuneInString(s[i:])
		i += size
		if r == '.' {
			continue
		}
		if !IsPNChars(r) || r == utf8.RuneError && size == 1 {
			break
		}
		end = i
	}
	return end
}

// LocalName reads the PN_LOCAL that s starts with. It returns the name without
// its backslashes, and the number of bytes read.
func LocalName(s string) (name string, length int) {
	escaped := false
scan:
	for i := 0; i < len(s); {
		r, size := utf8.DecodeRuneInString(s[i:])
		switch {
		case IsLetter(r), IsDigit(r), r == ':':
		case r == '.' && i > 0:
			i++
			continue
		case r == '%' && i+2 < len(s) && IsHex(rune(s[i+1])) && IsHex(rune(s[i+2])):
			size = 3
		case r == '\\' && i+1 < len(s) && IsLocalEscape(rune(s[i+1])):
			size, escaped = 2, true
		case r == utf8.RuneError && size == 1, !IsPNChars(r), i == 0 && !IsPNCharsU(r):
			break scan
		}
		i += size
		length = i
	}
	if escaped {
		return strings.ReplaceAll(s[:length], `\`, ""), length
	}
	return s[:length], length
}

// LangTagLength returns the length of the LANGTAG (without "@") that s starts
// with, or 0.
func LangTagLength(s string) int {
	end := 0
	for end < len(s) && IsLetter(rune(s[end])) {
		end++
	}
	for end > 0 && end < len(s) && s[end] == '-' {
		i := end + 1
		for i < len(s) && (IsLetter(rune(s[i])) || IsDigit(rune(s[i]))) {
			i++
		}
		if i == end+1 {
			break
		}
		end = i
	}
	return end
}

// NumberKind tells the three numeric tokens apart.
type NumberKind uint8

// The kinds of numeric token.
const (
	NotNumber NumberKind = iota
	Integer
	Decimal
	Double
)

// Number returns the kind and length of the optionally signed INTEGER, DECIMAL
// or DOUBLE that s starts with.
func Number(s string) (kind NumberKind, length int) {
	start := skipSign(s, 0)
	end := skipDigits(s, start)
	if end > start {
		kind, length = Integer, end
	}
	if end < len(s) && s[end] == '.' {
		dot := end
		if end = skipDigits(s, dot+1); end > dot+1 {
			kind, length = Decimal, end
		}
	}
	if kind != NotNumber && end < len(s) && (s[end] == 'e' || s[end] == 'E') {
		exponent := skipSign(s, end+1)
		if end = skipDigits(s, exponent); end > exponent {
			kind, length = Double, end
		}
	}
	return kind, length
}

func skipSign(s string, i int) int {
	if i < len(s) && (s[i] == '+' || s[i] == '-') {
		return i + 1
	}
	return i
}

func skipDigits(s string, i int) int {
	for i < len(s) && IsDigit(rune(s[i])) {
		i++
	}
	return i
}
