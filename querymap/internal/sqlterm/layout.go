package sqlterm

import (
	"cmp"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
)

// Layout is a list of columns that can hold any one of several values. A union uses it to give all its branches
// the same columns. Constants must go through Coder.Materialize first. The type is unrelated to schema.Layout.
type Layout struct {
	slots    []Form
	optional bool
}

// Add extends the layout so that it can hold v, and reports whether the layout had to change.
func (l *Layout) Add(v *Value) (grew bool) {
	grew = v.Optional && !l.optional
	l.optional = l.optional || v.Optional
	for _, f := range v.forms {
		if i := l.slotFor(f); i >= 0 {
			l.slots[i].addOrigins(f)
			continue
		}
		grew = true
		i := slices.IndexFunc(l.slots, func(slot Form) bool { return canShare(slot, f) })
		if i < 0 {
			f.IndexPrefix = 0
			l.slots = append(l.slots, f)
			continue
		}
		slot := &l.slots[i]
		slot.addOrigins(f)
		slot.Profile = slot.Profile.Union(f.Profile)
		slot.Type, slot.Scale = max(slot.Type, f.Type), max(slot.Scale, f.Scale)
		slot.Exponent, slot.Foreign = max(slot.Exponent, f.Exponent), slot.Foreign && f.Foreign
		if f.Companion != nil {
			slot.Companion = f.Companion
		}
	}
	return grew
}

// alike reports whether two forms differ only in their bounds.
func alike(a, b Form) bool {
	return a.Shape == b.Shape && a.Template == b.Template && a.Datatype == b.Datatype && (a.Exponent == 0) == (b.Exponent == 0) &&
		a.checked == b.checked &&
		(a.Shape != Built || a.Type == b.Type && slices.EqualFunc(a.Rest, b.Rest, func(x, y Key) bool { return x.Type == y.Type }))
}

func canShare(a, b Form) bool {
	return alike(a, b) &&
		(a.Scale == b.Scale || max(a.Profile.Digits, b.Profile.Digits)+max(a.Scale, b.Scale) <= IntegerDigits)
}

func (l *Layout) slotFor(f Form) int {
	return slices.IndexFunc(l.slots, func(slot Form) bool {
		return alike(slot, f) &&
			(slot.Scale == f.Scale || slot.Scale > f.Scale && f.Profile.Digits+slot.Scale <= IntegerDigits) &&
			slot.Profile == slot.Profile.Union(f.Profile) && slot.Type >= f.Type && slot.Exponent >= f.Exponent &&
			(f.Foreign || !slot.Foreign) && (f.Companion == nil || slot.Companion != nil)
	})
}

// Types returns the type of each column.
func (l *Layout) Types() []sql.Type {
	var types []sql.Type
	for _, slot := range l.slots {
		if types = append(types, slot.Type); slot.Companion != nil {
			types = append(types, sql.Text)
		}
		for _, key := range slot.Rest {
			types = append(types, key.Type)
		}
	}
	return types
}

// Fill returns the expression for each column. The values must have been added, and must have the same term in
// any row in which two of them are bound.
func (l *Layout) Fill(values ...*Value) []sql.Expr {
	held := make([][]Form, len(l.slots))
	for _, v := range values {
		for _, f := range v.forms {
			i := l.slotFor(f)
			held[i] = append(held[i], f)
		}
	}
	var columns []sql.Expr
	for i, slot := range l.slots {
		add := func(t sql.Type, part func(Form) sql.Expr) {
			var exprs []sql.Expr
			for _, f := range held[i] {
				exprs = append(exprs, part(f))
			}
			columns = append(columns, sql.Coalesce(append(exprs, sql.Null(t))...))
		}
		add(slot.Type, func(f Form) sql.Expr { return times(f.Expr, slot.Scale-f.Scale) })
		if slot.Companion != nil {
			add(sql.Text, func(f Form) sql.Expr { return cmp.Or(f.Companion, sql.When(f.holds(), sql.Str(""), sql.Text)) })
		}
		for j, key := range slot.Rest {
			add(key.Type, func(f Form) sql.Expr { return f.Rest[j].Expr })
		}
	}
	return columns
}

// Value returns the value that is read from columns, which must be in the order of Types.
func (l *Layout) Value(columns []sql.Expr) *Value {
	empty := Value{forms: l.slots, Optional: l.optional}
	if len(l.slots) == 0 {
		return Unbound
	}
	return empty.Map(func(sql.Expr, sql.Type) (column sql.Expr) {
		column, columns = columns[0], columns[1:]
		return column
	})
}

// Choose returns the value that is values[i] in the rows where conds[i] is true. Exactly one condition must be
// true in each row.
func (c *Coder) Choose(conds []sql.Expr, values []*Value) *Value {
	var layout Layout
	held := make([]*Value, len(values))
	for i, v := range values {
		held[i] = c.Materialize(v)
		layout.Add(held[i])
	}
	types := layout.Types()
	cases := make([][]sql.Expr, len(types))
	for i, v := range held {
		for j, e := range layout.Fill(v) {
			if !sql.IsNullConstant(e) {
				cases[j] = append(cases[j], conds[i], e)
			}
		}
	}
	columns := make([]sql.Expr, len(types))
	for j, t := range types {
		columns[j] = sql.Case(append(cases[j], sql.Null(t))...)
	}
	return layout.Value(columns)
}

// Merge returns a value that takes its term from whichever of values is bound. They must have the same term in
// any row in which two of them are bound.
func (c *Coder) Merge(optional bool, values ...*Value) *Value {
	var layout Layout
	held := make([]*Value, len(values))
	for i, v := range values {
		held[i] = c.Materialize(v)
		layout.Add(held[i])
	}
	layout.optional = optional
	return layout.Value(layout.Fill(held...))
}

// FirstBound returns a value that takes its term, in each row, from the first of values that is bound.
func (c *Coder) FirstBound(values ...*Value) *Value {
	var layout Layout
	var used []*Value
	for _, v := range values {
		if v == Unbound {
			continue
		}
		used = append(used, v)
		if layout.Add(c.Materialize(v)); !v.Optional {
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
	if len(layout.slots) > 1 {
		var taken sql.Expr = sql.False
		for i, v := range used {
			used[i], taken = c.Guard(sql.Not(taken), v), sql.Or(taken, v.Bound())
		}
	}
	return c.Merge(optional, used...)
}
