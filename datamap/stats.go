package datamap

import (
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// statsOf describes the quads of a share.
func (b *batch) statsOf(s *share) *physical.Stats {
	stats := &physical.Stats{Rows: int64(len(s.quads))}
	var columns [3]*physical.Column
	for _, column := range s.columns() {
		columns[column.Position] = column
	}
	var distinct []int32
	for position, column := range columns {
		at := &stats.Positions[position]
		distinct = distinct[:0]
		for _, q := range s.quads {
			t := &b.terms[q[position]]
			if t.tally++; t.tally == 1 {
				distinct = append(distinct, q[position])
			}
		}
		// A term is common if it has a thousandth of the rows, and so few are.
		threshold := int32(len(s.quads) / 1000)
		for _, index := range distinct {
			t := &b.terms[index]
			at.Profile = at.Profile.Union(t.profile)
			switch {
			case column == nil:
			case column.Datatype != "":
				at.Observe(valueHash(&t.coded))
			default:
				at.Observe(mix(uint64(t.id)))
				if column.Position != schema.Sub && t.tally > threshold {
					if at.Common == nil {
						at.Common = map[int64]float64{}
					}
					at.Common[t.id] = float64(t.tally)
				}
			}
			t.tally = 0
		}
	}
	return stats
}

// valueHash is the same in every process. It serves estimates, so the ends of a long text can stand for all of it.
func valueHash(c *termcode.Coded) uint64 {
	if !termcode.Strings.Has(c.Class) && c.Class != termcode.IRI {
		return mix(mix(uint64(c.Unscaled)+1) + math.Float64bits(c.Double))
	}
	const end = 24
	var sample [2 * end]byte
	copy(sample[:end], c.Lexical)
	copy(sample[end:], c.Lexical[max(0, len(c.Lexical)-end):])
	hash := fnv.New64a()
	_, _ = hash.Write(sample[:])
	return mix(hash.Sum64() + uint64(len(c.Lexical)))
}

// statistics keeps the counts of rows in the physical schema up to date, and tells the database when to refresh its own
// statistics.
type statistics struct{ shared }

// count records quads that were added to a table, or removed from it.
func (st *statistics) count(t *physical.Table, relation int, predicate rdf.Term, change *physical.Stats) {
	if change.Rows != 0 {
		st.draft.Count(t, relation, predicate, change)
		st.noteChanges(t, max(change.Rows, -change.Rows))
	}
}

// noteChanges counts changed rows towards the next refresh of the database's statistics for a table.
func (st *statistics) noteChanges(t *physical.Table, changes int64) {
	if st.queue.tx.Dialect().Analyze(t.Name) != "" {
		t = st.draft.Table(t.Number).Clone()
		t.Changes += changes
		st.draft.SetTable(t)
	}
}

// analyze has the database refresh its statistics for each table in which a fifth of the rows have changed.
func (st *statistics) analyze() {
	d := st.queue.tx.Dialect()
	due := func(changes, rows int64) bool { return changes > 100+rows/5 }
	termChanges := st.draft.Terms - st.draft.AnalyzedTerms
	if statement := d.Analyze(st.draft.TermsTable); statement != "" && due(termChanges, st.draft.Terms) {
		st.queue.refreshStatistics(statement)
		st.queue.refreshStatistics(d.Analyze(st.draft.GraphsTable))
		st.draft.AnalyzedTerms = st.draft.Terms
	}
	if due(st.draft.ProvenanceChanges, st.draft.Quads) {
		if statement := d.Analyze(st.draft.ProvenanceTable); statement != "" {
			st.queue.refreshStatistics(statement)
		}
		st.draft.ProvenanceChanges = 0
	}
	for _, t := range st.draft.AllTables() {
		if t.Changes > 0 && due(t.Changes, st.draft.Rows(t)) {
			for _, name := range t.Names() {
				st.queue.refreshStatistics(d.Analyze(name))
			}
			t = t.Clone()
			t.Changes = 0
			st.draft.SetTable(t)
		}
	}
}

// countCleared takes the rows that a FROM clause picks out of the statistics.
func (st *statistics) countCleared(ctx context.Context, t *physical.Table, from string) error {
	d := st.queue.tx.Dialect()
	if column := t.ColumnAt(schema.Pre); column != nil {
		groups, tag := d.Quote(column.Name), fmt.Sprint(physical.Tag(t.Relation))
		if t.IsRemainder() {
			tag = d.Quote(physical.TagColumn)
			groups += ", " + tag
		}
		query := rowcode.EntryQuery{
			From: fmt.Sprintf("(SELECT %s AS r, %s AS p, count(*) AS n%s GROUP BY %s) t",
				tag, d.Quote(column.Name), from, groups),
			Items: []string{"t.r", "t.n", "t.p"},
		}
		if column.Datatype == "" {
			query.AddEntry("t.p")
		}
		return st.queue.reader().tables().EachWithEntries(ctx, query, func(row rowcode.EntryRow) error {
			predicate := termcode.Decode(termcode.IRI, "", row.Items[2].Text)
			if column.Datatype == "" {
				predicate = rowcode.DecodeEntry(row.Entry(0))
			}
			st.count(t, int(row.Items[0].Int-physical.Tag(0)), predicate, &physical.Stats{Rows: -row.Items[1].Int})
			return nil
		})
	}
	var counts []string
	var predicates []rdf.Term
	for _, column := range t.Columns {
		if column.Predicate != "" {
			counts = append(counts, "count("+d.Quote(column.Name)+")")
			predicates = append(predicates, rdf.NewIRI(column.Predicate))
		}
	}
	if !t.Clustered {
		counts, predicates = []string{"count(*)"}, []rdf.Term{t.Fixed[schema.Pre]}
	}
	query := "SELECT " + strings.Join(counts, ", ") + from
	return loaders.Each(ctx, st.queue.tx, query, nil, len(counts), func(row loaders.Row) error {
		for i, predicate := range predicates {
			st.count(t, t.Relation, predicate, &physical.Stats{Rows: -row[i].Int})
		}
		return nil
	})
}
