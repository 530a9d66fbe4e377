package lexical

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// These are the characters that an ECHAR can stand for, and what follows the backslash for each.
const (
	echars       = "\t\b\n\r\f\"'\\"
	echarLetters = `tbnrf"'\`
)

// UChar decodes the \uXXXX or \UXXXXXXXX that s starts with.
func UChar(s string) (r rune, length int, err error) {
	switch {
	case strings.HasPrefix(s, `\u`):
		length = 6
	case strings.HasPrefix(s, `\U`):
		length = 10
	default:
		return 0, 0, errors.New(`only \u and \U escapes are allowed here`)
	}
	code, err := strconv.ParseUint(s[2:min(length, len(s))], 16, 32)
	if err != nil || len(s) < length {
		return 0, 0, fmt.Errorf("%s needs %d hexadecimal digits", s[:2], length-2)
	}
	if code > utf8.MaxRune || !utf8.ValidRune(rune(code)) {
		return 0, 0, fmt.Errorf("%s is not a Unicode character", s[:length])
	}
	return rune(code), length, nil
}

// escape decodes the ECHAR or UCHAR that s starts with; s[0] is a backslash.
func escape(s string) (r rune, length int, err error) {
	if len(s) < 2 {
		return 0, 0, errors.New("unfinished escape")
	}
	if s[1] == 'u' || s[1] == 'U' {
		return UChar(s)
	}
	if i := strings.IndexByte(echarLetters, s[1]); i >= 0 {
		return rune(echars[i]), 2, nil
	}
	r, _ = utf8.DecodeRuneInString(s[1:])
	return 0, 0, fmt.Errorf("unknown escape: backslash before %q", r)
}

// Unescape decodes the text between a string's quotes. If it fails, offset is the place of the bad escape in s.
func Unescape(s string) (text string, offset int, err error) {
	var out strings.Builder
	for {
		i := strings.IndexByte(s[offset:], '\\')
		if i < 0 {
			break
		}
		if offset == 0 {
			out.Grow(len(s))
		}
		out.WriteString(s[offset : offset+i])
		r, length, err := escape(s[offset+i:])
		if err != nil {
			return "", offset + i, err
		}
		out.WriteRune(r)
		offset += i + length
	}
	if offset == 0 {
		return s, 0, nil
	}
	out.WriteString(s[offset:])
	return out.String(), 0, nil
}

// OpeningQuote returns the one or three quotes with which the string at the start of s opens.
func OpeningQuote(s string) string {
	if len(s) >= 3 && s[1] == s[0] && s[2] == s[0] {
		return s[:3]
	}
	return s[:1]
}

// ClosingQuote returns the offset of the first quote in body that is not escaped, or -1.
func ClosingQuote(body, quote string) int {
	for from := 0; ; {
		i := strings.Index(body[from:], quote)
		if i < 0 {
			return -1
		}
		i += from
		backslashes := 0
		for backslashes < i && body[i-backslashes-1] == '\\' {
			backslashes++
		}
		if backslashes%2 == 0 {
			return i
		}
		from = i + 1
	}
}
