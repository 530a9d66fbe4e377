package eval

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Bindings knows which variables of a pattern can never have a value, as after a misspelling. It ignores scopes, so
// it may miss such a variable, but it never names one wrongly.
type Bindings struct {
	// matched has the variables that something other than an expression binds.
	matched map[sparql.Var]bool
	// computed has the expressions that assign each of the others.
	computed map[sparql.Var][]sparql.Expr
	causes   map[sparql.Var]string
}

// BindingsOf finds out how a pattern binds its variables.
func BindingsOf(pattern sparql.Pattern) *Bindings {
	b := &Bindings{map[sparql.Var]bool{}, map[sparql.Var][]sparql.Expr{}, map[sparql.Var]string{}}
	sparql.WalkPattern(pattern, func(p sparql.Pattern) bool {
		var vars []sparql.Var
		switch p := p.(type) {
		case *sparql.BGP, *sparql.PathPattern, *sparql.Values:
			vars = sparql.InScope(p)
		case *sparql.Service: // another endpoint has its own functions
			vars = sparql.InScope(p.Input)
		case *sparql.Graph:
			vars = []sparql.Var{p.Name.Var}
		case *sparql.Group:
			for _, aggregate := range p.Aggregates {
				vars = append(vars, aggregate.Var)
			}
		case *sparql.Extend:
			b.computed[p.Var] = append(b.computed[p.Var], p.Expr)
		}
		for _, v := range vars {
			b.matched[v] = true
		}
		return true
	})
	return b
}

// Computed reports whether an expression assigns v.
func (b *Bindings) Computed(v sparql.Var) bool { return len(b.computed[v]) > 0 }

// Valueless says why v can never have a value, or returns "" if it may have one.
func (b *Bindings) Valueless(v sparql.Var) string {
	if cause, known := b.causes[v]; known || b.matched[v] {
		return cause
	}
	b.causes[v] = "" // variables of different scopes may refer to each other
	cause := fmt.Sprintf("nothing binds ?%.80s", v)
	if b.Computed(v) {
		cause = b.allFail(b.computed[v])
	}
	b.causes[v] = cause
	return cause
}

func (b *Bindings) allFail(exprs []sparql.Expr) (cause string) {
	for _, e := range exprs {
		if cause = b.fails(e); cause == "" {
			break
		}
	}
	return cause
}

// fails says why e is an error for every solution, or returns "".
func (b *Bindings) fails(e sparql.Expr) string {
	if v, ok := e.(sparql.Var); ok {
		return b.Valueless(v)
	}
	call, ok := e.(*sparql.Call)
	if !ok {
		return ""
	}
	if term, constant := constantValue(call); constant && term.IsZero() {
		return fmt.Sprintf("%.80s is an error", sparql.FormatExpr(call))
	} else if constant {
		return ""
	}
	switch call.Op {
	case sparql.OpBound, sparql.OpIn, sparql.OpNotIn:
		return ""
	case sparql.OpCoalesce, sparql.OpOr, sparql.OpAnd:
		return b.allFail(call.Args)
	case sparql.OpIf:
		if cause := b.fails(call.Args[0]); cause != "" {
			return cause
		}
		return b.allFail(call.Args[1:])
	}
	for i, arg := range call.Args {
		if c, ok := arg.(sparql.Constant); ok && !mayTake(call.Op, i, c.Term) {
			return fmt.Sprintf("%s cannot take %.80s as argument %d", call.Op, c.Term, i+1)
		}
		if cause := b.fails(arg); cause != "" {
			return cause
		}
	}
	return ""
}

// mayTake reports whether a function can have a value with a term as one of its arguments, which count from 0.
func mayTake(op sparql.Op, position int, term rdf.Term) bool {
	_, isArithmetic := operations[op]
	switch {
	case isArithmetic, op == sparql.OpSubStr && position > 0:
		v := decode(term)
		return v.is(termcode.Numbers)
	case op == sparql.OpStrDT && position == 1:
		return !makeTyped(rdf.NewString(""), term).IsZero()
	case op == sparql.OpStrLang && position == 1:
		return !makeTagged(rdf.NewString(""), term).IsZero()
	}
	return isText(term) || !slices.Contains(textFunctions, op)
}

// textFunctions take several arguments, all of them text.
var textFunctions = []sparql.Op{
	sparql.OpConcat, sparql.OpContains, sparql.OpStrStarts, sparql.OpStrEnds, sparql.OpStrBefore, sparql.OpStrAfter,
}

// CheckReplacement refuses an operation that deletes, but whose INSERT template uses a variable that can never have a
// value. It would remove the old triples and leave the new ones out.
func CheckReplacement(op *sparql.Modify) error {
	if len(op.Delete) == 0 || len(op.Insert) == 0 {
		return nil
	}
	bindings, visible := BindingsOf(op.Where), map[sparql.Var]bool{}
	for _, v := range sparql.InScope(op.Where) {
		visible[v] = true
	}
	for _, quad := range op.Insert {
		for _, node := range []sparql.Node{quad.Subject, quad.Predicate, quad.Object, quad.Graph} {
			if !node.IsVar() {
				continue
			}
			cause := bindings.Valueless(node.Var)
			if !visible[node.Var] {
				cause = "the WHERE clause does not give it"
			}
			if cause != "" {
				return fmt.Errorf("INSERT uses ?%.80s, which can never have a value: %s; nothing would replace what is deleted",
					node.Var, cause)
			}
		}
	}
	return nil
}
