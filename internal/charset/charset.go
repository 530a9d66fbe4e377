// Package charset decodes text to UTF-8 with the decoders of golang.org/x/text. Those replace malformed input with
// U+FFFD, which would silently change a user's data. The readers of this package write an invalid byte in its place,
// so that the parser, which validates UTF-8 anyway, can report the line and the column.
package charset

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// ByteOrderMark is the character with which some programs start a Unicode file.
const ByteOrderMark = "\uFEFF"

const replacement = string(utf8.RuneError)

// Unicode returns input as UTF-8, with any byte order mark still in it. The name is "UTF-16" or "UTF-32" if the input
// had that encoding, and is otherwise empty. Without a mark, such input must start with an ASCII character.
func Unicode(input io.Reader) (text io.Reader, name string) {
	input, head := Peek(input, 4)
	var zero [4]bool
	for i, b := range head {
		zero[i] = b == 0
	}
	switch {
	case string(head) == "\xFF\xFE\x00\x00", zero == [4]bool{false, true, true, true}:
		return Decode(input, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)), "UTF-32"
	case string(head) == "\x00\x00\xFE\xFF", zero == [4]bool{true, true, true, false}:
		return Decode(input, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)), "UTF-32"
	case bytes.HasPrefix(head, []byte("\xFF\xFE")), !zero[0] && zero[1]:
		return Decode(input, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)), "UTF-16"
	case bytes.HasPrefix(head, []byte("\xFE\xFF")), zero[0] && !zero[1]:
		return Decode(input, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)), "UTF-16"
	}
	return input, ""
}

// Peek returns up to n bytes from the start of input, and a reader that still yields all of input. If reading those
// bytes failed, that reader returns the error after them.
func Peek(input io.Reader, n int) (whole io.Reader, head []byte) {
	head, err := io.ReadAll(io.LimitReader(input, int64(n)))
	if err != nil {
		input = failed{err}
	} else if len(head) < n {
		input = failed{io.EOF}
	}
	return io.MultiReader(bytes.NewReader(head), input), head
}

type failed struct{ err error }

func (f failed) Read([]byte) (int, error) { return 0, f.err }

// Decode returns input, which has the given encoding, as UTF-8.
func Decode(input io.Reader, from encoding.Encoding) io.Reader {
	written, _ := from.NewEncoder().Bytes([]byte(replacement)) // most encodings lack the character
	return transform.NewReader(input, strictDecoder{from.NewDecoder(), written})
}

// strictDecoder turns each U+FFFD that its decoder made up into an invalid byte.
type strictDecoder struct {
	transform.Transformer
	// written is how the input spells a U+FFFD that it really holds.
	written []byte
}

func (d strictDecoder) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) && err == nil {
		// A run is either one written U+FFFD, or all the text before the next.
		run := src[nSrc:]
		end := d.indexWritten(run)
		isWritten := end == 0
		if isWritten {
			end = len(d.written)
		}
		var made, used int
		made, used, err = d.Transformer.Transform(dst[nDst:], run[:end], atEOF || end < len(run))
		if text := dst[nDst : nDst+made]; !isWritten && bytes.Contains(text, []byte(replacement)) {
			made = copy(text, bytes.ReplaceAll(text, []byte(replacement), []byte{0xFF}))
		}
		nDst, nSrc = nDst+made, nSrc+used
	}
	return nDst, nSrc, err
}

// indexWritten returns the offset of the first code unit that is U+FFFD, or len(src).
func (d strictDecoder) indexWritten(src []byte) int {
	for i := 0; len(d.written) > 0 && i < len(src); i += len(d.written) {
		if src[i] == d.written[0] && bytes.HasPrefix(src[i:], d.written) {
			return i
		}
	}
	return len(src)
}

// IndexInvalid returns the offset of the first byte of text that is not valid UTF-8, or len(text).
func IndexInvalid(text string) int {
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], replacement) {
			return i
		}
	}
	return len(text)
}

// DescribeInvalid returns the message for an invalid byte in text that was decoded from the named encoding. The name
// is empty for UTF-8.
func DescribeInvalid(name string, b byte) string {
	if name != "" {
		return "invalid " + name
	}
	return fmt.Sprintf("invalid UTF-8 (byte 0x%02X)", b)
}
