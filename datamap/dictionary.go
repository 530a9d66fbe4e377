package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
)

// dictionary is what a writer remembers of the stored terms.
type dictionary struct {
	cache termCache
	// complete is set if every stored term is in the cache or in evicted, as in a
	// first load. Then a new term is known to be new without asking the database.
	complete bool
	evicted  filter
	// added is kept only while complete is set.
	added  fingerprints
	packed []byte
}

func (d *dictionary) pack(t *term) ([]byte, uint64) {
	d.packed = t.coded.AppendPacked(d.packed[:0])
	return d.packed, hashPacked(d.packed)
}

func (d *dictionary) remember(packed []byte, hash uint64, id int64, limits *limits) {
	if d.cache.size() > limits.cacheBytes {
		d.cache.each(func(packed []byte) { d.noteEvicted(hashPacked(packed), limits) })
		d.cache = termCache{}
	}
	if !d.cache.put(packed, hash, id) {
		d.noteEvicted(hash, limits)
	}
}

func (d *dictionary) noteEvicted(hash uint64, limits *limits) {
	if !d.complete {
		return
	}
	if d.evicted == nil {
		d.evicted = newFilter(limits.filterBytes / 2)
	}
	d.evicted.add(hash)
}

// findIDs gives each wanted term of the batch its id, or absentID. It returns
// the absent ones.
func (w *Writer) findIDs(ctx context.Context) (absent []int32, err error) {
	b, d := w.batch, &w.dictionary
	var unknown []int32
	for _, index := range b.wanted {
		t := &b.terms[index]
		if t.wanted = false; t.id == 0 {
			packed, hash := d.pack(t)
			if t.id = d.cache.get(packed, hash); t.id == 0 && (!d.complete || d.evicted != nil && d.evicted.mayHave(hash)) {
				unknown = append(unknown, index)
			}
		}
	}
	if err := w.askDictionary(ctx, unknown); err != nil {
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

func (w *Writer) askDictionary(ctx context.Context, indexes []int32) error {
	if len(indexes) == 0 {
		return nil
	}
	b, d := w.batch, &w.dictionary
	terms := make([]rdf.Term, len(indexes))
	for i, index := range indexes {
		terms[i] = b.terms[index].Term
	}
	ids, err := w.lookup(ctx, terms)
	if err != nil {
		return err
	}
	for i, id := range ids {
		if t := &b.terms[indexes[i]]; id != 0 {
			t.id = id
			packed, hash := d.pack(t)
			d.remember(packed, hash, id, &w.limits)
		}
	}
	return nil
}

// lookup is Snapshot.Lookup, but avoids building the index on hashes.
func (w *Writer) lookup(ctx context.Context, terms []rdf.Term) ([]int64, error) {
	d, table := &w.dictionary, w.draft.TermsTable
	if !d.complete || d.added.overflowed || !w.awaitsIndex(table, onColumn("hash")) {
		w.buildIndexes(table, onColumn("hash"))
		if err := w.jobs.finish(ctx); err != nil {
			return nil, err
		}
		return w.reader().Lookup(ctx, terms)
	}
	hashes := make([]uint64, len(terms))
	for i := range terms {
		_, hashes[i] = d.pack(&term{coded: termcode.Encode(terms[i])})
	}
	candidates := d.added.candidates(hashes)
	if len(candidates) == 0 {
		return make([]int64, len(terms)), nil
	}
	w.buildIndexes(table, onColumn("id"))
	if err := w.jobs.finish(ctx); err != nil {
		return nil, err
	}
	return w.reader().lookupAmong(ctx, terms, "id", candidates)
}

// assignIDs is findIDs, but adds the absent terms to the dictionary.
func (w *Writer) assignIDs(ctx context.Context) error {
	absent, err := w.findIDs(ctx)
	if err != nil || len(absent) == 0 {
		return err
	}
	// Ids in the order of arrival let most rows be appended to their tables.
	slices.Sort(absent)
	table := w.draft.TermsDefinition()
	rows := newRows(len(absent), len(table.Columns))
	for i, index := range absent {
		t := &w.batch.terms[index]
		w.draft.Terms++
		t.id, t.created = w.draft.Terms+w.draft.RemovedTerms, true
		packed, hash := w.dictionary.pack(t)
		w.dictionary.remember(packed, hash, t.id, &w.limits)
		if w.dictionary.complete {
			w.dictionary.added.add(hash, t.id, w.limits.filterBytes)
		}
		rows[i][0].Int, rows[i][1].Int = t.id, termcode.HashBytes(packed)
		describeEntry(rows[i][2:], &t.coded)
	}
	w.insertRows(table, rows)
	return nil
}

// describeEntry fills the dictionary's columns from kind on.
func describeEntry(cells loaders.Row, c *termcode.Coded) {
	const kind, tag, lex, dbl, instant, num = 0, 1, 2, 3, 4, 5
	cells[kind].Int, cells[tag].Text, cells[lex].Text = int64(c.Class), c.Tag, c.Lexical
	for i := dbl; i < len(cells); i++ {
		cells[i].Null = true
	}
	switch {
	case c.Wide:
	case termcode.Numbers.Has(c.Class):
		cells[dbl] = doubleCell(c.Double)
		if len(cells) > num && termcode.Exacts.Has(c.Class) {
			cells[num] = loaders.Cell{Text: c.ExactText()}
		}
	case (termcode.DateTimes | termcode.Dates).Has(c.Class):
		cells[instant] = loaders.Cell{Int: c.Unscaled}
	}
}

// idsOf returns the ids of terms that are not zero, adding them to the
// dictionary as needed.
func (w *Writer) idsOf(ctx context.Context, terms []rdf.Term) ([]int64, error) {
	indexes := make([]int32, len(terms))
	for i := range terms {
		if terms[i].IsZero() {
			continue
		}
		index, err := w.batch.intern(&terms[i])
		if err != nil {
			return nil, err
		}
		indexes[i] = index
		w.batch.want(index)
	}
	err := w.assignIDs(ctx)
	ids := make([]int64, len(terms))
	for i, index := range indexes {
		ids[i] = w.batch.terms[index].id
	}
	return ids, err
}
