package lexical

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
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

// Escape decodes the ECHAR or UCHAR that s starts with; s[0] is a backslash.
func Escape(s string) (r rune, length int, err error) {
	if len(s) < 2 {
		return 0, 0, errors.New("unfinished escape")
	}
	if s[1] == 'u' || s[1] == 'U' {
		return UChar(s)
	}
	if i := strings.IndexByte(`tbnrf"'\`, s[1]); i >= 0 {
		return rune("\t\b\n\r\f\"'\\"[i]), 2, nil
	}
	r, _ = utf8.DecodeRuneInString(s[1:])
	return 0, 0, fmt.Errorf("unknown escape: backslash before %q", r)
}

// Unescape decodes the body of a string. With an error comes the offset in s
// of the bad escape.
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
		r, length, err := Escape(s[offset+i:])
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

// AppendQuoted appends s in double quotes, with quotes, backslashes and control
// characters escaped.
func AppendQuoted(dst []byte, s string) []byte {
	dst = append(dst, '"')
	start := 0
	for i := 0; i < len(s); i++ {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' && c != 0x7F {
			continue
		}
		dst = append(dst, s[start:i]...)
		start = i + 1
		if j := strings.IndexByte("\t\b\n\r\f\"\\", c); j >= 0 {
			dst = append(dst, '\\', `tbnrf"\`[j])
		} else {
			dst = fmt.Appendf(dst, `\u%04X`, c)
		}
	}
	return append(append(dst, s[start:]...), '"')
}
