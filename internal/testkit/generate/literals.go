package generate

import (
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// kind is what a variable or an expression is expected to hold. It only steers
// choices, and is ignored now and then.
type kind byte

// These are the kinds, by the letters that templates and variable names use.
const (
	anything kind = 'x'
	resource kind = 'r'
	property kind = 'p'
	graph    kind = 'g'
	whole    kind = 'i'
	number   kind = 'n'
	text     kind = 's'
	truth    kind = 'b'
	instant  kind = 't'
	day      kind = 'd'
)

// literalType lists the literals that a predicate of one type draws from.
type literalType struct {
	name, datatype string
	kind           kind
	// plain are canonical and not wide; respelled are not wide; odd are wide,
	// ill formed or otherwise hard to store. A tagged string is text@tag.
	plain, respelled, odd []string
}

var literalTypes = []literalType{
	{
		"int", rdf.XSDInteger, whole,
		[]string{"0", "1", "2", "3", "-1", "7", "10", "-12", "100", "5000000001"},
		[]string{"01", "+1", "-0", "002", "+10"},
		[]string{
			"9007199254740993", "9223372036854775807", "-9223372036854775808", "18446744073709551617",
			"999999999999999999", "-123456789012345678901234567890123456789", "abc", "1.0", " 1", "",
		},
	},
	{
		"dec", rdf.XSDDecimal, number,
		[]string{"0.0", "1.0", "0.5", "2.5", "-2.5", "0.1", "12.25", "3.0", "-0.001", "1234.5678"},
		[]string{"1", "1.00", "+0.50", ".5", "2.", "-0.0", "12.250"},
		[]string{
			"0.333333333333333333", "0.0000000000000000001", "99999999999999999999.5",
			"123456789012345678901234.000000000000000000001", "0.10000000000000001", "1e0", ".",
		},
	},
	{
		"dbl", rdf.XSDDouble, number,
		[]string{"0.0E0", "1.0E0", "5.0E-1", "2.5E0", "-2.5E0", "1.25E2", "1.0E-1", "3.0E0", "1.0E6"},
		[]string{"1", "1e0", "0.5", "+2.50E0", "0.30000000000000004", "125"},
		[]string{
			"NaN", "INF", "-INF", "+INF", "-0.0E0", "1.0E308", "4.9E-324", "1e999", "9.007199254740992E15", "1.0E-7",
			"nan",
		},
	},
	{
		"flt", rdf.XSDFloat, number,
		[]string{"0.0E0", "1.0E0", "5.0E-1", "-2.5E0", "1.0E-1", "1.25E2"},
		[]string{"1", "0.1", "2.50", "16777217"},
		[]string{"NaN", "INF", "-0", "3.4E38", "1e39", "1e-45", "x"},
	},
	{
		"uint", rdf.XSDNamespace + "unsignedInt", whole,
		[]string{"0", "1", "2", "7", "4294967295"},
		[]string{"01", "+2"},
		[]string{"-1", "4294967296", "one"},
	},
	{
		"short", rdf.XSDNamespace + "short", whole,
		[]string{"0", "1", "3", "-1", "32767"},
		[]string{"01", "-0"},
		[]string{"32768", "1.5"},
	},
	{"bool", rdf.XSDBoolean, truth, []string{"true", "false"}, []string{"1", "0"}, []string{"TRUE", "2", ""}},
	{
		"time", rdf.XSDDateTime, instant,
		[]string{
			"2024-01-31T10:00:00Z", "2024-01-31T10:00:00.25Z", "2024-02-29T23:59:59Z", "1969-12-31T23:59:59.999999Z",
			"2000-01-01T00:00:00Z", "2024-02-01T00:00:00Z",
		},
		[]string{
			"2024-01-31T11:00:00+01:00", "2024-01-31T10:00:00+00:00", "2024-01-31T10:00:00.250Z",
			"2024-03-01T05:44:59+05:45", "1999-12-31T19:00:00-05:00", "2024-01-31T10:00:00", "2024-02-01T00:00:00",
			"2024-02-01T00:00:01",
		},
		[]string{
			"2024-01-31T24:00:00Z", "1999-12-31T24:00:00", "-0431-04-02T00:00:00Z", "0000-01-01T00:00:00Z",
			"12021-06-01T00:00:00Z", "2024-01-31T10:00:00.0000001Z", "0001-01-01T00:00:00+14:00",
			"9999-12-31T23:59:59Z", "2023-02-30T00:00:00Z", "2024-01-31",
		},
	},
	{
		"date", rdf.XSDDate, day,
		[]string{"2024-01-31", "2024-02-01", "2024-02-29", "1969-12-31", "2000-01-01"},
		[]string{"2024-01-31Z", "2024-01-31+00:00", "2024-02-01+14:00", "2024-01-31-10:00"},
		[]string{"-0431-04-02", "0000-02-29", "12021-06-01Z", "0001-01-01", "2023-02-30", "0000-00-00"},
	},
	{
		"str", rdf.XSDString, text,
		[]string{"a", "b", "ab", "abc", "A", "Ab c", "", "a ", "1", "é", "a%_", "2.5", "en", "true"},
		[]string{
			" 1 ", "01", "1e0", "2024-01-31T10:00:00Z", namespace + "a", "it's \"a\\b\"", "a.c", "a\nb", "x🌲y",
			"Straße", "É",
		},
		[]string{
			"a\x00", "a\x00b", "\x00", "\x01", "a\x01\x02", "e\u0301", "\uFFFD", "İǅΣ", "a\r\n", "(", longText + "a",
			longText + "b",
		},
	},
	{
		"lang", rdf.RDFLangString, text,
		[]string{"a@en", "a@fr", "ab@en", "b@en-gb", "@en", "A@de", "é@fr"},
		[]string{"1@en", "x🌲y@en", "a @en"},
		[]string{"a\x00@en", longText + "@en"},
	},
	{"unit", namespace + "unit", anything, []string{"1", "01", "a"}, nil, []string{"", "a\x00"}},
	{"uri", rdf.XSDAnyURI, anything, []string{namespace + "a", namespace + "b", "a"}, nil, []string{""}},
}

// longText is too long for an entry of PostgreSQL's B-trees, unless compressed.
var longText = strings.Repeat("abc déf ", 400)

func (t literalType) term(spelling string) rdf.Term {
	if t.datatype == rdf.RDFLangString {
		value, tag, _ := strings.Cut(spelling, "@")
		return rdf.NewLangString(value, tag)
	}
	return rdf.NewLiteral(spelling, t.datatype)
}

// fits reports whether something of kind k serves where want is asked for.
func (k kind) fits(want kind) bool {
	return k == want || want == anything || want == number && k == whole || want == resource && k == graph
}

// literal draws a literal of a type, as tame or as wild as the case is.
func (g *generator) literal(t literalType) rdf.Term {
	switch {
	case !g.tame && g.chance(20):
		return t.term(pick(g, t.odd))
	case g.respell && t.respelled != nil && g.chance(30):
		return t.term(pick(g, t.respelled))
	}
	return t.term(pick(g, t.plain))
}
