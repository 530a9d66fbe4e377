package sqlexpr

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

const longestDigest = 128

var digests = map[sparql.Op]sql.Func{
	sparql.OpMD5: sql.MD5, sparql.OpSHA256: sql.SHA256, sparql.OpSHA384: sql.SHA384, sparql.OpSHA512: sql.SHA512,
}

// timeFields are where each field stands in a time that is not wide.
var timeFields = map[sparql.Op]struct {
	start, length int
	classes       termcode.Classes
}{
	sparql.OpYear:    {1, 4, termcode.DateTimes | termcode.Dates},
	sparql.OpMonth:   {6, 2, termcode.DateTimes | termcode.Dates},
	sparql.OpDay:     {9, 2, termcode.DateTimes | termcode.Dates},
	sparql.OpHours:   {12, 2, termcode.DateTimes},
	sparql.OpMinutes: {15, 2, termcode.DateTimes},
}

func (t *Translator) refuseValue() *sqlterm.Value {
	t.Refuse()
	return sqlterm.Unbound
}

// function translates a call into plain SQL, or refuses.
func (t *Translator) function(call *sparql.Call) *sqlterm.Value {
	if predicates[call.Op] {
		return sqlterm.FromCondition(t.condition(call, false), call.Op != sparql.OpBound)
	}
	if call.Op == sparql.OpIf {
		cond := t.condition(call.Args[0], false)
		return t.Merge(true, t.Guard(cond, t.value(call.Args[1])), t.Guard(sql.Not(cond), t.value(call.Args[2])))
	}
	args := t.values(call.Args)
	if t.Refused() {
		return sqlterm.Unbound
	}
	if f, ok := digests[call.Op]; ok {
		digest := t.Call(f, t.PlainText(args[0], termcode.String.Set()))
		return newString(digest, true, termcode.Profile{Length: longestDigest})
	}
	if field, ok := timeFields[call.Op]; ok {
		if args[0].Profile().Wide.Meets(field.classes) {
			return t.refuseValue()
		}
		digits := sql.Apply(sql.Substr, t.Text(args[0], field.classes), sql.Int(field.start), sql.Int(field.length))
		return newInteger(sql.Apply(sql.ToInteger, digits), field.length, !args[0].Always(field.classes))
	}
	switch call.Op {
	case sparql.OpCoalesce:
		return t.FirstBound(args...)
	case sparql.OpAdd, sparql.OpSubtract, sparql.OpMultiply, sparql.OpDivide:
		return t.arithmetic(call.Op, args[0], args[1])
	case sparql.OpUnaryPlus, sparql.OpUnaryMinus, sparql.OpAbs, sparql.OpFloor, sparql.OpCeil, sparql.OpRound:
		return t.numeric(call.Op, args[0])
	case sparql.OpFunction:
		if len(args) == 1 {
			return t.cast(call.IRI, args[0])
		}
	case sparql.OpStr:
		return t.str(args[0])
	case sparql.OpLang:
		none := sql.When(t.Has(args[0], termcode.Literals&^termcode.LangString.Set()), sql.Str(""), sql.Text)
		lang := sql.Coalesce(t.language(args[0]), none)
		return newString(lang, !args[0].Always(termcode.Literals), plainLike(args[0]))
	case sparql.OpDatatype:
		return t.datatype(args[0])
	case sparql.OpStrLen:
		const lengthDigits = 10
		length := sql.Apply(sql.Length, t.PlainText(args[0], termcode.Strings))
		return newInteger(length, lengthDigits, !args[0].Always(termcode.Strings))
	case sparql.OpLCase, sparql.OpUCase:
		if !args[0].Classes().Meets(termcode.Strings) {
			return sqlterm.Unbound
		}
	case sparql.OpSubStr:
		return t.substring(args)
	case sparql.OpConcat:
		return t.concat(args)
	case sparql.OpStrBefore, sparql.OpStrAfter:
		return t.cut(call.Op, args[0], args[1])
	}
	return t.refuseValue()
}

func newString(text sql.Expr, optional bool, like termcode.Profile) *sqlterm.Value {
	return sqlterm.NewValue(optional, sqlterm.TextEncoding(termcode.String, text, like))
}

// plainLike is the profile of a part of v's text that has no escapes.
func plainLike(v *sqlterm.Value) termcode.Profile {
	like := v.Profile()
	like.Escaped = false
	return like
}

func newInteger(e sql.Expr, digits int, optional bool) *sqlterm.Value {
	return sqlterm.NewValue(optional, sqlterm.NumberEncoding(termcode.Integer, sqlterm.Number{Expr: e, Digits: digits}))
}

func (t *Translator) str(v *sqlterm.Value) *sqlterm.Value {
	classes := termcode.Any &^ termcode.Blank.Set()
	return newString(t.Text(v, classes), !v.Always(classes), v.Profile())
}

func (t *Translator) datatype(v *sqlterm.Value) *sqlterm.Value {
	iri := sql.Coalesce(t.ImpliedDatatype(v), t.Tag(v, termcode.Tagged&^termcode.LangString.Set()))
	if fixed, ok := iri.(sql.Str); ok {
		return sqlterm.Constant(rdf.NewIRI(string(fixed)))
	}
	return sqlterm.NewValue(!v.Always(termcode.Literals), sqlterm.TextEncoding(termcode.IRI, iri, v.Profile()))
}
