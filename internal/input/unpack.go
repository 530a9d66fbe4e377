package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

const (
	// headSize is how much of a file detection sees.
	headSize = 64 << 10
	// maxLayers stops an archive that holds itself.
	maxLayers = 8
	// damageSearch is how far past a syntax error a checksum is looked for.
	damageSearch = 64 << 20
)

// File is an input: an RDF document, or a compressed file or an archive that holds some.
type File struct {
	// Name identifies the file in errors.
	Name string
	// Path is the name whose extension suggests the format. The default is Name.
	Path string
	// URL is the file's address, or empty. It is the base IRI of the document, and the members of an archive get URLs
	// below it.
	URL string
	// Format is the format that a server has declared, or empty. Like an extension, it is only a hint.
	Format  rdf.Format
	Content io.Reader
	// At, if not nil, gives random access to the same bytes as Content. Without it, a zip archive must be copied to a
	// temporary file.
	At *io.SectionReader
	// Member marks a file that was found in a folder or an archive, and so may
	// well be something other than RDF.
	Member bool

	layers       int
	decompressed bool
}

// member returns the file at a path inside an archive.
func (f File) member(inside string, content io.Reader) File {
	inside = strings.TrimPrefix(path.Clean("/"+inside), "/")
	name := f.Name + "/" + printable(inside)
	member := File{Name: name, Path: inside, Content: content, Member: true, layers: f.layers + 1}
	if f.URL != "" {
		archive, _, _ := strings.Cut(f.URL, "#")
		archive, _, _ = strings.Cut(archive, "?")
		member.URL = archive + (&url.URL{Path: "/" + Uncompressed(inside)}).EscapedPath()
	}
	return member
}

// printable keeps a name from breaking the line of a message.
func printable(name string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r == 0x7F {
			return '?'
		}
		return r
	}, name)
}

// plainFile is a file with no more layers.
type plainFile struct {
	File
	head     []byte // valid until Content is read
	complete bool   // whether head is all of it
}

// unpacker finds the plain files in a file.
type unpacker struct {
	visit func(plainFile) error
	skip  func(name string) error
}

func (u unpacker) unpack(f File) error {
	content := bufio.NewReaderSize(&stickyReader{reader: f.Content}, headSize)
	head, err := content.Peek(headSize)
	if err != nil && !isEOF(err) {
		return FileError(f.Name, err)
	}
	f.Content = content
	compression, isZip, isTar := compressionOf(head), startsZip(head), startsTar(head)
	switch {
	case compression == nil && !isZip && !isTar:
		if err := checkNotStub(f, head); err != nil {
			return err
		}
		return u.visitPlain(plainFile{f, head, isEOF(err)})
	case f.layers == maxLayers:
		return fmt.Errorf("%s: archives and compression nest deeper than the limit of %d layers", f.Name, maxLayers)
	case compression != nil:
		decoded := compression.open(content)
		defer func() { _ = decoded.Close() }()
		f.Content, f.At, f.decompressed = decoded, nil, true
		f.layers++
		return u.unpack(f)
	case f.Member && extension(f.Path) != "" && !namedPacked(f.Path) && !namedRDF(f.Path):
		return u.skip(f.Name) // a spreadsheet, for one, is a zip archive
	case isZip:
		return u.unpackZip(f)
	}
	return u.unpackTar(f, content)
}

// checkNotStub refuses a download that broke off before its first bytes could
// say what it is.
func checkNotStub(f File, head []byte) error {
	if f.decompressed || !namedPacked(f.Path) {
		return nil
	}
	for _, magic := range []string{gzipMagic, bzip2Magic + "9", zstdMagic, xzMagic, zipMagic} {
		if len(head) < len(magic) && bytes.HasPrefix([]byte(magic), head) {
			return fmt.Errorf("%s: the file is truncated: it has only %d bytes", f.Name, len(head))
		}
	}
	return nil
}

// visitPlain visits a file. After a syntax error it reads on and reports corruption instead if it finds any, because a
// decoder may yield nonsense for a while before a checksum fails.
func (u unpacker) visitPlain(f plainFile) error {
	err := u.visit(f)
	_, isSyntax := errors.AsType[*rdf.SyntaxError](err)
	if f.layers > 0 && (isSyntax || errors.Is(err, ErrUnknownFormat)) {
		_, later := io.CopyN(io.Discard, f.Content, damageSearch)
		if _, damaged := errors.AsType[*damageError](later); damaged {
			return FileError(f.Name, later)
		}
	}
	return err
}

// stickyReader keeps returning the first error of its reader.
type stickyReader struct {
	reader io.Reader
	err    error
}

func (r *stickyReader) Read(p []byte) (n int, err error) {
	if r.err == nil {
		n, r.err = r.reader.Read(p)
	}
	return n, r.err
}

// failure returns the error that the reader has given, unless that is io.EOF.
func (r *stickyReader) failure() error {
	if isEOF(r.err) {
		return nil
	}
	return r.err
}

// isEOF does not unwrap: an error that wraps io.EOF means input cut short.
func isEOF(err error) bool { return err == io.EOF } //nolint:errorlint // see above
