package sqlexpr

import (
	"errors"
	"strings"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// predicates are the operators that give a boolean.
var predicates = map[sparql.Op]bool{
	sparql.OpOr: true, sparql.OpAnd: true, sparql.OpNot: true, sparql.OpBound: true, sparql.OpSameTerm: true,
	sparql.OpEqual: true, sparql.OpNotEqual: true, sparql.OpIn: true, sparql.OpNotIn: true,
	sparql.OpLess: true, sparql.OpLessOrEqual: true, sparql.OpGreater: true, sparql.OpGreaterOrEqual: true,
	sparql.OpIsIRI: true, sparql.OpIsBlank: true, sparql.OpIsLiteral: true, sparql.OpIsNumeric: true,
	sparql.OpStrStarts: true, sparql.OpStrEnds: true, sparql.OpContains: true,
	sparql.OpLangMatches: true, sparql.OpRegex: true,
}

func (t *Translator) predicate(call *sparql.Call, lax bool) sql.Expr {
	switch call.Op {
	case sparql.OpAnd, sparql.OpOr:
		conds := make([]sql.Expr, len(call.Args))
		for i, arg := range call.Args {
			conds[i] = t.condition(arg, lax)
		}
		if call.Op == sparql.OpAnd {
			return sql.And(conds...)
		}
		return sql.Or(conds...)
	case sparql.OpNot:
		return sql.Not(t.condition(call.Args[0], false))
	}
	args := t.values(call.Args)
	if t.Refused() {
		return sql.Unknown
	}
	if classes, ok := plan.ClassTests[call.Op]; ok {
		return definite(t.Has(args[0], classes), sql.Not(args[0].Bound()), lax)
	}
	switch call.Op {
	case sparql.OpBound:
		return args[0].Bound()
	case sparql.OpSameTerm:
		return definite(t.Same(args[0], args[1]), sql.Not(sql.And(args[0].Bound(), args[1].Bound())), lax)
	case sparql.OpEqual, sparql.OpIn:
		return t.equalsAny(args[0], args[1:], lax)
	case sparql.OpNotEqual, sparql.OpNotIn:
		return sql.Not(t.equalsAny(args[0], args[1:], false))
	case sparql.OpStrStarts:
		return sql.Apply(sql.StartsWith, t.searchArguments(args[0], args[1])...)
	case sparql.OpStrEnds:
		return sql.Apply(sql.EndsWith, t.searchArguments(args[0], args[1])...)
	case sparql.OpContains:
		return sql.Compare(sql.Greater, sql.Apply(sql.Position, t.searchArguments(args[0], args[1])...), sql.Int(0))
	case sparql.OpLangMatches:
		return t.langMatches(call, args[0], args[1])
	case sparql.OpRegex:
		return t.regex(call, args)
	}
	return t.compare(comparisons[call.Op], args[0], args[1])
}

// definite takes a condition that may be either false or NULL when it is not true. It returns one that is NULL only
// where isError holds. If lax is set, the difference does not matter.
func definite(isTrue, isError sql.Expr, lax bool) sql.Expr {
	if lax {
		return isTrue
	}
	return sql.Case(isTrue, sql.True, isError, sql.Unknown, sql.False)
}

// truth is the effective boolean value.
func (t *Translator) truth(v *sqlterm.Value) sql.Expr {
	if v.IsConstant() {
		switch value, ok := eval.Truth(v.Term); {
		case !ok:
			return sql.Unknown
		case value:
			return sql.True
		}
		return sql.False
	}
	return sql.Coalesce(
		sqlterm.IsTrue(t.Boolean(v)),
		sql.Compare(sql.NotEqual, t.Exact(v, termcode.Exacts).Expr, sql.Int(0)),
		sql.Compare(sql.NotEqual, t.Double(v, termcode.Floats).Expr, sql.Int(0)),
		sql.Not(t.EqualText(t.Text(v, termcode.Strings), sql.Str(""))),
		sql.Case(t.Has(v, termcode.Malformed.Set()), sql.False, sql.Unknown),
	)
}

func isStringConstant(v *sqlterm.Value) bool { return v.Term.Datatype == rdf.XSDString }

func (t *Translator) langMatches(call *sparql.Call, tag, langRange *sqlterm.Value) sql.Expr {
	if !isStringConstant(langRange) || langRange.Profile().Escaped || langRange.Profile().Astral {
		return t.Refuse()
	}
	text := t.Text(tag, termcode.String.Set())
	if langRange.Term.Value == "*" {
		return sql.Not(t.EqualText(text, sql.Str("")))
	}
	prefix := strings.Map(func(r rune) rune {
		if r >= 'A' && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, langRange.Term.Value)
	if inner, ok := call.Args[0].(*sparql.Call); !ok || inner.Op != sparql.OpLang {
		text = t.Call(sql.LowerASCII, text) // a literal's own tag is in lower case already
	}
	return sql.Apply(sql.StartsWith, sql.Apply(sql.Concat, text, sql.Str("-")), sql.TextParam(prefix+"-"))
}

func (t *Translator) regex(call *sparql.Call, args []*sqlterm.Value) sql.Expr {
	matches, exact := t.matches(args)
	if exact {
		return matches
	}
	return sql.Case(sql.Not(matches), sql.False, t.inGo(sql.GoTest, call))
}

// matches returns a condition that is true wherever REGEX is, and reports whether it is also false wherever REGEX
// is.
func (t *Translator) matches(args []*sqlterm.Value) (cond sql.Expr, exact bool) {
	flags := sqlterm.Constant(rdf.NewString(""))
	if len(args) > 2 {
		flags = args[2]
	}
	if !isStringConstant(args[1]) || !isStringConstant(flags) {
		return t.Refuse(), true
	}
	tree, err := eval.ParseRegex(args[1].Term.Value, flags.Term.Value)
	if errors.Is(err, eval.ErrInvalidRegex) {
		return sql.Unknown, true
	} else if err != nil {
		return t.Refuse(), true
	}
	pattern, exact := t.Dialect.Pattern(tree, args[0].Profile().Length)
	if pattern == "" {
		return t.Refuse(), true
	}
	return sql.Apply(sql.Matches, t.PlainText(args[0], termcode.Strings), sql.TextParam(pattern)), exact
}
