package input

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/rdf"
)

// ReadText returns a query, a schema or the like as UTF-8 without a byte order
// mark. It may be compressed, or the only file of an archive. The limit, in
// whole MiB, applies to the result.
func ReadText(name string, content io.Reader, limit int) (text []byte, err error) {
	files := 0
	err = unpacker{skip: func(string) error { return nil }, visit: func(f plainFile) (err error) {
		if files++; files > 1 {
			return fmt.Errorf("%s: the archive holds more than one file", name)
		}
		if err := newSample(f.head, f.complete).foreign(); err != nil {
			return FileError(f.Name, err)
		}
		text, err = decodeText(f.File, limit)
		return err
	}}.unpack(File{Name: name, Path: name, Content: content})
	if err == nil && files == 0 {
		err = fmt.Errorf("%s: the archive holds no file", name)
	}
	return text, err
}

// ReadTextFile is ReadText for the file at path.
func ReadTextFile(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, FileError(path, err)
	}
	defer func() { _ = file.Close() }()
	return ReadText(path, file, limit)
}

func decodeText(f File, limit int) ([]byte, error) {
	decoded, encoding := charset.Unicode(f.Content)
	text, err := io.ReadAll(io.LimitReader(decoded, int64(limit)+1))
	if err != nil {
		return nil, FileError(f.Name, err)
	}
	if len(text) > limit {
		return nil, fmt.Errorf("%s: the text is longer than the limit of %d MiB", f.Name, limit>>20)
	}
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	line, column := 1, 1
	for rest := text; len(rest) > 0; column++ {
		r, size := utf8.DecodeRune(rest)
		if r == utf8.RuneError && size == 1 {
			return nil, &rdf.SyntaxError{Name: f.Name, Line: line, Column: column, Cause: "invalid " + cmp.Or(encoding, fmt.Sprintf("UTF-8 (byte 0x%02X)", rest[0]))}
		}
		if rest = rest[size:]; r == '\n' || r == '\r' && !bytes.HasPrefix(rest, []byte("\n")) {
			line, column = line+1, 0
		}
	}
	return text, nil
}
