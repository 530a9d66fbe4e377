package rdf

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

var declaredEncoding = regexp.MustCompile(`^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']`)

// decodeXML returns an XML document as UTF-8, and the name of its encoding if
// that was another.
func decodeXML(input io.Reader) (io.Reader, string, error) {
	buffered := bufio.NewReader(input)
	head, err := buffered.Peek(256)
	if err == io.EOF {
		input = bytes.NewReader(head)
	} else if input = buffered; err != nil {
		return nil, "", err
	}
	switch string(head[:min(len(head), 2)]) {
	case "\xFF\xFE", "<\x00":
		return &transcoder{next: utf16Runes(input, binary.LittleEndian)}, "UTF-16", nil
	case "\xFE\xFF", "\x00<":
		return &transcoder{next: utf16Runes(input, binary.BigEndian)}, "UTF-16", nil
	}
	match := declaredEncoding.FindSubmatch(head)
	// A file that is really in UTF-16 was caught above.
	if match == nil || strings.HasPrefix(strings.ToUpper(string(match[1])), "UTF") {
		return input, "", nil
	}
	name := string(match[1])
	charset, _ := ianaindex.IANA.Encoding(name)
	if charset == nil {
		charset, _ = htmlindex.Get(name)
	}
	if charset == nil {
		return nil, "", position{}.errorf("unknown encoding %q", name)
	}
	return &transcoder{next: legacyRunes(input, charset)}, name, nil
}

// badRune stands for bytes that are no character of their encoding.
const badRune = -1

// transcoder writes runes as UTF-8. For a badRune it writes an invalid byte,
// which the chunker reports with its place.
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

func legacyRunes(input io.Reader, charset encoding.Encoding) func() (rune, error) {
	decoded := bufio.NewReader(charset.NewDecoder().Reader(input))
	return func() (rune, error) {
		r, _, err := decoded.ReadRune()
		if r == utf8.RuneError { // the decoder's silent substitute
			r = badRune
		}
		return r, err
	}
}

func utf16Runes(input io.Reader, order binary.ByteOrder) func() (rune, error) {
	buffered := bufio.NewReader(input)
	unit := func() (rune, error) {
		pair, err := buffered.Peek(2)
		if len(pair) == 1 {
			return badRune, err
		} else if err != nil {
			return 0, err
		}
		r := rune(order.Uint16(pair))
		_, err = buffered.Discard(2)
		return r, err
	}
	return func() (rune, error) {
		r, err := unit()
		if utf16.IsSurrogate(r) {
			var low rune
			low, err = unit()
			if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
				r = badRune
			}
		}
		return r, err
	}
}
