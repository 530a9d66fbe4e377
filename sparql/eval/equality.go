package eval

import (
	"math"
	"strconv"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

// AppendEqualityKeys appends the hash keys for a join on the = operator. With sought false, they are the keys
// under which to insert the term. With sought true, they are the keys to probe for equal terms. An inserted
// term and a sought term share exactly one key if = is true for them, and otherwise none.
func AppendEqualityKeys(keys []string, term rdf.Term, sought bool) []string {
	v := decode(term)
	return v.appendKeys(keys, sought)
}

func (v *value) appendKeys(keys []string, sought bool) []string {
	mark := string(rune('A' + v.class))
	switch families[v.class] {
	case unbound:
		return keys
	case numbers:
		return v.appendNumberKeys(keys, sought)
	case booleans, dateTimes, dates:
		return append(keys, mark+v.exact.Digits().DecimalString())
	case langStrings:
		return append(keys, mark+v.term.Lang+" "+v.term.Value)
	case opaques:
		return append(keys, mark+strconv.Quote(v.term.Datatype)+v.term.Value)
	}
	return append(keys, mark+v.term.Value)
}

// appendNumberKeys gives a key for each class that the other number may have. Two
// numbers are compared in the wider of their classes, so = is not transitive.
func (v *value) appendNumberKeys(keys []string, sought bool) []string {
	if math.IsNaN(v.float) {
		return keys
	}
	own := max(v.class, termcode.Decimal)
	for _, other := range [...]termcode.Class{termcode.Decimal, termcode.Float, termcode.Double} {
		classes := []byte{byte(own), byte(other)}
		if sought {
			classes[0], classes[1] = classes[1], classes[0]
		}
		if class := promoted(own, other); class == termcode.Decimal {
			keys = append(keys, string(classes)+v.exact.Digits().DecimalString())
		} else if f := v.floatAs(class); f == 0 { // or -0
			keys = append(keys, string(classes))
		} else {
			keys = append(keys, string(strconv.AppendUint(classes, math.Float64bits(f), 32)))
		}
	}
	return keys
}

// constantSet finds a value among the many constants of an IN.
type constantSet map[string]bool

// add adds a constant, and reports whether it must still be compared with the tested value, because only a comparison
// can show an error. Constants of one class all fail alike, except for times, so one of each class is enough.
func (s constantSet) add(v value, seen *termcode.Classes) (compare bool) {
	for _, key := range v.appendKeys(nil, false) {
		s[key] = true
	}
	compare = !seen.Has(v.class) || v.is(termcode.DateTimes|termcode.Dates)
	*seen |= v.class.Set()
	return compare
}

func (s constantSet) has(v *value) bool {
	var buffer [3]string
	for _, key := range v.appendKeys(buffer[:0], true) {
		if s[key] {
			return true
		}
	}
	return false
}
