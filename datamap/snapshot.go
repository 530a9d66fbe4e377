package datamap

import (
	"context"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
)

// Snapshot is one state of a store. It is not safe for concurrent use.
type Snapshot struct {
	tx       *dialect.Tx
	physical *physical.Schema
	ownsTx   bool
	grant    *Grant
}

// Schema returns the physical schema of this state.
func (s *Snapshot) Schema() *physical.Schema { return s.physical }

// Sources describes this state to the translator.
func (s *Snapshot) Sources() source.Set { return s.physical.Sources() }

// Tx returns the transaction in which to read the tables.
func (s *Snapshot) Tx() *dialect.Tx { return s.tx }

// tables returns a reader of the rows that the snapshot sees.
func (s *Snapshot) tables() rowcode.Reader { return rowcode.Reader{Tx: s.tx, Physical: s.physical} }

// Close ends the snapshot. For a writer's snapshot it does nothing.
func (s *Snapshot) Close() error {
	if !s.ownsTx {
		return nil
	}
	return s.tx.Rollback()
}

// Lookup returns the dictionary id of each term, or 0 where it has none.
func (s *Snapshot) Lookup(ctx context.Context, terms []rdf.Term) ([]int64, error) {
	if len(terms) == 0 || s.physical.Terms == 0 {
		return make([]int64, len(terms)), nil
	}
	hashes := make([]int64, len(terms))
	for i, term := range terms {
		hashes[i] = termcode.HashOf(term)
	}
	// In order, they read each page of the index once.
	slices.Sort(hashes)
	return s.lookupAmong(ctx, terms, "hash", hashes)
}

// lookupAmong is Lookup in the entries that have one of the keys in a column.
func (s *Snapshot) lookupAmong(ctx context.Context, terms []rdf.Term, column string, keys []int64) ([]int64, error) {
	table := dialect.Table{Name: s.physical.TermsTable, Columns: []dialect.Column{
		{Name: "hash"}, {Name: "id"}, {Name: "kind"}, {Name: "tag"}, {Name: "lex"},
	}}
	offset := slices.Index(rowcode.ColumnNames(table), column)
	rows := newRows(len(keys), offset+1)
	for i, key := range keys {
		rows[i][offset].Int = key
	}
	ids, found := make([]int64, len(terms)), make(map[rdf.Term]int64, len(terms))
	err := loaders.For(s.tx).Fetch(ctx, table, rowcode.KeyOn(column), rows, func(row loaders.Row) {
		found[rowcode.DecodeEntry(row[2:])] = row[1].Int
	})
	for i, term := range terms {
		ids[i] = found[term]
	}
	return ids, err
}

// HasGraph reports whether a graph exists. The default graph always does.
func (s *Snapshot) HasGraph(ctx context.Context, graph rdf.Term) (bool, error) {
	_, exists, err := s.graphID(ctx, graph)
	return exists, err
}

func (s *Snapshot) graphID(ctx context.Context, graph rdf.Term) (id int64, exists bool, err error) {
	if graph.IsZero() || s.physical.NamedGraphs == 0 || !s.grant.Allows(graph) {
		return 0, graph.IsZero(), nil
	}
	ids, err := s.Lookup(ctx, []rdf.Term{graph})
	if err != nil {
		return 0, false, err
	}
	err = loaders.For(s.tx).Fetch(ctx, s.physical.GraphsDefinition(), rowcode.KeyOn("id"),
		[]loaders.Row{{{Int: ids[0]}}}, func(loaders.Row) { exists = true })
	return ids[0], exists, err
}

// Graphs calls visit with the name of each named graph. The visitor must not use the snapshot.
func (s *Snapshot) Graphs(ctx context.Context, visit func(rdf.Term) error) error {
	return s.graphsIn(ctx, rowcode.AllGraphs, visit)
}

func (s *Snapshot) graphsIn(ctx context.Context, scope rowcode.GraphScope, visit func(rdf.Term) error) error {
	d := s.tx.Dialect()
	query := fmt.Sprintf("SELECT t.kind, t.tag, t.lex FROM %s g LEFT JOIN %s t ON t.id = g.id WHERE %s ORDER BY g.id",
		d.Quote(s.physical.GraphsTable), d.Quote(s.physical.TermsTable), scope.Condition("g.id"))
	return loaders.Each(ctx, s.tx, query, nil, 3, func(row loaders.Row) error {
		if graph := rowcode.DecodeEntry(row); s.grant.Allows(graph) {
			return visit(graph)
		}
		return nil
	})
}
