package spool

import (
	"encoding/binary"
	"hash/crc32"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// Quads keeps any number of quads for later. The zero value is an empty one.
type Quads struct {
	// BySubject brings each subject's quads together, as clusters need them.
	BySubject bool
	rows      Spool
	order     Sorter
}

// Add appends a copy of q.
func (f *Quads) Add(q rdf.Quad) error {
	if f.BySubject {
		if err := f.order.Add(Mark{Digest: subjectKey(q.Subject.Value), Value: f.rows.Offset()}); err != nil {
			return err
		}
	}
	return f.rows.Add([]rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph})
}

// subjectKey also keeps subjects with like names near each other. They tend to be
// of one class, which a batch must have enough of to cluster it.
func subjectKey(subject string) (key Digest) {
	local := strings.LastIndexAny(subject, "/#:") + 1
	binary.BigEndian.PutUint32(key[:], crc32.ChecksumIEEE([]byte(subject[:local])))
	copy(key[4:12], subject[local:])
	binary.BigEndian.PutUint32(key[12:], crc32.ChecksumIEEE([]byte(subject[local:])))
	return key
}

// Each calls visit with every quad, which it may keep.
func (f *Quads) Each(visit func(rdf.Quad) error) error {
	visitRow := func(row []rdf.Term) error {
		return visit(rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2], Graph: row[3]})
	}
	if !f.BySubject {
		return f.rows.Each(visitRow)
	}
	return f.order.Each(func(mark Mark) error {
		row, err := f.rows.At(mark.Value)
		if err != nil {
			return err
		}
		return visitRow(row)
	})
}

// Close releases the quads.
func (f *Quads) Close() {
	f.rows.Close()
	f.order.Close()
}
