package jsonld

import (
	"encoding/binary"
	"slices"

	"github.com/relrdf/relrdf/internal/quota"
)

const (
	// partBytes is how much of one array or object stays in memory.
	partBytes = 256 << 10
	// valueBytes is roughly what a Value takes without its text.
	valueBytes = 96
	// spareBytes is how much a Spool leaves in memory before it makes its file.
	spareBytes = 2 << 20
)

// Spool builds arrays and objects, and moves the members of large ones to a
// temporary file. The zero value is usable.
type Spool struct {
	file   *quota.File
	size   int64
	added  int
	buffer []byte
}

// parts lists the runs of a value's members that are in the file.
type parts struct {
	spool   *Spool
	extents []extent
}

type extent struct{ offset, size int64 }

// Add appends a member to an array or an object. A member's strings keep the JSON text around them in memory, so the
// caller passes in read the number of bytes that it has read since the last call.
func (s *Spool) Add(to *Value, member Value, read int) error {
	own := valueBytes + read
	s.added += own
	to.members, to.bytes = append(to.members, member), to.bytes+own+member.bytes
	if to.bytes < partBytes || s.added < spareBytes {
		return nil
	}
	if s.file == nil {
		var err error
		if s.file, err = quota.CreateTemp(nil, "", "relrdf-jsonld-"); err != nil {
			return err
		}
	}
	s.buffer = appendValues(s.buffer[:0], to.members)
	if _, err := s.file.Write(s.buffer); err != nil {
		return err
	}
	if to.parts == nil {
		to.parts = &parts{spool: s}
	}
	to.parts.extents = append(to.parts.extents, extent{s.size, int64(len(s.buffer))})
	s.size += int64(len(s.buffer))
	to.members, to.bytes = nil, 0
	return nil
}

// Close deletes the file. The values that the Spool built cannot be used afterwards.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.Close()
	}
	*s = Spool{}
}

// part returns a run of the value's members.
func (v Value) part(i int) (members []Value, last bool) {
	if v.parts == nil || i == len(v.parts.extents) {
		return v.members, true
	}
	spool, where := v.parts.spool, v.parts.extents[i]
	spool.buffer = slices.Grow(spool.buffer[:0], int(where.size))[:where.size]
	if _, err := spool.file.ReadAt(spool.buffer, where.offset); err != nil {
		panic(failure{err})
	}
	return (&decoder{spool: spool, text: string(spool.buffer)}).values(), false
}

func appendValues(dst []byte, values []Value) []byte {
	dst = binary.AppendUvarint(dst, uint64(len(values)))
	for i := range values {
		v := &values[i]
		var extents []extent
		if v.parts != nil {
			extents = v.parts.extents
		}
		for _, n := range [...]int{int(v.Kind), v.At.Line, v.At.Column, len(v.Key), len(v.Text), len(extents)} {
			dst = binary.AppendUvarint(dst, uint64(n))
		}
		for _, e := range extents {
			dst = binary.AppendUvarint(binary.AppendUvarint(dst, uint64(e.offset)), uint64(e.size))
		}
		dst = appendValues(append(append(dst, v.Key...), v.Text...), v.members)
	}
	return dst
}

// decoder reads what appendValues wrote. All strings share the memory of text.
type decoder struct {
	spool *Spool
	text  string
	at    int
}

func (d *decoder) number() int64 {
	n, size := binary.Uvarint(d.spool.buffer[d.at:])
	d.at += size
	return int64(n)
}

func (d *decoder) take(length int64) string {
	d.at += int(length)
	return d.text[d.at-int(length) : d.at]
}

func (d *decoder) values() []Value {
	values := make([]Value, d.number())
	for i := range values {
		v := &values[i]
		v.Kind, v.At.Line, v.At.Column = Kind(d.number()), int(d.number()), int(d.number())
		key, text, extents := d.number(), d.number(), d.number()
		if extents > 0 {
			v.parts = &parts{spool: d.spool}
		}
		for range extents {
			v.parts.extents = append(v.parts.extents, extent{d.number(), d.number()})
		}
		v.Key, v.Text, v.members = d.take(key), d.take(text), d.values()
	}
	return values
}
