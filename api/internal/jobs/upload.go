package jobs

import (
	"cmp"
	"errors"
	"io"
	"strings"
	"unicode"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

const (
	maxFiles      = 1000
	maxNameLength = 255
)

var errUploadClosed = errors.New("the upload was already started or discarded")

// Upload collects the files of a job. It is not safe for concurrent use.
type Upload struct {
	// file has the parts one after another.
	file   *quota.File
	size   int64
	parts  []part
	closed bool
}

type part struct {
	name         string
	format       rdf.Format
	offset, size int64
}

// NewUpload returns an empty upload, to be given to Start or discarded.
func (m *Manager) NewUpload() (*Upload, error) {
	// Refuse before the client has sent its gigabytes.
	m.mu.Lock()
	err := m.checkRoom()
	m.mu.Unlock()
	if err != nil {
		return nil, err
	}
	file, err := m.spool.createFile()
	if err != nil {
		return nil, err
	}
	return &Upload{file: quota.Adopt(nil, file)}, nil
}

// Add writes a file to the spool. The name is only a label: it suggests the format if none is given, and appears in
// errors and in the history. An error from reading content is returned unwrapped.
func (u *Upload) Add(name string, format rdf.Format, content io.Reader) error {
	if u.closed {
		return errUploadClosed
	}
	if len(u.parts) == maxFiles {
		return errTooManyFiles
	}
	if err := checkFormat(format); err != nil {
		return err
	}
	offset := u.size
	size, err := io.Copy(u.file, content)
	if u.size += size; err != nil {
		return err
	}
	u.parts = append(u.parts, part{label(name), format, offset, size})
	return nil
}

// Discard deletes the upload. It has no effect after a successful Start.
func (u *Upload) Discard() {
	if u != nil && !u.closed {
		u.closed = true
		u.file.Close()
	}
}

func (u *Upload) open(p part) *io.SectionReader { return io.NewSectionReader(u.file, p.offset, p.size) }

var errTooManyFiles = fault.Invalidf("a load takes at most %d files; put them in an archive", maxFiles)

func checkFormat(format rdf.Format) error {
	if format == "" {
		return nil
	}
	_, err := rdf.ParseFormat(string(format))
	return fault.Invalid(err)
}

// label makes a client's text fit for one line. A long one keeps its end, which
// has the extension.
func label(name string) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, cmp.Or(name, "upload")))
	return string(runes[max(0, len(runes)-maxNameLength):])
}
