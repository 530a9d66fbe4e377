package sparql

import "slices"

// Inputs returns the patterns that pattern is made from, apart from those in
// its expressions. The caller must not change the slice.
func Inputs(pattern Pattern) []Pattern { return pattern.inputs() }

// Exprs returns the expressions of pattern itself, not those of its inputs.
func Exprs(pattern Pattern) []Expr {
	var exprs []Expr
	switch p := pattern.(type) {
	case *LeftJoin:
		if p.Cond != nil {
			exprs = append(exprs, p.Cond)
		}
	case *Filter:
		exprs = append(exprs, p.Cond)
	case *Extend:
		exprs = append(exprs, p.Expr)
	case *Group:
		for _, aggregate := range p.Aggregates {
			if aggregate.Expr != nil {
				exprs = append(exprs, aggregate.Expr)
			}
		}
	case *OrderBy:
		for _, key := range p.Keys {
			exprs = append(exprs, key.Expr)
		}
	}
	return exprs
}

// WalkExpr calls visit for e and, while visit returns true, for its arguments.
// It does not enter the pattern of an EXISTS.
func WalkExpr(e Expr, visit func(Expr) bool) {
	if !visit(e) {
		return
	}
	if call, ok := e.(*Call); ok {
		for _, arg := range call.Args {
			WalkExpr(arg, visit)
		}
	}
}

// WalkPattern calls visit for pattern and, while visit returns true, for the
// patterns within it, those of EXISTS included.
func WalkPattern(pattern Pattern, visit func(Pattern) bool) {
	if !visit(pattern) {
		return
	}
	for _, input := range Inputs(pattern) {
		WalkPattern(input, visit)
	}
	for _, e := range Exprs(pattern) {
		WalkExpr(e, func(e Expr) bool {
			if exists, ok := e.(*Exists); ok {
				WalkPattern(exists.Pattern, visit)
			}
			return true
		})
	}
}

// ExprVars returns the variables whose values e may depend on, each once. For
// an EXISTS those are all that its pattern mentions.
func ExprVars(e Expr) []Var {
	var vars varSet
	WalkExpr(e, func(e Expr) bool {
		if exists, ok := e.(*Exists); ok {
			WalkPattern(exists.Pattern, vars.addMentioned)
		}
		return vars.addIfVar(e)
	})
	return vars.list
}

// InScope returns the variables that a solution of pattern may bind (section
// 18.2.1), hidden ones included, each once and in order of appearance.
func InScope(pattern Pattern) []Var {
	var vars varSet
	vars.addInScope(pattern)
	return vars.list
}

// varSet is a set that keeps its order. Most are small, and need no map.
type varSet struct {
	list  []Var
	index map[Var]bool
}

func (s *varSet) has(v Var) bool {
	if s.index != nil {
		return s.index[v]
	}
	return slices.Contains(s.list, v)
}

func (s *varSet) add(vars ...Var) {
	const largestScanned = 16
	for _, v := range vars {
		if v == "" || s.has(v) {
			continue
		}
		s.list = append(s.list, v)
		if s.index != nil {
			s.index[v] = true
		} else if len(s.list) > largestScanned {
			s.index = map[Var]bool{}
			for _, member := range s.list {
				s.index[member] = true
			}
		}
	}
}

func (s *varSet) addWritten(vars ...Var) {
	for _, v := range vars {
		if !v.Hidden() {
			s.add(v)
		}
	}
}

func (s *varSet) addIfVar(e Expr) bool {
	if v, ok := e.(Var); ok {
		s.add(v)
	}
	return true
}

func (s *varSet) addInScope(pattern Pattern) {
	switch p := pattern.(type) {
	case *Minus:
		s.addInScope(p.Left)
	case *Group, *Project:
		s.addOwn(p)
	case *Graph:
		s.addOwn(p)
		s.addInScope(p.Input)
	default:
		for _, input := range Inputs(p) {
			s.addInScope(input)
		}
		s.addOwn(p)
	}
}

// addOwn adds the variables that pattern itself binds or passes on by name.
func (s *varSet) addOwn(pattern Pattern) {
	switch p := pattern.(type) {
	case *BGP:
		for _, triple := range p.Triples {
			s.add(triple.Subject.Var, triple.Predicate.Var, triple.Object.Var)
		}
	case *PathPattern:
		s.add(p.Subject.Var, p.Object.Var)
	case *Graph:
		s.add(p.Name.Var)
	case *Extend:
		s.add(p.Var)
	case *Values:
		s.add(p.Vars...)
	case *Project:
		s.add(p.Vars...)
	case *Group:
		s.add(p.Keys...)
		for _, aggregate := range p.Aggregates {
			s.add(aggregate.Var)
		}
	}
}

func (s *varSet) addMentioned(pattern Pattern) bool {
	s.addOwn(pattern)
	if service, ok := pattern.(*Service); ok {
		s.add(service.Endpoint.Var)
	}
	for _, e := range Exprs(pattern) {
		WalkExpr(e, s.addIfVar)
	}
	return true
}

// MapExpr returns a copy of e in which each subexpression is replaced by the result of replace, arguments
// before their call. It does not enter the pattern of an EXISTS.
func MapExpr(e Expr, replace func(Expr) Expr) Expr {
	call, ok := e.(*Call)
	if !ok {
		return replace(e)
	}
	mapped := &Call{Op: call.Op, IRI: call.IRI, Args: make([]Expr, len(call.Args))}
	for i, arg := range call.Args {
		mapped.Args[i] = MapExpr(arg, replace)
	}
	return replace(mapped)
}
