package jsonld

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/relrdf/relrdf/internal/lexical"
)

const (
	xsdNamespace = "http://www.w3.org/2001/XMLSchema#"
	xsdInteger   = xsdNamespace + "integer"
	xsdDouble    = xsdNamespace + "double"

	// maxJSONLiteral is the readers' limit on a term.
	maxJSONLiteral = 128 << 20
)

// literal converts a JSON value. The language applies only to a string without a datatype.
func literal(v Value, datatype, language string) item {
	term := Term{Kind: Literal, Value: v.Text, At: v.At}
	switch {
	case datatype == "@json":
		term.Value, term.Datatype = canonicalJSON(v), rdfNamespace+"JSON"
	case v.Kind == Boolean:
		term.Datatype = cmp.Or(datatype, xsdNamespace+"boolean")
	case v.Kind == Number:
		var natural string
		term.Value, natural = spellNumber(v, datatype == xsdDouble)
		term.Datatype = cmp.Or(datatype, natural)
	case language != "":
		term.Datatype, term.Language = rdfNamespace+"langString", language
	default:
		term.Datatype = cmp.Or(datatype, xsdNamespace+"string")
	}
	return item{kind: valueItem, id: term}
}

func parseNumber(v Value) float64 {
	number, err := strconv.ParseFloat(v.Text, 64)
	if err != nil {
		failf(v.At, "the number %.40s is too large", v.Text)
	}
	return number
}

// spellNumber converts a number as the standard prescribes, except that digits
// alone stay an exact integer where a float would round them.
func spellNumber(v Value, asDouble bool) (text, datatype string) {
	if lexical.BareDatatype(v.Text) == xsdInteger && v.Text != "-0" && !asDouble {
		return v.Text, xsdInteger
	}
	number := parseNumber(v)
	if number == 0 && !asDouble { // even a negative one
		return "0", xsdInteger
	} else if number == math.Trunc(number) && math.Abs(number) < 1e21 && !asDouble {
		return strconv.FormatFloat(number, 'f', -1, 64), xsdInteger
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(number, 'E', -1, 64), "E")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "E" + strconv.Itoa(power), xsdDouble
}

var canonicalEscaper = lexical.NewEscaper("\b\t\n\f\r\"\\", `\u%04x`, func(r rune) bool { return r < ' ' })

// canonicalJSON spells a value as RFC 8785 does.
func canonicalJSON(v Value) string { return string(appendCanonical(nil, v)) }

func appendCanonical(dst []byte, v Value) []byte {
	if len(dst) > maxJSONLiteral {
		failf(v.At, "a JSON literal is longer than the limit of %d MiB", maxJSONLiteral>>20)
	}
	switch v.Kind {
	case Null:
		return append(dst, "null"...)
	case Boolean:
		return append(dst, v.Text...)
	case String:
		return canonicalEscaper.Append(dst, '"', v.Text, '"')
	case Number:
		if parseNumber(v) == 0 { // even a negative one
			return append(dst, '0')
		}
		text, _ := json.Marshal(parseNumber(v)) // it is finite
		return append(dst, text...)
	}
	members, brackets := v.all(), "[]"
	if v.Kind == Object {
		brackets, members = "{}", slices.Values(slices.SortedFunc(members, func(a, b Value) int {
			return slices.Compare(utf16.Encode([]rune(a.Key)), utf16.Encode([]rune(b.Key)))
		}))
	}
	dst = append(dst, brackets[0])
	start := len(dst)
	for member := range members {
		if len(dst) > start {
			dst = append(dst, ',')
		}
		if v.Kind == Object {
			dst = append(canonicalEscaper.Append(dst, '"', member.Key, '"'), ':')
		}
		dst = appendCanonical(dst, member)
	}
	return append(dst, brackets[1])
}
