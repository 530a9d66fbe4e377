package sqlterm

import (
	"strconv"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// Coder builds the SQL expressions for the values of one statement. It also hands out table aliases, and
// records whether anything was refused.
type Coder struct {
	Dialect *sqlprint.Dialect
	// Dictionary names the store's table of terms.
	Dictionary string
	// IDOf returns a term's dictionary id, or 0 if the term is not in the dictionary.
	IDOf func(rdf.Term) int64
	// Raw is set for a view. A view has no dictionary, and its text is not escaped, except inside packed text.
	Raw bool
	// Templates has a term map for each of a view's invertible templates.
	Templates []*source.TermMap
	// Slots maps each placeholder among the query's constants to its slot.
	Slots map[rdf.Term]Slot

	aliases int
	refused bool
}

// Alias returns a name that no other table of the statement has.
func (c *Coder) Alias() string {
	c.aliases++
	return "t" + strconv.Itoa(c.aliases)
}

// Refuse records that the SQL being built is not exact and must be discarded. It returns a dummy expression, so
// that the caller can carry on without checking for an error.
func (c *Coder) Refuse() sql.Expr {
	c.refused = true
	return sql.Null(sql.Integer)
}

// Refused reports whether Refuse has been called during the innermost running Try, or outside any Try if none
// is running.
func (c *Coder) Refused() bool { return c.refused }

// Try calls attempt, and reports whether it finished without a refusal. A refusal inside attempt does not
// affect an enclosing Try.
func (c *Coder) Try(attempt func()) bool {
	outer := c.refused
	c.refused = false
	attempt()
	ok := !c.refused
	c.refused = outer
	return ok
}

// Call returns a call of the SQL function f, or refuses if the database does not have it.
func (c *Coder) Call(f sql.Func, args ...sql.Expr) sql.Expr {
	if !c.Dialect.Has(f) {
		return c.Refuse()
	}
	return sql.Apply(f, args...)
}

// HasExact reports whether the database has an exact decimal type. If it does not, decimals are held as scaled
// integers.
func (c *Coder) HasExact() bool { return c.Dialect.Has(sql.ToExact) }

// Read returns the value that a term map gives for the table with this alias. The caller must either filter the
// rows with Present or make the value optional.
func (c *Coder) Read(m *source.TermMap, alias string) *Value {
	f := Form{Profile: m.Profile, Expr: readColumn(alias, m.Column, m.Field), origins: originsOf(m)}
	switch m.Kind {
	case source.Constant:
		return Constant(m.Term)
	case source.Dictionary:
		return NewValue(false, f)
	case source.Built:
		return NewValue(false, c.readBuilt(m, alias))
	case source.Spelled:
		return NewValue(false, literalForm(m, f.Expr))
	}
	classes := m.Profile.Classes
	f.Shape, f.Type, f.Scale, f.IndexPrefix = Native, c.nativeType(classes), m.Scale, m.IndexPrefix
	if !classes.Has(termcode.IRI) {
		f.Datatype = m.Datatype
	}
	if classes.Has(termcode.Boolean) {
		f.Expr = sql.Apply(sql.ToInteger, f.Expr)
	}
	if m.Companion != "" && (m.Profile.Respelled || classes.Has(termcode.LangString)) {
		f.Companion = sql.Column{Table: alias, Name: m.Companion}
	} else if m.Spelling != "" {
		f.Companion = readColumn(alias, m.Column, sql.Field{Read: m.Spelling})
	} else if m.Language != "" {
		f = literalForm(m, f.Expr)
	}
	return NewValue(false, f)
}

func readColumn(alias, name string, field sql.Field) sql.Expr {
	column := sql.Column{Table: alias, Name: name}
	if field.Read == "" || field.Read == "$0" {
		return column
	}
	return sql.Foreign{Column: column, Field: field}
}

// Present returns a condition that is true for the rows in which the term map gives a term.
func Present(m *source.TermMap, alias string) sql.Expr {
	var conds []sql.Expr
	if m.Nullable && m.Column != "" {
		conds = append(conds, sql.NotNull(sql.Column{Table: alias, Name: m.Column}))
	}
	for _, key := range m.Keys {
		if key.Nullable {
			conds = append(conds, sql.NotNull(sql.Column{Table: alias, Name: key.Column}))
		}
	}
	return sql.And(conds...)
}

func (c *Coder) nativeType(classes termcode.Classes) sql.Type {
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

// forms returns the forms from which to read facets.
func (c *Coder) forms(v *Value) []Form {
	if v.IsConstant() {
		return []Form{c.inline(v.Term)}
	}
	return v.forms
}

// inline holds a term in parameters.
func (c *Coder) inline(term rdf.Term) Form {
	coded := termcode.Encode(term)
	class := coded.Class.Set()
	f := Form{Shape: Native, Profile: coded.Profile(), Type: c.nativeType(class), Datatype: term.Datatype, sure: true}
	long := coded.Digits+coded.Scale > termcode.MaxUnscaledDigits
	var value any
	switch {
	case coded.Wide || class.Meets(termcode.Blank.Set()|termcode.Opaques) || long && !c.HasExact() || !c.canHold(term.Value):
		return Form{Shape: Packed, Profile: f.Profile, Type: sql.Text, Expr: sql.TextParam(coded.Packed()), sure: true}
	case f.Type == sql.Text && c.Raw:
		value, f.Profile.Escaped = term.Value, false
	case f.Type == sql.Text:
		value = coded.Lexical
	case f.Type == sql.Exact || long:
		value, f.Type = coded.ExactText(), sql.Exact
	case f.Type == sql.Double:
		value = coded.Double
	default:
		value, f.Scale = coded.Unscaled, coded.Scale
	}
	f.Expr = sql.Param{Value: value, Type: f.Type}
	if coded.Class == termcode.LangString {
		f.Companion = sql.TextParam(coded.Tag)
	} else if f.Profile.Respelled {
		f.Companion = sql.TextParam(coded.Lexical)
	}
	return f
}

// Materialize turns a constant into a value that has SQL expressions, so that it can be selected as a column.
// It returns other values unchanged.
func (c *Coder) Materialize(v *Value) *Value {
	if !v.IsConstant() {
		return v
	}
	f := c.inline(v.Term)
	if v.Term.Kind != rdf.Literal && c.Raw {
		f = c.asKeys(v.Term, f)
	} else if v.Term.Kind != rdf.Literal {
		// Resources are mostly held by id, and joins are fastest between ids.
		id := c.IDOf(v.Term)
		if f.Foreign = id == 0; id != 0 {
			f = Form{Profile: f.Profile, Expr: sql.Int(id)}
		}
	}
	return NewValue(false, f)
}

// Guard returns the value that is v where cond is true, and unbound elsewhere.
func (c *Coder) Guard(cond sql.Expr, v *Value) *Value {
	if cond == sql.True {
		return v
	}
	return c.Materialize(v).WithOptional(true).Map(func(e sql.Expr, t sql.Type) sql.Expr { return sql.When(cond, e, t) })
}
