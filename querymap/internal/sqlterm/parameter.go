package sqlterm

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

// Parameter is a constant of the query that is supplied only when the statement runs, so that one plan can serve
// many constants. It is translated like a column, so the SQL can depend on its profile but not on its term.
type Parameter struct {
	value *Value
	// Argument is the SQL value of the term that the parameter was made from.
	Argument any
}

func newParameter(number int, enc Encoding, argument any) Parameter {
	enc.Expr = sql.DeferredParam{Number: number, Type: enc.Type}
	value := NewValue(false, enc)
	value.parameter = true
	return Parameter{value, argument}
}

// IRIParameter returns a parameter that takes any IRI as a dictionary id. Every IRI that is not in the dictionary
// has the id 0, so the parameter may be compared only with stored ids.
func IRIParameter(number int, id int64) Parameter {
	profile := termcode.Profile{Classes: termcode.IRI.Set(), Length: AnyLength, Astral: true, Escaped: true}
	return newParameter(number, Encoding{Profile: profile, Type: sql.Integer}, id)
}

// LiteralParameter returns a parameter that takes the integers, decimals, dates or dateTimes with the same Encoding
// as term. It reports false if term is of another kind, is not spelled canonically, or does not fit a SQL type.
func (c *Context) LiteralParameter(number int, term rdf.Term) (Parameter, bool) {
	const ordered = termcode.Exacts | termcode.DateTimes | termcode.Dates
	enc := c.inline(term)
	if enc.Kind != Native || enc.Companion != nil || !enc.Profile.Classes.Within(ordered) {
		return Parameter{}, false
	}
	return newParameter(number, enc, enc.Expr.(sql.Param).Value), true
}

// Encoding returns the parameter's encoding, which is all that the statement knows about its term.
func (p Parameter) Encoding() Encoding { return p.value.encodings[0] }

// Given returns the value of a constant in the query. For a placeholder, that is the value of its parameter.
func (c *Context) Given(term rdf.Term) *Value {
	if parameter, ok := c.Parameters[term]; ok {
		return parameter.value
	}
	return Constant(term)
}

// TypicalID is like IDOf, but is only for estimating row counts. For a placeholder it returns the id of the
// term that the parameter was made from.
func (c *Context) TypicalID(term rdf.Term) int64 {
	if parameter, ok := c.Parameters[term]; ok {
		id, _ := parameter.Argument.(int64)
		return id
	}
	return c.IDOf(term)
}
