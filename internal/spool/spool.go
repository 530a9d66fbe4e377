// Package spool keeps rows of terms for later, in bounded memory.
package spool

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

// inMemory is the most bytes that wait in memory before they go to a file.
const inMemory = 1 << 20

// Spool is a sequence of rows. The zero value is an empty one.
type Spool struct {
	// Account, if set, is charged for the file in place of quota.Temp.
	Account *quota.Account

	buffer   []byte
	file     *quota.File
	fileSize int64
}

// Add appends a copy of row.
func (s *Spool) Add(row []rdf.Term) error {
	s.buffer = binary.AppendUvarint(s.buffer, uint64(len(row)))
	s.buffer = AppendRow(s.buffer, row)
	if len(s.buffer) < inMemory {
		return nil
	}
	return s.spill()
}

// Park frees the memory of a spool that will only be read from now on.
func (s *Spool) Park() error {
	err := s.spill()
	if err == nil {
		s.buffer = nil
	}
	return err
}

func (s *Spool) spill() error {
	if s.file == nil {
		file, err := quota.CreateTemp(s.Account, "", "relrdf-rows-*")
		if err != nil {
			return err
		}
		s.file = file
	}
	n, err := s.file.Write(s.buffer)
	if err != nil {
		return err
	}
	s.buffer, s.fileSize = s.buffer[:0], s.fileSize+int64(n)
	return nil
}

// AppendRow appends bytes that are equal only for equal rows of one length.
func AppendRow(buffer []byte, row []rdf.Term) []byte {
	for _, term := range row {
		buffer = append(buffer, byte(term.Kind))
		for _, text := range [...]string{term.Value, term.Datatype, term.Lang} {
			buffer = append(binary.AppendUvarint(buffer, uint64(len(text))), text...)
		}
	}
	return buffer
}

// Digest stands for a row. It is long enough that no two rows share one.
type Digest [16]byte

// DigestEntrySize is what a map spends on a digest.
const DigestEntrySize = 32

// DigestOf returns the digest of a row.
func DigestOf(row []rdf.Term) Digest {
	var buffer [256]byte
	sum := sha256.Sum256(AppendRow(buffer[:0], row))
	return Digest(sum[:len(Digest{})])
}

// All yields every row so far, which may be kept, or an error.
func (s *Spool) All() iter.Seq2[[]rdf.Term, error] {
	return func(yield func([]rdf.Term, error) bool) {
		if s.file == nil && len(s.buffer) == 0 {
			return
		}
		var source io.Reader = bytes.NewReader(s.buffer)
		if s.file != nil {
			source = io.MultiReader(io.NewSectionReader(s.file, 0, s.fileSize), source)
		}
		for r := bufio.NewReader(source); ; {
			width, err := binary.ReadUvarint(r)
			if errors.Is(err, io.EOF) {
				return
			}
			row := make([]rdf.Term, width)
			for i := 0; i < len(row) && err == nil; i++ {
				row[i], err = readTerm(r)
			}
			if err != nil {
				yield(nil, fmt.Errorf("reading rows from a temporary file: %w", err))
				return
			}
			if !yield(row, nil) {
				return
			}
		}
	}
}

// Each calls visit with every row so far, which it may keep.
func (s *Spool) Each(visit func([]rdf.Term) error) error {
	for row, err := range s.All() {
		if err == nil {
			err = visit(row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func readTerm(r *bufio.Reader) (rdf.Term, error) {
	kind, err := r.ReadByte()
	term := rdf.Term{Kind: rdf.Kind(kind)}
	for _, text := range [...]*string{&term.Value, &term.Datatype, &term.Lang} {
		if err != nil {
			break
		}
		var size uint64
		if size, err = binary.ReadUvarint(r); err == nil && size > 0 {
			data := make([]byte, size)
			_, err = io.ReadFull(r, data)
			*text = string(data)
		}
	}
	return term, err
}

// Batches calls visit with the rows in groups, each small enough to hold.
func (s *Spool) Batches(visit func([][]rdf.Term) error) error {
	const maxRows, maxSize = 10_000, 8 << 20
	var batch [][]rdf.Term
	size := 0
	err := s.Each(func(row []rdf.Term) error {
		batch, size = append(batch, row), size+Size(row)
		if len(batch) < maxRows && size < maxSize {
			return nil
		}
		full := batch
		batch, size = nil, 0
		return visit(full)
	})
	if err != nil || len(batch) == 0 {
		return err
	}
	return visit(batch)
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

// Close releases the rows.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.Close()
	}
	*s = Spool{Account: s.Account}
}
