package sqlterm

import (
	"fmt"
	"math/bits"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// Parameter is a constant of the query that is supplied only when the statement runs, so that one plan can serve
// many constants. It is translated like a column, so the SQL can depend on its profile but not on its term.
type Parameter struct {
	value *Value
	// Term is the term that the parameter was made from, and Arguments are its SQL values. Only the keys of a view's
	// IRI can be several.
	Term      rdf.Term
	Arguments []any
}

// newParameter defers the values that an encoding holds in SQL parameters, and numbers them from first.
func newParameter(first int, term rdf.Term, enc Encoding) Parameter {
	p := Parameter{Term: term}
	deferred := func(e sql.Expr) sql.Expr {
		param := e.(sql.Param)
		p.Arguments = append(p.Arguments, param.Value)
		return sql.DeferredParam{Number: first + len(p.Arguments) - 1, Type: param.Type}
	}
	enc.Expr = deferred(enc.Expr)
	for i := range enc.Rest {
		enc.Rest[i].Expr = deferred(enc.Rest[i].Expr)
	}
	p.value = NewValue(false, enc)
	p.value.parameter = true
	return p
}

// IRIParameter returns a parameter that takes any IRI as a dictionary id. Every IRI that is not in the dictionary
// has the id 0, so the parameter may be compared only with stored ids.
func IRIParameter(number int, term rdf.Term, id int64) Parameter {
	profile := termcode.Profile{Classes: termcode.IRI.Set(), Length: AnyLength, Astral: true, Escaped: true}
	return newParameter(number, term, Encoding{Profile: profile, Type: sql.Integer, Expr: sql.IntParam(id)})
}

// ValueParameter returns a parameter that takes the terms with the same Signature as term, by their value. It reports
// false unless the term is a string, an IRI of a view, or an integer, decimal, date or dateTime that is spelled
// canonically and fits a SQL type.
func (c *Context) ValueParameter(first int, term rdf.Term) (Parameter, bool) {
	const ordered = termcode.Exacts | termcode.DateTimes | termcode.Dates
	enc := c.inline(term)
	switch classes := enc.Profile.Classes; {
	case enc.Kind != Native:
		return Parameter{}, false
	case enc.Type == sql.Text:
		// Texts of similar lengths share a plan.
		enc.Profile.Length = 1 << bits.Len(uint(enc.Profile.Length|0xff))
	case enc.Companion != nil || !classes.Within(ordered):
		return Parameter{}, false
	}
	if term.Kind == rdf.IRI {
		if enc = c.asKeys(term, enc); !c.hasKeyTypes(enc) {
			return Parameter{}, false
		}
	}
	return newParameter(first, term, enc), true
}

// hasKeyTypes reports false if a template's integer key is given as text. No row can then match, which SQL would find
// out only by reading them all.
func (c *Context) hasKeyTypes(enc Encoding) bool {
	for _, m := range c.Templates {
		if m.Template == enc.Template {
			return slices.EqualFunc(m.Keys, enc.keys(), func(column source.Key, given Key) bool {
				return column.Integer == (given.Type == sql.Integer)
			})
		}
	}
	return true
}

// AppendSignature appends a description of all that a statement can know about the parameter's term.
func (p Parameter) AppendSignature(to []byte) []byte {
	enc := p.value.encodings[0]
	return fmt.Appendf(to, "%v %q %q %d %d %p\n", enc.Profile, enc.Datatype, p.Term.Lang, enc.Type, enc.Scale,
		enc.Template)
}

// Given returns the value of a constant in the query. For a placeholder, that is the value of its parameter.
func (c *Context) Given(term rdf.Term) *Value {
	if parameter, ok := c.Parameters[term]; ok {
		return parameter.value
	}
	return Constant(term)
}

// TypicalID is like IDOf, but is only for estimating row counts. For a placeholder it returns the id of the
// term that the parameter was made from, or 0 if the parameter does not go by id.
func (c *Context) TypicalID(term rdf.Term) int64 {
	if parameter, ok := c.Parameters[term]; !ok {
		return c.IDOf(term)
	} else if parameter.value.IsIDs() {
		return parameter.Arguments[0].(int64)
	}
	return 0
}
