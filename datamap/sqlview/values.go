package sqlview

import (
	"fmt"
	"math"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// valueType describes a schema.ValueType.
type valueType struct {
	name schema.ValueType
	sql  dialect.Type
	// classes are those of the terms that a column of the type shows, unless they are wide.
	classes termcode.Classes
}

// valueTypes lists each type before the wider ones, whose columns show all of its values too.
var valueTypes = [...]valueType{
	{schema.IntegerValue, dialect.Integer, termcode.Integers},
	{schema.DecimalValue, dialect.Decimal, termcode.Exacts},
	{schema.DoubleValue, dialect.Double, termcode.Numbers},
	{schema.BooleanValue, dialect.Boolean, termcode.Boolean.Set()},
	{schema.DateValue, dialect.Date, termcode.Dates},
	{schema.TimestampValue, dialect.Timestamp, termcode.Dates | termcode.DateTimes},
	{schema.TextValue, dialect.Text, termcode.Any},
}

const (
	textType = len(valueTypes) - 1
	// integerBound is a round number that keeps an integer within 64 bits, even when it is tested as a double.
	integerBound = 9e18
)

func typeNamed(name schema.ValueType) valueType {
	for _, t := range valueTypes {
		if t.name == name {
			return t
		}
	}
	return valueTypes[textType]
}

// narrowestType returns the index of the first type whose columns show a term. It must agree with read.value.
func narrowestType(term *termcode.Coded) int {
	for i, t := range valueTypes[:textType] {
		tooLarge := t.sql == dialect.Integer && math.Abs(term.Double) >= integerBound
		if t.classes.Has(term.Class) && !term.Wide && !tooLarge {
			return i
		}
	}
	return textType
}

// value returns the object as a value of a type, or NULL if it is none. A Boolean is 0 or 1, for aggregates to take.
func (r *read) value(t valueType) string {
	switch m := &r.Object; {
	case t.sql == dialect.Text:
		return r.Cast(r.text(m), t.sql)
	case m.Kind != source.Native:
		return r.entryValue(r.entry(m), t)
	case !t.classes.Has(nativeClass(m.Datatype)):
		return r.noValue(t)
	default:
		return r.nativeValue(m, t)
	}
}

func (b *builder) noValue(t valueType) string {
	if t.sql == dialect.Boolean {
		return "NULLIF(0, 0)"
	}
	return b.Cast("NULL", t.sql)
}

// nativeClass returns a class that is shown in the same columns as the terms of a native column.
func nativeClass(datatype string) termcode.Class {
	switch datatype {
	case rdf.XSDString, rdf.XSDAnyURI, rdf.RDFLangString:
		return termcode.String
	}
	for _, class := range termcode.Literals.List() {
		if class.Datatype() == datatype {
			return class
		}
	}
	return termcode.DerivedInteger
}

func (r *read) nativeValue(m *source.TermMap, t valueType) string {
	value := r.column(m.Column)
	switch {
	case t.sql == dialect.Boolean:
		return "CASE WHEN " + value + r.IsTrue + " THEN 1 ELSE 0 END"
	case m.Scale > 0:
		value = r.canonicalText(m)
	case t.sql == dialect.Date || t.sql == dialect.Timestamp:
		value = r.time(sqltree.Column{Table: "t" + r.suffix, Name: m.Column}, t)
	}
	return r.Cast(value, t.sql)
}

// time returns a column of instants as a date or a timestamp.
func (b *builder) time(column sqltree.Column, t valueType) string {
	switch {
	case !b.TimesAsText:
		return b.print(column)
	case t.sql == dialect.Date:
		return b.print(sqltree.Apply(sqltree.DateText, column))
	default:
		return "replace(rtrim(" + b.print(sqltree.Apply(sqltree.DateTimeText, column)) + ", 'Z'), 'T', ' ')"
	}
}

func (b *builder) entryValue(entry string, t valueType) string {
	var kinds []string
	for _, class := range t.classes.List() {
		kinds = append(kinds, fmt.Sprintf("%d", class))
	}
	exact := entry + ".lex"
	if b.p.Dialect.ExactDecimals() {
		exact = entry + ".num"
	}
	// A wide value has neither a double nor an instant.
	value, fits := exact, entry+".dbl IS NOT NULL"
	switch t.sql {
	case dialect.Boolean:
		return fmt.Sprintf("CASE WHEN %s.kind = %d THEN CASE WHEN %[1]s.lex IN ('true', '1') THEN 1 ELSE 0 END END",
			entry, termcode.Boolean)
	case dialect.Integer:
		fits = fmt.Sprintf("ABS(%s.dbl) < %g", entry, integerBound)
	case dialect.Double:
		value = entry + ".dbl"
	case dialect.Date:
		// The day is as it was written, whatever its zone.
		value, fits = "SUBSTRING("+entry+".lex, 1, 10)", entry+".instant IS NOT NULL"
	case dialect.Timestamp:
		value, fits = b.time(sqltree.Column{Table: entry, Name: "instant"}, t), entry+".instant IS NOT NULL"
	}
	return fmt.Sprintf("CASE WHEN %s.kind IN (%s) AND %s THEN %s END",
		entry, strings.Join(kinds, ", "), fits, b.Cast(value, t.sql))
}

// text returns the term of a position as text.
func (r *read) text(m *source.TermMap) string {
	switch {
	case m.Kind == source.Constant && m.Term.IsZero():
		return r.null
	case m.Kind == source.Constant:
		return r.sqlText(shown(m.Term))
	case m.Kind == source.Dictionary:
		return r.entryText(r.entry(m))
	case nativeClass(m.Datatype) == termcode.String:
		return r.column(m.Column)
	default:
		return "COALESCE(NULLIF(" + r.column(m.Companion) + ", ''), " + r.canonicalText(m) + ")"
	}
}

// canonicalText spells the value of a native number, boolean or time.
func (r *read) canonicalText(m *source.TermMap) string {
	function, args := sqltree.IntegerText, []sqltree.Expr{sqltree.Column{Table: "t" + r.suffix, Name: m.Column}}
	switch m.Datatype {
	case rdf.XSDBoolean:
		return "CASE WHEN " + r.column(m.Column) + r.IsTrue + " THEN " + r.sqlText("true") + " ELSE " +
			r.sqlText("false") + " END"
	case rdf.XSDDecimal:
		if function = sqltree.DecimalText; m.Scale > 0 {
			function = sqltree.ScaledText
			args = append(args, sqltree.Int(rowcode.PowerOfTen(m.Scale)), sqltree.Int(m.Scale))
		}
	case rdf.XSDDouble:
		function = sqltree.DoubleText
	case rdf.XSDFloat:
		function = sqltree.FloatText
	case rdf.XSDDateTime:
		function = sqltree.DateTimeText
	case rdf.XSDDate:
		function = sqltree.DateText
	}
	return r.p.Dialect.Collate(r.print(sqltree.Apply(function, args...)))
}

// literalParts returns the object's datatype and language.
func (r *read) literalParts() (datatype, language string) {
	switch m := &r.Object; {
	case m.Kind == source.Constant:
		return r.textOrNull(m.Term.Datatype), r.textOrNull(m.Term.Lang)
	case m.Datatype == rdf.XSDAnyURI:
		return r.null, r.null
	case m.Datatype == rdf.RDFLangString:
		return r.sqlText(m.Datatype), "NULLIF(" + r.column(m.Companion) + ", '')"
	case m.Kind == source.Native:
		return r.sqlText(m.Datatype), r.null
	}
	// Every connection to SQLite reads all definitions, so the namespace is written only once.
	entry, implied := r.entry(&r.Object), ""
	for _, class := range termcode.Literals.List() {
		if local, found := strings.CutPrefix(class.Datatype(), rdf.XSDNamespace); found {
			implied += fmt.Sprintf(" WHEN %d THEN %s", class, r.sqlText(local))
		}
	}
	datatype = fmt.Sprintf("CASE WHEN %s.kind = %d THEN %s WHEN %[1]s.tag <> '' THEN %[1]s.tag "+
		"ELSE %[4]s %[5]s CASE %[1]s.kind%[6]s END END",
		entry, termcode.LangString, r.sqlText(rdf.RDFLangString), r.sqlText(rdf.XSDNamespace), r.Concat, implied)
	return datatype, fmt.Sprintf("CASE %s.kind WHEN %d THEN NULLIF(%[1]s.tag, '') END", entry, termcode.LangString)
}
