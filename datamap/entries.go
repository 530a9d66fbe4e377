package datamap

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
)

// entryWidth is the number of cells that decodeEntry reads.
const entryWidth = 3

// entryQuery reads rows together with the dictionary's entries for some of their ids.
type entryQuery struct {
	// from starts with a table that is named t, and clauses follow it.
	from, clauses string
	items         []string
	// ids are expressions.
	ids []string
}

// addEntry selects an id's entry, and returns its place among the entries.
func (q *entryQuery) addEntry(id string) int {
	q.ids = append(q.ids, id)
	return len(q.ids) - 1
}

// entryRow is a row of an entryQuery. An id that the dictionary lacks has an entry of NULLs.
type entryRow struct{ items, entries loaders.Row }

func (r entryRow) entry(i int) loaders.Row { return r.entries[i*entryWidth:] }

// quad reads the first four entries.
func (r entryRow) quad() []rdf.Term {
	terms := make([]rdf.Term, len(quad{}))
	for i := range terms {
		terms[i] = decodeEntry(r.entry(i))
	}
	return terms
}

// sourcesQuery reads the table of sources, with the entries of each quad.
func (s *Snapshot) sourcesQuery(clauses string, items ...string) entryQuery {
	return entryQuery{from: s.tx.Dialect().Quote(s.physical.SourcesTable) + " t", clauses: clauses, items: items, ids: []string{"t.s", "t.p", "t.o", "t.g"}}
}

// eachWithEntries visits rows that are valid only during the call.
func (s *Snapshot) eachWithEntries(ctx context.Context, q entryQuery, visit func(entryRow) error) error {
	if s.physical.Sharding != nil && !s.physical.Sharding.ReplicatedDictionary {
		return s.eachWithFetchedEntries(ctx, q, visit)
	}
	columns, from := slices.Clone(q.items), q.from
	for i, id := range q.ids {
		entry := fmt.Sprint("d", i)
		columns = append(columns, entry+".kind", entry+".tag", entry+".lex")
		from += fmt.Sprintf(" LEFT JOIN %s %s ON %[2]s.id = %s", s.tx.Dialect().Quote(s.physical.TermsTable), entry, id)
	}
	return loaders.Each(ctx, s.tx, "SELECT "+strings.Join(columns, ", ")+" FROM "+from+q.clauses, nil, len(columns), func(row loaders.Row) error {
		return visit(entryRow{row[:len(q.items)], row[len(q.items):]})
	})
}

// eachWithFetchedEntries is for a dictionary whose shards do not lie with the ids
// that refer to them. A join would send all of it to every worker.
func (s *Snapshot) eachWithFetchedEntries(ctx context.Context, q entryQuery, visit func(entryRow) error) error {
	terms := dialect.Table{Name: s.physical.TermsTable, Columns: []dialect.Column{{Name: "id"}, {Name: "kind"}, {Name: "tag"}, {Name: "lex"}}}
	columns, absent := slices.Concat(q.items, q.ids), slices.Repeat(loaders.Row{{Null: true}}, entryWidth)
	query := "SELECT " + strings.Join(columns, ", ") + " FROM " + q.from + q.clauses
	return loaders.EachBatch(ctx, s.tx, query, len(columns), func(rows []loaders.Row) error {
		var keys []loaders.Row
		for _, row := range rows {
			for i := range q.ids {
				keys = append(keys, row[len(q.items)+i:])
			}
		}
		found := map[int64]loaders.Row{}
		err := loaders.For(s.tx).Fetch(ctx, terms, keyOn("id"), keys, func(row loaders.Row) { found[row[0].Int] = slices.Clone(row[1:]) })
		var entries loaders.Row
		for i := 0; i < len(rows) && err == nil; i++ {
			entries = entries[:0]
			for _, id := range rows[i][len(q.items):] {
				entry, known := found[id.Int]
				if !known {
					entry = absent
				}
				entries = append(entries, entry...)
			}
			err = visit(entryRow{rows[i][:len(q.items)], entries})
		}
		return err
	})
}
