package relrdf

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// Input is an RDF document, made by FromFile or FromReader. Its blank nodes are
// its own: no other document, and no later load of it, shares them.
type Input struct {
	// Format is the document's syntax. If empty, a file's extension tells.
	Format rdf.Format
	// Base resolves relative IRIs. If empty, a file's own URL is the base.
	Base string
	// AllowedContexts lists the http, https and file URLs from which JSON-LD
	// contexts may be read; one that ends in "/" allows all below it. By default
	// nothing outside the document is read.
	AllowedContexts []string

	name   string
	isFile bool
	reader io.Reader
}

// FromFile returns the document in a file, which is opened when it is needed.
func FromFile(path string) Input { return Input{name: path, isFile: true} }

// FromReader returns the document that r yields. The name stands for it in
// errors and in the load history.
func FromReader(name string, r io.Reader, format rdf.Format) Input {
	return Input{name: name, reader: r, Format: format}
}

func (in Input) format() (rdf.Format, error) {
	if in.Format == "" {
		return rdf.FormatOfPath(in.name)
	}
	return rdf.ParseFormat(string(in.Format))
}

// check finds the faults that need no reading, and returns the document's size
// in bytes, or -1 if that is not known.
func (in Input) check() (size int64, err error) {
	size = -1
	if in.isFile {
		info, err := os.Stat(in.name)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", in.name, errors.Unwrap(err))
		}
		if info.IsDir() {
			return 0, fmt.Errorf("%s: is a directory; name the files in it", in.name)
		}
		if info.Mode().IsRegular() {
			size = info.Size()
		}
	} else if in.reader == nil {
		return 0, errors.New("an Input must come from FromFile, or from FromReader with a reader")
	}
	if in.Base != "" {
		if err := iri.Check(in.Base); err != nil {
			return 0, fmt.Errorf("bad base: %w", err)
		}
	}
	_, err = in.format()
	return size, err
}

// inputReport says what reading an Input found.
type inputReport struct {
	// sources has one entry for a file, an archive or a reader, and one for each
	// file of a folder that held RDF.
	sources []inputSource
	// skipped names the files of a folder or an archive that are not RDF.
	skipped []string
	// rejected counts the bad lines that were left out.
	rejected int64
	prefixes map[string]string
}

// inputSource describes bytes as they are stored, before any decompression.
type inputSource struct {
	name   string
	sha256 string // in hexadecimal
	size   int64
}

// read calls begin for each of the input's documents, and passes the document's
// quads to the function that begin returns. It adds the stored bytes that it
// reads to counted, unless that is nil.
func (in Input) read(ctx context.Context, counted *atomic.Int64, begin func(name string) func([]rdf.Quad) error) (inputReport, error) {
	if counted == nil {
		counted = new(atomic.Int64)
	}
	sum, before := sha256.New(), counted.Load()
	prefixes, err := in.readDocument(ctx, counted, sum, begin(in.name))
	source := inputSource{in.name, hex.EncodeToString(sum.Sum(nil)), counted.Load() - before}
	return inputReport{sources: []inputSource{source}, prefixes: prefixes}, err
}

func (in Input) readDocument(ctx context.Context, counted *atomic.Int64, sum io.Writer, take func([]rdf.Quad) error) (map[string]string, error) {
	if _, err := in.check(); err != nil {
		return nil, err
	}
	source, options := in.reader, rdf.ReaderOptions{Name: in.name, Base: in.Base, AllowedContexts: in.AllowedContexts}
	if in.isFile {
		file, err := os.Open(in.name)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		source = file
		if options.Base == "" {
			if options.Base, err = iri.FromPath(in.name); err != nil {
				return nil, err
			}
		}
	}
	buffered := bufio.NewReader(watchedReader{ctx, io.TeeReader(source, sum), counted})
	if _, err := buffered.Peek(1); errors.Is(err, io.EOF) {
		return nil, nil // an empty file is an empty graph, even as XML or JSON
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", in.name, err)
	}
	format, _ := in.format()
	reader := rdf.NewReader(buffered, format, options)
	defer func() { _ = reader.Close() }()
	var batch []rdf.Quad
	for {
		var err error
		if batch, err = reader.ReadBatch(batch); errors.Is(err, io.EOF) {
			return reader.Prefixes(), nil
		} else if err != nil {
			return nil, err
		}
		if err := take(batch); err != nil {
			return nil, err
		}
	}
}

// watchedReader counts bytes, and stops when its context ends.
type watchedReader struct {
	ctx     context.Context
	source  io.Reader
	counted *atomic.Int64
}

func (r watchedReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.source.Read(p)
	if r.counted != nil {
		r.counted.Add(int64(n))
	}
	return n, err
}
