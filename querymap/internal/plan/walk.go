package plan

import (
	"iter"
	"slices"
)

// Inputs returns the children of n. The patterns of its tests come last.
func Inputs(n Node) []Node {
	switch n := n.(type) {
	case *Join:
		return n.Inputs
	case *Union:
		return n.Inputs
	case *LeftJoin:
		inputs := []Node{n.Left, n.Right}
		for _, test := range n.Tests {
			inputs = append(inputs, test.Pattern)
		}
		return inputs
	case *Minus:
		return []Node{n.Left, n.Right}
	case *Apply:
		return []Node{n.Left, n.Right}
	case *Match:
		return []Node{n.Left, n.Right}
	case *Mark:
		return []Node{n.Input, n.Pattern}
	case *Closure:
		return []Node{n.Step}
	case *Cover:
		return []Node{n.Input}
	case *Filter:
		return []Node{n.Input}
	case *Extend:
		return []Node{n.Input}
	case *Group:
		return []Node{n.Input}
	case *Order:
		return []Node{n.Input}
	case *Project:
		return []Node{n.Input}
	case *Distinct:
		return []Node{n.Input}
	case *Slice:
		return []Node{n.Input}
	}
	return nil
}

// Carried returns the inputs whose solutions n carries on: each solution of n consists of one solution of each, with
// perhaps more variables. They are the first of Inputs. It returns nil unless n is a link of a chain.
func Carried(n Node) []Node {
	switch n.(type) {
	case *Join:
		return Inputs(n)
	case *LeftJoin, *Minus, *Mark, *Filter, *Extend:
		return Inputs(n)[:1]
	}
	return nil
}

// WithInputs returns a copy of n with the given inputs, or n itself if the inputs are unchanged.
func WithInputs(n Node, inputs ...Node) Node {
	if slices.Equal(inputs, Inputs(n)) {
		return n
	}
	switch n := n.(type) {
	case *Join:
		return NewJoin(inputs...)
	case *Union:
		return &Union{Inputs: inputs}
	case *LeftJoin:
		tests := slices.Clone(n.Tests)
		for i := range tests {
			tests[i].Pattern = inputs[2+i]
		}
		return &LeftJoin{Left: inputs[0], Right: inputs[1], Tests: tests, Conds: n.Conds}
	case *Minus:
		return &Minus{Left: inputs[0], Right: inputs[1]}
	case *Apply:
		return &Apply{Left: inputs[0], Right: inputs[1]}
	case *Match:
		match := *n
		match.derived, match.Left, match.Right = derived{}, inputs[0], inputs[1]
		return &match
	case *Mark:
		return &Mark{Input: inputs[0], Test: Test{Var: n.Var, Pattern: inputs[1]}}
	case *Closure:
		closure := *n
		closure.derived, closure.Step = derived{}, inputs[0]
		return &closure
	case *Cover:
		return &Cover{Input: inputs[0], Var: n.Var}
	case *Filter:
		return &Filter{Input: inputs[0], Conds: n.Conds}
	case *Extend:
		return &Extend{Input: inputs[0], Var: n.Var, Expr: n.Expr}
	case *Group:
		return &Group{Input: inputs[0], Keys: n.Keys, Aggregates: n.Aggregates}
	case *Order:
		return &Order{Input: inputs[0], Keys: n.Keys}
	case *Project:
		return &Project{Input: inputs[0], Vars: n.Vars}
	case *Distinct:
		return &Distinct{Input: inputs[0]}
	case *Slice:
		return &Slice{Input: inputs[0], Offset: n.Offset, Limit: n.Limit}
	}
	return n
}

// WithInput is like WithInputs, but replaces only the first input.
func WithInput(n, input Node) Node { return WithInputAt(n, 0, input) }

// WithInputAt is like WithInputs, but replaces only input number i.
func WithInputAt(n Node, i int, input Node) Node {
	inputs := slices.Clone(Inputs(n))
	inputs[i] = input
	return WithInputs(n, inputs...)
}

// Walk visits n and every node within it.
func Walk(n Node, visit func(Node)) {
	visit(n)
	for _, input := range Inputs(n) {
		Walk(input, visit)
	}
}

// Contains reports whether test is true of n or of any node within it.
func Contains(n Node, test func(Node) bool) bool {
	return test(n) || slices.ContainsFunc(Inputs(n), func(input Node) bool { return Contains(input, test) })
}

// Reads yields the reads of every scan within n.
func Reads(n Node) iter.Seq[*Read] {
	return func(yield func(*Read) bool) {
		Contains(n, func(n Node) bool {
			scan, ok := n.(*Scan)
			for i := 0; ok && i < len(scan.Reads); i++ {
				if !yield(&scan.Reads[i]) {
					return true
				}
			}
			return false
		})
	}
}

// Rewrite replaces each node by the result of replace, working from the leaves up. It returns n itself if
// nothing changed.
func Rewrite(n Node, replace func(Node) Node) Node {
	inputs := slices.Clone(Inputs(n))
	for i, input := range inputs {
		inputs[i] = Rewrite(input, replace)
	}
	return replace(WithInputs(n, inputs...))
}
