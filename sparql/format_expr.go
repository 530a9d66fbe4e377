package sparql

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// FormatExpr writes e on one line. [ParseExpr] reads the text back as the same expression, unless e holds an EXISTS or
// a blank node.
//
// The text is SPARQL with three additions. A hidden variable is written as ?.name. A name or a language tag that the
// grammar forbids is quoted. A call of IRI carries its base, as in IRI(?x; BASE <http://example.org/>).
func FormatExpr(e Expr) string {
	var f formatter
	f.expr(e, bindsOr)
	return string(f.out)
}

type formatter struct {
	out []byte
	// exists, if not nil, collects the patterns of EXISTS for lines of their own.
	exists *[]Pattern
	// whole is set while a whole query is written, which must be nothing but SPARQL.
	whole *queryWriter
}

// How tightly each kind of expression binds.
const (
	bindsOr = iota
	bindsAnd
	bindsRelation
	bindsSum
	bindsProduct
	bindsUnary
	bindsPrimary
)

func binding(op Op) int {
	switch op {
	case OpOr:
		return bindsOr
	case OpAnd:
		return bindsAnd
	case OpEqual, OpNotEqual, OpLess, OpLessOrEqual, OpGreater, OpGreaterOrEqual, OpIn, OpNotIn:
		return bindsRelation
	case OpAdd, OpSubtract:
		return bindsSum
	case OpMultiply, OpDivide:
		return bindsProduct
	case OpNot, OpUnaryPlus, OpUnaryMinus:
		return bindsUnary
	}
	return bindsPrimary
}

func (f *formatter) write(texts ...string) {
	for _, text := range texts {
		f.out = append(f.out, text...)
	}
}

// expr writes e, in brackets if it binds less tightly than least.
func (f *formatter) expr(e Expr, least int) {
	switch e := e.(type) {
	case Var:
		f.variable(e)
	case Constant:
		f.term(e.Term)
	case *Exists:
		if f.whole != nil {
			f.write("EXISTS ")
			f.whole.group(e.Pattern)
		} else if f.exists != nil {
			*f.exists = append(*f.exists, e.Pattern)
			f.out = fmt.Appendf(f.out, "EXISTS #%d", len(*f.exists))
		} else {
			f.write("EXISTS {...}")
		}
	case *Call:
		if binding(e.Op) >= least {
			f.call(e)
			return
		}
		f.write("(")
		f.call(e)
		f.write(")")
	}
}

func (f *formatter) call(call *Call) {
	switch binds := binding(call.Op); {
	case call.Op == OpFunction:
		f.iri(call.IRI)
		f.arguments(call.Args)
	case call.Op == OpIRI && f.whole != nil:
		f.whole.base = call.IRI
		f.write("IRI")
		f.arguments(call.Args)
	case call.Op == OpIRI && call.IRI != "":
		f.write("IRI(")
		f.expr(call.Args[0], bindsOr)
		f.write("; BASE ")
		f.iri(call.IRI)
		f.write(")")
	case binds == bindsPrimary:
		f.write(string(call.Op))
		f.arguments(call.Args)
	case binds == bindsUnary:
		f.write(strings.TrimPrefix(string(call.Op), "unary "))
		if _, constant := call.Args[0].(Constant); constant && call.Op != OpNot {
			f.write(" ") // or the sign would become part of a number
		}
		f.expr(call.Args[0], bindsPrimary)
	case call.Op == OpIn || call.Op == OpNotIn:
		f.expr(call.Args[0], bindsSum)
		f.write(" ", string(call.Op), " ")
		f.arguments(call.Args[1:])
	default:
		for i, arg := range call.Args {
			if i > 0 {
				f.write(" ", string(call.Op), " ")
			}
			if i == 0 && binds >= bindsSum {
				f.expr(arg, binds) // arithmetic groups to the left
			} else {
				f.expr(arg, binds+1)
			}
		}
	}
}

func (f *formatter) arguments(args []Expr) {
	f.write("(")
	for i, arg := range args {
		if i > 0 {
			f.write(", ")
		}
		f.expr(arg, bindsOr)
	}
	f.write(")")
}

func (f *formatter) variable(v Var) {
	if f.whole != nil && v.Hidden() {
		f.whole.hidden(v)
		return
	}
	f.write("?")
	if name := strings.TrimPrefix(string(v), "."); name != "" && varNameLength(name) == len(name) {
		f.write(string(v))
	} else {
		f.quoted(string(v))
	}
}

func (f *formatter) quoted(text string) { f.out = lexical.AppendQuoted(f.out, text) }

func (f *formatter) iri(value string) {
	if f.whole != nil {
		if name, ok := f.whole.prefixed(value); ok {
			f.write(name)
			return
		}
	}
	f.out = lexical.AppendIRI(f.out, value)
}

func (f *formatter) term(term rdf.Term) {
	switch {
	case term.Kind == rdf.None:
		f.write("UNDEF")
	case term.Kind == rdf.Blank:
		f.write("_:", term.Value)
	case term.Kind == rdf.IRI:
		f.iri(term.Value)
	case term.Datatype != "" && term.Datatype == lexical.BareDatatype(term.Value):
		f.write(term.Value)
	case term.Lang != "":
		f.quoted(term.Value)
		if f.write("@"); lexical.LangTagLength(term.Lang) == len(term.Lang) {
			f.write(term.Lang)
		} else {
			f.quoted(term.Lang)
		}
	default:
		if f.quoted(term.Value); term.Datatype != rdf.XSDString {
			f.write("^^")
			f.iri(term.Datatype)
		}
	}
}
