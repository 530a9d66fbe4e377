package rowcode

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
)

// entryWidth is the number of cells that DecodeEntry reads.
const entryWidth = 3

// EntryQuery reads rows together with the dictionary's entries for some of their ids.
type EntryQuery struct {
	// From is the text after FROM, which starts with a table whose alias is t. Clauses follow it.
	From, Clauses string
	// Items are the SQL expressions to select.
	Items []string
	// IDs are the SQL expressions whose values are looked up in the dictionary.
	IDs []string
}

// AddEntry selects an id's entry, and returns its place among the entries.
func (q *EntryQuery) AddEntry(id string) int {
	q.IDs = append(q.IDs, id)
	return len(q.IDs) - 1
}

// EntryRow is a row of an EntryQuery. An id that the dictionary lacks has an entry of NULLs.
type EntryRow struct {
	// Items has the cells of the query's items.
	Items   loaders.Row
	entries loaders.Row
}

// Entry returns the cells from the start of an entry on, as DecodeEntry takes them.
func (r EntryRow) Entry(i int) loaders.Row { return r.entries[i*entryWidth:] }

// Quad reads the first four entries.
func (r EntryRow) Quad() []rdf.Term {
	terms := make([]rdf.Term, 4)
	for i := range terms {
		terms[i] = DecodeEntry(r.Entry(i))
	}
	return terms
}

// ProvenanceQuery reads the provenance table, with the entries of each quad.
func (r Reader) ProvenanceQuery(clauses string, items ...string) EntryQuery {
	return EntryQuery{
		From: r.Tx.Dialect().Quote(r.Physical.ProvenanceTable) + " t", Clauses: clauses,
		Items: items, IDs: []string{"t.s", "t.p", "t.o", "t.g"},
	}
}

// EachWithEntries runs a query and visits its rows. Each row is valid only during its visit.
func (r Reader) EachWithEntries(ctx context.Context, q EntryQuery, visit func(EntryRow) error) error {
	if r.Physical.Sharding != nil && !r.Physical.Sharding.ReplicatedDictionary {
		return r.eachWithFetchedEntries(ctx, q, visit)
	}
	columns, from := slices.Clone(q.Items), q.From
	for i, id := range q.IDs {
		entry := fmt.Sprint("d", i)
		columns = append(columns, entry+".kind", entry+".tag", entry+".lex")
		from += fmt.Sprintf(" LEFT JOIN %s %s ON %[2]s.id = %s", r.Tx.Dialect().Quote(r.Physical.TermsTable), entry, id)
	}
	query := "SELECT " + strings.Join(columns, ", ") + " FROM " + from + q.Clauses
	return loaders.Each(ctx, r.Tx, query, nil, len(columns), func(row loaders.Row) error {
		return visit(EntryRow{row[:len(q.Items)], row[len(q.Items):]})
	})
}

// eachWithFetchedEntries fetches the entries with separate queries. It serves a sharded dictionary, which a join would
// send whole to every worker.
func (r Reader) eachWithFetchedEntries(ctx context.Context, q EntryQuery, visit func(EntryRow) error) error {
	terms := dialect.Table{Name: r.Physical.TermsTable, Columns: []dialect.Column{
		{Name: "id"}, {Name: "kind"}, {Name: "tag"}, {Name: "lex"},
	}}
	columns, absent := slices.Concat(q.Items, q.IDs), slices.Repeat(loaders.Row{{Null: true}}, entryWidth)
	query := "SELECT " + strings.Join(columns, ", ") + " FROM " + q.From + q.Clauses
	return loaders.EachBatch(ctx, r.Tx, query, len(columns), func(rows []loaders.Row) error {
		var keys []loaders.Row
		for _, row := range rows {
			for i := range q.IDs {
				keys = append(keys, row[len(q.Items)+i:])
			}
		}
		found := map[int64]loaders.Row{}
		err := loaders.For(r.Tx).Fetch(ctx, terms, KeyOn("id"), keys, func(row loaders.Row) {
			found[row[0].Int] = slices.Clone(row[1:])
		})
		var entries loaders.Row
		for i := 0; i < len(rows) && err == nil; i++ {
			entries = entries[:0]
			for _, id := range rows[i][len(q.Items):] {
				entry, known := found[id.Int]
				if !known {
					entry = absent
				}
				entries = append(entries, entry...)
			}
			err = visit(EntryRow{rows[i][:len(q.Items)], entries})
		}
		return err
	})
}
