package spool

import (
	"encoding/binary"
	"fmt"

	"github.com/relrdf/relrdf/rdf"
)

// Bag stands for some rows, whatever their order. Bags of the same rows are equal.
type Bag struct {
	Rows int64
	sums [len(Digest{}) / 8]uint64
}

// Add counts a row.
func (b *Bag) Add(row ...rdf.Term) {
	digest := DigestOf(row)
	for i := range b.sums {
		b.sums[i] += binary.BigEndian.Uint64(digest[8*i:])
	}
	b.Rows++
}

// Hex returns the sum of the rows' digests in hexadecimal.
func (b *Bag) Hex() string { return fmt.Sprintf("%016x%016x", b.sums[0], b.sums[1]) }
