// Package charset turns text in other encodings into UTF-8. Bytes that are no
// character of their encoding become an invalid byte, never a substitute, so
// that whoever validates the result can name their place.
package charset

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// Unicode returns text as UTF-8. If it was UTF-16 or UTF-32, that is the name.
// Without a byte order mark, those are known by an ASCII first character. A mark
// stays in the text.
func Unicode(input io.Reader) (text io.Reader, name string) {
	input, head := Peek(input, 4)
	var wide [4]bool // which bytes are zero
	for i, b := range head {
		wide[i] = b == 0
	}
	switch {
	case string(head) == "\xFF\xFE\x00\x00", wide == [4]bool{false, true, true, true}:
		return &transcoder{next: utf32Runes(input, binary.LittleEndian)}, "UTF-32"
	case string(head) == "\x00\x00\xFE\xFF", wide == [4]bool{true, true, true, false}:
		return &transcoder{next: utf32Runes(input, binary.BigEndian)}, "UTF-32"
	case bytes.HasPrefix(head, []byte("\xFF\xFE")), !wide[0] && wide[1]:
		return &transcoder{next: utf16Runes(input, binary.LittleEndian)}, "UTF-16"
	case bytes.HasPrefix(head, []byte("\xFE\xFF")), wide[0] && !wide[1]:
		return &transcoder{next: utf16Runes(input, binary.BigEndian)}, "UTF-16"
	}
	return input, ""
}

// Peek returns up to n bytes from the start of input, and a reader that yields
// all of input, with any error in its place.
func Peek(input io.Reader, n int) (whole io.Reader, head []byte) {
	head = make([]byte, 0, n)
	for len(head) < n {
		count, err := input.Read(head[len(head):n])
		if head = head[:len(head)+count]; err != nil {
			input = failed{err}
			break
		}
	}
	return io.MultiReader(bytes.NewReader(head), input), head
}

type failed struct{ err error }

func (f failed) Read([]byte) (int, error) { return 0, f.err }

// Legacy returns text in an encoding other than Unicode's as UTF-8.
func Legacy(input io.Reader, from encoding.Encoding) io.Reader {
	decoded := bufio.NewReader(from.NewDecoder().Reader(input))
	return &transcoder{next: func() (rune, error) {
		r, _, err := decoded.ReadRune()
		if r == utf8.RuneError { // the decoder's silent substitute
			r = badRune
		}
		return r, err
	}}
}

// badRune stands for bytes that are no character of their encoding.
const badRune = -1

// transcoder writes runes as UTF-8.
type transcoder struct {
	next    func() (rune, error)
	pending bytes.Buffer
	err     error
}

func (t *transcoder) Read(p []byte) (int, error) {
	for t.err == nil && t.pending.Len() < len(p) {
		var r rune
		if r, t.err = t.next(); r == badRune {
			t.pending.WriteByte(0xFF)
		} else if t.err == nil {
			t.pending.WriteRune(r)
		}
	}
	if t.pending.Len() == 0 {
		return 0, t.err
	}
	return t.pending.Read(p)
}

// cutShort is the outcome of a code unit of which only part could be read.
func cutShort(part []byte, err error) (rune, error) {
	if len(part) > 0 && err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		return badRune, err
	}
	return 0, err
}

func utf16Runes(input io.Reader, order binary.ByteOrder) func() (rune, error) {
	buffered := bufio.NewReader(input)
	return func() (rune, error) {
		units, err := buffered.Peek(2)
		if err != nil {
			return cutShort(units, err)
		}
		r, size := rune(order.Uint16(units)), 2
		if utf16.IsSurrogate(r) {
			if units, err = buffered.Peek(4); err != nil {
				return cutShort(units, err)
			}
			if r, size = utf16.DecodeRune(r, rune(order.Uint16(units[2:]))), 4; r == utf8.RuneError {
				r, size = badRune, 2 // the next unit may end the line
			}
		}
		_, err = buffered.Discard(size)
		return r, err
	}
}

func utf32Runes(input io.Reader, order binary.ByteOrder) func() (rune, error) {
	buffered := bufio.NewReader(input)
	return func() (rune, error) {
		unit, err := buffered.Peek(4)
		if err != nil {
			return cutShort(unit, err)
		}
		r := rune(order.Uint32(unit))
		if !utf8.ValidRune(r) {
			r = badRune
		}
		_, err = buffered.Discard(4)
		return r, err
	}
}
