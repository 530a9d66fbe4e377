package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema/physical"
)

// Sizes is the space that a store's quads take. Its history is left out.
type Sizes struct {
	// Tables has the data tables, and then the remainder.
	Tables     []TableSize `json:"tables"`
	Dictionary TableSize   `json:"dictionary"`
	// Estimated is set for SQLite and DuckDB, which keep no count of a table's bytes.
	Estimated bool `json:"estimated"`
}

// Bytes adds up the tables and the dictionary.
func (s Sizes) Bytes() int64 {
	bytes := s.Dictionary.Bytes
	for _, table := range s.Tables {
		bytes += table.Bytes
	}
	return bytes
}

// TableSize is the size of a table with its indexes, and on Citus its copy.
type TableSize struct {
	Name string `json:"name"`
	// Rows is, for a clustered table, the number of values in its fullest column.
	Rows  int64 `json:"rows"`
	Bytes int64 `json:"bytes"`
}

// Sizes asks the database how large the store's tables are. It reads none whole.
func (s *Store) Sizes(ctx context.Context) (Sizes, error) {
	snapshot, err := s.readTables(ctx)
	if err != nil {
		return Sizes{}, err
	}
	defer func() { _ = snapshot.Close() }()
	return sizesOf(ctx, snapshot)
}

func sizesOf(ctx context.Context, snapshot *datamap.Snapshot) (Sizes, error) {
	p := snapshot.Schema()
	tables := []dialect.FilledTable{{Table: p.TermsDefinition(), Rows: p.Terms}}
	tables[0].Indexes = p.TermsIndexes(physical.Names{})
	for _, t := range p.AllTables() {
		table := dialect.FilledTable{Table: t.Definition(), Rows: tableRows(p, t)}
		table.Indexes = t.Indexes
		tables = append(tables, table)
	}
	copies, originals := []dialect.FilledTable(nil), map[string]string{}
	for _, t := range p.Tables {
		if t.ObjectCopy != "" {
			copies, originals[t.ObjectCopy] = append(copies, dialect.FilledTable{Table: t.DefinitionAs(t.ObjectCopy)}), t.Name
		}
	}
	bytes, estimated, err := snapshot.Tx().Sizes(ctx, append(copies, tables...))
	if err != nil {
		return Sizes{}, contextCause(ctx, err)
	}
	for name, original := range originals {
		bytes[original] += bytes[name]
	}
	sizes := make([]TableSize, len(tables))
	for i, table := range tables {
		sizes[i] = TableSize{Name: table.Name, Rows: table.Rows, Bytes: bytes[table.Name]}
	}
	return Sizes{Tables: sizes[1:], Dictionary: sizes[0], Estimated: estimated}, nil
}

func tableRows(p *physical.Schema, t *physical.Table) (rows int64) {
	if !t.Clustered {
		return p.Rows(t)
	}
	for _, column := range t.Columns {
		if column.Predicate != "" {
			values, _ := p.PredicateRows(t, t.Relation, column.Predicate)
			rows = max(rows, values)
		}
	}
	return rows
}
