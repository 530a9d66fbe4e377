// Package quaddiff finds the quads to remove from an old set, and to add to it, so that it becomes a new one. The sets
// wait in temporary files, and are compared by sorting the digests of their quads.
//
// The two sets share no label of a blank node. So some of the new blank nodes are first paired with old ones, and take
// their labels. Any pairing that is one to one gives the new set, apart from its labels. A good one only makes the
// difference smaller, so the search for it may guess, and may give up.
package quaddiff

import (
	"context"
	"encoding/binary"
	"errors"
	"hash/maphash"
	"sync"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// Diff takes the quads of both sets in any order, and is then compared once. One goroutine may add the old quads while
// another adds the new ones. It must be closed.
type Diff struct {
	// ByLabel, if it is set before the first quad, pairs nothing. A label then means the same node in both sets.
	ByLabel bool

	old, new side
	// marks has the digest of each quad. The value is its number, with the bit isNew for the new side.
	marks   spool.Sorter
	marking sync.Mutex
}

const (
	isNew       = 1 << 63
	marksAtOnce = 1024
)

// seeds make the halves of a digest. They are secret, so nobody can prepare two quads that have the same one.
var seeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

type side struct {
	quads  list
	blanks network
	// room is how many more bytes the blank nodes may take.
	room int
	// marks wait to be sorted.
	marks  []spool.Mark
	buffer []byte
}

func (s *side) hasBlanks() bool { return s.room < 0 || len(s.blanks.labels) > 0 }

// Counts says how the sets overlap.
type Counts struct {
	// Kept counts the different quads that both sets have, and Repeated how often those were given as new.
	Kept, Repeated int64
	// Removed counts the other old quads, as often as they were given.
	Removed int64
	// Unpaired is set if there was no room to pair the blank nodes.
	Unpaired bool
}

// New returns a Diff that pairs blank nodes as long as those of each set fit into that many bytes.
func New(blankBytes int) *Diff {
	return &Diff{old: side{room: blankBytes}, new: side{room: blankBytes}}
}

// Old adds a quad of the old set. Its graph must not be a blank node.
func (d *Diff) Old(q rdf.Quad) error { return d.add(&d.old, 0, q) }

// New adds a quad of the new set. Its graph must not be a blank node.
func (d *Diff) New(q rdf.Quad) error { return d.add(&d.new, isNew, q) }

// Extra adds a quad that is to be added in any case. It may share blank nodes with the new set.
func (d *Diff) Extra(q rdf.Quad) error {
	_, err := d.new.quads.add(&q)
	return err
}

func (d *Diff) add(s *side, bit uint64, q rdf.Quad) error {
	number, err := s.quads.add(&q)
	if err != nil {
		return err
	}
	blank := !d.ByLabel && (q.Subject.Kind == rdf.Blank || q.Object.Kind == rdf.Blank)
	var ends [2]node
	if blank && s.room < 0 {
		return nil
	} else if blank {
		ends = [2]node{s.blanks.take(&q.Subject, &s.room), s.blanks.take(&q.Object, &s.room)}
	}
	s.buffer = spool.AppendRow(s.buffer[:0], spool.RowOf(q))
	mark := spool.Mark{Digest: digestOf(s.buffer), Value: number | bit}
	if !blank {
		return d.mark(s, mark)
	}
	s.blanks.quads = append(s.blanks.quads, blankQuad{mark, ends})
	if s.room -= quadBytes; s.room < 0 {
		s.blanks = network{}
	}
	return nil
}

func (d *Diff) mark(s *side, mark spool.Mark) error {
	if s.marks = append(s.marks, mark); len(s.marks) < marksAtOnce {
		return nil
	}
	return d.sortLater(s)
}

func (d *Diff) sortLater(s *side) error {
	d.marking.Lock()
	defer d.marking.Unlock()
	for _, mark := range s.marks {
		if err := d.marks.Add(mark); err != nil {
			return err
		}
	}
	s.marks = s.marks[:0]
	return nil
}

func digestOf(encoded []byte) (digest spool.Digest) {
	for i, seed := range seeds {
		binary.BigEndian.PutUint64(digest[8*i:], maphash.Bytes(seed, encoded))
	}
	return digest
}

// Compare finds the difference. It passes the labels of the old blank nodes that it would keep to inUse, which calls
// release with each one that means something outside the old set. No new node gets such a label.
func (d *Diff) Compare(
	ctx context.Context, inUse func(labels []string, release func(label string)) error,
) (counts Counts, err error) {
	if d.old.quads.count == 0 {
		return counts, nil
	}
	counts = Counts{Removed: d.old.quads.count}
	counts.Unpaired = d.old.hasBlanks() && d.new.hasBlanks() && min(d.old.room, d.new.room) < 0
	if old, new := &d.old.blanks, &d.new.blanks; len(old.labels) > 0 && len(new.labels) > 0 {
		pair(old, new)
		if err := inUse(old.pairedLabels(), func(label string) { old.release(label, new) }); err != nil {
			return counts, err
		}
		if err := errors.Join(d.markPaired(&d.old), d.markPaired(&d.new)); err != nil {
			return counts, err
		}
	}
	if err := errors.Join(d.sortLater(&d.old), d.sortLater(&d.new)); err != nil {
		return counts, err
	}
	err = d.merge(ctx, &counts)
	return counts, err
}

// markPaired completes the digests of the quads whose blank nodes all have partners, with the numbers of the old ones.
func (d *Diff) markPaired(s *side) error {
	n := &s.blanks
	for _, q := range n.quads {
		s.buffer = append(s.buffer[:0], q.Digest[:]...)
		paired := true
		for _, v := range q.ends {
			if v != none {
				if paired = paired && n.partners[v] != none; s == &d.new {
					v = n.partners[v]
				}
			}
			s.buffer = binary.BigEndian.AppendUint32(s.buffer, uint32(v))
		}
		if !paired {
			continue
		}
		if err := d.mark(s, spool.Mark{Digest: digestOf(s.buffer), Value: q.Value}); err != nil {
			return err
		}
	}
	n.quads, n.links = nil, nil
	return nil
}

// relabel gives a new quad the labels of old blank nodes.
func (d *Diff) relabel(q *rdf.Quad) {
	for _, t := range [...]*rdf.Term{&q.Subject, &q.Object, &q.Graph} {
		if t.Kind != rdf.Blank {
			continue
		}
		if partner := d.new.blanks.partnerOf(t.Value); partner != none {
			t.Value = d.old.blanks.labels[partner]
		}
	}
}

// merge notes the quads whose digests come from both sides. Of equal digests, the old ones come first.
func (d *Diff) merge(ctx context.Context, counts *Counts) error {
	defer d.marks.Close()
	var digest spool.Digest
	var olds []uint64
	var kept bool
	return d.marks.Each(func(mark spool.Mark) error {
		if mark.Digest != digest {
			digest, olds, kept = mark.Digest, olds[:0], false
		}
		switch {
		case mark.Value&isNew == 0:
			olds = append(olds, mark.Value)
		case len(olds) > 0:
			if !kept {
				kept, counts.Kept, counts.Removed = true, counts.Kept+1, counts.Removed-int64(len(olds))
				for _, number := range olds {
					d.old.quads.keep(number)
				}
			}
			counts.Repeated++
			d.new.quads.keep(mark.Value &^ isNew)
		}
		return ctx.Err()
	})
}

// Removed visits the quads that only the old set has.
func (d *Diff) Removed(ctx context.Context, visit func(rdf.Quad) error) error {
	return d.old.quads.each(ctx, false, visit)
}

// Added visits, in the order in which they came, the extra quads and those that only the new set has. If withKept is
// set, it visits the other new quads too.
func (d *Diff) Added(ctx context.Context, withKept bool, visit func(rdf.Quad) error) error {
	return d.new.quads.each(ctx, withKept, func(q rdf.Quad) error {
		d.relabel(&q)
		return visit(q)
	})
}

// Close releases the files.
func (d *Diff) Close() {
	d.marks.Close()
	d.old.quads.file.Close()
	d.new.quads.file.Close()
}
