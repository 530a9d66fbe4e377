package spool

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// RowOf returns the subject, predicate, object and graph of a quad as a row.
func RowOf(q rdf.Quad) []rdf.Term { return []rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph} }

// QuadOf is the inverse of RowOf.
func QuadOf(row []rdf.Term) rdf.Quad {
	return rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2], Graph: row[3]}
}

// Size estimates the bytes of memory that a row takes.
func Size(row []rdf.Term) int {
	const sliceSize, termSize = 24, 56
	size := sliceSize
	for _, term := range row {
		size += termSize + len(term.Value) + len(term.Lang)
	}
	return size
}

// AppendRow appends the binary encoding of a row's terms. Different rows have different encodings.
func AppendRow(buffer []byte, row []rdf.Term) []byte {
	for _, term := range row {
		buffer = append(buffer, byte(term.Kind))
		for _, text := range [...]string{term.Value, term.Datatype, term.Lang} {
			buffer = append(binary.AppendUvarint(buffer, uint64(len(text))), text...)
		}
	}
	return buffer
}

// ParseTerms decodes count terms from text, which AppendRow wrote in one call or several, and appends them to row.
func ParseTerms(row []rdf.Term, text string, count int) ([]rdf.Term, error) {
	return readTerms(bufio.NewReader(strings.NewReader(text)), row, count)
}

func readTerms(r *bufio.Reader, row []rdf.Term, count int) ([]rdf.Term, error) {
	for range count {
		kind, err := r.ReadByte()
		var texts [3]string
		for i := 0; i < len(texts) && err == nil; i++ {
			var size uint64
			if size, err = binary.ReadUvarint(r); err == nil && size > 0 {
				texts[i], err = readText(r, size)
			}
		}
		if err != nil {
			return nil, err
		}
		row = append(row, rdf.Term{Kind: rdf.Kind(kind), Value: texts[0], Datatype: texts[1], Lang: texts[2]})
	}
	return row, nil
}

// readText takes memory only as the text arrives, since a damaged file may give any size.
func readText(r *bufio.Reader, size uint64) (string, error) {
	if size <= uint64(r.Size()) {
		data, err := r.Peek(int(size))
		text := string(data)
		_, _ = r.Discard(len(data)) // They are in the buffer.
		return text, err
	}
	var text strings.Builder
	_, err := io.CopyN(&text, r, int64(min(size, math.MaxInt64)))
	return text.String(), err
}

// AppendRecord appends a row together with its width, as ReadRecord expects it. Backups keep rows in this form, so it
// must not change.
func AppendRecord(buffer []byte, row []rdf.Term) []byte {
	return AppendRow(binary.AppendUvarint(buffer, uint64(len(row))), row)
}

// ReadRecord returns the next row that AppendRecord wrote. It returns io.EOF only if the input ends before the row.
func ReadRecord(r *bufio.Reader) ([]rdf.Term, error) {
	const usualWidth = 64
	width, err := binary.ReadUvarint(r)
	if err != nil {
		return nil, err
	}
	row, err := readTerms(r, make([]rdf.Term, 0, min(width, usualWidth)), int(min(width, math.MaxInt32)))
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return row, err
}

// Digest is a hash of a row. It is long enough that different rows can be assumed to have different digests.
type Digest [16]byte

// DigestEntrySize is roughly the bytes of memory that a digest takes as the key of a map.
const DigestEntrySize = 32

// DigestOf returns the digest of a row.
func DigestOf(row []rdf.Term) Digest {
	var buffer [256]byte
	sum := sha256.Sum256(AppendRow(buffer[:0], row))
	return Digest(sum[:len(Digest{})])
}

// Bag is a checksum of some rows that does not depend on their order. Bags of the same rows are equal.
type Bag struct {
	Rows int64
	sums [len(Digest{}) / 8]uint64
}

// Add adds a row to the checksum.
func (b *Bag) Add(row ...rdf.Term) {
	digest := DigestOf(row)
	for i := range b.sums {
		b.sums[i] += binary.BigEndian.Uint64(digest[8*i:])
	}
	b.Rows++
}

// Hex returns the sum of the rows' digests in hexadecimal.
func (b *Bag) Hex() string { return fmt.Sprintf("%016x%016x", b.sums[0], b.sums[1]) }
