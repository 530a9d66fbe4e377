package xsd

import (
	"cmp"
	"strings"
)

// Digits is the value of an integer or a decimal, as text. Scanning one takes
// linear time and allocates nothing. Equal values have equal Digits.
type Digits struct {
	// Negative is never set for zero.
	Negative bool
	// Whole has no leading zeros and Fraction no trailing ones, so both are
	// empty for zero.
	Whole, Fraction string
}

// ScanInteger reads an xsd:integer.
func ScanInteger(text string) (Digits, bool) {
	negative, rest := cutSign(text)
	if rest == "" || countDigits(rest) != len(rest) {
		return Digits{}, false
	}
	return newDigits(negative, rest, ""), true
}

// ScanDecimal reads an xsd:decimal.
func ScanDecimal(text string) (Digits, bool) {
	negative, rest := cutSign(text)
	n := countDigits(rest)
	whole, fraction := rest[:n], ""
	if n < len(rest) {
		fraction = rest[n+1:]
		if rest[n] != '.' || countDigits(fraction) != len(fraction) {
			return Digits{}, false
		}
	}
	if whole == "" && fraction == "" {
		return Digits{}, false
	}
	return newDigits(negative, whole, fraction), true
}

func newDigits(negative bool, whole, fraction string) Digits {
	whole, fraction = strings.TrimLeft(whole, "0"), strings.TrimRight(fraction, "0")
	return Digits{Negative: negative && (whole != "" || fraction != ""), Whole: whole, Fraction: fraction}
}

func cutSign(text string) (negative bool, rest string) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[0] == '-', text[1:]
	}
	return false, text
}

// countDigits returns the length of the run of digits that starts text.
func countDigits(text string) int {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}

// IsZero reports whether the value is zero.
func (d Digits) IsZero() bool { return d.Whole == "" && d.Fraction == "" }

// Compare returns -1, 0 or 1 as d is less than, equal to or more than other.
func (d Digits) Compare(other Digits) int {
	sign := 1
	if d.Negative {
		sign = -1
	}
	if d.Negative != other.Negative {
		return sign
	}
	return sign * cmp.Or(
		cmp.Compare(len(d.Whole), len(other.Whole)),
		strings.Compare(d.Whole, other.Whole),
		strings.Compare(d.Fraction, other.Fraction),
	)
}

// Unscaled returns the value times 10^len(d.Fraction), if it has at most 18 digits.
func (d Digits) Unscaled() (int64, bool) {
	if len(d.Whole)+len(d.Fraction) > smallDigits {
		return 0, false
	}
	var n int64
	for i := range len(d.Whole) {
		n = n*10 + int64(d.Whole[i]-'0')
	}
	for i := range len(d.Fraction) {
		n = n*10 + int64(d.Fraction[i]-'0')
	}
	if d.Negative {
		n = -n
	}
	return n, true
}

// IntegerString spells the whole part as a canonical xsd:integer: -12.
func (d Digits) IntegerString() string {
	switch {
	case d.Whole == "":
		return "0"
	case d.Negative:
		return "-" + d.Whole
	}
	return d.Whole
}

// DecimalString spells the value as a canonical xsd:decimal: -12.0 or 0.5.
func (d Digits) DecimalString() string {
	sign := ""
	if d.Negative {
		sign = "-"
	}
	return sign + cmp.Or(d.Whole, "0") + "." + cmp.Or(d.Fraction, "0")
}
