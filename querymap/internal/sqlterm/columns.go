package sqlterm

import (
	"cmp"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
)

// Columns is a list of SQL columns that can hold any one of several values. A union uses it to give all its branches
// the same columns. Constants must go through Context.Materialize first.
type Columns struct {
	encodings []Encoding
	optional  bool
}

// Add extends the columns so that they can hold v, and reports whether they had to change.
func (c *Columns) Add(v *Value) (grew bool) {
	grew = v.Optional && !c.optional
	c.optional = c.optional || v.Optional
	for _, enc := range v.encodings {
		if i := c.indexFor(enc); i >= 0 {
			c.encodings[i].addOrigins(enc)
			continue
		}
		grew = true
		i := slices.IndexFunc(c.encodings, func(own Encoding) bool { return canShare(own, enc) })
		if i < 0 {
			enc.IndexPrefix = 0
			c.encodings = append(c.encodings, enc)
			continue
		}
		own := &c.encodings[i]
		own.addOrigins(enc)
		own.Profile = own.Profile.Union(enc.Profile)
		own.Type, own.Scale = max(own.Type, enc.Type), max(own.Scale, enc.Scale)
		own.Exponent, own.Foreign = max(own.Exponent, enc.Exponent), own.Foreign && enc.Foreign
		if enc.Companion != nil {
			own.Companion = enc.Companion
		}
	}
	return grew
}

// alike reports whether two encodings differ only in their bounds.
func alike(a, b Encoding) bool {
	sameType := func(x, y Key) bool { return x.Type == y.Type }
	return a.Kind == b.Kind && a.Template == b.Template && a.Datatype == b.Datatype &&
		(a.Exponent == 0) == (b.Exponent == 0) && a.checked == b.checked &&
		(a.Kind != Built || a.Type == b.Type && slices.EqualFunc(a.Rest, b.Rest, sameType))
}

func canShare(a, b Encoding) bool {
	return alike(a, b) &&
		(a.Scale == b.Scale || max(a.Profile.Digits, b.Profile.Digits)+max(a.Scale, b.Scale) <= IntegerDigits)
}

func (c *Columns) indexFor(enc Encoding) int {
	return slices.IndexFunc(c.encodings, func(own Encoding) bool {
		return alike(own, enc) &&
			(own.Scale == enc.Scale || own.Scale > enc.Scale && enc.Profile.Digits+own.Scale <= IntegerDigits) &&
			own.Profile == own.Profile.Union(enc.Profile) && own.Type >= enc.Type && own.Exponent >= enc.Exponent &&
			(enc.Foreign || !own.Foreign) && (enc.Companion == nil || own.Companion != nil)
	})
}

// Types returns the type of each column.
func (c *Columns) Types() []sql.Type {
	var types []sql.Type
	for _, own := range c.encodings {
		if types = append(types, own.Type); own.Companion != nil {
			types = append(types, sql.Text)
		}
		for _, key := range own.Rest {
			types = append(types, key.Type)
		}
	}
	return types
}

// Fill returns the expression for each column. The values must have been added, and must have the same term in
// any row in which two of them are bound.
func (c *Columns) Fill(values ...*Value) []sql.Expr {
	held := make([][]Encoding, len(c.encodings))
	for _, v := range values {
		for _, enc := range v.encodings {
			i := c.indexFor(enc)
			held[i] = append(held[i], enc)
		}
	}
	var columns []sql.Expr
	for i, own := range c.encodings {
		add := func(t sql.Type, part func(Encoding) sql.Expr) {
			var exprs []sql.Expr
			for _, enc := range held[i] {
				exprs = append(exprs, part(enc))
			}
			columns = append(columns, sql.Coalesce(append(exprs, sql.Null(t))...))
		}
		add(own.Type, func(enc Encoding) sql.Expr { return times(enc.Expr, own.Scale-enc.Scale) })
		if own.Companion != nil {
			add(sql.Text, func(enc Encoding) sql.Expr {
				return cmp.Or(enc.Companion, sql.When(enc.holds(), sql.Str(""), sql.Text))
			})
		}
		for j, key := range own.Rest {
			add(key.Type, func(enc Encoding) sql.Expr { return enc.Rest[j].Expr })
		}
	}
	return columns
}

// Value returns the value that is read from columns, which must be in the order of Types.
func (c *Columns) Value(columns []sql.Expr) *Value {
	empty := Value{encodings: c.encodings, Optional: c.optional}
	if len(c.encodings) == 0 {
		return Unbound
	}
	return empty.Map(func(sql.Expr, sql.Type) (column sql.Expr) {
		column, columns = columns[0], columns[1:]
		return column
	})
}

// Share returns columns that can hold each of the values, and the values in the state that Fill needs.
func (c *Context) Share(values ...*Value) (shared Columns, held []*Value) {
	held = make([]*Value, len(values))
	for i, v := range values {
		held[i] = c.Materialize(v)
		shared.Add(held[i])
	}
	return shared, held
}

// Choose returns the value that is values[i] in the rows where conds[i] is true. Exactly one condition must be
// true in each row.
func (c *Context) Choose(conds []sql.Expr, values []*Value) *Value {
	shared, held := c.Share(values...)
	types := shared.Types()
	cases := make([][]sql.Expr, len(types))
	for i, v := range held {
		for j, e := range shared.Fill(v) {
			if !sql.IsNullConstant(e) {
				cases[j] = append(cases[j], conds[i], e)
			}
		}
	}
	columns := make([]sql.Expr, len(types))
	for j, t := range types {
		columns[j] = sql.Case(append(cases[j], sql.Null(t))...)
	}
	return shared.Value(columns)
}

// Merge returns a value that takes its term from whichever of values is bound. They must have the same term in
// any row in which two of them are bound.
func (c *Context) Merge(optional bool, values ...*Value) *Value {
	shared, held := c.Share(values...)
	shared.optional = optional
	return shared.Value(shared.Fill(held...))
}

// FirstBound returns a value that takes its term, in each row, from the first of values that is bound.
func (c *Context) FirstBound(values ...*Value) *Value {
	var shared Columns
	var used []*Value
	for _, v := range values {
		if v == Unbound {
			continue
		}
		used = append(used, v)
		if shared.Add(c.Materialize(v)); !v.Optional {
			break
		}
	}
	if len(used) == 0 {
		return Unbound
	}
	if len(used) == 1 {
		return used[0]
	}
	optional := used[len(used)-1].Optional
	if len(shared.encodings) > 1 {
		var taken sql.Expr = sql.False
		for i, v := range used {
			used[i], taken = c.Guard(sql.Not(taken), v), sql.Or(taken, v.Bound())
		}
	}
	return c.Merge(optional, used...)
}
