package datamap

import (
	"cmp"
	"context"
	"encoding/binary"
	"hash/crc32"
	"strings"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// quadFile holds any number of quads in temporary files, to be read once they have all been added.
type quadFile struct {
	// bySubject brings each subject's quads together, as clusters need them.
	bySubject bool
	rows      spool.Spool
	order     spool.Sorter
}

func (f *quadFile) add(q rdf.Quad) error {
	if f.bySubject {
		if err := f.order.Add(spool.Mark{Digest: subjectKey(q.Subject.Value), Value: f.rows.Offset()}); err != nil {
			return err
		}
	}
	return f.rows.Add(spool.RowOf(q))
}

// subjectKey returns the key by which subjects are sorted. It keeps subjects with similar names near each other. They
// tend to be of one class, and a batch must have enough of a class to make a wide table for it.
func subjectKey(subject string) (key spool.Digest) {
	local := strings.LastIndexAny(subject, "/#:") + 1
	binary.BigEndian.PutUint32(key[:], crc32.ChecksumIEEE([]byte(subject[:local])))
	copy(key[4:12], subject[local:])
	binary.BigEndian.PutUint32(key[12:], crc32.ChecksumIEEE([]byte(subject[local:])))
	return key
}

func (f *quadFile) each(visit func(rdf.Quad) error) error {
	visitRow := func(row []rdf.Term) error { return visit(spool.QuadOf(row)) }
	if !f.bySubject {
		return f.rows.Each(visitRow)
	}
	return f.order.Each(func(mark spool.Mark) error {
		row, err := f.rows.At(mark.Value)
		if err != nil {
			return err
		}
		return visitRow(row)
	})
}

func (f *quadFile) close() {
	f.rows.Close()
	f.order.Close()
}

// ExportBySubject is Export with each subject's quads together, as a load into wide
// tables needs them. It sorts them in temporary files.
func (s *Snapshot) ExportBySubject(ctx context.Context, visit func(rdf.Quad) error) error {
	quads := quadFile{bySubject: true}
	defer quads.close()
	if err := s.Export(ctx, quads.add); err != nil {
		return err
	}
	return quads.each(func(q rdf.Quad) error { return cmp.Or(ctx.Err(), visit(q)) })
}
