// Package sqlexpr translates SPARQL expressions and aggregates to SQL. It uses the vocabulary of packages
// querymap and sqlterm.
//
// An expression becomes plain SQL if the profiles of its operands prove that SQL gives the exact result.
// Otherwise, on a database that can call Go, it becomes a call of package eval. On any other database it is
// refused, which the caller detects with sqlterm.Context.Try. A SPARQL error is always represented by NULL.
package sqlexpr

import (
	"slices"
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

const (
	// growth is the most SQL nodes that a node of an expression may become. SQL
	// cannot name a subexpression, so nesting can else multiply the size.
	growth = 300
	// maxArguments is under SQLite's limit for a function.
	maxArguments = 500
	// maxFolded is the most bytes that a constant is computed with while planning.
	maxFolded = 1 << 20
	// maxDepth bounds what is translated part by part, which takes time that grows with its square.
	maxDepth = 200
)

// Translator translates expressions, taking the value of each variable from Var.
type Translator struct {
	*sqlterm.Coder
	// Var returns a variable's value, which is never nil.
	Var func(sparql.Var) *sqlterm.Value
	// nonZero is a value known to be a safe divisor.
	nonZero *sqlterm.Value
}

// Value translates an expression. If the expression is volatile, as RAND() is, the caller must make sure that
// the database evaluates it only once for each row.
func (t *Translator) Value(e sparql.Expr) *sqlterm.Value {
	if plan.Volatile(e) {
		return t.volatile(e.(*sparql.Call))
	} else if deeperThan(e, maxDepth) {
		return sqlterm.FromPacked(t.inGo(sql.GoEval, e), resultClasses(e.(*sparql.Call)))
	}
	return t.value(e)
}

// Filter returns a condition that is true for exactly the rows that FILTER(e) keeps.
func (t *Translator) Filter(e sparql.Expr) sql.Expr {
	if plan.Volatile(e) {
		return t.Refuse()
	} else if deeperThan(e, maxDepth) {
		return t.inGo(sql.GoTest, e)
	}
	return t.condition(e, true)
}

func deeperThan(e sparql.Expr, depth int) bool {
	call, ok := e.(*sparql.Call)
	isDeep := func(arg sparql.Expr) bool { return deeperThan(arg, depth-1) }
	return ok && (depth == 0 || slices.ContainsFunc(call.Args, isDeep))
}

// Prefilter returns a condition that is true for every row that FILTER(e) keeps, and perhaps for others. It
// never refuses.
func (t *Translator) Prefilter(e sparql.Expr) sql.Expr {
	var cond sql.Expr
	if t.Try(func() { cond = t.Filter(e) }) {
		return cond
	}
	call, ok := e.(*sparql.Call)
	if !ok || plan.Volatile(e) {
		return sql.True
	}
	if call.Op == sparql.OpRegex && t.Try(func() { cond, _ = t.matches(t.values(call.Args)) }) {
		return cond
	}
	parts := make([]sql.Expr, len(call.Args))
	for i, arg := range call.Args {
		if call.Op == sparql.OpAnd || call.Op == sparql.OpOr {
			parts[i] = t.Prefilter(arg)
		}
	}
	if call.Op == sparql.OpOr {
		return sql.Or(parts...)
	}
	return sql.And(parts...)
}

func (t *Translator) value(e sparql.Expr) *sqlterm.Value {
	switch e := e.(type) {
	case sparql.Var:
		return t.Var(e)
	case sparql.Constant:
		return t.Given(e.Term)
	}
	call := e.(*sparql.Call)
	if term, ok := t.fold(call); ok {
		return sqlterm.Constant(term)
	}
	var v *sqlterm.Value
	if limit := budget(e); t.Try(func() { v = t.function(call) }) && v.Size(limit) <= limit {
		return v
	}
	return sqlterm.FromPacked(t.inGo(sql.GoEval, e), resultClasses(call))
}

// condition gives the effective boolean value of e. A lax condition is used
// where false and an error have the same effect, and may give one for the other.
func (t *Translator) condition(e sparql.Expr, lax bool) sql.Expr {
	if t.Stopped() {
		return t.Refuse()
	}
	var cond sql.Expr
	ok := t.Try(func() {
		call, isCall := e.(*sparql.Call)
		if isCall && predicates[call.Op] && !t.isConstant(e) {
			cond = t.predicate(call, lax)
		} else {
			cond = t.truth(t.value(e))
		}
	})
	if limit := budget(e); ok && sql.Size(cond, limit) <= limit {
		return cond
	}
	return t.inGo(sql.GoTest, e)
}

// budget returns the most SQL nodes that the translation of e may have.
func budget(e sparql.Expr) int {
	nodes := 1
	sparql.WalkExpr(e, func(sparql.Expr) bool {
		nodes++
		return true
	})
	return nodes * growth
}

// isInput reports whether e is a variable or a placeholder.
func (t *Translator) isInput(e sparql.Expr) bool {
	switch e := e.(type) {
	case sparql.Var:
		return true
	case sparql.Constant:
		_, placeholder := t.Parameters[e.Term]
		return placeholder
	}
	return false
}

func (t *Translator) isConstant(e sparql.Expr) bool {
	constant := true
	sparql.WalkExpr(e, func(e sparql.Expr) bool {
		if constant && t.isInput(e) {
			v := t.value(e)
			constant = v.IsConstant() || v == sqlterm.Unbound
		}
		return constant
	})
	return constant
}

// fold evaluates an expression that is the same in every row. A fatal error is
// left for the time when a row reaches the expression.
func (t *Translator) fold(e sparql.Expr) (rdf.Term, bool) {
	if !t.isConstant(e) {
		return rdf.Term{}, false
	}
	var row []rdf.Term
	program, err := eval.Compile(e, func(v sparql.Var) int {
		row = append(row, t.Var(v).Term)
		return len(row) - 1
	})
	if err != nil {
		return rdf.Term{}, false
	}
	term, err := program.Eval(&eval.Env{Memory: quota.NewMemory(maxFolded)}, row)
	return term, err == nil
}

// inGo returns a call of the SQL function f, by which the database has package eval compute e.
func (t *Translator) inGo(f sql.Func, e sparql.Expr) sql.Expr {
	if !t.Dialect.Has(f) {
		return t.Refuse()
	}
	args := []sql.Expr{nil}
	names := map[sparql.Expr]sparql.Var{}
	renamed := sparql.MapExpr(e, func(e sparql.Expr) sparql.Expr {
		if !t.isInput(e) {
			return e
		}
		if names[e] == "" {
			names[e] = sparql.Var("v" + strconv.Itoa(len(names)))
			args = append(args, t.Packed(t.value(e)))
		}
		return names[e]
	})
	if len(args) > maxArguments {
		return t.Refuse()
	}
	args[0] = sql.TextParam(sparql.FormatExpr(renamed))
	return sql.Apply(f, args...)
}

func (t *Translator) volatile(call *sparql.Call) *sqlterm.Value {
	// The scope of BNODE("label") is a solution, which SQL cannot tell to Go.
	sparql.WalkExpr(call, func(e sparql.Expr) bool {
		if call, ok := e.(*sparql.Call); ok && call.Op == sparql.OpBNode && len(call.Args) > 0 {
			t.Refuse()
		}
		return true
	})
	if t.Dialect.Has(sql.Random) {
		uuid := func() sql.Expr { return t.Call(sql.RandomUUID) }
		switch call.Op {
		case sparql.OpRand:
			const smallest = 17 // the backends draw at most 53 bits
			random := sqlterm.Real{Expr: sql.Apply(sql.Random), Exponent: smallest}
			return sqlterm.NewValue(false, sqlterm.FloatEncoding(termcode.Double, random))
		case sparql.OpStrUUID:
			return sqlterm.NewValue(false, sqlterm.TextEncoding(termcode.String, uuid(), termcode.Profile{}))
		case sparql.OpUUID:
			urn := sql.Apply(sql.Concat, sql.Str("urn:uuid:"), uuid())
			return sqlterm.NewValue(false, sqlterm.TextEncoding(termcode.IRI, urn, termcode.Profile{}))
		}
	}
	return sqlterm.FromPacked(t.inGo(sql.GoDraw, call), resultClasses(call))
}

// resultClasses returns a superset of the classes of a call's results.
func resultClasses(call *sparql.Call) termcode.Classes {
	switch call.Op {
	case sparql.OpIRI, sparql.OpDatatype, sparql.OpUUID:
		return termcode.IRI.Set()
	case sparql.OpBNode:
		return termcode.Blank.Set()
	case sparql.OpIf, sparql.OpCoalesce:
		return termcode.Any
	case sparql.OpStr, sparql.OpLang, sparql.OpEncodeForURI, sparql.OpTZ, sparql.OpStrUUID,
		sparql.OpMD5, sparql.OpSHA1, sparql.OpSHA256, sparql.OpSHA384, sparql.OpSHA512:
		return termcode.String.Set()
	case sparql.OpUCase, sparql.OpLCase, sparql.OpReplace, sparql.OpSubStr, sparql.OpConcat,
		sparql.OpStrBefore, sparql.OpStrAfter:
		return termcode.Strings
	}
	return termcode.Literals
}

func (t *Translator) values(exprs []sparql.Expr) []*sqlterm.Value {
	values := make([]*sqlterm.Value, len(exprs))
	for i, e := range exprs {
		values[i] = t.value(e)
	}
	return values
}
