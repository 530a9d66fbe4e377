// Package sqlterm represents RDF terms by SQL expressions.
//
// A Value is the term that a variable or an expression has in a row. It is held
// in one of several forms, such as a dictionary id or a native integer, and what
// is known of it before the query runs is in each form's profile. A Coder reads
// facets of a value: its text, its number, its id. Where a backend cannot give a
// facet exactly, the Coder refuses, and the caller finds another way.
package sqlterm

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Shape is a way of holding a term.
type Shape uint8

// The shapes.
const (
	// ID is a dictionary id.
	ID Shape = iota
	// Native is the value of a literal of one datatype, or the text of an IRI.
	Native
	// Packed is termcode's packed text, which holds any term.
	Packed
	// Spelled is the lexical form of a literal of one datatype, well formed or not.
	Spelled
	// Built is the keys of an invertible template.
	Built
)

// Form is one of the ways in which a row may hold a value.
type Form struct {
	Shape   Shape
	Profile termcode.Profile
	// Expr is NULL exactly where the form does not hold the term.
	Expr sql.Expr
	Type sql.Type

	// Template is a Built form's. Expr is its first key, and Rest has the others,
	// which are NULL where that is.
	Template *schema.Template
	Rest     []Key

	// Datatype is that of a Native or Spelled literal, and empty for a Native IRI.
	Datatype string
	// Companion is a language, or a spelling that is '' where it is canonical. It
	// is NULL where Expr is, and nil if every spelling is canonical.
	Companion sql.Expr
	// Scale is the power of ten by which Expr, an Integer, exceeds a decimal.
	Scale int
	// Exponent is set for a computed float or double, which is 0 or lies between
	// 1e-Exponent and 1e+Exponent, and may need more digits than SQL prints.
	Exponent int
	// Foreign is set if the dictionary is known to lack the terms, or in a view if
	// no template builds them.
	Foreign bool
	// IndexPrefix is the length of the start of the text that is indexed.
	IndexPrefix int

	// origins name a view's columns from which the terms may come, and checked is their term maps'.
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

// Value is a term in a row. Where several forms hold one, they hold the same.
// A Value is never changed once made.
type Value struct {
	forms []Form
	// Optional is set if some rows may have no term: the variable is unbound,
	// or the expression is an error.
	Optional bool
	// Term is set if every row has this same term. There are then no forms.
	Term rdf.Term
	slot bool
}

// Unbound is the value that no row has.
var Unbound = &Value{Optional: true}

// Constant returns the value that is term in every row.
func Constant(term rdf.Term) *Value {
	if term.IsZero() {
		return Unbound
	}
	return &Value{Term: term}
}

// NewValue returns the value that the forms hold between them.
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

// IsFixed reports whether every row of one run has the same term.
func (v *Value) IsFixed() bool { return v.slot || v.IsConstant() }

// Profile covers the terms of all forms.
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

// Bound is true where the row has a term, and false elsewhere.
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

// WithOptional returns v as it is known once some rows lose their term, or once
// those without one are gone. A constant cannot be made optional.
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

// Map returns the same value, held by what replace makes of each expression.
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

// CallsGo reports whether each use of the value is a call out of the database.
func (v *Value) CallsGo() bool {
	return slices.ContainsFunc(v.forms, func(f Form) bool {
		call, ok := f.Expr.(*sql.Call)
		return ok && call.Func == sql.GoEval
	})
}

// Unique reports whether each term has only one way of being held.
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

// Common returns the simpler view of two bound values that a join has made
// equal.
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
