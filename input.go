package relrdf

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// Input is a source of RDF documents, made by FromFile, FromReader or FromView. It
// may be compressed, and may be an archive or a folder of many documents; the rules
// are in docs/formats.md. A document's blank nodes are its own: no other
// document, and no later load of it, shares them.
type Input struct {
	// Format is the documents' syntax. If empty, each one's name and content tell.
	Format rdf.Format
	// Base resolves relative IRIs. If empty, a file's own URL is the base.
	Base string
	// AllowedContexts lists the http, https and file URLs from which JSON-LD
	// contexts may be read; one that ends in "/" allows all below it. By default
	// nothing outside the document is read.
	AllowedContexts []string
	// Contexts has the text of JSON-LD context documents, by the URLs that they
	// stand for. Those URLs are never fetched, and need not be allowed.
	Contexts map[string][]byte
	// Rejects, if set, takes the faulty statements, which then do not fail the load.
	// Each follows a line "# name:line:column: cause". Those of RDF/XML and JSON-LD
	// are written as N-Quads.
	Rejects io.Writer
	// Warn, if set, is told what the input held that is left out, as a load's summary
	// is. It serves the functions that have no summary.
	Warn func(warning string)

	name   string
	isFile bool
	reader io.Reader
	view   *Store
}

// FromFile returns the documents in a file or a folder, which is opened when it
// is needed.
func FromFile(path string) Input { return Input{name: path, isFile: true} }

// FromReader returns the documents that r yields. The name stands for it in
// errors and in the load history. The format may be empty.
func FromReader(name string, r io.Reader, format rdf.Format) Input {
	return Input{name: name, reader: r, Format: format}
}

// check finds the faults that need no reading, and returns the input's size as
// stored, or -1 if that is not known.
func (in Input) check() (size int64, err error) {
	if in.view != nil {
		return -1, nil
	}
	if _, err := in.documentReader(); err != nil || !in.isFile {
		return -1, err
	}
	switch info, err := os.Stat(in.name); {
	case err != nil:
		return 0, input.FileError(in.name, err)
	case info.IsDir():
		folder, err := input.ListFolder(in.name)
		return folder.Size, err
	case info.Mode().IsRegular():
		return info.Size(), nil
	}
	return -1, nil
}

func (in Input) documentReader() (reader input.Reader, err error) {
	if !in.isFile && in.reader == nil {
		return reader, errors.New("an Input must come from FromFile, from FromReader with a reader, or from FromView with a view")
	}
	if in.Base != "" {
		if err := iri.Check(in.Base); err != nil {
			return reader, fmt.Errorf("bad base: %w", err)
		}
	}
	reader = input.Reader{Base: in.Base, AllowedContexts: in.AllowedContexts, Contexts: in.Contexts}
	if in.Format != "" {
		reader.Format, err = rdf.ParseFormat(string(in.Format))
	}
	return reader, err
}

// inputReport says what reading an Input found.
type inputReport struct {
	// sources has one entry for a file, an archive or a reader, and one for each
	// file of a folder that held RDF.
	sources []inputSource
	// skipped names the files of a folder or an archive that are not RDF.
	skipped []string
	// rejected counts the faulty statements that were left out.
	rejected   int64
	firstFault *rdf.SyntaxError
	dropped    input.DroppedKeys
	prefixes   map[string]string
}

// inputSource describes bytes as they are stored, before any decompression.
type inputSource struct {
	name   string
	sha256 string // in hexadecimal
	size   int64
}

// inputReading is the reading of an Input under way.
type inputReading struct {
	inputReport
	reader  input.Reader
	counted *atomic.Int64
	// blameless is set once something has failed that is no fault of the input.
	blameless atomic.Bool
}

// read calls begin for each of the input's documents, and passes the document's
// quads to the function that begin returns. It adds the stored bytes that it
// reads to counted, unless that is nil.
func (in Input) read(ctx context.Context, counted *atomic.Int64, begin func(name string) func([]rdf.Quad) error) (inputReport, error) {
	if in.view != nil {
		return in.view.readAsInput(ctx, begin)
	}
	reader, err := in.documentReader()
	if err != nil {
		return inputReport{}, fault.Invalid(err)
	}
	if counted == nil {
		counted = new(atomic.Int64)
	}
	r := &inputReading{inputReport: inputReport{prefixes: map[string]string{}}, reader: reader, counted: counted}
	r.dropped = input.DroppedKeys{}
	r.reader.Dropped = r.dropped
	r.reader.OnDocument = func(name string, document *rdf.Reader) error { return r.readDocument(ctx, document, begin(name)) }
	r.reader.OnSkip = func(name string) error {
		r.skipped = append(r.skipped, name)
		return ctx.Err()
	}
	flush := func() error { return nil }
	if in.Rejects != nil {
		flush = r.rejectTo(ctx, in.Rejects)
	}
	if in.isFile {
		err = r.readPath(ctx, in.name)
	} else {
		err = r.readStored(input.File{Name: in.name}, &storedBytes{ctx: ctx, content: in.reader, size: -1})
	}
	if err == nil {
		err = flush()
	}
	if err == nil && in.Warn != nil {
		for _, name := range r.skipped {
			in.Warn("skipped " + name + ": not recognised as RDF")
		}
		for _, warning := range r.dropped.Warnings() {
			in.Warn(warning)
		}
	}
	if ctx.Err() == nil && !r.blameless.Load() {
		err = blameInput(err)
	}
	return r.inputReport, err
}

// blameInput marks an error of reading, unless it is about a temporary file.
func blameInput(err error) error {
	if errors.As(err, new(*fs.PathError)) || errors.Is(err, fault.ErrNoSpace) {
		return err
	}
	return fault.Invalid(err)
}

// rejectTo has bad lines written to w, and returns what writes the last of them.
func (r *inputReading) rejectTo(ctx context.Context, w io.Writer) (flush func() error) {
	buffered := bufio.NewWriter(w)
	explain := func(err error) error {
		if err != nil {
			r.blameless.Store(true)
			return fmt.Errorf("cannot write the rejected lines: %w", err)
		}
		return ctx.Err()
	}
	r.reader.OnBadLine = func(line string, cause *rdf.SyntaxError) error {
		r.rejected, r.firstFault = r.rejected+1, cmp.Or(r.firstFault, cause)
		_, err := fmt.Fprintf(buffered, "# %v\n%s\n", cause, line)
		return explain(err)
	}
	return func() error { return explain(buffered.Flush()) }
}

func (r *inputReading) readPath(ctx context.Context, path string) error {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return r.readFile(ctx, input.File{Name: path})
	}
	folder, err := input.ListFolder(path)
	if err != nil {
		return err
	}
	r.skipped = folder.Skipped
	for _, file := range folder.Files {
		if err := r.readFile(ctx, input.File{Name: file, Member: true}); err != nil {
			return err
		}
	}
	if len(r.sources) == 0 {
		return fmt.Errorf("%s: the folder holds no RDF file", path)
	}
	return nil
}

func (r *inputReading) readFile(ctx context.Context, f input.File) error {
	file, err := os.Open(f.Name)
	if err != nil {
		return input.FileError(f.Name, err)
	}
	defer func() { _ = file.Close() }()
	if f.URL, err = iri.FromPath(input.Uncompressed(f.Name)); err != nil {
		return err
	}
	stored := &storedBytes{ctx: ctx, content: file, at: file, size: -1}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		stored.size = info.Size()
		f.At = io.NewSectionReader(stored, 0, stored.size)
	}
	return r.readStored(f, stored)
}

func (r *inputReading) readStored(f input.File, stored *storedBytes) error {
	sum := &checksum{Hash: sha256.New()}
	stored.counted, stored.failed, f.Content = r.counted, &r.blameless, io.TeeReader(stored, sum)
	if stored.size > input.AheadBytes {
		ahead := input.ReadAhead(f.Content)
		defer func() { _ = ahead.Close() }()
		f.Content = ahead
	}
	documents, err := r.reader.Read(f)
	if err != nil {
		return err
	}
	if documents == 0 {
		stored.count(stored.size)
		return nil
	}
	if _, err := io.Copy(io.Discard, f.Content); err != nil { // a zip archive was read out of order
		return input.FileError(f.Name, err)
	}
	r.sources = append(r.sources, inputSource{f.Name, hex.EncodeToString(sum.Sum(nil)), sum.size})
	return nil
}

func (r *inputReading) readDocument(ctx context.Context, document *rdf.Reader, take func([]rdf.Quad) error) error {
	var batch []rdf.Quad
	for ctx.Err() == nil {
		var err error
		if batch, err = document.ReadBatch(batch); err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
			for prefix, namespace := range document.Prefixes() {
				if _, taken := r.prefixes[prefix]; !taken {
					r.prefixes[prefix] = namespace
				}
			}
			return nil
		} else if err != nil {
			return err
		}
		if err := take(batch); err != nil {
			r.blameless.Store(true)
			return err
		}
	}
	return ctx.Err()
}

// checksum is a hash that counts its bytes.
type checksum struct {
	hash.Hash
	size int64
}

func (c *checksum) Write(p []byte) (int, error) {
	c.size += int64(len(p))
	return c.Hash.Write(p)
}

// storedBytes reads an input as it is stored. It counts progress, and stops when
// its context ends.
type storedBytes struct {
	ctx     context.Context
	content io.Reader
	at      io.ReaderAt
	ended   bool  // a terminal would wait for a second end
	size    int64 // -1 if unknown
	// A zip archive is read in order and out of order at once.
	counting sync.Mutex
	done     int64
	counted  *atomic.Int64
	failed   *atomic.Bool
}

func (s *storedBytes) Read(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	} else if s.ended {
		return 0, io.EOF
	}
	n, err := s.content.Read(p)
	if s.ended = err == io.EOF; err != nil && !s.ended {
		s.failed.Store(true)
	}
	s.count(int64(n))
	return n, err
}

func (s *storedBytes) ReadAt(p []byte, offset int64) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := s.at.ReadAt(p, offset)
	s.count(int64(n))
	return n, err
}

// count never passes the size, though some bytes are read twice.
func (s *storedBytes) count(n int64) {
	s.counting.Lock()
	defer s.counting.Unlock()
	if s.size >= 0 {
		n = min(n, s.size-s.done)
	}
	s.done += n
	s.counted.Add(n)
}
