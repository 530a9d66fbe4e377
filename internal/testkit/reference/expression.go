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

func (r *run) compile(source sparql.Expr) *expression {
	if e := r.expressions[source]; e != nil {
		return e
	}
	e := &expression{exists: map[sparql.Var]sparql.Pattern{}}
	e.program = must(eval.Compile(e.withoutExists(source), func(v sparql.Var) int {
		e.vars = append(e.vars, v)
		return len(e.vars) - 1
	}))
	r.expressions[source] = e
	return e
}

func (e *expression) withoutExists(source sparql.Expr) sparql.Expr {
	switch source := source.(type) {
	case *sparql.Exists:
		v := sparql.Var(fmt.Sprint(".exists ", len(e.exists)))
		e.exists[v] = source.Pattern
		return v
	case *sparql.Call:
		call := &sparql.Call{Op: source.Op, IRI: source.IRI}
		for _, arg := range source.Args {
			call.Args = append(call.Args, e.withoutExists(arg))
		}
		return call
	}
	return source
}

func (r *run) newEnv() *eval.Env { return &eval.Env{Now: r.now} }

func (r *run) value(source sparql.Expr, s solution, in scope) rdf.Term {
	return r.valueIn(r.newEnv(), source, s, in)
}

func (r *run) valueIn(env *eval.Env, source sparql.Expr, s solution, in scope) rdf.Term {
	r.spend(1)
	e, visible := r.compile(source), in.outer.merge(s)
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
