package eval

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"testing"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// rising lists groups of terms that tie.
var rising = []string{
	`?u`, `?b`, `:Z`, `:a`,
	`"NaN"^^xsd:double "NaN"^^xsd:float`, `"-INF"^^xsd:double`, `-1e30`, `-10`, `-1.55`, `-1.5 -15e-1`, `-1`, `-0.01`,
	`0 -0e0 0.0`,
	`0.01`, `0.1 1e-1`, `0.10000000000000001`, `"0.1"^^xsd:float`, `1 01 1.0 1e0 "1"^^xsd:byte`,
	`9007199254740992 9007199254740993e0`, `9007199254740993`, `1e23 100000000000000000000000`,
	`"INF"^^xsd:float 1e999`,
	`false "0"^^xsd:boolean`, `true`,
	`"-0431-01-01T00:00:00"^^xsd:dateTime`, `"1969-12-31T23:59:59.5Z"^^xsd:dateTime`,
	`"2000-01-01T00:00:00"^^xsd:dateTime "1999-12-31T24:00:00Z"^^xsd:dateTime "2000-01-01T01:00:00+01:00"^^xsd:dateTime`,
	`"1900-01-01+01:00"^^xsd:date`, `"1900-01-01"^^xsd:date "1900-01-01Z"^^xsd:date`,
	`""`, `"a"`, `"a\u0000"`, `"a\u0001"`, `"\uFFFD"`, `"🌲"`, `"a"@en`, `"a"@fr`, `"a\u0000"@de`,
	`"z"^^:t`, `"a"^^:tt`, `"x"^^xsd:date`, `"x"^^xsd:integer`,
}

func TestCompare(t *testing.T) {
	groups := make([][]rdf.Term, len(rising))
	for i, text := range rising {
		groups[i] = terms(t, text)
	}
	for i := range groups {
		for j := range groups {
			for _, a := range groups[i] {
				for _, b := range groups[j] {
					if got := Compare(a, b); got != cmp.Compare(i, j) {
						t.Errorf("%v against %v: got %d", a, b, got)
					}
					checkKeys(t, a, b)
				}
			}
		}
	}
}

func checkKeys(t *testing.T, a, b rdf.Term) {
	x, y := AppendSortKey([]byte("k"), a), AppendSortKey([]byte("k"), b)
	if order := Compare(a, b); bytes.Compare(x, y) != order || order != 0 && bytes.HasPrefix(x, y) {
		t.Fatalf("%v and %v compare as %d, but have the keys %x and %x", a, b, order, x, y)
	}
}

func TestSortKeysAndClassesOfRandomTerms(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	one := func(texts ...string) string { return texts[random.IntN(len(texts))] }
	digits := func() string {
		return one("", "0", "1", "10", "01", "9", "15", "99999999999999999", "9007199254740993")
	}
	draw := func() rdf.Term {
		switch random.IntN(6) {
		case 0:
			return rdf.NewLiteral(one("-0001", "1969", "1970", "123456789012")+one("-01-01", "-12-31", "-02-29")+
				one("", "T00:00:00", "T24:00:00", "T10:00:00."+digits())+one("", "Z", "+14:00", "-10:00"),
				one(rdf.XSDDate, rdf.XSDDateTime))
		case 1:
			return rdf.NewLangString(one("", "a", "\x00")+one("", "\x00", "\x01", "en"), one("en", "en-gb"))
		}
		return rdf.NewLiteral(one("", "", "-")+digits()+one("", "."+digits())+one("", "", "", "e1", "e-20"),
			one(rdf.XSDInteger, rdf.XSDDecimal, rdf.XSDDecimal, rdf.XSDFloat, rdf.XSDDouble, rdf.XSDBoolean,
				rdf.XSDNamespace+"byte"))
	}
	for range 50_000 {
		a := draw()
		checkKeys(t, a, draw())
		if got, want := decode(a).class, termcode.Encode(a).Class; got != want {
			t.Fatalf("%v has class %d here and %d in storage", a, got, want)
		}
	}
}

func TestAggregates(t *testing.T) {
	for _, c := range []struct {
		function     sparql.SetFunction
		values, want string
	}{
		{sparql.Count, ``, `0`},
		{sparql.Count, `1 ?u ?b 1`, `3`},
		{sparql.Sum, ``, `0`},
		{sparql.Sum, `"01"^^xsd:byte`, `1`},
		{sparql.Sum, `9223372036854775807 1 0.50`, `9223372036854775808.5`},
		{sparql.Sum, `1 2e0`, `3.0E0`},
		{sparql.Sum, `1 ?u 2`, `?u`},
		{sparql.Sum, `1 "2"`, `?u`},
		{sparql.Avg, ``, `0`},
		{sparql.Avg, `1 3`, `2.0`},
		{sparql.Avg, `0 0 -2`, `-0.666666666666666666`},
		{sparql.Avg, `1 "2"^^xsd:float`, `"1.5E0"^^xsd:float`},
		{sparql.Avg, `?u 1`, `?u`},
		{sparql.Min, ``, `?u`},
		{sparql.Min, `1 ?u 0`, `?u`},
		{sparql.Min, `"a" 2 :a`, `:a`},
		{sparql.Min, `1.0 1 01 1e0`, `01`},
		{sparql.Min, `1 "1"^^xsd:short "1"^^xsd:int`, `"1"^^xsd:int`},
		{sparql.Max, `?u 02 ?u 1`, `02`},
		{sparql.Max, `1.0 1e0 1`, `1e0`},
		{sparql.Sample, `?u 1`, `1`},
		{sparql.Sample, ``, `?u`},
		{sparql.GroupConcat, ``, `""`},
		{sparql.GroupConcat, `"" "a"@en 01 :a`, `"|a|01|http://example.org/a"`},
		{sparql.GroupConcat, `"a" ?b`, `?u`},
		{sparql.GroupConcat, `?u "a"`, `?u`},
	} {
		accumulator := NewAccumulator(c.function, "|")
		for _, term := range terms(t, c.values) {
			accumulator.Add(term)
		}
		if got, err := accumulator.Result(); err != nil || got != terms(t, c.want)[0] {
			t.Errorf("%s(%s): got %v, %v; want %s", c.function, c.values, got, err, c.want)
		}
	}
}
