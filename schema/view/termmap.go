package view

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/schema/source"
)

func constantMap(term rdf.Term) source.TermMap {
	m := source.TermMap{Kind: source.Constant, Term: term, Distinct: 1}
	if !term.IsZero() {
		m.Profile = termcode.Encode(term).Profile()
	}
	return m
}

func (c *compiler) termMap(table *logicalTable, t termRule) source.TermMap {
	if t.isConstant() {
		return constantMap(t.constant)
	}
	var m source.TermMap
	if t.texts != nil {
		m = c.builtMap(table, t)
	} else {
		m = c.columnMap(table.Column(t.columns[0]), t)
	}
	m.Origin, m.Checked = originOf(table, t.columns), t.checked
	m.Distinct = c.distinct(table, t.columns)
	m.Indexed = slices.ContainsFunc(t.columns, func(name string) bool { return table.Column(name).Indexed })
	return m
}

func originOf(table *logicalTable, columns []string) string {
	labels := make([]string, len(columns))
	for i, name := range columns {
		labels[i] = table.Column(name).Label
	}
	return strings.Join(labels, " with ")
}

func (c *compiler) columnMap(column *foreign.Column, t termRule) source.TermMap {
	m := source.TermMap{
		Kind: source.Native, Column: column.Name, Nullable: column.Nullable, Field: column.Lexical,
		Datatype: t.datatype, Language: t.language, Profile: profileOf(t),
	}
	addText(&m.Profile, column.Profile, 1)
	switch {
	case t.kind == rdf.IRI:
		m.Datatype, m.Field = rdf.XSDAnyURI, foreign.AsIRI(c.view.dialect, column.Lexical, c.view.Base)
		addText(&m.Profile, textProfile(c.view.Base), 1)
	case column.Native && t.datatype == naturalDatatype(column):
		m.Field, m.Spelling, m.Profile = column.Value, column.Spelling, column.Profile
	case t.datatype != rdf.XSDString && t.datatype != rdf.RDFLangString:
		m.Kind = source.Spelled
	}
	return m
}

func (c *compiler) builtMap(table *logicalTable, t termRule) source.TermMap {
	id := fmt.Sprintf("%d %q", t.kind, t.texts)
	if c.templates[id] == nil {
		c.templates[id] = &source.Template{Kind: t.kind, Texts: t.texts}
	}
	m := source.TermMap{
		Kind: source.Built, Template: c.templates[id], Datatype: t.datatype, Language: t.language,
		Profile: profileOf(t),
	}
	addText(&m.Profile, textProfile(strings.Join(t.texts, "")), 1)
	for _, name := range t.columns {
		column := table.Column(name)
		key := source.Key{Column: name, Field: column.Lexical, Nullable: column.Nullable}
		growth := 1
		if column.Kind == foreign.Integer && column.Native {
			key.Field, key.Integer = column.Value, true
		} else if t.kind == rdf.IRI {
			growth = len("%20")
		}
		addText(&m.Profile, column.Profile, growth)
		m.Keys, m.Nullable = append(m.Keys, key), m.Nullable || key.Nullable
	}
	return m
}

func textProfile(text string) termcode.Profile { return termcode.Encode(rdf.NewString(text)).Profile() }

// addText widens a profile for one more part of its terms' text. Each byte of the part may become growth bytes.
func addText(p *termcode.Profile, part termcode.Profile, growth int) {
	p.Length = int(min(int64(p.Length)+int64(growth)*int64(min(part.Length, math.MaxInt32)), math.MaxInt32))
	p.Astral, p.Escaped = p.Astral || part.Astral, p.Escaped || part.Escaped
	if p.Classes.Meets(termcode.Exacts) {
		p.Digits = p.Length
	}
	if p.Classes.Has(termcode.Decimal) {
		p.Scale = p.Length
	}
}

// profileOf returns a profile for a rule's terms that allows for any text, except that its length still has to be
// added with addText.
func profileOf(t termRule) termcode.Profile {
	switch t.kind {
	case rdf.IRI:
		return termcode.Profile{Classes: termcode.IRI.Set()}
	case rdf.Blank:
		return termcode.Profile{Classes: termcode.Blank.Set()}
	}
	// The empty text is ill formed wherever a text can be, so it has the longest tag.
	p := termcode.Encode(rdf.Term{Kind: rdf.Literal, Datatype: t.datatype, Lang: t.language}).Profile()
	valued := valueClasses[t.datatype]
	if _, ok := xsd.DerivedInteger(t.datatype); ok {
		valued = termcode.DerivedInteger.Set()
	}
	p.Classes |= valued
	p.Wide, p.Respelled = valued&^termcode.Boolean.Set(), valued != 0
	return p
}

// valueClasses has the classes of each datatype's well-formed literals.
var valueClasses = map[string]termcode.Classes{
	rdf.XSDInteger: termcode.Integer.Set(), rdf.XSDDecimal: termcode.Decimal.Set(),
	rdf.XSDFloat: termcode.Float.Set(), rdf.XSDDouble: termcode.Double.Set(), rdf.XSDBoolean: termcode.Boolean.Set(),
	rdf.XSDDateTime: termcode.DateTimes, rdf.XSDDate: termcode.Dates,
}

// rowsPerValue is the guess for a column of which nothing is known.
const rowsPerValue = 10

// distinct estimates the number of different values that some columns have together.
func (c *compiler) distinct(table *logicalTable, columns []string) float64 {
	rows := max(table.Rows, 1)
	if table.hasKeyIn(columns) {
		return rows
	}
	estimate := 1.0
	for _, name := range columns {
		estimate *= table.Column(name).Distinct
	}
	if estimate == 0 {
		estimate = rows / rowsPerValue
		for _, key := range table.foreignKeys() {
			parent := c.catalog.byName[tableName{schema: key.Schema, name: key.Table}]
			if parent != nil && sameSet(key.Columns, columns) {
				estimate = parent.Rows
			}
		}
	}
	return max(min(estimate, rows), 1)
}

// identifyingColumns returns the columns whose values can be recovered from a term of the map.
func identifyingColumns(m *source.TermMap) []string {
	switch {
	case m.Kind == source.Constant, m.Kind == source.Built && len(m.Keys) > 1 && !m.Template.Invertible():
		return nil
	case m.Kind == source.Built:
		return keyColumns(m)
	case kindOf(m) == rdf.IRI:
		return nil // A relative IRI and an absolute one may be the same term.
	}
	return []string{m.Column}
}

func keyColumns(m *source.TermMap) []string {
	columns := make([]string, len(m.Keys))
	for i, key := range m.Keys {
		columns[i] = key.Column
	}
	return columns
}

func kindOf(m *source.TermMap) rdf.Kind {
	switch {
	case m.Kind == source.Constant:
		return m.Term.Kind
	case m.Kind == source.Built:
		return m.Template.Kind
	case m.Kind == source.Native && m.Datatype == rdf.XSDAnyURI:
		return rdf.IRI
	}
	return rdf.Literal
}
