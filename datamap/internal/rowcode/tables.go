package rowcode

import (
	"iter"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

// DefinedTable is a table with its indexes.
type DefinedTable struct {
	dialect.Table
	Indexes []dialect.Index
}

// DefinedTables returns all tables of a store except the layout table.
func DefinedTables(p *physical.Schema) []DefinedTable {
	tables := []DefinedTable{{p.TermsDefinition(), p.TermsIndexes(physical.Names{})}, {p.GraphsDefinition(), nil}}
	for _, t := range p.AllTables() {
		if tables = append(tables, DefinedTable{t.Definition(), t.Indexes}); t.ObjectCopy != "" {
			tables = append(tables, DefinedTable{t.DefinitionAs(t.ObjectCopy), t.CopyIndexes})
		}
	}
	if p.LoadsTable != "" {
		tables = append(tables, DefinedTable{p.LoadsDefinition(), nil})
	}
	if p.UpdatesTable != "" {
		tables = append(tables, DefinedTable{p.UpdatesDefinition(), nil})
	}
	if p.Changes.Kept() {
		tables = append(tables, DefinedTable{p.Changes.Definition(), nil})
	}
	if p.ProvenanceTable != "" {
		tables = append(tables, DefinedTable{p.ProvenanceDefinition(), p.ProvenanceIndexes})
	}
	return tables
}

// FixedTerms yields the ids and terms that a table implies without storing them, such as the predicate of a column.
func FixedTerms(t *physical.Table) iter.Seq2[int64, rdf.Term] {
	return func(yield func(int64, rdf.Term) bool) {
		for position, term := range t.Fixed {
			if !term.IsZero() && !yield(t.FixedIDs[position], term) {
				return
			}
		}
		for _, column := range t.Columns {
			if column.Predicate != "" && !yield(column.PredicateID, rdf.NewIRI(column.Predicate)) {
				return
			}
		}
	}
}
