package sqlexpr

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

var comparisons = map[sparql.Op]sql.Func{
	sparql.OpLess: sql.Less, sparql.OpLessOrEqual: sql.LessOrEqual,
	sparql.OpGreater: sql.Greater, sparql.OpGreaterOrEqual: sql.GreaterOrEqual,
}

const (
	booleans termcode.Classes = 1 << termcode.Boolean
	// byValue is the set of classes in which different terms can have equal values, as 1 and 1.0 do.
	byValue = termcode.Numbers | booleans | termcode.DateTimes | termcode.Dates
)

var times = []termcode.Classes{termcode.DateTimes, termcode.Dates}

func both(a, b *sqlterm.Value, classes termcode.Classes) bool {
	return a.Classes().Meets(classes) && b.Classes().Meets(classes)
}

// compare translates <, <=, > or >=.
func (t *Translator) compare(op sql.Func, a, b *sqlterm.Value) sql.Expr {
	plain := termcode.String.Set()
	var ofStrings sql.Expr = sql.Unknown
	if both(a, b, plain) {
		x, y := t.Ordered(t.Text(a, plain), a), t.Ordered(t.Text(b, plain), b)
		ofStrings = sql.Compare(op, sql.Apply(sql.Ordinal, x), y)
	}
	return sql.Coalesce(t.compareValues(op, a, b), ofStrings)
}

// compareValues compares two numbers, booleans or times, and is NULL for any other pair. The result is the first
// part that is not NULL, so the parts for numbers must come in the order of SPARQL's type promotion.
func (t *Translator) compareValues(op sql.Func, a, b *sqlterm.Value) sql.Expr {
	parts := []sql.Expr{sql.Unknown}
	if both(a, b, termcode.Exacts) {
		x, y := t.Align(t.Exact(a, termcode.Exacts), t.Exact(b, termcode.Exacts))
		parts = append(parts, sql.Compare(op, x.Expr, y.Expr))
	}
	if mixes(a, b, termcode.Float.Set(), termcode.Exacts) {
		parts = append(parts, sql.Compare(op, t.Float(a).Expr, t.Float(b).Expr))
	}
	if mixes(a, b, termcode.Double.Set(), termcode.Numbers) || both(a, b, termcode.Float.Set()) {
		parts = append(parts, sql.Compare(op, t.Double(a, termcode.Numbers).Expr, t.Double(b, termcode.Numbers).Expr))
	}
	if both(a, b, booleans) {
		parts = append(parts, sql.Compare(op, t.Boolean(a), t.Boolean(b)))
	}
	for _, family := range times {
		if both(a, b, family) {
			compared := sql.Compare(op, t.Instant(a, family), t.Instant(b, family))
			parts = append(parts, sql.Case(t.incomparable(a, b, family), sql.Unknown, compared))
		}
	}
	return sql.Coalesce(parts...)
}

// mixes reports whether one value may be of the first classes while the other
// is of the second.
func mixes(a, b *sqlterm.Value, first, second termcode.Classes) bool {
	x, y := a.Classes(), b.Classes()
	return x.Meets(first) && y.Meets(second) || y.Meets(first) && x.Meets(second)
}

// mixed is true where one term is of the first classes and the other of the second.
func (t *Translator) mixed(a, b *sqlterm.Value, first, second termcode.Classes) sql.Expr {
	return sql.Or(sql.And(t.Has(a, first), t.Has(b, second)), sql.And(t.Has(b, first), t.Has(a, second)))
}

// incomparable is true if one time has a zone and the other has none, and they are so close that their order depends
// on the missing zone.
func (t *Translator) incomparable(a, b *sqlterm.Value, family termcode.Classes) sql.Expr {
	zoned := family & (termcode.DateTime.Set() | termcode.Date.Set())
	if !mixes(a, b, zoned, family&^zoned) {
		return sql.False
	}
	far := sql.Apply(sql.FarApart, t.Instant(a, family), t.Instant(b, family))
	return sql.And(t.mixed(a, b, zoned, family&^zoned), sql.Not(far))
}

// equalsAny translates IN, and also =, which is IN with a list of one.
func (t *Translator) equalsAny(a *sqlterm.Value, list []*sqlterm.Value, lax bool) sql.Expr {
	if len(list) == 1 && oneFamily(a, list[0]) {
		return t.compareValues(sql.Equal, a, list[0])
	}
	var constants, numbers []*sqlterm.Value
	var equal, fails []sql.Expr
	checked := map[termcode.Classes]bool{}
	for _, b := range list {
		switch {
		case b.IsConstant() && !b.Classes().Meets(byValue):
			constants = append(constants, b)
		case b.IsConstant() && b.Classes().Meets(termcode.Exacts) && !a.Classes().Meets(termcode.Floats):
			numbers = append(numbers, b)
		default:
			equal = append(equal, t.compareValues(sql.Equal, a, b), t.SameAmong(a, b, termcode.Any&^byValue))
		}
		// But for times, constants of one class fail alike.
		alike := b.IsConstant() && !b.Classes().Meets(termcode.DateTimes|termcode.Dates)
		if !lax && (!alike || !checked[b.Classes()]) {
			fails = append(fails, t.equalityFails(a, b))
			checked[b.Classes()] = checked[b.Classes()] || alike
		}
	}
	var possible []sql.Expr
	for _, cond := range append(equal, t.Among(a, constants), t.amongNumbers(a, numbers)) {
		if !sql.Never(cond) {
			possible = append(possible, cond)
		}
	}
	return definite(sql.Or(possible...), sql.Or(fails...), lax)
}

// amongNumbers is true where an integer or decimal equals one of some constants.
func (t *Translator) amongNumbers(v *sqlterm.Value, constants []*sqlterm.Value) sql.Expr {
	if len(constants) == 0 || !v.Classes().Meets(termcode.Exacts) {
		return sql.False
	}
	tested := t.Exact(v, termcode.Exacts)
	numbers, scale := make([]sqlterm.Number, len(constants)), tested.Scale
	for i, constant := range constants {
		numbers[i] = t.Exact(constant, termcode.Exacts)
		scale = max(scale, numbers[i].Scale)
	}
	list := make([]sql.Expr, len(numbers))
	for i, n := range numbers {
		list[i] = t.Rescale(n, scale).Expr
	}
	return sql.In(t.Rescale(tested, scale).Expr, list...)
}

// oneFamily reports whether a and b are both numbers, both booleans, both dateTimes or both dates, so that comparing
// their values decides equality.
func oneFamily(a, b *sqlterm.Value) bool {
	all := a.Classes() | b.Classes()
	return all.Within(termcode.Numbers) || all.Within(booleans) || slices.ContainsFunc(times, all.Within)
}

// equalityFails is true where it is a SPARQL error to compare a and b, unless they are equal.
func (t *Translator) equalityFails(a, b *sqlterm.Value) sql.Expr {
	conds := []sql.Expr{
		sql.Not(a.Bound()), sql.Not(b.Bound()),
		t.mixed(a, b, termcode.Opaques, termcode.Literals&^termcode.LangString.Set()),
	}
	for _, family := range times {
		conds = append(conds, t.incomparable(a, b, family))
	}
	return sql.Or(conds...)
}
