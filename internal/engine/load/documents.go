package load

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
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

// Documents is an Input that yields the documents of a file, a folder or a stream.
type Documents struct {
	// Name is a path if IsPath is set, and otherwise names Stream in errors and in the history.
	Name   string
	IsPath bool
	Stream io.Reader
	// Options has the format, the base and the JSON-LD contexts. Its callbacks are not used.
	Options input.Reader
	// Rejects, unless it is nil, takes the faulty statements, which are then no error.
	Rejects io.Writer
	// Warn, unless it is nil, is told what was left out.
	Warn func(warning string)
}

// reader checks the options, and returns them with the format under its own name.
func (d Documents) reader() (reader input.Reader, err error) {
	if !d.IsPath && d.Stream == nil {
		const problem = "an Input must come from FromFile, from FromReader with a reader, or from FromView with a view"
		return reader, fault.Invalidf(problem)
	}
	if reader = d.Options; reader.Base != "" {
		if err := iri.Check(reader.Base); err != nil {
			return reader, fault.Invalidf("bad base: %w", err)
		}
	}
	if reader.Format != "" {
		reader.Format, err = rdf.ParseFormat(string(reader.Format))
	}
	return reader, fault.Invalid(err)
}

func (d Documents) check(context.Context) (size int64, err error) {
	if _, err := d.reader(); err != nil || !d.IsPath {
		return -1, err
	}
	switch info, err := os.Stat(d.Name); {
	case err != nil:
		return 0, fault.Invalid(input.FileError(d.Name, err))
	case info.IsDir():
		folder, err := input.ListFolder(d.Name)
		return folder.Size, fault.Invalid(err)
	case info.Mode().IsRegular():
		return info.Size(), nil
	}
	return -1, nil
}

// reading is the state of Documents.read.
type reading struct {
	Report
	reader  input.Reader
	counted *atomic.Int64
	// blameless is set once something has failed that is no fault of the input.
	blameless atomic.Bool
}

func (d Documents) read(ctx context.Context, counted *atomic.Int64, begin func(name string) Sink) (Report, error) {
	reader, err := d.reader()
	if err != nil {
		return Report{}, err
	}
	r := &reading{Report: Report{Dropped: input.DroppedKeys{}}, reader: reader, counted: counted}
	r.reader.Dropped = r.Dropped
	r.reader.OnDocument = func(name string, quads *rdf.Reader) error { return r.readDocument(ctx, quads, begin(name)) }
	r.reader.OnSkip = func(name string) error {
		r.Skipped = append(r.Skipped, name)
		return ctx.Err()
	}
	flush := func() error { return nil }
	if d.Rejects != nil {
		flush = r.rejectTo(ctx, d.Rejects)
	}
	if d.IsPath {
		err = r.readPath(ctx, d.Name)
	} else {
		err = r.readStored(input.File{Name: d.Name}, &storedBytes{ctx: ctx, content: d.Stream, size: -1})
	}
	if err == nil {
		err = flush()
	}
	if err == nil && d.Warn != nil {
		for _, name := range r.Skipped {
			d.Warn("skipped " + name + ": not recognised as RDF")
		}
		for _, warning := range r.Dropped.Warnings() {
			d.Warn(warning)
		}
	}
	if ctx.Err() == nil && !r.blameless.Load() {
		err = BlameInput(err)
	}
	return r.Report, err
}

// BlameInput marks an error from reading an input as fault.ErrInvalid, unless it is about a temporary file.
func BlameInput(err error) error {
	if errors.As(err, new(*fs.PathError)) || errors.Is(err, fault.ErrNoSpace) {
		return err
	}
	return fault.Invalid(err)
}

// rejectTo has faulty statements written to w, and returns the function that writes the last of them.
func (r *reading) rejectTo(ctx context.Context, w io.Writer) (flush func() error) {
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

func (r *reading) readPath(ctx context.Context, path string) error {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return r.readFile(ctx, input.File{Name: path})
	}
	folder, err := input.ListFolder(path)
	if err != nil {
		return err
	}
	r.Skipped = folder.Skipped
	for _, file := range folder.Files {
		if err := r.readFile(ctx, input.File{Name: file, Member: true}); err != nil {
			return err
		}
	}
	if len(r.inputs) == 0 {
		return fmt.Errorf("%s: the folder holds no RDF file", path)
	}
	return nil
}

func (r *reading) readFile(ctx context.Context, f input.File) error {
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

func (r *reading) readStored(f input.File, stored *storedBytes) error {
	sum := newChecksum()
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
	// A zip archive is read out of order, so its checksum needs another pass.
	if _, err := io.Copy(io.Discard, f.Content); err != nil {
		return input.FileError(f.Name, err)
	}
	r.inputs = append(r.inputs, sum.record(f.Name))
	return nil
}

func (r *reading) readDocument(ctx context.Context, document *rdf.Reader, sink Sink) error {
	var batch []rdf.Quad
	for ctx.Err() == nil {
		var err error
		if batch, err = document.ReadBatch(batch); err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
			r.addPrefixes(document.Prefixes())
			return nil
		} else if err != nil {
			return err
		}
		if err := sink(batch); err != nil {
			r.blameless.Store(true)
			return err
		}
	}
	return ctx.Err()
}

// storedBytes reads an input before any decompression. It counts progress, and stops when its context ends.
type storedBytes struct {
	ctx     context.Context
	content io.Reader
	at      io.ReaderAt
	// ended is set after the end of content. If that is a terminal, another read would wait for more.
	ended bool
	// size is -1 if it is not known.
	size int64
	// counting guards done, because a zip archive is read in order and out of order at once.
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
