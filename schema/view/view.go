// Package view presents the tables of an existing database as RDF, without copying them.
//
// A mapping says which triples each row gives. It is the W3C Direct Mapping, a short YAML file that adjusts the
// Direct Mapping, or an R2RML document. [Compile] reads any of these into one internal model, and turns that
// into the sources (see package source) that the query translator reads.
//
// A view is pinned when its definition lists the tables and columns that an earlier compilation used. Tables
// and columns that were added to the database since then stay hidden until a [Refresh] includes them.
package view

import (
	"bytes"
	"cmp"
	"context"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/schema/source"
)

// DefaultBase is the base IRI if neither the definition nor its mapping has one.
const DefaultBase = "http://example.com/base/"

// Definition says what a view shows of its database.
type Definition struct {
	// Base is the base for relative IRIs. Unless it is empty, it overrides the mapping's base.
	Base string
	// Mapping is YAML, JSON or R2RML, or empty for the Direct Mapping.
	// MappingName names it in errors.
	Mapping     []byte
	MappingName string
	// WithSchema adds triples that describe the classes and properties.
	WithSchema bool
	// Schemas are the SQL schemas to map, in place of the connection's own.
	// If there are several, a table is called SCHEMA.TABLE.
	Schemas []string
	// Pinned, unless nil, is the View.Uses of an earlier compilation. Unless Refresh says otherwise, its
	// columns must still exist, and all other tables and columns are left out.
	Pinned  []TableUse
	Refresh *Refresh
	// Irregular lists the tables that View.Irregular has reported.
	Irregular []string
}

// View is a compiled Definition. It is immutable and safe for concurrent use.
type View struct {
	Base    string
	Sources []source.Source
	// Templates has one Built map for each invertible template.
	Templates []*source.TermMap
	Prefixes  map[string]string
	// Tables are the tables and queries that the sources read.
	Tables []*foreign.Table
	// Uses lists the tables and columns that the view reads. It is never nil.
	Uses           []TableUse
	HasNamedGraphs bool
	// Outline has every table of the database. It is nil for R2RML.
	Outline []TableOutline
	// Doubts describes the unclear parts of a pinned view's mapping. In a new view they would be errors.
	Doubts []string

	mapping *mapping
	tables  []*logicalTable
	// byRelation has the table of each source.
	byRelation map[*sqltree.Relation]*logicalTable
	index      sourceIndex
	dialect    dialect.Dialect
}

// Compile reads the database's catalog and applies the definition to it.
// Faults of the definition match fault.ErrInvalid.
func Compile(ctx context.Context, tx *dialect.Tx, definition Definition) (*View, error) {
	if definition.Base != "" {
		if err := iri.Check(definition.Base); err != nil {
			return nil, fault.Invalidf("the base IRI: %w", err)
		}
	}
	definition.MappingName = cmp.Or(definition.MappingName, "mapping")
	definition.Mapping = bytes.TrimPrefix(definition.Mapping, []byte("\uFEFF"))
	tables, err := readCatalog(ctx, tx, definition)
	if err != nil {
		return nil, err
	}
	var m *mapping
	if format, isRDF := rdfFormatOf(definition.Mapping); isRDF {
		m, err = readR2RML(ctx, tables, definition, format)
	} else {
		m, err = mapDirectly(tables, definition)
	}
	if err == nil && definition.Refresh != nil {
		err = definition.Refresh.check(m.outline)
	}
	if err != nil {
		return nil, err
	}
	if definition.WithSchema {
		m.facts = describeVocabulary(m)
	}
	v := &View{
		Base: m.base, Prefixes: m.prefixes, Outline: m.outline, Doubts: m.doubts,
		mapping: m, tables: tables.all, dialect: tx.Dialect(),
	}
	v.compileSources(tables)
	v.Tables, v.Uses = tables.uses()
	return v, nil
}
