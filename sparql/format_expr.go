package sparql

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// FormatExpr writes e on one line, so that [ParseExpr] gives it back exactly,
// unless it holds an EXISTS or a blank node. The text is SPARQL but for what
// SPARQL cannot say: a hidden variable is ?.name, a name or a language tag
// that the grammar forbids is quoted, and a call of IRI carries its base, as in
// IRI(?x; BASE <http://example.org/>).
func FormatExpr(e Expr) string {
	var f formatter
	f.expr(e, bindsOr)
	return string(f.out)
}

type formatter struct {
	out []byte
	// exists, if not nil, collects the patterns of EXISTS for lines of their own.
	exists *[]Pattern
	// source is set while a whole query is written as SPARQL.
	source *sourceStyle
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
		if f.source != nil {
			f.write("EXISTS ")
			f.source.writer.group(e.Pattern)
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
	case call.Op == OpIRI && f.source != nil:
		f.source.base = call.IRI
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
	if f.source != nil && v.Hidden() {
		f.source.writer.hidden(v)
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
	if f.source != nil {
		if name, ok := f.source.prefixed(value); ok {
			f.write(name)
			return
		}
	}
	f.write("<")
	for _, r := range value {
		if r <= ' ' || iri.Forbidden(r) {
			f.out = fmt.Appendf(f.out, `\u%04X`, r)
		} else {
			f.write(string(r))
		}
	}
	f.write(">")
}

func (f *formatter) term(term rdf.Term) {
	switch {
	case term.Kind == rdf.None:
		f.write("UNDEF")
	case term.Kind == rdf.Blank:
		f.write("_:", term.Value)
	case term.Kind == rdf.IRI:
		f.iri(term.Value)
	case isBare(term):
		f.write(term.Value)
	default:
		f.quoted(term.Value)
		f.literalSuffix(term)
	}
}

func (f *formatter) literalSuffix(term rdf.Term) {
	switch {
	case term.Lang != "" && lexical.LangTagLength(term.Lang) == len(term.Lang):
		f.write("@", term.Lang)
	case term.Lang != "":
		f.write("@")
		f.quoted(term.Lang)
	case term.Datatype != rdf.XSDString:
		f.write("^^")
		f.iri(term.Datatype)
	}
}

// isBare reports whether a literal can be written without quotes.
func isBare(term rdf.Term) bool {
	if term.Datatype == rdf.XSDBoolean {
		return term.Value == "true" || term.Value == "false"
	}
	datatype, length := numberAt(term.Value)
	return length > 0 && length == len(term.Value) && datatype == term.Datatype
}
