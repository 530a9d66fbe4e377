package sqlserver

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// T-SQL cannot express some parts of the tree. The methods in this file rewrite them just before they are printed.

// isCondition tells conditions from values by their outermost node.
func isCondition(e sqltree.Expr) bool {
	switch e := e.(type) {
	case sqltree.Truth:
		return true
	case *sqltree.Subquery:
		return e.Exists
	case *sqltree.Call:
		switch e.Func {
		case sqltree.AndFunc, sqltree.OrFunc, sqltree.NotFunc, sqltree.FarApart, sqltree.StartsWith, sqltree.EndsWith:
			return true
		case sqltree.CoalesceFunc:
			return isCondition(e.Args[0])
		case sqltree.CaseFunc:
			return isCondition(e.Args[1])
		}
		return sqlprint.IsComparison(e)
	}
	return false
}

// asValue gives a condition as 1, 0 or NULL.
func asValue(cond sqltree.Expr) sqltree.Expr {
	one, zero := sqltree.Int(1), sqltree.Int(0)
	switch e := cond.(type) {
	case sqltree.Truth:
		null := sqltree.Null(sqltree.Integer)
		return [...]sqltree.Expr{sqltree.False: zero, sqltree.True: one, sqltree.Unknown: null}[e]
	case *sqltree.Subquery:
		return sqltree.Apply(sqltree.CaseFunc, cond, one, zero)
	case *sqltree.Call:
		switch e.Func {
		case sqltree.IsNullFunc, sqltree.NotNullFunc:
			return sqltree.Apply(sqltree.CaseFunc, cond, one, zero)
		case sqltree.CoalesceFunc, sqltree.CaseFunc:
			args := slices.Clone(e.Args)
			for i, arg := range args {
				if e.Func == sqltree.CoalesceFunc || i%2 == 1 || i == len(args)-1 {
					args[i] = asValue(arg)
				}
			}
			return sqltree.Apply(e.Func, args...)
		}
	}
	return sqltree.Apply(sqltree.CaseFunc, cond, one, sqltree.Not(cond), zero)
}

// RewriteCall keeps conditions out of the places of values.
func (sqlSyntax) RewriteCall(call *sqltree.Call) sqltree.Expr {
	switch call.Func {
	case sqltree.Ordinal:
		// Text may have only one COLLATE.
		text, ok := call.Args[0].(*sqltree.Call)
		if ok && (text.Func == sqltree.Unpadded || text.Func == sqltree.Ordinal) {
			return text
		}
	case sqltree.CondToInt:
		return sqltree.Apply(sqltree.ToInteger, asValue(call.Args[0]))
	case sqltree.CoalesceFunc, sqltree.CaseFunc:
		if isCondition(call) {
			return sqltree.Apply(sqltree.Equal, asValue(call), sqltree.Int(1))
		}
	}
	return call
}

// RewriteSelect computes what a grouping reads in a table of its own, since
// neither an aggregate nor GROUP BY may hold a subquery. It also drops the sort
// keys that are repeated or constant, which are errors.
func (sqlSyntax) RewriteSelect(p *sqlprint.Printer, original *sqltree.Select) *sqltree.Select {
	s := *original
	computed, alias := &sqltree.Select{}, "g"
	if len(s.From) > 0 {
		alias += s.From[0].Alias
	}
	asColumn := func(e sqltree.Expr) sqltree.Expr {
		if _, plain := e.(sqltree.Column); plain || !s.Grouped {
			return e
		}
		name := "c" + strconv.Itoa(len(computed.Items))
		computed.Items = append(computed.Items, sqltree.Item{Name: name, Expr: e})
		return sqltree.Column{Table: alias, Name: name}
	}
	s.Items, s.GroupBy, s.OrderBy = slices.Clone(s.Items), slices.Clone(s.GroupBy), distinctKeys(s.OrderBy)
	for i, e := range s.GroupBy {
		s.GroupBy[i] = asColumn(e)
	}
	for i, item := range s.Items {
		if aggregate, ok := item.Expr.(*sqltree.Aggregate); ok {
			call := *aggregate
			if call.Func == sqltree.JoinText && call.Distinct {
				p.Refuse("STRING_AGG with DISTINCT")
			}
			if call.Args, call.OrderBy = slices.Clone(call.Args), distinctKeys(call.OrderBy); len(call.Args) > 0 {
				call.Args[0] = asColumn(call.Args[0])
			}
			if call.Func == sqltree.RowNumber && len(call.OrderBy) == 0 {
				call.OrderBy = []sqltree.Order{{Expr: &sqltree.Subquery{Query: &sqltree.Select{}}}}
			}
			s.Items[i].Expr = &call
		}
	}
	for i, item := range s.Items {
		// Some servers type the result of a text function as varchar, and lose characters.
		if _, computes := item.Expr.(*sqltree.Call); computes && item.Type == sqltree.Text {
			s.Items[i].Expr = sqltree.Apply(sqltree.WidenText, item.Expr)
		}
	}
	if len(computed.Items) > 0 {
		s.From = append(slices.Clip(s.From), sqltree.From{Query: computed, Alias: alias, Lateral: len(s.From) > 0})
	}
	if len(s.Items) == 0 {
		s.Items = []sqltree.Item{{Name: "one", Expr: sqltree.Int(1)}}
	}
	return &s
}

func distinctKeys(keys []sqltree.Order) []sqltree.Order {
	var kept []sqltree.Order
	for _, key := range keys {
		same := func(k sqltree.Order) bool { return reflect.DeepEqual(k.Expr, key.Expr) }
		if sqltree.ReadsRows(key.Expr) && !slices.ContainsFunc(kept, same) {
			kept = append(kept, key)
		}
	}
	return kept
}
