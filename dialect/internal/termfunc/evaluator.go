package termfunc

import (
	"strconv"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// maxPrograms bounds the compiled expressions that an evaluator keeps.
const maxPrograms = 1024

// Evaluator runs expressions over ?v0, ?v1, ... It is not safe for concurrent use.
type Evaluator struct {
	programs map[string]*eval.Program
	env      eval.Env
	row      []rdf.Term
}

// Within sets the limit on the memory of a function, or none for nil.
func (e *Evaluator) Within(memory *quota.Account) *Evaluator {
	e.env.Memory = memory
	return e
}

// Value gives the term of an expression, or nil for an error.
func (e *Evaluator) Value(expression string, args ...any) (any, error) {
	return pack(e.run(expression, args))
}

// Truth gives its effective boolean value.
func (e *Evaluator) Truth(expression string, args ...any) (any, error) {
	term, err := e.run(expression, args)
	if value, ok := eval.Truth(term); ok {
		return value, nil
	}
	return nil, err
}

func (e *Evaluator) run(expression string, args []any) (rdf.Term, error) {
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

func (e *Evaluator) compile(expression string) (*eval.Program, error) {
	if program, ok := e.programs[expression]; ok {
		return program, nil
	}
	parsed, err := sparql.ParseExpr(expression)
	if err != nil {
		return nil, err
	}
	program, err := eval.Compile(parsed, func(v sparql.Var) int {
		if position, err := strconv.Atoi(string(v[1:])); err == nil {
			return position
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
