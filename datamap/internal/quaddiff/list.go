package quaddiff

import (
	"cmp"
	"context"
	"encoding/binary"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

const (
	chunkQuads = 64
	// chunkBytes ends a chunk of long quads early.
	chunkBytes = 1 << 20
)

// list keeps quads in a temporary file. They lie in chunks, so that a few can be read without decoding the others.
// Within a chunk, each text leaves out the start that it shares with the same text of the quad before.
type list struct {
	file   spool.Spool
	chunks []chunk
	count  int64
	// open has the last chunk until it is written, and last has the texts of its last quad.
	open []byte
	last [4][3]string
}

// chunk has a bit in kept for each of its quads that both sets have.
type chunk struct {
	offset, kept uint64
	size         int
}

func termsOf(q *rdf.Quad) [4]*rdf.Term {
	return [...]*rdf.Term{&q.Subject, &q.Predicate, &q.Object, &q.Graph}
}

func textsOf(t *rdf.Term) [3]*string { return [...]*string{&t.Value, &t.Datatype, &t.Lang} }

// add returns the quad's number.
func (l *list) add(q *rdf.Quad) (number uint64, err error) {
	if len(l.open) == 0 {
		l.chunks, l.last = append(l.chunks, chunk{offset: l.file.Offset()}), [4][3]string{}
	}
	for i, t := range termsOf(q) {
		// A term starts with its kind, and a bit for each text that has changed.
		head := len(l.open)
		l.open = append(l.open, byte(t.Kind)<<3)
		for j, text := range textsOf(t) {
			if last := &l.last[i][j]; *text != *last {
				shared := sharedStart(*text, *last)
				l.open[head] |= 1 << j
				l.open = binary.AppendUvarint(binary.AppendUvarint(l.open, uint64(shared)), uint64(len(*text)-shared))
				l.open, *last = append(l.open, (*text)[shared:]...), *text
			}
		}
	}
	c := &l.chunks[len(l.chunks)-1]
	number, l.count = uint64(len(l.chunks)-1)*chunkQuads+uint64(c.size), l.count+1
	if c.size++; c.size == chunkQuads || len(l.open) >= chunkBytes {
		err = l.closeChunk()
	}
	return number, err
}

func sharedStart(a, b string) (n int) {
	most := min(len(a), len(b))
	for n+8 <= most && a[n:n+8] == b[n:n+8] {
		n += 8
	}
	for n < most && a[n] == b[n] {
		n++
	}
	return n
}

// decode turns a quad into the one after it, and returns the rest of the chunk.
func decode(q *rdf.Quad, data []byte) []byte {
	for _, t := range termsOf(q) {
		head := data[0]
		t.Kind, data = rdf.Kind(head>>3), data[1:]
		for j, text := range textsOf(t) {
			if head&(1<<j) != 0 {
				shared, n := binary.Uvarint(data)
				size, m := binary.Uvarint(data[n:])
				*text, data = (*text)[:shared]+string(data[n+m:][:size]), data[n+m:][size:]
			}
		}
	}
	return data
}

func (l *list) closeChunk() error {
	if len(l.open) == 0 {
		return nil
	}
	defer func() { l.open = l.open[:0] }()
	return l.file.Add([]rdf.Term{{Value: string(l.open)}})
}

func (l *list) keep(number uint64) { l.chunks[number/chunkQuads].kept |= 1 << (number % chunkQuads) }

// each visits the quads that are not kept, or all of them.
func (l *list) each(ctx context.Context, all bool, visit func(rdf.Quad) error) error {
	if err := l.closeChunk(); err != nil {
		return err
	}
	for _, c := range l.chunks {
		wanted := uint64(1)<<c.size - 1
		if !all {
			wanted &^= c.kept
		}
		if wanted == 0 {
			continue
		}
		row, err := l.file.At(c.offset)
		if err != nil {
			return err
		}
		var q rdf.Quad
		for data := []byte(row[0].Value); wanted != 0 && err == nil; wanted >>= 1 {
			if data = decode(&q, data); wanted&1 != 0 {
				err = visit(q)
			}
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}
