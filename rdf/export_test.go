package rdf

import (
	"cmp"
	"io"
)

// NewLimitedReader is NewReader with other limits; 0 keeps a default.
func NewLimitedReader(r io.Reader, format Format, options ReaderOptions, chunk, size int) *Reader {
	limits := defaultLimits
	limits.chunk = cmp.Or(chunk, limits.chunk)
	limits.term = cmp.Or(size, limits.term)
	return newReader(r, format, options, limits)
}
