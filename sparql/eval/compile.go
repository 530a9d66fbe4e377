package eval

import (
	"errors"
	"fmt"
	"math"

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

// operand is a node for operators that work on values. It saves decoding a
// constant for each row, and spelling a number only to read it again.
type operand func(env *Env, row []rdf.Term) value

// Compile prepares an expression for evaluation. The function slot returns each variable's index in a row, or
// -1 if it is never bound. Every EXISTS must already have been replaced by a variable.
func Compile(e sparql.Expr, slot func(sparql.Var) int) (program *Program, err error) {
	defer catch(&err)
	c := compiler{slot: slot}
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
	slot  func(sparql.Var) int
	width int
}

func constant(t rdf.Term) node {
	return func(*Env, []rdf.Term) rdf.Term { return t }
}

func (c *compiler) node(e sparql.Expr) node {
	switch e := e.(type) {
	case sparql.Constant:
		return constant(e.Term)
	case sparql.Var:
		i := c.slot(e)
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

// many is the upper bound of a function that takes any number of arguments.
const many = math.MaxInt

func checkArity(call *sparql.Call, least, most int) {
	if n := len(call.Args); n < least || n > most {
		abort(fmt.Errorf("%s cannot take %d arguments", call.Op, n))
	}
}

func (c *compiler) args(call *sparql.Call, least, most int) []node {
	checkArity(call, least, most)
	nodes := make([]node, len(call.Args))
	for i, arg := range call.Args {
		nodes[i] = c.node(arg)
	}
	return nodes
}

func (c *compiler) operands(call *sparql.Call, least, most int) []operand {
	checkArity(call, least, most)
	operands := make([]operand, len(call.Args))
	for i, arg := range call.Args {
		operands[i] = c.operand(arg)
	}
	return operands
}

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
		arg := c.operands(call, 1, 1)[0]
		return func(env *Env, row []rdf.Term) value { return f.apply(arg(env, row)) }
	}
	op, ok := operations[call.Op]
	if !ok {
		return nil
	}
	args := c.operands(call, 2, 2)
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
		return comparison(call.Op, c.operands(call, 2, 2))
	}
	if f, ok := nullaryFunctions[call.Op]; ok {
		checkArity(call, 0, 0)
		return func(env *Env, _ []rdf.Term) rdf.Term { return f(env) }
	}
	if f, ok := unaryFunctions[call.Op]; ok {
		return strict(f, c.args(call, 1, 1)[0])
	}
	if f, ok := binaryFunctions[call.Op]; ok {
		args := c.args(call, 2, 2)
		return func(env *Env, row []rdf.Term) rdf.Term { return f(args[0](env, row), args[1](env, row)) }
	}
	return c.specialForm(call)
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

// specialForm compiles the calls that are lazy, or whose arguments vary in number.
func (c *compiler) specialForm(call *sparql.Call) node {
	switch call.Op {
	case sparql.OpOr, sparql.OpAnd:
		return connective(call.Op == sparql.OpOr, c.args(call, 2, many))
	case sparql.OpIn, sparql.OpNotIn:
		return membership(call, c.operands(call, 1, many))
	case sparql.OpBound:
		arg := c.args(call, 1, 1)[0]
		return func(env *Env, row []rdf.Term) rdf.Term { return boolean(!arg(env, row).IsZero()) }
	case sparql.OpIf:
		return conditional(c.args(call, 3, 3))
	case sparql.OpCoalesce:
		return coalesce(c.args(call, 0, many))
	case sparql.OpConcat:
		return concat(c.args(call, 0, many))
	case sparql.OpSubStr:
		return substring(c.operands(call, 2, 3))
	case sparql.OpRegex:
		return c.regex(call)
	case sparql.OpReplace:
		return c.replace(call)
	case sparql.OpIRI:
		base := call.IRI
		return strict(func(t rdf.Term) rdf.Term { return makeIRI(base, t) }, c.args(call, 1, 1)[0])
	case sparql.OpBNode:
		return makeBlank(c.args(call, 0, 1))
	case sparql.OpFunction:
		args := c.args(call, 0, many)
		if cast := castTo(call.IRI); cast != nil && len(args) == 1 {
			return strict(cast, args[0])
		}
		return constant(rdf.Term{})
	default:
		abort(fmt.Errorf("unknown operator %q", call.Op))
		return nil
	}
}
