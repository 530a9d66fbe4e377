// Package sqlterm represents RDF terms as SQL expressions.
//
// SQL has no type for an RDF term. One table may hold a term as a dictionary id, and another as an ordinary
// integer. This package hides the difference from the rest of the translator. It uses the vocabulary of package
// querymap, and adds these words:
//
//   - A [Value] stands for the term that a variable or a SPARQL expression has in each row of a statement.
//   - A [Form] is one SQL representation of a value. A value may need several: after a union, some rows may
//     have an id in one column while the others have an integer in another.
//   - A class ([termcode.Class]) is a group of terms that SPARQL compares in the same way, such as IRIs,
//     integers or strings. It has nothing to do with rdfs:Class.
//   - A facet is one property of a term as a SQL expression, such as its text, its language or its numeric
//     value. It is NULL in rows whose term lacks that property, which is how SPARQL's type errors become SQL's
//     NULL.
//   - Packed text encodes any term as one string: its class, its language or datatype, and its lexical form. It
//     is the representation of last resort.
//   - Escaped text has U+0000 and U+0001 replaced by [termcode.Escape], because SQL text cannot hold U+0000.
//
// A [Coder] builds the SQL for facets, comparisons and sort keys. If the database cannot compute one exactly,
// the Coder refuses: it records the failure and returns a dummy expression. A caller detects this with
// [Coder.Try], discards the SQL and does the work another way, usually in Go.
package sqlterm

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// Shape says which kind of SQL representation a Form uses. It is unrelated to the shape of a cached query.
type Shape uint8

// The shapes.
const (
	// ID is a dictionary id.
	ID Shape = iota
	// Native is the value of a literal of one datatype, or the text of an IRI.
	Native
	// Packed is packed text, which can hold any term.
	Packed
	// Spelled is the lexical form of a literal of one datatype. The literal may be ill-formed.
	Spelled
	// Built is the key columns from which a view's template builds the term. The template is invertible, so
	// equal terms have equal keys.
	Built
)

// Form is one SQL representation of a value. Its Profile describes the terms that it can hold.
type Form struct {
	Shape   Shape
	Profile termcode.Profile
	// Expr is NULL in exactly those rows in which this form does not hold the term.
	Expr sql.Expr
	Type sql.Type

	// Template is set for a Built form. Expr is then the first key, and Rest has the other keys, which are NULL
	// whenever Expr is.
	Template *source.Template
	Rest     []Key

	// Datatype is the datatype of a Native or Spelled literal. It is empty for a Native IRI.
	Datatype string
	// Companion gives what Expr alone would lose: a string's language tag, or a literal's lexical form, with
	// the empty string for the canonical one. It is NULL whenever Expr is, and nil if it is not needed.
	Companion sql.Expr
	// Scale is set if a decimal is held as an integer. Expr is then the decimal times 10^Scale.
	Scale int
	// Exponent is set for a computed float or double. The number is 0 or has a magnitude between 1e-Exponent
	// and 1e+Exponent, and it may need more digits than SQL prints.
	Exponent int
	// Foreign is set if the terms are known not to be in the dictionary. In a view it means that no template
	// builds them.
	Foreign bool
	// IndexPrefix, unless 0, says that the column's index covers only a prefix of the text, of this length.
	IndexPrefix int

	// origins names the columns of a view that the terms may come from. checked copies their TermMap.Checked.
	origins []string
	checked bool

	// sure is set where the form holds the term in every row.
	sure bool
}

// holds is the condition under which the form has the term.
func (f Form) holds() sql.Expr {
	if f.sure {
		return sql.True
	}
	return sql.NotNull(f.Expr)
}

// Value stands for the term that a variable or an expression has in each row. If several of its forms are not
// NULL in a row, they all hold the same term. A Value is immutable.
type Value struct {
	forms []Form
	// Optional is set if some rows may have no term: the variable is unbound,
	// or the expression is an error.
	Optional bool
	// Term is set if every row has this same term. There are then no forms.
	Term rdf.Term
	slot bool
}

// Unbound is the value that has no term in any row.
var Unbound = &Value{Optional: true}

// Constant returns the value that is term in every row.
func Constant(term rdf.Term) *Value {
	if term.IsZero() {
		return Unbound
	}
	return &Value{Term: term}
}

// NewValue returns a value with the given forms. It drops forms that can never hold a term, and returns Unbound
// if none is left.
func NewValue(optional bool, forms ...Form) *Value {
	v := &Value{Optional: optional}
	for _, f := range forms {
		if f.Profile.Classes != 0 && !sql.IsNullConstant(f.Expr) {
			v.forms = append(v.forms, f)
		}
	}
	if len(v.forms) == 0 {
		return Unbound
	}
	for i := range v.forms {
		v.forms[i].sure = !optional && len(v.forms) == 1
	}
	return v
}

// IsConstant reports whether every row has the same term.
func (v *Value) IsConstant() bool { return !v.Term.IsZero() }

// IsFixed reports whether v is a constant or a slot, and so has the same term throughout one execution.
func (v *Value) IsFixed() bool { return v.slot || v.IsConstant() }

// Profile returns a profile that covers every term that v can have.
func (v *Value) Profile() termcode.Profile {
	if v.IsConstant() {
		return termcode.Encode(v.Term).Profile()
	}
	var profile termcode.Profile
	for _, f := range v.forms {
		profile = profile.Union(f.Profile)
	}
	return profile
}

// Classes returns the classes that the term may have.
func (v *Value) Classes() termcode.Classes { return v.Profile().Classes }

// Always reports whether every row has a term of one of the classes.
func (v *Value) Always(classes termcode.Classes) bool {
	return !v.Optional && v.Classes().Within(classes)
}

// Bound returns a condition that is true in rows where v has a term, and false in the others.
func (v *Value) Bound() sql.Expr {
	if !v.Optional {
		return sql.True
	}
	conds := make([]sql.Expr, len(v.forms))
	for i, f := range v.forms {
		conds[i] = f.holds()
	}
	return sql.Or(conds...)
}

// WithOptional returns v with its Optional field changed, as is needed after an outer join or after unbound
// rows are filtered out. To make a constant optional, pass it through Coder.Materialize first.
func (v *Value) WithOptional(optional bool) *Value {
	if v.Optional == optional {
		return v
	}
	return NewValue(optional, v.forms...)
}

// Exprs returns the expressions that hold the value.
func (v *Value) Exprs() []sql.Expr {
	var exprs []sql.Expr
	for _, f := range v.forms {
		exprs = append(exprs, f.Expr)
		if f.Companion != nil {
			exprs = append(exprs, f.Companion)
		}
		for _, key := range f.Rest {
			exprs = append(exprs, key.Expr)
		}
	}
	return exprs
}

// Map returns a copy of v in which each SQL expression is replaced by the result of replace.
func (v *Value) Map(replace func(sql.Expr, sql.Type) sql.Expr) *Value {
	if len(v.forms) == 0 {
		return v
	}
	forms := make([]Form, len(v.forms))
	for i, f := range v.forms {
		f.Expr, f.IndexPrefix = replace(f.Expr, f.Type), 0
		if f.Companion != nil {
			f.Companion = replace(f.Companion, sql.Text)
		}
		f.Rest = slices.Clone(f.Rest)
		for j, key := range f.Rest {
			f.Rest[j].Expr = replace(key.Expr, key.Type)
		}
		forms[i] = f
	}
	return NewValue(v.Optional, forms...)
}

// IsIDs reports whether the value is held by dictionary ids alone.
func (v *Value) IsIDs() bool { return len(v.forms) == 1 && v.forms[0].Shape == ID }

// Size counts the nodes of the value's expressions, stopping once past limit.
func (v *Value) Size(limit int) int {
	size := 0
	for _, e := range v.Exprs() {
		size += sql.Size(e, limit-size)
	}
	return size
}

// CallsGo reports whether the database has to call back into Go each time the value is used.
func (v *Value) CallsGo() bool {
	return slices.ContainsFunc(v.forms, func(f Form) bool {
		call, ok := f.Expr.(*sql.Call)
		return ok && call.Func == sql.GoEval
	})
}

// Unique reports whether each term has only one representation among the forms of v.
func (v *Value) Unique() bool {
	for i, a := range v.forms {
		if a.Exponent != 0 {
			return false // SQL takes 0 and -0 for one value
		}
		for _, b := range v.forms[:i] {
			if overlap(a, b) {
				return false
			}
		}
	}
	return true
}

// overlap reports whether two forms can hold the same term.
func overlap(a, b Form) bool {
	switch {
	case !a.Profile.Classes.Meets(b.Profile.Classes), a.isKeyed() && b.Foreign, b.isKeyed() && a.Foreign:
		return false
	case a.Shape == Built && b.Shape == Built:
		return a.Template.Overlaps(b.Template)
	}
	return !a.hasDatatype() || !b.hasDatatype() || a.Datatype == b.Datatype
}

// isKeyed reports whether the form holds what tables are joined by.
func (f Form) isKeyed() bool { return f.Shape == ID || f.Shape == Built }

func (f Form) hasDatatype() bool { return f.Shape == Native || f.Shape == Spelled }

// Common takes two bound values that a join has made equal, and returns the one that is simpler to use
// afterwards.
func Common(a, b *Value) *Value {
	classes := a.Classes() & b.Classes()
	a, b = a.narrow(classes), b.narrow(classes)
	if b.complexity() < a.complexity() {
		return b
	}
	return a
}

// narrow forgets literal forms once a join has ruled them out. It keeps the
// classes of literals apart even then, because a database may evaluate a cast
// before the join's condition.
func (v *Value) narrow(classes termcode.Classes) *Value {
	if v.IsConstant() || classes == 0 || !classes.Within(termcode.Resources) || v.Classes() == classes {
		return v
	}
	forms := make([]Form, len(v.forms))
	for i, f := range v.forms {
		f.Profile = termcode.Profile{Classes: f.Profile.Classes & classes, Length: f.Profile.Length, Astral: f.Profile.Astral, Escaped: f.Profile.Escaped}
		forms[i] = f
	}
	return NewValue(v.Optional, forms...)
}

func (v *Value) complexity() int {
	total := 0
	for _, f := range v.forms {
		total += 100 + len(f.Profile.Classes.List())
		if resource := f.Profile.Classes.Meets(termcode.Resources); f.Shape == Packed || resource != f.isKeyed() {
			total += 50
		}
	}
	return total
}
