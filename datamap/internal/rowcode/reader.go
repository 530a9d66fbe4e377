// Package rowcode knows how RDF terms are represented in the rows of a store's tables, and how to read those rows back.
// Package datamap writes rows by these rules, and package check verifies rows against them.
package rowcode

import (
	"context"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema/physical"
)

// Reader reads the tables of one state of a store. It pays no attention to grants.
type Reader struct {
	Tx       *dialect.Tx
	Physical *physical.Schema
}

// ColumnNames returns the names of a table's columns, in order.
func ColumnNames(table dialect.Table) []string {
	names := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		names[i] = column.Name
	}
	return names
}

// EachRow visits the rows of a table. Clauses follow its name in the query.
func (r Reader) EachRow(ctx context.Context, table dialect.Table, clauses string, visit func(loaders.Row) error) error {
	d := r.Tx.Dialect()
	query := "SELECT " + dialect.QuoteAll(d, ColumnNames(table)) + " FROM " + d.Quote(table.Name) + clauses
	return loaders.Each(ctx, r.Tx, query, nil, len(table.Columns), visit)
}

// KeyOn returns a key that consists of one column.
func KeyOn(column string) []dialect.IndexPart { return []dialect.IndexPart{{Column: column}} }

// Integer runs a query of one integer column and at most one row. It returns 0 if there is no row.
func Integer(ctx context.Context, tx *dialect.Tx, query string) (n int64, err error) {
	err = loaders.Each(ctx, tx, query, nil, 1, func(row loaders.Row) error {
		n = row[0].Int
		return nil
	})
	return n, err
}
