package spool

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/relrdf/relrdf/rdf"
)

// Offset returns the place that the next row will have.
func (s *Spool) Offset() uint64 { return uint64(s.fileSize) + uint64(len(s.buffer)) }

// At returns the row that was added at an Offset.
func (s *Spool) At(offset uint64) ([]rdf.Term, error) {
	const usualRow = 256
	var source io.Reader
	// A row is spilled whole.
	if at := int64(offset); at < s.fileSize {
		source = io.NewSectionReader(s.file, at, s.fileSize-at)
	} else {
		source = bytes.NewReader(s.buffer[at-s.fileSize:])
	}
	r := bufio.NewReaderSize(source, usualRow)
	width, err := binary.ReadUvarint(r)
	row := make([]rdf.Term, width)
	for i := 0; i < len(row) && err == nil; i++ {
		row[i], err = readTerm(r)
	}
	if err != nil {
		return nil, fmt.Errorf("reading rows from a temporary file: %w", err)
	}
	return row, nil
}
