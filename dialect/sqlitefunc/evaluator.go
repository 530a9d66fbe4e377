package sqlitefunc

import (
	"strconv"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// maxPrograms bounds the compiled expressions that a connection keeps.
const maxPrograms = 1024

// evaluator runs expressions over ?v0, ?v1, ... for one connection.
type evaluator struct {
	programs map[string]*eval.Program
	env      eval.Env
	row      []rdf.Term
}

func (e *evaluator) value(expression string, args ...any) (any, error) {
	return pack(e.run(expression, args))
}

func (e *evaluator) truth(expression string, args ...any) (any, error) {
	term, err := e.run(expression, args)
	if value, ok := eval.Truth(term); ok {
		return value, nil
	}
	return nil, err
}

func (e *evaluator) run(expression string, args []any) (rdf.Term, error) {
	program, err := e.compile(expression)
	if err != nil {
		return rdf.Term{}, err
	}
	e.row = e.row[:0]
	for _, arg := range args {
		term, err := unpack(arg)
		if err != nil {
			return rdf.Term{}, err
		}
		e.row = append(e.row, term)
	}
	return program.Eval(&e.env, e.row)
}

func (e *evaluator) compile(expression string) (*eval.Program, error) {
	if program, ok := e.programs[expression]; ok {
		return program, nil
	}
	parsed, err := sparql.ParseExpr(expression)
	if err != nil {
		return nil, err
	}
	program, err := eval.Compile(parsed, func(v sparql.Var) int {
		if slot, err := strconv.Atoi(string(v[1:])); err == nil {
			return slot
		}
		return -1
	})
	if err != nil {
		return nil, err
	}
	if e.programs == nil || len(e.programs) >= maxPrograms {
		e.programs = map[string]*eval.Program{}
	}
	e.programs[expression] = program
	return program, nil
}
