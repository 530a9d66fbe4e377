package input

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// ReadText reads a text file, such as a query or a schema, and returns it as UTF-8 without a byte order mark. The
// content may be compressed, or be the only file of an archive. The limit bounds the bytes of the result, and should be
// a whole number of MiB.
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
	text = bytes.TrimPrefix(text, []byte(charset.ByteOrderMark))
	if !utf8.Valid(text) {
		end := charset.IndexInvalid(string(text))
		at, cause := lexical.Position{}.After(string(text[:end])), charset.DescribeInvalid(encoding, text[end])
		return nil, &rdf.SyntaxError{Name: f.Name, Line: at.Line + 1, Column: at.Column + 1, Cause: cause}
	}
	return text, nil
}
