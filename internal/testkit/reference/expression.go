package reference

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// expression is a compiled expression in which variables stand for each EXISTS.
type expression struct {
	program *eval.Program
	vars    []sparql.Var
	exists  map[sparql.Var]sparql.Pattern
}

func (r *run) compile(expr sparql.Expr) *expression {
	if e := r.expressions[expr]; e != nil {
		return e
	}
	e := &expression{exists: map[sparql.Var]sparql.Pattern{}}
	e.program = must(eval.Compile(sparql.MapExpr(expr, e.replaceExists), func(v sparql.Var) int {
		e.vars = append(e.vars, v)
		return len(e.vars) - 1
	}))
	r.expressions[expr] = e
	return e
}

func (e *expression) replaceExists(part sparql.Expr) sparql.Expr {
	exists, ok := part.(*sparql.Exists)
	if !ok {
		return part
	}
	v := sparql.Var(fmt.Sprint(".exists ", len(e.exists)))
	e.exists[v] = exists.Pattern
	return v
}

func (r *run) newEnv() *eval.Env { return &eval.Env{Now: r.now} }

func (r *run) value(expr sparql.Expr, s solution, in scope) rdf.Term {
	return r.valueIn(r.newEnv(), expr, s, in)
}

func (r *run) valueIn(env *eval.Env, expr sparql.Expr, s solution, in scope) rdf.Term {
	r.spend(1)
	e, visible := r.compile(expr), in.outer.merge(s)
	row := visible.row(e.vars)
	for i, v := range e.vars {
		if pattern := e.exists[v]; pattern != nil {
			found := len(r.evaluate(pattern, scope{graph: in.graph, outer: visible})) > 0
			row[i] = rdf.NewLiteral(strconv.FormatBool(found), rdf.XSDBoolean)
		}
	}
	return must(e.program.Eval(env, row))
}

func (r *run) filter(solutions []solution, condition sparql.Expr, in scope) []solution {
	return slices.DeleteFunc(solutions, func(s solution) bool {
		holds, ok := eval.Truth(r.value(condition, s, in))
		return !ok || !holds
	})
}
