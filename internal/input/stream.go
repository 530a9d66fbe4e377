package input

import (
	"fmt"
	"io"

	"github.com/relrdf/relrdf/internal/charset"
)

// Stream calls visit with the content of a file, which may be compressed, or be the only file of an archive. Unlike
// ReadText, it does not read ahead in a plain file, which may therefore be a pipe that is still being written.
func Stream(name string, content io.Reader, visit func(io.Reader) error) error {
	content, head := charset.Peek(content, len(xzMagic))
	if compressionOf(head) == nil && !startsZip(head) {
		return visit(content)
	}
	files := 0
	err := unpacker{skip: func(string) error { return nil }, visit: func(f plainFile) error {
		if files++; files > 1 {
			return fmt.Errorf("%s: the archive holds more than one file", name)
		}
		return visit(f.Content)
	}}.unpack(File{Name: name, Path: name, Content: content})
	if err == nil && files == 0 {
		err = fmt.Errorf("%s: the archive holds no file", name)
	}
	return err
}
