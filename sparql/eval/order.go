package eval

import (
	"cmp"
	"encoding/binary"
	"math"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// Compare returns -1, 0 or 1 by the order of ORDER BY, a total preorder:
// unbound, blank nodes, IRIs, numbers, booleans, dateTimes, dates, strings,
// language-tagged strings, and then other literals by datatype and text.
//
// Numbers order by exact value, a float or double counting as the shortest
// decimal of its float64; NaN is lowest. Times order by instant, taking a
// missing zone as UTC. Terms of equal value tie.
func Compare(a, b rdf.Term) int {
	x, y := decode(a), decode(b)
	return order(&x, &y)
}

func order(a, b *value) int {
	f := families[a.class]
	if other := families[b.class]; f != other {
		return cmp.Compare(f, other)
	}
	switch f {
	case numbers:
		return orderNumbers(a, b)
	case booleans, dateTimes, dates:
		return a.exact.Cmp(b.exact)
	case opaques:
		return cmp.Or(strings.Compare(a.term.Datatype, b.term.Datatype), strings.Compare(a.term.Value, b.term.Value))
	default:
		return cmp.Or(strings.Compare(a.term.Value, b.term.Value), strings.Compare(a.term.Lang, b.term.Lang))
	}
}

func orderNumbers(a, b *value) int {
	switch x, y := a.is(termcode.Floats), b.is(termcode.Floats); {
	case x && y:
		return cmp.Compare(a.float, b.float)
	case x:
		return orderMixed(a.float, b.exact)
	case y:
		return -orderMixed(b.float, a.exact)
	}
	return a.exact.Cmp(b.exact)
}

func orderMixed(f float64, d xsd.Decimal) int {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return cmp.Compare(f, 0)
	}
	// Rounding keeps the order, so digits are needed only where it gives a tie.
	if c := cmp.Compare(f, d.Float64()); c != 0 {
		return c
	}
	digits, _ := xsd.ShortestDigits(f, 64)
	return digits.Compare(d.Digits())
}

// The first byte of a number's sort key.
const (
	keyNaN byte = iota
	keyMinusInfinity
	keyNegative
	keyZero
	keyPositive
	keyInfinity
)

// AppendSortKey appends a key whose bytes sort exactly as Compare sorts the term. No key is a prefix of another, so
// keys can be concatenated, or inverted for DESC.
func AppendSortKey(dst []byte, t rdf.Term) []byte {
	v := decode(t)
	f := families[v.class]
	dst = append(dst, byte(f))
	switch f {
	case unbound:
		return dst
	case numbers, booleans, dateTimes, dates:
		if v.is(termcode.Floats) {
			return appendFloatKey(dst, v.float)
		}
		return appendDigitsKey(dst, v.exact.Digits())
	case langStrings:
		return appendTextKey(appendTextKey(dst, t.Value), t.Lang)
	case opaques:
		return appendTextKey(appendTextKey(dst, t.Datatype), t.Value)
	default:
		return appendTextKey(dst, t.Value)
	}
}

func appendFloatKey(dst []byte, f float64) []byte {
	switch {
	case math.IsNaN(f):
		return append(dst, keyNaN)
	case math.IsInf(f, -1):
		return append(dst, keyMinusInfinity)
	case math.IsInf(f, 1):
		return append(dst, keyInfinity)
	}
	digits, _ := xsd.ShortestDigits(f, 64)
	return appendDigitsKey(dst, digits)
}

// appendDigitsKey writes the sign, the length of the whole part and the digits.
func appendDigitsKey(dst []byte, d xsd.Digits) []byte {
	if d.IsZero() {
		return append(dst, keyZero)
	}
	sign := len(dst)
	dst = binary.BigEndian.AppendUint32(append(dst, keyPositive), uint32(len(d.Whole)))
	dst = append(append(append(dst, d.Whole...), d.Fraction...), 0)
	if d.Negative {
		dst[sign] = keyNegative
		for i := sign + 1; i < len(dst); i++ {
			dst[i] = ^dst[i]
		}
	}
	return dst
}

// appendTextKey ends the text with 0 0, and writes a NUL within it as 0 1.
func appendTextKey(dst []byte, text string) []byte {
	return append(append(dst, strings.ReplaceAll(text, "\x00", "\x00\x01")...), 0, 0)
}
