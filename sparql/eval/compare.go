package eval

import (
	"cmp"
	"math"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/sparql"
)

// family groups the classes whose values compare with each other. Families
// rise in the order of ORDER BY.
type family uint8

const (
	unbound family = iota
	blanks
	iris
	numbers
	booleans
	dateTimes
	dates
	plainStrings
	langStrings
	opaques
)

var families = [...]family{
	termcode.Blank:          blanks,
	termcode.IRI:            iris,
	termcode.DerivedInteger: numbers,
	termcode.Integer:        numbers,
	termcode.Decimal:        numbers,
	termcode.Float:          numbers,
	termcode.Double:         numbers,
	termcode.Boolean:        booleans,
	termcode.DateTime:       dateTimes,
	termcode.LocalDateTime:  dateTimes,
	termcode.Date:           dates,
	termcode.LocalDate:      dates,
	termcode.String:         plainStrings,
	termcode.LangString:     langStrings,
	termcode.Malformed:      opaques,
	termcode.Other:          opaques,
}

// outcome is the result of comparing two values, or a set of such results.
type outcome uint8

const (
	less outcome = 1 << iota
	same
	greater
	unordered // unequal, but neither is less

	failed outcome = 0
)

// comparisons gives the outcomes for which each operator is true.
var comparisons = map[sparql.Op]outcome{
	sparql.OpEqual:          same,
	sparql.OpNotEqual:       less | greater | unordered,
	sparql.OpLess:           less,
	sparql.OpLessOrEqual:    less | same,
	sparql.OpGreater:        greater,
	sparql.OpGreaterOrEqual: greater | same,
}

func outcomeOf(order int) outcome { return 1 << (order + 1) }

// zoneSpread is how far, in seconds, a time zone may lie from UTC.
var zoneSpread = xsd.NewDecimal(14*60*60, 0)

// ordered reports whether the two values are of one family on which < works.
func ordered(a, b *value) bool {
	f := families[a.class]
	return f == families[b.class] && f >= numbers && f <= plainStrings
}

// relate compares two values as <, <=, > and >= do.
func relate(a, b *value) outcome {
	switch {
	case !ordered(a, b):
		return failed
	case a.class == termcode.String:
		return outcomeOf(strings.Compare(a.term.Value, b.term.Value))
	case a.is(termcode.Floats) || b.is(termcode.Floats):
		class := promoted(a.class, b.class)
		x, y := a.floatAs(class), b.floatAs(class)
		if math.IsNaN(x) || math.IsNaN(y) {
			return unordered
		}
		return outcomeOf(cmp.Compare(x, y))
	case a.is(termcode.DateTimes|termcode.Dates) && a.class != b.class:
		if absolute(a.exact.Sub(b.exact)).Cmp(zoneSpread) <= 0 {
			return failed
		}
	}
	return outcomeOf(a.exact.Cmp(b.exact))
}

// equate compares two values as = and != do.
func equate(a, b *value) outcome {
	const neverEqualByValue = termcode.Resources | 1<<termcode.LangString
	switch {
	case families[a.class] == unbound || families[b.class] == unbound:
		return failed
	case ordered(a, b):
		return relate(a, b)
	case a.term == b.term:
		return same
	case a.is(neverEqualByValue) || b.is(neverEqualByValue):
		return unordered
	case a.is(termcode.Opaques) || b.is(termcode.Opaques):
		return failed
	}
	return unordered
}
