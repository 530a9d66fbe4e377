package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

// dictionary gives integer ids to the terms of a batch. It reads and writes the table of terms, and caches the ids that
// it has seen.
type dictionary struct {
	shared

	cache termCache
	// complete is set if every stored term is in the cache or in evicted, as in a first load. A new term is then
	// known to be new without asking the database.
	complete bool
	// evicted has the hashes of the terms that did not stay in the cache.
	// Both evicted and added are kept only if complete is set.
	evicted filter
	added   fingerprints
	// packed is the buffer that pack reuses.
	packed []byte
}

func (d *dictionary) pack(t *term) ([]byte, uint64) {
	d.packed = t.coded.AppendPacked(d.packed[:0])
	return d.packed, hashPacked(d.packed)
}

func (d *dictionary) remember(packed []byte, hash uint64, id int64) {
	if d.cache.size() > d.limits.cacheBytes {
		d.cache.each(func(packed []byte) { d.noteEvicted(hashPacked(packed)) })
		d.cache = termCache{}
	}
	if !d.cache.put(packed, hash, id) {
		d.noteEvicted(hash)
	}
}

func (d *dictionary) noteEvicted(hash uint64) {
	if !d.complete {
		return
	}
	if d.evicted == nil {
		d.evicted = newFilter(d.limits.filterBytes / 2)
	}
	d.evicted.add(hash)
}

// findIDs sets the id of each term that the batch has marked as wanted. Terms that the dictionary lacks get absentID,
// and their indexes in the batch are returned.
func (d *dictionary) findIDs(ctx context.Context) (absent []int32, err error) {
	b := d.batch
	var unknown []int32
	for _, index := range b.wanted {
		t := &b.terms[index]
		if t.wanted = false; t.id == 0 {
			packed, hash := d.pack(t)
			t.id = d.cache.get(packed, hash)
			if t.id == 0 && (!d.complete || d.evicted != nil && d.evicted.mayHave(hash)) {
				unknown = append(unknown, index)
			}
		}
	}
	if err := d.askDatabase(ctx, unknown); err != nil {
		return nil, err
	}
	for _, index := range b.wanted {
		if t := &b.terms[index]; t.id <= 0 {
			t.id, absent = absentID, append(absent, index)
		}
	}
	b.wanted = b.wanted[:0]
	return absent, nil
}

// askDatabase reads the ids of some terms of the batch from the table, and caches those that it finds.
func (d *dictionary) askDatabase(ctx context.Context, indexes []int32) error {
	if len(indexes) == 0 {
		return nil
	}
	b := d.batch
	terms := make([]rdf.Term, len(indexes))
	for i, index := range indexes {
		terms[i] = b.terms[index].Term
	}
	ids, err := d.lookup(ctx, terms)
	if err != nil {
		return err
	}
	for i, id := range ids {
		if t := &b.terms[indexes[i]]; id != 0 {
			t.id = id
			packed, hash := d.pack(t)
			d.remember(packed, hash, id)
		}
	}
	return nil
}

// lookup returns the ids of terms as Snapshot.Lookup does. During a first load it finds them by their fingerprints, so
// that the index on hashes need not be built yet.
func (d *dictionary) lookup(ctx context.Context, terms []rdf.Term) ([]int64, error) {
	table := d.draft.TermsTable
	if !d.complete || d.added.overflowed || !d.queue.awaitsIndex(table, onColumn("hash")) {
		d.queue.buildIndexes(table, onColumn("hash"))
		if err := d.queue.finish(ctx); err != nil {
			return nil, err
		}
		return d.queue.reader().Lookup(ctx, terms)
	}
	hashes := make([]uint64, len(terms))
	for i := range terms {
		_, hashes[i] = d.pack(&term{coded: termcode.Encode(terms[i])})
	}
	candidates := d.added.candidates(hashes)
	if len(candidates) == 0 {
		return make([]int64, len(terms)), nil
	}
	d.queue.buildIndexes(table, onColumn("id"))
	if err := d.queue.finish(ctx); err != nil {
		return nil, err
	}
	return d.queue.reader().lookupAmong(ctx, terms, "id", candidates)
}

// assignIDs sets the id of each wanted term of the batch, and adds to the dictionary those that it lacks.
func (d *dictionary) assignIDs(ctx context.Context) error {
	absent, err := d.findIDs(ctx)
	if err != nil || len(absent) == 0 {
		return err
	}
	// Ids in the order of arrival let most rows be appended to their tables.
	slices.Sort(absent)
	table := d.draft.TermsDefinition()
	rows := newRows(len(absent), len(table.Columns))
	for i, index := range absent {
		t := &d.batch.terms[index]
		d.draft.Terms++
		t.id, t.created = d.draft.Terms+d.draft.RemovedTerms, true
		packed, hash := d.pack(t)
		d.remember(packed, hash, t.id)
		if d.complete {
			d.added.add(hash, t.id, d.limits.filterBytes)
		}
		rows[i][0].Int, rows[i][1].Int = t.id, termcode.HashBytes(packed)
		rowcode.DescribeEntry(rows[i][2:], &t.coded)
	}
	d.queue.insertRows(table, rows)
	return nil
}

// idsOf returns the ids of terms, which it adds to the dictionary if necessary. The zero term has the id 0.
func (d *dictionary) idsOf(ctx context.Context, terms []rdf.Term) ([]int64, error) {
	indexes := make([]int32, len(terms))
	for i := range terms {
		if terms[i].IsZero() {
			continue
		}
		index, err := d.batch.intern(&terms[i])
		if err != nil {
			return nil, err
		}
		indexes[i] = index
		d.batch.want(index)
	}
	err := d.assignIDs(ctx)
	ids := make([]int64, len(terms))
	for i, index := range indexes {
		ids[i] = d.batch.terms[index].id
	}
	return ids, err
}
