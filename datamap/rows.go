package datamap

import (
	"context"
	"fmt"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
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

// entryWidth is the number of cells that decodeEntry reads.
const entryWidth = 3

// entriesOf joins the table, as t, to the dictionary entry of each id column.
func entriesOf(d dialect.Dialect, p *schema.Physical, table string, ids ...string) (columns []string, from string) {
	from = d.Quote(table) + " t"
	for i, id := range ids {
		entry := fmt.Sprint("d", i)
		columns = append(columns, entry+".kind", entry+".tag", entry+".lex")
		from += fmt.Sprintf(" LEFT JOIN %s %s ON %[2]s.id = t.%s", d.Quote(p.TermsTable), entry, d.Quote(id))
	}
	return columns, from
}

// decodeQuad reads four dictionary entries.
func decodeQuad(cells loaders.Row) []rdf.Term {
	terms := make([]rdf.Term, len(quad{}))
	for i := range terms {
		terms[i] = decodeEntry(cells[i*entryWidth:])
	}
	return terms
}
