package eval

import (
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// dateField makes a function of a dateTime or a date.
func dateField(field func(xsd.Time) rdf.Term) func(rdf.Term) rdf.Term {
	return func(term rdf.Term) rdf.Term {
		t, ok := timeOf(term)
		if !ok {
			return rdf.Term{}
		}
		return field(t.Normalized())
	}
}

// clockField makes a function of a dateTime alone.
func clockField(field func(xsd.Time) rdf.Term) func(rdf.Term) rdf.Term {
	ofAnyTime := dateField(field)
	return func(term rdf.Term) rdf.Term { return ofAnyTime(when(term.Datatype == rdf.XSDDateTime, term)) }
}

func year(t xsd.Time) rdf.Term {
	return rdf.NewLiteral(t.Year.Digits().IntegerString(), rdf.XSDInteger)
}

func seconds(t xsd.Time) rdf.Term {
	digits := xsd.Digits{Whole: strings.TrimLeft(strconv.Itoa(t.Second), "0"), Fraction: t.Fraction}
	return rdf.NewLiteral(digits.DecimalString(), rdf.XSDDecimal)
}

func timezone(t xsd.Time) rdf.Term {
	text, minutes := "PT", t.Offset
	if minutes < 0 {
		text, minutes = "-PT", -minutes
	}
	if minutes >= 60 {
		text += strconv.Itoa(minutes/60) + "H"
	}
	if minutes%60 != 0 {
		text += strconv.Itoa(minutes%60) + "M"
	}
	if minutes == 0 {
		text += "0S"
	}
	return when(t.HasZone(), rdf.NewLiteral(text, rdf.XSDNamespace+"dayTimeDuration"))
}
