package archive

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
)

// output is a file of triples, which has a temporary name until it is published.
type output struct {
	path   string
	file   *os.File
	writer *rdf.Writer
	checksum
}

func refuseArchive(dir string) error {
	for _, name := range []string{schemaFile, dataFile} {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fault.Invalidf("%s already has %s, and an archive overwrites nothing", dir, name)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func createOutput(dir, name string) (*output, error) {
	file, err := os.CreateTemp(dir, "."+name+"-*")
	if err != nil {
		return nil, err
	}
	triples := rdf.NewWriter(file, rdf.NTriples, rdf.WriterOptions{})
	return &output{path: filepath.Join(dir, name), file: file, writer: triples}, nil
}

func (o *output) write(subject, predicate, object rdf.Term) error {
	q := rdf.Quad{Subject: subject, Predicate: predicate, Object: object}
	o.add(q)
	return o.writer.Write(q)
}

// discard does nothing to a published file.
func (o *output) discard() {
	_ = o.file.Close()
	_ = os.Remove(o.file.Name())
}

// publish gives both files their names. The schema comes last, so a folder that has one has a whole archive.
func publish(dir string, data, schema *output) error {
	for _, o := range []*output{data, schema} {
		if err := errors.Join(o.writer.Close(), o.file.Sync(), o.file.Close()); err != nil {
			return err
		}
	}
	if err := refuseArchive(dir); err != nil {
		return err
	}
	if err := os.Rename(data.file.Name(), data.path); err != nil {
		return err
	}
	if err := os.Rename(schema.file.Name(), schema.path); err != nil {
		return errors.Join(err, os.Remove(data.path))
	}
	return nil
}

func readTriples(ctx context.Context, path string, visit func(rdf.Quad) error) error {
	file, err := os.Open(path)
	if err != nil {
		return fault.Invalidf("the archive cannot be read: %w", err)
	}
	defer func() { _ = file.Close() }()
	for q, err := range rdf.NewReader(file, rdf.NTriples, rdf.ReaderOptions{Name: path}).All() {
		if err == nil {
			err = ctx.Err()
		}
		if err == nil {
			err = visit(q)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
