package eval

import (
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Program is a compiled expression. It is safe for concurrent use.
type Program struct {
	root node
	// width is the least length of a row.
	width int
}

// node evaluates a part of an expression for one solution.
type node func(env *Env, row []rdf.Term) rdf.Term

// operand is like node, but returns a decoded value. That saves decoding a constant for each row, and spelling a number
// only to read it again.
type operand func(env *Env, row []rdf.Term) value

// Compile prepares an expression for evaluation. The function column returns each variable's index in a row, or
// -1 if it is never bound. Every EXISTS must already have been replaced by a variable.
func Compile(e sparql.Expr, column func(sparql.Var) int) (program *Program, err error) {
	defer catch(&err)
	c := compiler{column: column}
	root := c.node(e)
	return &Program{root: root, width: c.width}, nil
}

// Eval returns the expression's value for a solution, or the zero term for an
// expression error. A nil env stands for a zero one.
func (p *Program) Eval(env *Env, row []rdf.Term) (result rdf.Term, err error) {
	if len(row) < p.width {
		return rdf.Term{}, fmt.Errorf("the expression reads %d columns, but the row has %d", p.width, len(row))
	}
	if env == nil {
		env = new(Env)
	}
	defer catch(&err)
	return p.root(env, row), nil
}

// fatal carries an error from abort up to catch.
type fatal struct{ err error }

func abort(err error) { panic(fatal{err}) }

func catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case fatal:
		*err = cause.err
	default:
		*err = fmt.Errorf("internal error in an expression: %v", cause)
	}
}

type compiler struct {
	column func(sparql.Var) int
	width  int
}

func constant(t rdf.Term) node {
	return func(*Env, []rdf.Term) rdf.Term { return t }
}

func (c *compiler) node(e sparql.Expr) node {
	switch e := e.(type) {
	case sparql.Constant:
		return constant(e.Term)
	case sparql.Var:
		i := c.column(e)
		if i < 0 {
			return constant(rdf.Term{})
		}
		c.width = max(c.width, i+1)
		return func(_ *Env, row []rdf.Term) rdf.Term { return row[i] }
	case *sparql.Call:
		return c.call(e)
	case *sparql.Exists:
		abort(errors.New("EXISTS cannot be evaluated without a dataset"))
	default:
		abort(fmt.Errorf("unknown kind of expression %T", e))
	}
	return nil
}

// compileArgs compiles each argument of a call.
func compileArgs[T any](call *sparql.Call, compile func(sparql.Expr) T) []T {
	if !call.Op.Takes(len(call.Args)) {
		abort(fmt.Errorf("%s cannot take %d arguments", call.Op, len(call.Args)))
	}
	args := make([]T, len(call.Args))
	for i, arg := range call.Args {
		args[i] = compile(arg)
	}
	return args
}

func (c *compiler) args(call *sparql.Call) []node        { return compileArgs(call, c.node) }
func (c *compiler) operands(call *sparql.Call) []operand { return compileArgs(call, c.operand) }

func (c *compiler) operand(e sparql.Expr) operand {
	switch e := e.(type) {
	case sparql.Constant:
		v := decode(e.Term)
		return func(*Env, []rdf.Term) value { return v }
	case *sparql.Call:
		if compute := c.arithmetic(e); compute != nil {
			return compute
		}
	}
	n := c.node(e)
	return func(env *Env, row []rdf.Term) value { return decode(n(env, row)) }
}

// arithmetic compiles a call that computes a number from numbers, and returns
// nil for any other.
func (c *compiler) arithmetic(call *sparql.Call) operand {
	if f, ok := numerics[call.Op]; ok {
		arg := c.operands(call)[0]
		return func(env *Env, row []rdf.Term) value { return f.apply(arg(env, row)) }
	}
	op, ok := operations[call.Op]
	if !ok {
		return nil
	}
	args := c.operands(call)
	return func(env *Env, row []rdf.Term) value {
		a, b := args[0](env, row), args[1](env, row)
		result, err := op.apply(&a, &b)
		if err != nil {
			abort(err)
		}
		return result
	}
}

func (c *compiler) call(call *sparql.Call) node {
	if compute := c.arithmetic(call); compute != nil {
		return func(env *Env, row []rdf.Term) rdf.Term { return compute(env, row).spell() }
	}
	if _, ok := comparisons[call.Op]; ok {
		return comparison(call.Op, c.operands(call))
	}
	if f, ok := nullaryFunctions[call.Op]; ok {
		c.args(call) // to check that there are none
		return func(env *Env, _ []rdf.Term) rdf.Term { return f(env) }
	}
	if f, ok := unaryFunctions[call.Op]; ok {
		return strict(f, c.args(call)[0])
	}
	if f, ok := binaryFunctions[call.Op]; ok {
		args := c.args(call)
		return func(env *Env, row []rdf.Term) rdf.Term { return f(args[0](env, row), args[1](env, row)) }
	}
	return c.special(call)
}

// strict applies f unless its argument is an error.
func strict(f func(rdf.Term) rdf.Term, arg node) node {
	return func(env *Env, row []rdf.Term) rdf.Term {
		t := arg(env, row)
		if t.IsZero() {
			return t
		}
		return f(t)
	}
}

// special compiles the calls that are lazy, or whose arguments vary in number.
func (c *compiler) special(call *sparql.Call) node {
	switch call.Op {
	case sparql.OpOr, sparql.OpAnd:
		return connective(call.Op == sparql.OpOr, c.args(call))
	case sparql.OpIn, sparql.OpNotIn:
		return membership(call, c.operands(call))
	case sparql.OpBound:
		arg := c.args(call)[0]
		return func(env *Env, row []rdf.Term) rdf.Term { return boolean(!arg(env, row).IsZero()) }
	case sparql.OpIf:
		return conditional(c.args(call))
	case sparql.OpCoalesce:
		return coalesce(c.args(call))
	case sparql.OpConcat:
		return concat(c.args(call))
	case sparql.OpSubStr:
		return substring(c.operands(call))
	case sparql.OpRegex:
		return regex(call, c.args(call))
	case sparql.OpReplace:
		return replace(call, c.args(call))
	case sparql.OpIRI:
		base := call.IRI
		return strict(func(t rdf.Term) rdf.Term { return makeIRI(base, t) }, c.args(call)[0])
	case sparql.OpBNode:
		return makeBlank(c.args(call))
	case sparql.OpFunction:
		args := c.args(call)
		if cast := castTo(call.IRI); cast != nil && len(args) == 1 {
			return strict(cast, args[0])
		}
		return constant(rdf.Term{})
	default:
		abort(fmt.Errorf("unknown operator %q", call.Op))
		return nil
	}
}
