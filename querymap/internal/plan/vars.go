package plan

import (
	"maps"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// VarsOf returns a node's variables.
func VarsOf(n Node) *Vars {
	cache := n.cache()
	if cache.vars == nil {
		cache.vars = findVars(n)
	}
	return cache.vars
}

func findVars(n Node) *Vars {
	s := &Vars{}
	switch n := n.(type) {
	case *Scan:
		for _, read := range n.Reads[:min(1, len(n.Reads))] {
			for _, binding := range read.Bindings {
				s.add(binding.Node.Var, !binding.Optional)
			}
			for _, columns := range read.Columns {
				for _, binding := range columns[0] {
					s.add(binding.Node.Var, true)
				}
			}
		}
	case *Values:
		for i, v := range n.Vars {
			s.add(v, !slices.ContainsFunc(n.Rows, func(row []rdf.Term) bool { return row[i].IsZero() }))
		}
	case *Join, *Apply:
		for _, input := range Inputs(n) {
			s.addAll(input, true)
		}
	case *LeftJoin:
		s.addAll(n.Left, true)
		s.addAll(n.Right, false)
	case *Match:
		if s.addAll(n.Left, true); n.Var == "" {
			s.addAll(n.Right, !n.Optional)
		}
		s.add(n.Var, true)
	case *Union:
		for _, input := range n.Inputs {
			s.addAll(input, false)
		}
		for _, v := range VarsOf(n.Inputs[0]).List {
			s.add(v, !slices.ContainsFunc(n.Inputs, func(input Node) bool { return !VarsOf(input).Certain(v) }))
		}
	case *Extend:
		s.addAll(n.Input, true)
		original, copies := n.Expr.(sparql.Var)
		_, constant := n.Expr.(sparql.Constant)
		s.add(n.Var, constant || copies && s.Certain(original))
	case *Mark:
		s.addAll(n.Input, true)
		s.add(n.Var, true)
	case *Closure:
		for _, v := range []sparql.Var{n.Start.Var, n.End.Var, n.Graph} {
			s.add(v, true)
		}
	case *Service:
		for _, v := range slices.Sorted(maps.Values(n.Names)) {
			s.add(v, false)
		}
	case *Group:
		s.addSome(n.Input, n.Keys)
		for _, aggregate := range n.Aggregates {
			s.add(aggregate.Var, aggregate.Function == sparql.Count)
		}
	case *Project:
		s.addSome(n.Input, n.Vars)
	default:
		return VarsOf(Inputs(n)[0])
	}
	return s
}

// Mentioned returns every variable that a node, or one within it, binds or reads.
func Mentioned(n Node) map[sparql.Var]bool {
	vars := map[sparql.Var]bool{}
	Walk(n, func(n Node) { EachMention(n, func(v sparql.Var) { vars[v] = true }) })
	return vars
}

// EachMention visits the variables that n itself binds or reads.
func EachMention(n Node, visit func(sparql.Var)) {
	for _, v := range ownVars(n) {
		visit(v)
	}
	for _, e := range Exprs(n) {
		for _, v := range sparql.ExprVars(e) {
			visit(v)
		}
	}
}

func ownVars(n Node) []sparql.Var {
	switch n := n.(type) {
	case *Scan, *Values, *Closure, *Group:
		return VarsOf(n).List
	case *Service:
		return append(slices.Clone(VarsOf(n).List), n.Endpoint.Var)
	case *Extend:
		return []sparql.Var{n.Var}
	case *Mark:
		return []sparql.Var{n.Var}
	}
	return nil
}

// OnlyRestricts reports whether substituting a term for v, as EXISTS does, has no other effect on n than to drop the
// solutions that bind v to another term.
func OnlyRestricts(n Node, v sparql.Var) bool {
	if !Mentioned(n)[v] {
		return true
	}
	inputs := Inputs(n)
	if extend, ok := n.(*Extend); ok && extend.Var == v {
		return !Mentioned(extend.Input)[v] && !slices.Contains(sparql.ExprVars(extend.Expr), v)
	}
	switch n.(type) {
	case *Scan:
		return VarsOf(n).Certain(v)
	case *Values, *Closure:
		return true
	case *Join, *Union:
	case *Slice, *Service, *Minus, *Apply:
		return false
	default:
		// What reads v, or is matched by it, must see the same term either way.
		if !VarsOf(inputs[0]).Certain(v) || !VarsOf(n).Has(v) {
			return false
		}
		if _, optional := n.(*LeftJoin); !optional {
			inputs = inputs[:1]
		}
	}
	for _, input := range inputs {
		if !OnlyRestricts(input, v) {
			return false
		}
	}
	return true
}
