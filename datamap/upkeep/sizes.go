package upkeep

import (
	"context"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema/physical"
)

// Size is the size of a table with its indexes, and with its copy by object if it has one.
type Size struct {
	Name string
	// Rows is, for a clustered table, the number of values in its fullest column.
	Rows  int64
	Bytes int64
}

// Sizes asks the database for the size of the dictionary, of each data table, and of the remainder, and returns them in
// that order. It reports whether they are only estimates.
func Sizes(ctx context.Context, snapshot *datamap.Snapshot) (sizes []Size, estimated bool, err error) {
	p := snapshot.Schema()
	tables := []dialect.FilledTable{{Table: p.TermsDefinition(), Rows: p.Terms}}
	tables[0].Indexes = p.TermsIndexes(physical.Names{})
	var copies []dialect.FilledTable
	copyOf := map[string]string{}
	for _, t := range p.AllTables() {
		table := dialect.FilledTable{Table: t.Definition(), Rows: tableRows(p, t)}
		table.Indexes = t.Indexes
		if tables = append(tables, table); t.ObjectCopy != "" {
			copies = append(copies, dialect.FilledTable{Table: t.DefinitionAs(t.ObjectCopy)})
			copyOf[t.Name] = t.ObjectCopy
		}
	}
	bytes, estimated, err := snapshot.Tx().Sizes(ctx, append(copies, tables...))
	for _, table := range tables {
		sizes = append(sizes, Size{table.Name, table.Rows, bytes[table.Name] + bytes[copyOf[table.Name]]})
	}
	return sizes, estimated, err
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
