// Package sqlterm represents RDF terms as SQL expressions.
//
// SQL has no type for an RDF term. One table may hold a term as a dictionary id, and another as an ordinary
// integer. This package hides the difference from the rest of the translator. It uses the vocabulary of package
// querymap, and adds these words:
//
//   - A [Value] stands for the term that a variable or a SPARQL expression has in each row of a statement.
//   - An [Encoding] is one SQL representation of a value. A value may need several: after a union, some rows may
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
// Three types build the SQL, each on top of the one before: a [Context] makes values of constants, [Facets] reads
// values and takes their facets, and a [Coder] compares and sorts them. If the database cannot compute something
// exactly, they refuse. To refuse is to record the failure and return a dummy expression. A caller detects this with
// [Context.Try], discards the SQL and does the work another way, usually in Go.
package sqlterm

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// Kind says which SQL representation an Encoding uses.
type Kind uint8

// The kinds of encoding.
const (
	// ID is a dictionary id.
	ID Kind = iota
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

// Encoding is one SQL representation of a value. Its Profile describes the terms that it can hold.
type Encoding struct {
	Kind    Kind
	Profile termcode.Profile
	// Expr is NULL in exactly those rows in which this encoding does not hold the term.
	Expr sql.Expr
	Type sql.Type

	// Template is set for a Built encoding. Expr is then the first key, and Rest has the other keys, which are NULL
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

	// sure is set where the encoding holds the term in every row.
	sure bool
}

// holds is the condition under which the encoding has the term.
func (enc Encoding) holds() sql.Expr {
	if enc.sure {
		return sql.True
	}
	return sql.NotNull(enc.Expr)
}

// Value stands for the term that a variable or an expression has in each row. If several of its encodings are not
// NULL in a row, they all hold the same term. A Value is immutable.
type Value struct {
	encodings []Encoding
	// Optional is set if some rows may have no term: the variable is unbound,
	// or the expression is an error.
	Optional bool
	// Term is set if every row has this same term. There are then no encodings.
	Term      rdf.Term
	parameter bool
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

// NewValue returns a value with the given encodings. It drops encodings that can never hold a term, and returns Unbound
// if none is left.
func NewValue(optional bool, encodings ...Encoding) *Value {
	v := &Value{Optional: optional}
	for _, enc := range encodings {
		if enc.Profile.Classes != 0 && !sql.IsNullConstant(enc.Expr) {
			v.encodings = append(v.encodings, enc)
		}
	}
	if len(v.encodings) == 0 {
		return Unbound
	}
	for i := range v.encodings {
		v.encodings[i].sure = !optional && len(v.encodings) == 1
	}
	return v
}

// IsConstant reports whether every row has the same term.
func (v *Value) IsConstant() bool { return !v.Term.IsZero() }

// IsFixed reports whether v is a constant or a parameter, and so has the same term throughout one execution.
func (v *Value) IsFixed() bool { return v.parameter || v.IsConstant() }

// Profile returns a profile that covers every term that v can have.
func (v *Value) Profile() termcode.Profile {
	if v.IsConstant() {
		return termcode.Encode(v.Term).Profile()
	}
	var profile termcode.Profile
	for _, enc := range v.encodings {
		profile = profile.Union(enc.Profile)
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
	conds := make([]sql.Expr, len(v.encodings))
	for i, enc := range v.encodings {
		conds[i] = enc.holds()
	}
	return sql.Or(conds...)
}

// WithOptional returns v with its Optional field changed, as is needed after an outer join or after unbound
// rows are filtered out. To make a constant optional, pass it through Context.Materialize first.
func (v *Value) WithOptional(optional bool) *Value {
	if v.Optional == optional {
		return v
	}
	return NewValue(optional, v.encodings...)
}

// Exprs returns the expressions that hold the value.
func (v *Value) Exprs() []sql.Expr {
	var exprs []sql.Expr
	for _, enc := range v.encodings {
		exprs = append(exprs, enc.Expr)
		if enc.Companion != nil {
			exprs = append(exprs, enc.Companion)
		}
		for _, key := range enc.Rest {
			exprs = append(exprs, key.Expr)
		}
	}
	return exprs
}

// Map returns a copy of v in which each SQL expression is replaced by the result of replace.
func (v *Value) Map(replace func(sql.Expr, sql.Type) sql.Expr) *Value {
	if len(v.encodings) == 0 {
		return v
	}
	encodings := make([]Encoding, len(v.encodings))
	for i, enc := range v.encodings {
		enc.Expr, enc.IndexPrefix = replace(enc.Expr, enc.Type), 0
		if enc.Companion != nil {
			enc.Companion = replace(enc.Companion, sql.Text)
		}
		enc.Rest = slices.Clone(enc.Rest)
		for j, key := range enc.Rest {
			enc.Rest[j].Expr = replace(key.Expr, key.Type)
		}
		encodings[i] = enc
	}
	return NewValue(v.Optional, encodings...)
}

// IsIDs reports whether the value is held by dictionary ids alone.
func (v *Value) IsIDs() bool { return len(v.encodings) == 1 && v.encodings[0].Kind == ID }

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
	return slices.ContainsFunc(v.encodings, func(enc Encoding) bool {
		call, ok := enc.Expr.(*sql.Call)
		return ok && call.Func == sql.GoEval
	})
}

// Unique reports whether each term has only one representation among the encodings of v.
func (v *Value) Unique() bool {
	for i, a := range v.encodings {
		if a.Exponent != 0 {
			return false // SQL takes 0 and -0 for one value
		}
		for _, b := range v.encodings[:i] {
			if overlap(a, b) {
				return false
			}
		}
	}
	return true
}

// overlap reports whether two encodings can hold the same term.
func overlap(a, b Encoding) bool {
	switch {
	case !a.Profile.Classes.Meets(b.Profile.Classes), a.isKeyed() && b.Foreign, b.isKeyed() && a.Foreign:
		return false
	case a.Kind == Built && b.Kind == Built:
		return a.Template.Overlaps(b.Template)
	}
	return !a.hasDatatype() || !b.hasDatatype() || a.Datatype == b.Datatype
}

// isKeyed reports whether the encoding is one by which tables are joined: ids in a store, or keys in a view.
func (enc Encoding) isKeyed() bool { return enc.Kind == ID || enc.Kind == Built }

func (enc Encoding) hasDatatype() bool { return enc.Kind == Native || enc.Kind == Spelled }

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

// narrow drops the literals from a value that a join has restricted to resources. It never narrows one class of
// literals to another, because a database may evaluate a cast before the join's condition.
func (v *Value) narrow(classes termcode.Classes) *Value {
	if v.IsConstant() || classes == 0 || !classes.Within(termcode.Resources) || v.Classes() == classes {
		return v
	}
	encodings := make([]Encoding, len(v.encodings))
	for i, enc := range v.encodings {
		p := enc.Profile
		enc.Profile = termcode.Profile{
			Classes: p.Classes & classes, Length: p.Length, Astral: p.Astral, Escaped: p.Escaped,
		}
		encodings[i] = enc
	}
	return NewValue(v.Optional, encodings...)
}

func (v *Value) complexity() int {
	total := 0
	for _, enc := range v.encodings {
		total += 100 + len(enc.Profile.Classes.List())
		if resource := enc.Profile.Classes.Meets(termcode.Resources); enc.Kind == Packed || resource != enc.isKeyed() {
			total += 50
		}
	}
	return total
}
