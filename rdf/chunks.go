package rdf

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/internal/lexical"
)

func errorAt(at lexical.Position, format string, args ...any) *SyntaxError {
	return &SyntaxError{Line: at.Line + 1, Column: at.Column + 1, Cause: fmt.Sprintf(format, args...)}
}

// chunker cuts a stream of Unicode text into chunks of valid UTF-8. Every chunk but the last ends in one of the bytes
// in ends, so a parser knows which tokens may be split between two chunks.
type chunker struct {
	input    io.Reader
	ends     string
	limits   limits
	encoding string // what the input was before it became UTF-8, for errors
	decoded  bool   // whether input is known to be UTF-8
	lenient  bool   // whether invalid UTF-8 is left for the parser to find
	buffer   []byte
	started  bool
	at       lexical.Position // where the next chunk starts
	err      error            // what follows the buffer
}

// next returns a chunk, of roughly size bytes if there are that many left.
func (c *chunker) next(size int) (string, error) {
	if !c.decoded {
		c.input, c.encoding = charset.Unicode(c.input)
		c.decoded = true
	}
	end, err := c.findEnd(size)
	if err != nil {
		return "", err
	}
	text := string(c.buffer[:end])
	c.buffer = c.buffer[:copy(c.buffer, c.buffer[end:])]
	if !c.started {
		c.started, text = true, strings.TrimPrefix(text, charset.ByteOrderMark)
	}
	if !c.lenient && !utf8.ValidString(text) {
		valid := text[:charset.IndexInvalid(text)]
		c.buffer, c.err = nil, errorAt(c.at.After(valid), "%s", charset.DescribeInvalid(c.encoding, text[len(valid)]))
		text = valid[:strings.LastIndexAny(valid, c.ends)+1]
	}
	c.at = c.at.After(text)
	return text, nil
}

func (c *chunker) findEnd(size int) (int, error) {
	for {
		searched := len(c.buffer) // what the last chunk left holds no end
		c.fill(min(searched+size, c.limits.term+1))
		if i := bytes.LastIndexAny(c.buffer[searched:], c.ends); i >= 0 {
			return searched + i + 1, nil
		}
		switch {
		case len(c.buffer) > c.limits.term:
			return 0, errorAt(c.at, "%s", c.limits.tooLong())
		case isEOF(c.err) && len(c.buffer) > 0:
			return len(c.buffer), nil
		case c.err != nil:
			return 0, c.err
		}
		size = len(c.buffer)
	}
}

func (c *chunker) fill(size int) {
	for len(c.buffer) < size && c.err == nil {
		if len(c.buffer) == cap(c.buffer) {
			c.buffer = slices.Grow(c.buffer, min(size-len(c.buffer), max(len(c.buffer), 4096)))
		}
		var n int
		n, c.err = c.input.Read(c.buffer[len(c.buffer):min(size, cap(c.buffer))])
		c.buffer = c.buffer[:len(c.buffer)+n]
	}
}

// isEOF does not unwrap: an error that wraps io.EOF means input cut short.
func isEOF(err error) bool { return err == io.EOF } //nolint:errorlint // see above

// window is the part of a stream that a lexer can see. Its methods report an error by a panic with abandon.
type window struct {
	chunks chunker
	origin lexical.Position // of text[0]
	text   string
	token  int // where the current token starts; nothing before it is kept
	mark   int // unless marked is set: then the text is kept from here
	marked bool
}

// rest returns the visible text from the current token on.
func (w *window) rest() string { return w.text[w.token:] }

// extend makes rest longer, unless the stream has ended.
func (w *window) extend() bool {
	keep := w.token
	if w.marked {
		keep = w.mark
	}
	rest := w.text[keep:]
	w.checkLength(len(rest))
	chunk, err := w.chunks.next(max(w.chunks.limits.chunk, len(rest)))
	if isEOF(err) {
		return false
	} else if err != nil {
		panic(abandon{err})
	}
	w.origin = w.origin.After(w.text[:keep])
	w.text, w.token, w.mark = rest+chunk, w.token-keep, 0
	return true
}

// ahead returns length bytes from an offset in the token, or fewer at the stream's end.
func (w *window) ahead(offset, length int) string {
	for more := true; more && len(w.rest()) < offset+length; {
		more = w.extend()
	}
	rest := w.rest()[offset:]
	return rest[:min(length, len(rest))]
}

// checkEncoding finds the invalid UTF-8 that a lenient chunker has left in a part of text.
func (w *window) checkEncoding(from, to int) {
	if !utf8.ValidString(w.text[from:to]) {
		at := from + charset.IndexInvalid(w.text[from:to])
		w.failAt(at-w.token, "%s", charset.DescribeInvalid(w.chunks.encoding, w.text[at]))
	}
}

func (w *window) checkLength(length int) {
	if length > w.chunks.limits.term {
		w.fail("%s", w.chunks.limits.tooLong())
	}
}

// fail reports an error at the current token.
func (w *window) fail(format string, args ...any) { w.failAt(0, format, args...) }

// failAt reports an error offset bytes into the current token.
func (w *window) failAt(offset int, format string, args ...any) {
	panic(abandon{w.faultAt(offset, format, args...)})
}

func (w *window) faultAt(offset int, format string, args ...any) *SyntaxError {
	return errorAt(w.origin.After(w.text[:w.token+offset]), format, args...)
}
