package eval

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Bindings finds the variables of a pattern that can never have a value, for example because of a misspelling
// or a BIND that comes before its input. It may miss such a variable, but it never reports one wrongly.
type Bindings struct {
	scope scope
	// Unusable has a sentence for each such variable that an expression reads, outside EXISTS and SERVICE.
	Unusable []string
}

// scope has what is known of each variable that a pattern may bind.
type scope map[sparql.Var]binding

type binding struct {
	// failure says why the variable never has a value, or is empty.
	failure string
	// example, if set, has the type of all the variable's values. If only is set, it is the one possible value.
	// computed is set if an expression assigns the variable.
	example        rdf.Term
	only, computed bool
}

// BindingsOf analyses how a pattern binds its variables.
func BindingsOf(pattern sparql.Pattern) *Bindings {
	b := new(Bindings)
	b.scope = b.scopeOf(pattern)
	return b
}

// Computed reports whether an expression assigns v.
func (b *Bindings) Computed(v sparql.Var) bool { return b.scope[v].computed }

// Use records that vars are read from the pattern's solutions. It adds to Unusable those that can never have a
// value.
func (b *Bindings) Use(vars ...sparql.Var) {
	for _, v := range vars {
		b.use(b.scope, v)
	}
}

func (b *Bindings) use(s scope, e sparql.Expr) {
	const mostSentences = 10
	sparql.WalkExpr(e, func(e sparql.Expr) bool {
		if v, ok := e.(sparql.Var); ok && !v.Hidden() && s.of(v).failure != "" {
			sentence := fmt.Sprintf("?%.80s can never have a value: %s", v, s.of(v).failure)
			if !slices.Contains(b.Unusable, sentence) {
				b.Unusable = append(b.Unusable, sentence)
			}
		}
		return len(b.Unusable) < mostSentences
	})
}

// scopeOf returns a scope that the caller may change.
func (b *Bindings) scopeOf(pattern sparql.Pattern) scope {
	s := scope{}
	switch p := pattern.(type) {
	case *sparql.BGP, *sparql.PathPattern, *sparql.Service:
		for _, v := range sparql.InScope(p) {
			s[v] = binding{}
		}
		return s
	case *sparql.Values:
		for i, v := range p.Vars {
			if s[v] = (binding{}); len(p.Rows) == 1 && !p.Rows[0][i].IsZero() {
				s[v] = binding{example: p.Rows[0][i], only: true}
			}
		}
		return s
	case *sparql.Minus:
		b.scopeOf(p.Right)
		return b.scopeOf(p.Left)
	}
	for _, input := range sparql.Inputs(pattern) {
		s = merged(s, b.scopeOf(input))
	}
	for _, e := range sparql.Exprs(pattern) {
		b.use(s, e)
	}
	switch p := pattern.(type) {
	case *sparql.Graph:
		s[p.Name.Var] = binding{}
	case *sparql.Extend:
		value := s.of(p.Expr)
		value.computed = true
		s[p.Var] = value
	case *sparql.Project:
		return s.keeping(p.Vars)
	case *sparql.Group:
		groups := s.keeping(p.Keys)
		for _, a := range p.Aggregates {
			// The other functions have a value for an empty group.
			if groups[a.Var] = (binding{}); a.Function.Chooses() {
				groups[a.Var] = binding{failure: s.of(a.Expr).failure}
			}
		}
		return groups
	}
	return s
}

func (s scope) keeping(vars []sparql.Var) scope {
	kept := scope{}
	for _, v := range vars {
		kept[v] = s.of(v)
	}
	return kept
}

// merged adds the smaller scope to the larger one, so that a long chain of operators takes linear time.
func merged(a, b scope) scope {
	if len(a) < len(b) {
		a, b = b, a
	}
	for v, other := range b {
		one, shared := a[v]
		if !shared || one.failure != "" {
			a[v] = other
		} else if other.failure == "" && one != other {
			a[v] = binding{computed: one.computed || other.computed}
		}
	}
	return a
}

// of tells what is known of an expression's values.
func (s scope) of(e sparql.Expr) binding {
	switch e := e.(type) {
	case sparql.Constant:
		return binding{example: e.Term, only: true}
	case sparql.Var:
		if known, ok := s[e]; ok {
			return known
		}
		return binding{failure: fmt.Sprintf("nothing binds ?%.80s where it is used", e)}
	case *sparql.Call:
		if term, constant := constantValue(e); constant && term.IsZero() {
			return binding{failure: fmt.Sprintf("%.80s is an error", sparql.FormatExpr(e))}
		} else if constant {
			return binding{example: term, only: true}
		}
		return binding{failure: s.failureOf(e), example: exampleResult(e.Op)}
	}
	return binding{}
}

// failureOf says why a call is an error for every solution, or returns "".
func (s scope) failureOf(call *sparql.Call) string {
	switch call.Op {
	case sparql.OpBound, sparql.OpIn, sparql.OpNotIn:
		return ""
	case sparql.OpCoalesce, sparql.OpOr, sparql.OpAnd:
		return s.failureOfAll(call.Args)
	case sparql.OpIf:
		return cmp.Or(s.of(call.Args[0]).failure, s.failureOfAll(call.Args[1:]))
	}
	// The other functions fail if an argument does, so one that has only one value can be taken for a constant.
	filled := sparql.Call{Op: call.Op, IRI: call.IRI, Args: make([]sparql.Expr, len(call.Args))}
	for i, arg := range call.Args {
		value := s.of(arg)
		switch filled.Args[i] = sparql.Var("unknown"); {
		case value.failure != "":
			return value.failure
		case !value.example.IsZero() && !mayTake(call.Op, i, value.example):
			return fmt.Sprintf("%s cannot take %.80s as argument %d", call.Op, sparql.FormatExpr(arg), i+1)
		case value.only:
			filled.Args[i] = sparql.Constant{Term: value.example}
		}
	}
	// The parser has checked the arguments that are written as constants.
	if slices.ContainsFunc(call.Args[min(1, len(call.Args)):], isVar) {
		if err := Check(&filled); err != nil {
			return err.Error()
		}
	}
	return ""
}

func isVar(e sparql.Expr) bool {
	_, ok := e.(sparql.Var)
	return ok
}

func (s scope) failureOfAll(exprs []sparql.Expr) (failure string) {
	for _, e := range exprs {
		if failure = s.of(e).failure; failure == "" {
			break
		}
	}
	return failure
}

// CheckReplacement returns an error for an operation that deletes triples, and also has a triple to insert that
// can never be built. Such an operation would remove the old triples without adding the new ones.
// The bindings must be those of its WHERE clause.
func (b *Bindings) CheckReplacement(op *sparql.Modify) error {
	if len(op.Delete) == 0 || len(op.Insert) == 0 {
		return nil
	}
	const outcome = "nothing would replace what is deleted"
	for _, quad := range op.Insert {
		for i, node := range []sparql.Node{quad.Object, quad.Subject, quad.Predicate, quad.Graph} {
			value := binding{example: node.Term}
			if node.IsVar() {
				value = b.scope.of(node.Var)
			}
			if value.failure != "" {
				return fmt.Errorf("INSERT uses ?%.80s, which can never have a value: %s; %s", node.Var,
					value.failure, outcome)
			} else if i > 0 && value.example.Kind == rdf.Literal {
				return fmt.Errorf("INSERT has a literal as a subject, a predicate or a graph's name; %s", outcome)
			}
		}
	}
	return nil
}
