package sqlexpr

import (
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

const (
	// countDigits bounds a count: more rows than that take days to read.
	countDigits = 13
	// summandDigits leaves a sum of Integers room for billions of rows. Past
	// those, SQLite reports the overflow.
	summandDigits = 9
)

var goAggregates = map[sparql.SetFunction]sql.Func{
	sparql.Sum: sql.GoSum, sparql.Min: sql.GoMin, sparql.Max: sql.GoMax, sparql.GroupConcat: sql.GoConcat,
}

// Grouping builds a SELECT with GROUP BY and aggregates. Its methods add result columns, and return values that
// refer to those columns through the table name Alias.
type Grouping struct {
	*sqlterm.Coder
	Select *sql.Select
	Alias  string
	// MayBeEmpty is set if a group may have no rows.
	MayBeEmpty bool
	// Order is the order of the rows, if they have one.
	Order []sql.Order
}

// Add appends an expression to the select list, and returns a reference to the new column.
func (g *Grouping) Add(e sql.Expr, t sql.Type) sql.Expr {
	name := "c" + strconv.Itoa(len(g.Select.Items))
	g.Select.Items = append(g.Select.Items, sql.Item{Name: name, Type: t, Expr: e})
	return sql.Column{Table: g.Alias, Name: name}
}

func (g *Grouping) apply(f sql.Func, t sql.Type, distinct bool, args ...sql.Expr) sql.Expr {
	if !g.Dialect.Has(f) {
		return g.Refuse()
	}
	return g.Add(&sql.Aggregate{Func: f, Args: args, Distinct: distinct}, t)
}

func (g *Grouping) extreme(f sql.Func) func(sql.Expr, sql.Type) sql.Expr {
	return func(e sql.Expr, t sql.Type) sql.Expr {
		if t == sql.Text {
			e = sql.Apply(sql.Ordinal, e)
		}
		return g.apply(f, t, false, e)
	}
}

// Key adds v to the GROUP BY clause, and returns its value in the result. The expressions of v must be columns.
func (g *Grouping) Key(v *sqlterm.Value) *sqlterm.Value {
	if !v.IsIDs() && !v.IsConstant() {
		g.CheckSortable(v)
	}
	if g.Distinguishes(v) {
		g.Select.GroupBy = append(g.Select.GroupBy, v.Exprs()...)
		return v.Map(g.Add)
	}
	// Within one encoding a term has one way of being held, so any row's will do.
	g.Select.GroupBy = append(g.Select.GroupBy, g.Unpadded(g.IdentityText(v)))
	return v.Map(g.extreme(sql.Min))
}

// CountRows is COUNT(*).
func (g *Grouping) CountRows() *sqlterm.Value {
	return newInteger(g.apply(sql.Count, sql.Integer, false), countDigits, false)
}

// CountDistinctRows is COUNT(DISTINCT *) of rows with the given values.
func (g *Grouping) CountDistinctRows(values []*sqlterm.Value) *sqlterm.Value {
	parts := []sql.Expr{sql.Str("")}
	for _, v := range values {
		packed := sql.Coalesce(g.IdentityText(v), sql.Str(""))
		parts = append(parts, sql.Apply(sql.IntegerText, sql.Apply(sql.Length, packed)), sql.Str(":"), packed)
	}
	identity := g.Unpadded(sql.Apply(sql.Concat, parts...))
	return newInteger(g.apply(sql.Count, sql.Integer, true, identity), countDigits, false)
}

// Aggregate applies an aggregate function to v, which must not be a constant.
func (g *Grouping) Aggregate(a sparql.Aggregate, v *sqlterm.Value) *sqlterm.Value {
	switch a.Function {
	case sparql.Count:
		return g.count(v, a.Distinct)
	case sparql.Avg:
		return g.average(a, v)
	case sparql.Sample:
		return g.sample(v)
	}
	var result *sqlterm.Value
	items := len(g.Select.Items)
	ok := g.Try(func() {
		switch a.Function {
		case sparql.Sum:
			result = g.sum(v, a.Distinct)
		case sparql.GroupConcat:
			result = g.join(v, a)
		default:
			result = g.minOrMax(v, a.Function == sparql.Max)
		}
	})
	if ok {
		return result
	}
	g.Select.Items = g.Select.Items[:items]
	return g.inGo(a, v)
}

func (g *Grouping) inGo(a sparql.Aggregate, v *sqlterm.Value) *sqlterm.Value {
	f, classes, distinct := goAggregates[a.Function], v.Classes(), sql.Int(0)
	if !g.Dialect.Has(f) {
		g.Refuse()
	}
	if a.Distinct {
		distinct = 1
	}
	call := &sql.Aggregate{Func: f, Args: []sql.Expr{g.Packed(v), distinct, sql.TextParam(a.Separator)}}
	switch a.Function {
	case sparql.Sum:
		classes = termcode.Numbers
	case sparql.GroupConcat:
		classes, call.OrderBy = termcode.String.Set(), g.Order
	}
	return sqlterm.FromPacked(g.Add(call, sql.Text), classes)
}

func (g *Grouping) count(v *sqlterm.Value, distinct bool) *sqlterm.Value {
	counted := v.Presence()
	switch {
	case distinct:
		counted = g.Identity(v)
	case !v.Optional:
		return g.CountRows()
	}
	return newInteger(g.apply(sql.Count, sql.Integer, distinct, counted), countDigits, false)
}

// any is true for a group with a term of the classes, and else false.
func (g *Grouping) any(v *sqlterm.Value, classes termcode.Classes) sql.Expr {
	switch {
	case !v.Classes().Meets(classes):
		return sql.False
	case v.Always(classes) && !g.MayBeEmpty:
		return sql.True
	}
	return sql.Compare(sql.Greater, g.countOf(v, classes), sql.Int(0))
}

// all is true for a group with terms of the classes alone, and else false.
func (g *Grouping) all(v *sqlterm.Value, classes termcode.Classes) sql.Expr {
	if v.Always(classes) {
		return sql.True
	}
	return sql.Eq(g.countOf(v, classes), g.apply(sql.Count, sql.Integer, false))
}

func (g *Grouping) countOf(v *sqlterm.Value, classes termcode.Classes) sql.Expr {
	if v.Always(classes) {
		return g.apply(sql.Count, sql.Integer, false)
	}
	return g.apply(sql.Count, sql.Integer, false, sql.When(g.Has(v, classes), sql.Int(1), sql.Integer))
}

func (g *Grouping) sum(v *sqlterm.Value, distinct bool) *sqlterm.Value {
	if distinct {
		g.AsNative(v) // for which distinct values are distinct terms
	}
	classes := v.Classes()
	if classes.Meets(floats) || classes.Meets(doubles) && classes.Meets(termcode.Exacts) {
		g.Refuse() // SQL would round at other steps
	}
	valid := g.all(v, termcode.Numbers)
	hasDecimal, hasDouble := g.any(v, decimals), g.any(v, doubles)
	var encodings []sqlterm.Encoding
	if cond := sql.And(valid, sql.Not(hasDecimal), sql.Not(hasDouble)); !sql.Never(cond) {
		n := g.sumExact(g.Exact(v, termcode.Integers), distinct)
		n.Expr = sql.When(cond, sql.Coalesce(n.Expr, sql.Int(0)), n.Type)
		encodings = append(encodings, sqlterm.NumberEncoding(termcode.Integer, n))
	}
	if classes.Meets(decimals) {
		n := g.sumExact(g.Exact(v, termcode.Exacts), distinct)
		n.Expr = sql.When(sql.And(valid, hasDecimal), n.Expr, n.Type)
		encodings = append(encodings, sqlterm.NumberEncoding(termcode.Decimal, n))
	}
	if classes.Meets(doubles) {
		x := g.Double(v, doubles)
		if x.Exponent += cancellation; x.Exponent > sqlterm.DoubleExponent {
			g.Refuse()
		}
		// A sum starts from 0, so it is never -0.
		total := sql.Apply(sql.Add, g.apply(sql.SumDoubles, sql.Double, distinct, x.Expr), sql.Int(0))
		x.Expr = sql.When(valid, total, sql.Double)
		encodings = append(encodings, sqlterm.FloatEncoding(termcode.Double, x))
	}
	return sqlterm.NewValue(valid != sql.True, encodings...)
}

func (g *Grouping) sumExact(n sqlterm.Number, distinct bool) sqlterm.Number {
	if sql.IsNullConstant(n.Expr) {
		return n
	}
	digits := n.Digits + countDigits
	switch {
	case g.HasExact() && digits > g.Dialect.ExactDigits:
		g.Refuse()
	case g.HasExact():
		n.Type = sql.Exact
	case n.Digits+n.Scale > summandDigits:
		g.Refuse()
	default:
		digits = min(digits, sqlterm.IntegerDigits+1-n.Scale)
	}
	n.Expr, n.Digits = g.apply(sql.Sum, n.Type, distinct, n.Expr), digits
	return n
}

func (g *Grouping) average(a sparql.Aggregate, v *sqlterm.Value) *sqlterm.Value {
	a.Function = sparql.Sum
	values := map[sparql.Var]*sqlterm.Value{"sum": g.Aggregate(a, v), "count": g.count(v, a.Distinct)}
	valueOf := func(v sparql.Var) *sqlterm.Value { return values[v] }
	t := Translator{Coder: g.Coder, Var: valueOf, nonZero: values["count"]}
	mean := t.value(&sparql.Call{Op: sparql.OpDivide, Args: []sparql.Expr{sparql.Var("sum"), sparql.Var("count")}})
	if !g.MayBeEmpty {
		return mean
	}
	empty := sql.Eq(g.apply(sql.Count, sql.Integer, false), sql.Int(0))
	return g.Merge(true, mean, g.Guard(empty, sqlterm.Constant(rdf.NewLiteral("0", rdf.XSDInteger))))
}

func (g *Grouping) sample(v *sqlterm.Value) *sqlterm.Value {
	if len(v.Exprs()) > 1 {
		v = g.Repacked(v)
	}
	return v.Map(g.extreme(sql.Min)).WithOptional(v.Optional || g.MayBeEmpty)
}

func (g *Grouping) minOrMax(v *sqlterm.Value, isMax bool) *sqlterm.Value {
	optional := v.Optional || g.MayBeEmpty
	var encoding sqlterm.Encoding
	if g.Try(func() { encoding = g.AsNative(v) }) {
		native := sqlterm.NewValue(optional, encoding)
		if isMax {
			return native.Map(g.extreme(sql.Max))
		}
		return g.Guard(g.all(v, termcode.Any), native.Map(g.extreme(sql.Min)))
	}
	if !g.Dialect.Has(sql.First) {
		g.Refuse()
	}
	order := append(g.SortKeys(v, isMax), g.TieBreakers(v, isMax)...)
	return v.WithOptional(optional).Map(func(e sql.Expr, t sql.Type) sql.Expr {
		return g.Add(&sql.Aggregate{Func: sql.First, Args: []sql.Expr{e}, OrderBy: order}, t)
	})
}

func (g *Grouping) join(v *sqlterm.Value, a sparql.Aggregate) *sqlterm.Value {
	classes := termcode.Any &^ termcode.Blank.Set()
	args := []sql.Expr{g.Text(v, classes), g.TextConstant(a.Separator)}
	call := &sql.Aggregate{Func: sql.JoinText, Args: args, OrderBy: g.Order}
	if a.Distinct {
		// Distinct texts are distinct terms only within one untagged class, and
		// SQLite cannot combine DISTINCT with a separator.
		if len(v.Classes().List()) > 1 || v.Classes().Meets(termcode.Tagged) || g.Dialect.Has(sql.GoConcat) {
			g.Refuse()
		}
		call.Distinct, call.OrderBy = true, nil
	}
	if call.Distinct {
		g.CheckSortable(v)
	}
	valid := g.all(v, classes)
	text := sql.When(valid, sql.Coalesce(g.Add(call, sql.Text), sql.Str("")), sql.Text)
	like := v.Profile().Union(termcode.Encode(rdf.NewString(a.Separator)).Profile())
	like.Length = sqlterm.AnyLength
	return newString(text, valid != sql.True, like)
}
