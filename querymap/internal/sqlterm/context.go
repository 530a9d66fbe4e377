package sqlterm

import (
	"strconv"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// Context holds what all the values of one statement have in common. It makes values of constants, hands out table
// aliases, and records whether anything was refused.
type Context struct {
	Dialect *sqlprint.Dialect
	// Dictionary names the store's table of terms.
	Dictionary string
	// IDOf returns a term's dictionary id, or 0 if the term is not in the dictionary.
	IDOf func(rdf.Term) int64
	// Raw is set for a view. A view has no dictionary, and its text is not escaped, except inside packed text.
	Raw bool
	// Templates has a term map for each of a view's invertible templates.
	Templates []*source.TermMap
	// Parameters maps each placeholder among the query's constants to its parameter.
	Parameters map[rdf.Term]Parameter
	// Stopped reports whether the statement is no longer wanted.
	Stopped func() bool

	aliases int
	refused bool
}

// Alias returns a name that no other table of the statement has.
func (c *Context) Alias() string {
	c.aliases++
	return "t" + strconv.Itoa(c.aliases)
}

// Refuse records that the SQL being built is not exact and must be discarded. It returns a dummy expression, so
// that the caller can carry on without checking for an error.
func (c *Context) Refuse() sql.Expr {
	c.refused = true
	return sql.Null(sql.Integer)
}

// Refused reports whether Refuse has been called during the innermost running Try, or outside any Try if none
// is running.
func (c *Context) Refused() bool { return c.refused }

// Try calls attempt, and reports whether it finished without a refusal. A refusal inside attempt does not
// affect an enclosing Try.
func (c *Context) Try(attempt func()) bool {
	outer := c.refused
	c.refused = false
	attempt()
	ok := !c.refused
	c.refused = outer
	return ok
}

// Call returns a call of the SQL function f, or refuses if the database does not have it.
func (c *Context) Call(f sql.Func, args ...sql.Expr) sql.Expr {
	if !c.Dialect.Has(f) {
		return c.Refuse()
	}
	return sql.Apply(f, args...)
}

// HasExact reports whether the database has an exact decimal type. If it does not, decimals are held as scaled
// integers.
func (c *Context) HasExact() bool { return c.Dialect.Has(sql.ToExact) }

func (c *Context) nativeType(classes termcode.Classes) sql.Type {
	switch {
	case classes.Has(termcode.Decimal) && c.HasExact():
		return sql.Exact
	case classes.Meets(termcode.Exacts | termcode.Boolean.Set()):
		return sql.Integer
	case classes.Meets(termcode.Floats):
		return sql.Double
	case classes.Meets(termcode.DateTimes | termcode.Dates):
		return sql.Instant
	}
	return sql.Text
}

// encodings returns the encodings from which to read facets.
func (c *Context) encodings(v *Value) []Encoding {
	if v.IsConstant() {
		return []Encoding{c.inline(v.Term)}
	}
	return v.encodings
}

// inline holds a term in parameters.
func (c *Context) inline(term rdf.Term) Encoding {
	coded := termcode.Encode(term)
	class := coded.Class.Set()
	enc := Encoding{Kind: Native, Profile: coded.Profile(), Datatype: term.Datatype, sure: true}
	enc.Type = c.nativeType(class)
	long := coded.Digits+coded.Scale > termcode.MaxUnscaledDigits
	var value any
	switch {
	case coded.Wide, class.Meets(termcode.Blank.Set() | termcode.Opaques), long && !c.HasExact(),
		!c.canHold(term.Value):
		packed := sql.TextParam(coded.Packed())
		return Encoding{Kind: Packed, Profile: enc.Profile, Type: sql.Text, Expr: packed, sure: true}
	case enc.Type == sql.Text && c.Raw:
		value, enc.Profile.Escaped = term.Value, false
	case enc.Type == sql.Text:
		value = coded.Lexical
	case enc.Type == sql.Exact || long:
		value, enc.Type = coded.ExactText(), sql.Exact
	case enc.Type == sql.Double:
		value = coded.Double
	default:
		value, enc.Scale = coded.Unscaled, coded.Scale
	}
	enc.Expr = sql.Param{Value: value, Type: enc.Type}
	if coded.Class == termcode.LangString {
		enc.Companion = sql.TextParam(coded.Tag)
	} else if enc.Profile.Respelled {
		enc.Companion = sql.TextParam(coded.Lexical)
	}
	return enc
}

// Materialize turns a constant into a value that has SQL expressions, so that it can be selected as a column.
// It returns other values unchanged.
func (c *Context) Materialize(v *Value) *Value {
	if !v.IsConstant() {
		return v
	}
	enc := c.inline(v.Term)
	if v.Term.Kind != rdf.Literal && c.Raw {
		enc = c.asKeys(v.Term, enc)
	} else if v.Term.Kind != rdf.Literal {
		// Resources are mostly held by id, and joins are fastest between ids.
		id := c.IDOf(v.Term)
		if enc.Foreign = id == 0; id != 0 {
			enc = Encoding{Profile: enc.Profile, Expr: sql.Int(id)}
		}
	}
	return NewValue(false, enc)
}

// Guard returns the value that is v where cond is true, and unbound elsewhere.
func (c *Context) Guard(cond sql.Expr, v *Value) *Value {
	if cond == sql.True {
		return v
	}
	guard := func(e sql.Expr, t sql.Type) sql.Expr { return sql.When(cond, e, t) }
	return c.Materialize(v).WithOptional(true).Map(guard)
}
