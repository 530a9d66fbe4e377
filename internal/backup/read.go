package backup

import (
	"archive/zip"
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/archive"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/size"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// largestJSON bounds the files that are read into memory.
const largestJSON = 1 << 30

// Is reports whether a path is meant as a backup, whole or not, and so is not the archive of a view.
func Is(location string) bool {
	if info, err := os.Stat(location); err != nil || !info.IsDir() {
		return err == nil
	}
	has := func(name string) bool {
		_, err := os.Lstat(filepath.Join(location, name))
		return err == nil
	}
	// An archive may share its folder with other files, but a backup began in an empty one.
	if archive.In(location) {
		return has(manifestFile) && has(catalogFile) && has(storesFolder)
	}
	return has(manifestFile) || has(catalogFile) || has(storesFolder)
}

// Check reads a whole backup as a restore would, and connects to no database.
func Check(ctx context.Context, location string) (Summary, error) {
	r, err := open(ctx, location)
	if err != nil {
		return Summary{}, err
	}
	defer r.close()
	for _, store := range r.stores {
		for _, section := range datamap.Sections {
			if err := store.EachRow(ctx, section, func([]rdf.Term) error { return nil }); err != nil {
				return Summary{}, err
			}
		}
	}
	return summaryOf(r.manifest, r.contents), nil
}

// reader is a backup whose files have been compared with its manifest.
type reader struct {
	location string
	files    fs.FS
	close    func()
	manifest manifest
	contents catalog.Contents
	stores   []*storeReader
}

// storeReader is the datamap.Contents of a store in a backup.
type storeReader struct {
	backup *reader
	savedStore
	record  storeRecord
	logical *schema.Logical
}

// open returns a reader, which the caller must close, or an error that names the file at fault.
func open(ctx context.Context, location string) (*reader, error) {
	r := &reader{location: location, files: os.DirFS(location), close: func() {}}
	if info, err := os.Stat(location); err != nil {
		return nil, fault.Invalidf("the backup cannot be read: %w", err)
	} else if !info.IsDir() {
		zipped, err := zip.OpenReader(location)
		if errors.Is(err, zip.ErrFormat) {
			return nil, fault.Invalidf("%s is neither a folder nor a whole zip file", location)
		} else if err != nil {
			return nil, fault.Invalidf("%s cannot be read: %w", location, err)
		}
		r.files, r.close = innermost(zipped), func() { _ = zipped.Close() }
	}
	if err := r.load(ctx); err != nil {
		r.close()
		return nil, cmp.Or(ctx.Err(), err)
	}
	return r, nil
}

// innermost looks into the one folder of a zip file that has a manifest, since zip programs keep a folder's name.
func innermost(files fs.FS) fs.FS {
	if found, _ := fs.Glob(files, "*/"+manifestFile); len(found) == 1 {
		if folder, err := fs.Sub(files, path.Dir(found[0])); err == nil {
			return folder
		}
	}
	return files
}

// blame returns an error about a file. The problem follows the file's name.
func (r *reader) blame(name string, problem error) error {
	return fault.Invalidf("%s %w", filepath.Join(r.location, filepath.FromSlash(name)), problem)
}

func (r *reader) load(ctx context.Context) error {
	text, err := r.readManifest()
	if err == nil {
		r.manifest, err = parseManifest(text)
	}
	if err != nil {
		return r.blame(manifestFile, err)
	}
	for _, file := range r.manifest.Files {
		if !knownFile(file.Name) {
			return r.blame(file.Name, errors.New("is of a kind that needs a newer relrdf"))
		} else if err := r.read(ctx, file.Name, func(io.Reader, savedFile) error { return nil }); err != nil {
			return err
		}
	}
	if err := r.readJSON(ctx, catalogFile, &r.contents); err != nil {
		return err
	}
	for _, entry := range r.contents.Stores {
		if err := r.loadStore(ctx, entry); err != nil {
			return err
		}
	}
	return nil
}

func knownFile(name string) bool {
	folder := path.Dir(name)
	isSection := func(section datamap.Section) bool { return name == sectionFile(folder, section) }
	return name == catalogFile || fs.ValidPath(name) && strings.HasPrefix(name, storesFolder+"/") &&
		(path.Base(name) == storeFile || slices.ContainsFunc(datamap.Sections, isSection))
}

func (r *reader) readManifest() ([]byte, error) {
	file, err := r.files.Open(manifestFile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("is missing, so this is no backup, or one that was not finished")
	} else if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(io.LimitReader(file, largestJSON))
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	return text, nil
}

func (r *reader) loadStore(ctx context.Context, entry migrations.Store) (err error) {
	if err := catalog.CheckName("store", entry.Name); err != nil {
		return r.blame(catalogFile, fmt.Errorf("is damaged: %w", err))
	} else if entry.IsView() {
		return nil
	}
	i := slices.IndexFunc(r.manifest.Stores, func(saved savedStore) bool { return saved.Name == entry.Name })
	if i < 0 {
		return r.blame(manifestFile, fmt.Errorf("does not list the store %q", entry.Name))
	}
	store := &storeReader{backup: r, savedStore: r.manifest.Stores[i]}
	name := path.Join(store.Folder, storeFile)
	if err := r.readJSON(ctx, name, &store.record); err != nil {
		return err
	}
	if store.logical, err = schema.Parse("its schema", []byte(store.record.Schema)); err != nil {
		return r.blame(name, fmt.Errorf("is damaged, or needs a newer relrdf: %w", err))
	}
	r.stores = append(r.stores, store)
	return nil
}

// read passes a file to use, and then compares all of it with the manifest. So a file that changes after the first
// look is noticed too.
func (r *reader) read(ctx context.Context, name string, use func(io.Reader, savedFile) error) error {
	i := slices.IndexFunc(r.manifest.Files, func(file savedFile) bool { return file.Name == name })
	if i < 0 {
		return r.blame(manifestFile, fmt.Errorf("does not list %s", name))
	}
	want := r.manifest.Files[i]
	file, err := r.files.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return r.blame(name, errors.New("is missing"))
	} else if err != nil {
		return r.blame(name, fmt.Errorf("cannot be read: %w", err))
	}
	defer func() { _ = file.Close() }()
	sum := newDigest()
	input := io.TeeReader(file, sum)
	if err := use(input, want); err != nil {
		return err
	}
	for err == nil {
		if _, err = io.CopyN(io.Discard, input, 64*bufferSize); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	switch {
	case !errors.Is(err, io.EOF):
		return r.blame(name, fmt.Errorf("cannot be read: %w", err))
	case sum.bytes != want.Bytes:
		return r.blame(name, fmt.Errorf("is damaged: it has %d bytes, and should have %d", sum.bytes, want.Bytes))
	case sum.hex() != want.SHA256:
		return r.blame(name, errors.New("is damaged: its checksum is not the one in the manifest"))
	}
	return nil
}

func (r *reader) readJSON(ctx context.Context, name string, value any) error {
	return r.read(ctx, name, func(input io.Reader, file savedFile) error {
		if file.Bytes > largestJSON {
			return r.blame(name, fmt.Errorf("is larger than the limit of %s", size.Format(largestJSON)))
		}
		text, err := io.ReadAll(io.LimitReader(input, file.Bytes))
		if err == nil {
			err = decodeStrictly(text, value)
		}
		if err != nil {
			return r.blame(name, err)
		}
		return nil
	})
}

func (s *storeReader) Outline() datamap.Outline { return s.record.Outline }

func (s *storeReader) EachRow(ctx context.Context, section datamap.Section, visit func([]rdf.Term) error) error {
	name := sectionFile(s.Folder, section)
	damaged := func(err error) error { return s.backup.blame(name, fmt.Errorf("is damaged: %w", err)) }
	return s.backup.read(ctx, name, func(input io.Reader, file savedFile) error {
		// Without goroutines of its own, the decoder cannot read on after it has been closed.
		decoder, err := zstd.NewReader(bufio.NewReaderSize(input, bufferSize), zstd.WithDecoderConcurrency(1))
		if err != nil {
			return damaged(err)
		}
		defer decoder.Close()
		records := bufio.NewReaderSize(decoder, bufferSize)
		for rows := int64(0); ; rows++ {
			switch row, err := spool.ReadRecord(records); {
			case errors.Is(err, io.EOF) && rows == file.Rows:
				return nil
			case errors.Is(err, io.EOF):
				return damaged(fmt.Errorf("it has %d rows, and should have %d", rows, file.Rows))
			case err != nil:
				return damaged(err)
			default:
				if err := cmp.Or(visit(row), ctx.Err()); err != nil {
					return err
				}
			}
		}
	})
}
