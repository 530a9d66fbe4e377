package datamap

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

// Errors of Unload, to be tested with errors.Is.
var (
	ErrUntracked = errors.New("the store does not track sources")
	ErrNoLoad    = errors.New("the load does not exist")
)

// TrackProvenance makes a new store remember who asserted each quad. It must come before any quad.
func (w *Writer) TrackProvenance(ctx context.Context) error {
	return w.Do(func() error {
		names, err := w.queue.takenNames(ctx)
		if err != nil {
			return err
		}
		w.draft.AddProvenanceTable(names)
		w.queue.createTable(w.draft.ProvenanceDefinition(), w.draft.ProvenanceIndexes)
		return nil
	})
}

// TracksProvenance reports whether the store remembers who asserted each quad.
func (w *Writer) TracksProvenance() bool { return w.provenance.enabled() }

// provenanceWriter keeps the provenance table, which says which loads asserted each quad. It does nothing in a store
// that has no such table.
type provenanceWriter struct {
	shared
	dictionary *dictionary
	// load is the id of the load that asserts the quads, or 0 if an update does.
	load int64
}

func (w *provenanceWriter) enabled() bool { return w.draft.ProvenanceTable != "" }

// provenanceKey is a row of the provenance table.
type provenanceKey [5]int64

func (w *provenanceWriter) keyOf(q quad) (key provenanceKey) {
	for i, index := range q {
		key[i] = w.batch.terms[index].id
	}
	key[len(q)] = w.load
	return key
}

// provenanceRows returns rows in the order of their key, so that writing them touches few pages.
func provenanceRows(keys []provenanceKey) []loaders.Row {
	slices.SortFunc(keys, func(a, b provenanceKey) int { return slices.Compare(a[:], b[:]) })
	rows := newRows(len(keys), len(provenanceKey{}))
	for i, key := range keys {
		for j, id := range key {
			rows[i][j].Int = id
		}
	}
	return rows
}

func (b *batch) wantAll(quads []quad) {
	for _, q := range quads {
		for _, index := range q {
			b.want(index)
		}
	}
}

// add records that the current load or update asserts the quads. For a quad that is already stored, that record may
// exist, and is not repeated.
func (w *provenanceWriter) add(ctx context.Context, quads []quad, stored map[quad]bool) error {
	if !w.enabled() {
		return nil
	}
	w.batch.wantAll(quads)
	if err := w.dictionary.assignIDs(ctx); err != nil {
		return err
	}
	var keys, doubtful []provenanceKey
	for _, q := range quads {
		key := w.keyOf(q)
		if keys = append(keys, key); stored[q] {
			doubtful = append(doubtful, key)
		}
	}
	table, noted := w.draft.ProvenanceDefinition(), map[provenanceKey]bool{}
	if len(doubtful) > 0 {
		w.queue.buildIndexes(table.Name, onColumn("s"))
		err := w.queue.fetch(ctx, table, physical.ProvenanceKey(), provenanceRows(doubtful), func(row loaders.Row) {
			noted[provenanceKey{row[0].Int, row[1].Int, row[2].Int, row[3].Int, row[4].Int}] = true
		})
		if err != nil {
			return err
		}
	}
	keys = slices.DeleteFunc(keys, func(key provenanceKey) bool { return noted[key] })
	w.queue.insertRows(table, provenanceRows(keys))
	w.draft.ProvenanceChanges += int64(len(keys))
	return nil
}

// remove forgets who asserted some stored quads.
func (w *provenanceWriter) remove(ctx context.Context, quads []quad) error {
	if !w.enabled() || len(quads) == 0 {
		return nil
	}
	w.batch.wantAll(quads)
	if _, err := w.dictionary.findIDs(ctx); err != nil {
		return err
	}
	keys := make([]provenanceKey, len(quads))
	for i, q := range quads {
		keys[i] = w.keyOf(q)
	}
	table, rows := w.draft.ProvenanceDefinition(), provenanceRows(keys)
	w.queue.buildIndexes(table.Name, onColumn("s"))
	w.queue.add(func(ctx context.Context) error {
		return w.queue.loader.Delete(ctx, table, physical.ProvenanceKey()[:len(quad{})], nil, rows)
	})
	w.draft.ProvenanceChanges += int64(len(keys))
	return nil
}

// clear forgets who asserted the quads of some graphs, which hold the given number of quads.
func (w *provenanceWriter) clear(scope rowcode.GraphScope, quads int64) {
	if w.enabled() && quads > 0 {
		table := w.queue.tx.Dialect().Quote(w.draft.ProvenanceTable)
		w.queue.execute("DELETE FROM " + table + " WHERE " + scope.Condition("g"))
		w.draft.ProvenanceChanges += quads
	}
}

// Unload deletes the quads that only one load asserted, and marks that load in the history.
func (w *Writer) Unload(ctx context.Context, id int64) error {
	return w.settled(ctx, func() error {
		if !w.TracksProvenance() {
			return ErrUntracked
		}
		records, err := w.queue.reader().Loads(ctx, id, id)
		if err != nil {
			return err
		}
		if len(records) == 0 {
			return ErrNoLoad
		}
		record := &records[0]
		if !record.Unloaded.IsZero() {
			return fault.Invalidf("load %d was unloaded already, at %s", id, record.Unloaded.UTC().Format(time.RFC3339))
		}
		if err := deleteAssertedOnlyBy(ctx, w, id); err != nil {
			return err
		}
		d := w.queue.tx.Dialect()
		w.queue.execute(fmt.Sprintf("DELETE FROM %s WHERE load_id = %d", d.Quote(w.draft.ProvenanceTable), id))
		w.queue.execute(fmt.Sprintf("DELETE FROM %s WHERE id = %d", d.Quote(w.draft.LoadsTable), id))
		record.Unloaded = time.Now()
		return w.RecordLoad(*record)
	})
}

// deleteAssertedOnlyBy spools the quads, since a query must end before the tables change.
func deleteAssertedOnlyBy(ctx context.Context, w *Writer, id int64) error {
	where := fmt.Sprintf(` WHERE t.load_id = %d AND NOT EXISTS (SELECT 1 FROM %s other
		WHERE other.s = t.s AND other.p = t.p AND other.o = t.o AND other.g = t.g AND other.load_id <> t.load_id)`,
		id, w.queue.tx.Dialect().Quote(w.draft.ProvenanceTable))
	var doomed quadFile
	defer doomed.close()
	err := w.queue.reader().eachAssertion(ctx, where, func(q rdf.Quad, _ int64) error { return doomed.add(q) })
	if err == nil {
		err = doomed.each(func(q rdf.Quad) error { return w.Delete(ctx, []rdf.Quad{q}) })
	}
	if err != nil {
		return err
	}
	return w.pipeline.applyBatch(ctx)
}

// eachAssertion visits the rows of the provenance table, if there is one. The clauses follow its FROM clause.
func (s *Snapshot) eachAssertion(ctx context.Context, clauses string, visit func(q rdf.Quad, load int64) error) error {
	if s.physical.ProvenanceTable == "" {
		return nil
	}
	query := s.tables().ProvenanceQuery(clauses, "t.load_id")
	return s.tables().EachWithEntries(ctx, query, func(row rowcode.EntryRow) error {
		return visit(spool.QuadOf(row.Quad()), row.Items[0].Int)
	})
}
