// Package spool holds more rows of terms than fit in memory, by moving them to temporary files. A [Spool] is a sequence
// of rows, a [Sorter] sorts fixed-size records that stand for rows, a [Set] tests membership, and a [Relay] buffers
// rows between two goroutines. The files are counted by package quota.
package spool

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

// inMemory is the most bytes that wait in memory before they go to a file.
const inMemory = 1 << 20

// Spool is a sequence of rows, of which only the latest are in memory. The zero value is an empty Spool.
type Spool struct {
	// Account, if set, is charged for the file in place of quota.Temp.
	Account *quota.Account

	buffer   []byte
	file     *quota.File
	fileSize int64
}

// Add appends a copy of row.
func (s *Spool) Add(row []rdf.Term) error {
	s.buffer = AppendRecord(s.buffer, row)
	return s.spillIfFull()
}

// Park moves all rows to the file. It suits a spool that will only be read from now on.
func (s *Spool) Park() error {
	err := s.spill()
	if err == nil {
		s.buffer = nil
	}
	return err
}

func (s *Spool) spillIfFull() error {
	if len(s.buffer) < inMemory {
		return nil
	}
	return s.spill()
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

// Offset returns the offset that the next row will have, for use with At.
func (s *Spool) Offset() uint64 { return uint64(s.fileSize) + uint64(len(s.buffer)) }

// from returns the bytes from an offset on.
func (s *Spool) from(offset int64) io.Reader {
	if offset >= s.fileSize {
		return bytes.NewReader(s.buffer[offset-s.fileSize:])
	}
	return io.MultiReader(io.NewSectionReader(s.file, offset, s.fileSize-offset), bytes.NewReader(s.buffer))
}

// At returns the row that was added at an offset.
func (s *Spool) At(offset uint64) ([]rdf.Term, error) {
	const usualRow = 256
	return readRow(bufio.NewReaderSize(s.from(int64(offset)), usualRow))
}

// All yields every row that has been added, or stops with an error. The caller may keep the rows.
func (s *Spool) All() iter.Seq2[[]rdf.Term, error] {
	return func(yield func([]rdf.Term, error) bool) {
		if s.Offset() == 0 {
			return
		}
		for r := bufio.NewReader(s.from(0)); ; {
			if row, err := readRow(r); errors.Is(err, errNoRow) || !yield(row, err) || err != nil {
				return
			}
		}
	}
}

var errNoRow = errors.New("there is no row at the end of a spool")

func readRow(r *bufio.Reader) (row []rdf.Term, err error) {
	if row, err = ReadRecord(r); errors.Is(err, io.EOF) {
		return nil, errNoRow
	}
	return row, readError(err)
}

func readError(err error) error {
	if err != nil {
		return fmt.Errorf("reading rows from a temporary file: %w", err)
	}
	return nil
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

// Close releases the rows.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.Close()
	}
	*s = Spool{Account: s.Account}
}
