package datamap

import (
	"context"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
)

func columnNames(table dialect.Table) []string {
	names := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		names[i] = column.Name
	}
	return names
}

// eachRow visits the rows of a table. Clauses follow its name in the query.
func (s *Snapshot) eachRow(ctx context.Context, table dialect.Table, clauses string, visit func(loaders.Row) error) error {
	d := s.tx.Dialect()
	query := "SELECT " + dialect.QuoteAll(d, columnNames(table)) + " FROM " + d.Quote(table.Name) + clauses
	return loaders.Each(ctx, s.tx, query, nil, len(table.Columns), visit)
}
