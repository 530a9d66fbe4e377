package sqlterm

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

// families are the sets of classes that ORDER BY keeps together, in its order.
var families = []termcode.Classes{
	termcode.Blank.Set(), termcode.IRI.Set(), termcode.Numbers, termcode.Boolean.Set(), termcode.DateTimes,
	termcode.Dates, termcode.String.Set(), termcode.LangString.Set(), termcode.Opaques,
}

// SortKeys returns keys that order rows as eval.Compare orders their terms.
func (c *Coder) SortKeys(v *Value, descending bool) []sql.Order {
	if len(v.encodings) == 0 {
		return nil
	}
	var keys []sql.Order
	if !c.Try(func() { keys = c.sortKeys(v) }) {
		keys = []sql.Order{{Expr: c.Call(sql.GoSortKey, c.Packed(v)), Type: sql.Bytes}}
	}
	for i := range keys {
		keys[i].Descending = descending
	}
	return keys
}

func (c *Coder) sortKeys(v *Value) []sql.Order {
	var keys []sql.Order
	add := func(e sql.Expr, t sql.Type) {
		if !sql.IsNullConstant(e) {
			// The first key alone sets the unbound apart.
			keys = append(keys, sql.Order{Expr: e, Type: t, Nullable: v.Optional && len(keys) == 0})
		}
	}
	profile := v.Profile()
	classes := profile.Classes
	if rank(classes.List()[0]) != rank(classes.List()[len(classes.List())-1]) {
		add(c.byClass(v, sql.Integer, rank), sql.Integer)
	}
	if classes.Meets(termcode.Floats) {
		if classes.Meets(termcode.Exacts) && profile.Digits+profile.Scale > doubleDigits {
			c.Refuse()
		}
		add(c.Double(v, termcode.Numbers).Expr, sql.Double)
	} else {
		n := c.Exact(v, termcode.Exacts)
		add(n.Expr, n.Type)
	}
	add(c.Boolean(v), sql.Integer)
	add(c.Instant(v, termcode.DateTimes|termcode.Dates), sql.Instant)
	c.CheckSortable(v)
	add(c.Ordered(c.Tag(v, termcode.Opaques), v), sql.Text)
	add(c.Ordered(c.Text(v, termcode.Resources|termcode.Strings|termcode.Opaques), v), sql.Text)
	add(c.Tag(v, termcode.LangString.Set()), sql.Text)
	return keys
}

func rank(class termcode.Class) sql.Expr {
	i := 0
	for !families[i].Has(class) {
		i++
	}
	return sql.Int(i)
}

// TieBreakers returns further keys for the terms that SortKeys leaves tied. They break ties as MIN and MAX do.
func (c *Coder) TieBreakers(v *Value, descending bool) []sql.Order {
	return []sql.Order{{Expr: c.Packed(v), Type: sql.Text, Descending: descending}}
}
