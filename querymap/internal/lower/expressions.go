package lower

import (
	"cmp"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlexpr"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

func (l *lowerer) filter(n *plan.Filter, s scope) *block {
	b := l.prepare(l.lower(n.Input, s.withFilters(n.Conds)), n.Conds...)
	for _, cond := range n.Conds {
		if !b.applied[cond] && !b.empty {
			b.require(l.translator(b, s).Filter(cond))
		}
		// A condition can be a bare variable, which another filter may also be.
		delete(b.applied, cond)
		for _, v := range mustBeBound(cond) {
			if value, ok := b.vars[v]; ok && s.outer(v) == nil {
				b.vars[v] = value.WithOptional(false)
			}
		}
	}
	return b
}

// mustBeBound returns variables without which a condition cannot be true.
func mustBeBound(cond sparql.Expr) []sparql.Var {
	call, ok := cond.(*sparql.Call)
	if !ok {
		return nil
	}
	var vars []sparql.Var
	switch call.Op {
	case sparql.OpBound, sparql.OpEqual, sparql.OpNotEqual, sparql.OpSameTerm, sparql.OpIsIRI, sparql.OpIsLiteral,
		sparql.OpLess, sparql.OpLessOrEqual, sparql.OpGreater, sparql.OpGreaterOrEqual:
		for _, arg := range call.Args {
			if v, ok := arg.(sparql.Var); ok {
				vars = append(vars, v)
			}
		}
	}
	return vars
}

func (l *lowerer) extend(n *plan.Extend, s scope) *block {
	volatile := plan.Volatile(n.Expr)
	if volatile {
		s = s.isolated()
	}
	// What is known of a copy is known of the original.
	hint := cmp.Or(s.hints[n.Var], s.known(n.Var))
	original, copies := n.Expr.(sparql.Var)
	if copies = copies && hint != nil && s.hints[original] == nil && plan.VarsOf(n.Input).Certain(original); copies {
		hints := map[sparql.Var]*sqlterm.Value{original: hint}
		maps.Copy(hints, s.hints)
		s.hints = hints
	}
	b := l.prepare(l.lower(n.Input, s), n.Expr)
	if b.empty {
		return b
	}
	if copies && b.pinned[original] == hint {
		if delete(b.pinned, original); hint == s.hints[n.Var] {
			b.pinned[n.Var] = hint
		}
	}
	b.vars[n.Var] = l.translator(b, s).Value(n.Expr)
	if volatile {
		var w *wrapper
		b, w = l.seal(b)
		w.query.Once = true
	}
	if outer := s.outer(n.Var); outer != nil {
		b.require(l.Compatible(outer, b.vars[n.Var]))
	}
	return b
}

func (l *lowerer) sort(n *plan.Order, s scope) *block {
	b := l.prepare(l.lower(n.Input, s), plan.Exprs(n)...)
	b.order = nil
	for _, key := range n.Keys {
		if !b.empty {
			b.order = append(b.order, l.SortKeys(l.translator(b, s).Value(key.Expr), key.Descending)...)
		}
	}
	return b
}

func (l assembler) translator(b *block, s scope) *sqlexpr.Translator {
	visible := l.visible(b, s)
	return &sqlexpr.Translator{Coder: l.Coder, Var: func(v sparql.Var) *sqlterm.Value {
		if value := visible(v); value != nil {
			return value
		}
		return sqlterm.Unbound
	}}
}

// prepare fences b if the expressions use one of its large values, so that its SQL is not repeated in them.
func (l assembler) prepare(b *block, exprs ...sparql.Expr) *block {
	// Each fence lists all variables again, so a long chain of them is left to Go.
	const large, maxComputed = 120, 16
	if b.computed > maxComputed {
		l.Refuse()
	}
	if l.Refused() {
		return emptyBlock()
	}
	for _, e := range exprs {
		if slices.ContainsFunc(sparql.ExprVars(e), func(v sparql.Var) bool { return b.value(v).Size(large) > large }) {
			b.computed++
			return l.fence(b)
		}
	}
	return b
}
