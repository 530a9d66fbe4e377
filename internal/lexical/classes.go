// Package lexical reads and writes the tokens that N-Triples, Turtle and SPARQL have in common: names, numbers,
// language tags, strings and IRIs. Words in capitals, such as PN_CHARS, are productions of those grammars.
package lexical

import (
	"strings"
	"unicode/utf8"
)

// IsDigit reports whether r is an ASCII digit.
func IsDigit(r rune) bool { return '0' <= r && r <= '9' }

// IsLetter reports whether r is an ASCII letter.
func IsLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }

// isHex reports whether r is a hexadecimal digit.
func isHex(r rune) bool { return IsDigit(r) || 'a' <= r && r <= 'f' || 'A' <= r && r <= 'F' }

// isPNCharsBase reports whether r is in PN_CHARS_BASE.
func isPNCharsBase(r rune) bool {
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
func IsPNCharsU(r rune) bool { return r == '_' || isPNCharsBase(r) }

// IsPNChars reports whether r is in PN_CHARS.
func IsPNChars(r rune) bool { return r == '-' || IsVarChar(r) }

// IsVarChar reports whether r may follow the first character of a VARNAME.
func IsVarChar(r rune) bool {
	return IsPNCharsU(r) || IsDigit(r) || r == 0xB7 || 0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040
}

// isLocalEscape reports whether r may follow a backslash in a local name.
func isLocalEscape(r rune) bool { return strings.ContainsRune("_~.-!$&'()*+,;=/?#@%", r) }

// PrefixLength returns the length of the PN_PREFIX that s starts with, or 0.
func PrefixLength(s string) int {
	if r, _ := utf8.DecodeRuneInString(s); !isPNCharsBase(r) {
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
		case r == '%' && i+2 < len(s) && isHex(rune(s[i+1])) && isHex(rune(s[i+2])):
			size = 3
		case r == '\\' && i+1 < len(s) && isLocalEscape(rune(s[i+1])):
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

const xsd = "http://www.w3.org/2001/XMLSchema#"

// BareDatatype returns the datatype that text has as a literal without quotes, such as 1.5 or true. It returns "" if
// text is no such literal.
func BareDatatype(text string) string {
	if text == "true" || text == "false" {
		return xsd + "boolean"
	} else if datatype, length := Number(text); length == len(text) {
		return datatype
	}
	return ""
}

// Number returns the datatype and the length of the optionally signed INTEGER, DECIMAL or DOUBLE that s starts with.
// The length is 0 if there is none.
func Number(s string) (datatype string, length int) {
	start := skipSign(s, 0)
	end := skipDigits(s, start)
	if end > start {
		datatype, length = xsd+"integer", end
	}
	if end < len(s) && s[end] == '.' {
		dot := end
		if end = skipDigits(s, dot+1); end > dot+1 {
			datatype, length = xsd+"decimal", end
		}
	}
	if length > 0 && end < len(s) && (s[end] == 'e' || s[end] == 'E') {
		exponent := skipSign(s, end+1)
		if end = skipDigits(s, exponent); end > exponent {
			datatype, length = xsd+"double", end
		}
	}
	return datatype, length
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
