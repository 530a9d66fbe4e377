package rdf

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/charset"
)

const byteOrderMark = "\uFEFF"

// position is a place in a document, counted from 0.
type position struct {
	line, column int
	afterCR      bool // a line feed here ends no further line
}

// after returns the position at the end of text, which starts at p.
func (p position) after(text string) position {
	if text == "" {
		return p
	}
	p.line += strings.Count(text, "\n")
	if p.afterCR && text[0] == '\n' {
		p.line--
	}
	lastBreak := strings.LastIndexByte(text, '\n')
	if returns := strings.Count(text, "\r"); returns > 0 {
		p.line += returns - strings.Count(text, "\r\n")
		lastBreak = max(lastBreak, strings.LastIndexByte(text, '\r'))
	}
	if lastBreak >= 0 {
		p.column = 0
	}
	p.column += utf8.RuneCountInString(text[lastBreak+1:])
	p.afterCR = text[len(text)-1] == '\r'
	return p
}

func (p position) errorf(format string, args ...any) *SyntaxError {
	return &SyntaxError{Line: p.line + 1, Column: p.column + 1, Cause: fmt.Sprintf(format, args...)}
}

// chunker cuts Unicode text into strings of valid UTF-8. Each but the last ends in
// one of the bytes in ends, so that a parser knows which tokens can be split.
type chunker struct {
	input    io.Reader
	ends     string
	limits   limits
	encoding string // what the input was before it became UTF-8, for errors
	decoded  bool   // whether input is known to be UTF-8
	lenient  bool   // whether invalid UTF-8 is left for the parser to find
	buffer   []byte
	started  bool
	at       position // where the next chunk starts
	err      error    // what follows the buffer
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
		c.started, text = true, strings.TrimPrefix(text, byteOrderMark)
	}
	if !c.lenient && !utf8.ValidString(text) {
		valid := text[:invalidUTF8(text)]
		c.buffer, c.err = nil, c.at.after(valid).errorf("%s", invalidText(c.encoding, text[len(valid)]))
		text = valid[:strings.LastIndexAny(valid, c.ends)+1]
	}
	c.at = c.at.after(text)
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
			return 0, c.at.errorf("%s", c.limits.tooLong())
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

// invalidText is the cause for an invalid byte in text that came from an
// encoding, which is empty for UTF-8.
func invalidText(encoding string, b byte) string {
	if encoding != "" {
		return "invalid " + encoding
	}
	return fmt.Sprintf("invalid UTF-8 (byte 0x%02X)", b)
}

// invalidUTF8 returns the offset of the first invalid byte, or len(s).
func invalidUTF8(s string) int {
	for i, r := range s {
		if r == utf8.RuneError && !strings.HasPrefix(s[i:], "\uFFFD") {
			return i
		}
	}
	return len(s)
}

// window is the part of a stream that a tokenizer can see. Its methods abandon
// the parse on an error.
type window struct {
	chunks chunker
	origin position // of text[0]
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
	w.origin = w.origin.after(w.text[:keep])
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
		at := from + invalidUTF8(w.text[from:to])
		w.failAt(at-w.token, "%s", invalidText(w.chunks.encoding, w.text[at]))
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
	return w.origin.after(w.text[:w.token+offset]).errorf(format, args...)
}
