package backup

import (
	"archive/zip"
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"path"
	"slices"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/internal/version"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/rdf"
)

const (
	bufferSize = 256 << 10
	// mostRounds bounds the times that a backup goes back for the stores that were created or renamed while it ran.
	mostRounds = 10
)

// Options has the fields of relrdf.BackupOptions.
type Options struct {
	Progress      Progress
	MaskPasswords bool
}

// ToFolder writes a backup into a new or empty folder. If it fails, it removes what it has written.
func ToFolder(ctx context.Context, e *engine.Engine, dir string, options Options) (Summary, error) {
	folder, err := newFolderSink(dir)
	if err != nil {
		return Summary{}, err
	}
	summary, err := write(ctx, e, folder, options)
	if err != nil {
		folder.discard()
		return Summary{}, err
	}
	folder.finish()
	return summary, nil
}

// ToZip streams a backup as a zip file. If it fails, what it has written is no zip file.
func ToZip(ctx context.Context, e *engine.Engine, out io.Writer, options Options) (Summary, error) {
	archive := zipSink{zip.NewWriter(out)}
	summary, err := write(ctx, e, archive, options)
	if err != nil {
		return Summary{}, err
	}
	return summary, archive.Close()
}

// writer writes one backup.
type writer struct {
	engine     *engine.Engine
	sink       sink
	progress   Progress
	compressor *zstd.Encoder
	manifest   manifest
	// entries and saved describe the stores that have been written, some of which may have been dropped since.
	entries []migrations.Store
	saved   []savedStore
}

func write(ctx context.Context, e *engine.Engine, to sink, options Options) (Summary, error) {
	compressor, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))
	if err != nil {
		return Summary{}, err
	}
	w := &writer{engine: e, sink: to, progress: options.Progress, compressor: compressor, manifest: manifest{
		Format: formatName, Version: formatVersion, Program: version.String(),
		Created: time.Now().UTC().Truncate(time.Second),
	}}
	e.SaveWorkloads()
	contents, err := w.saveStores(ctx)
	if err != nil {
		return Summary{}, engine.Cause(ctx, err)
	} else if contents.Empty() {
		// A wrong URL would otherwise give a backup that looks whole.
		return Summary{}, fault.Invalidf("there is nothing to back up: the database has no catalog, or an empty one")
	}
	// A key signs its user's sessions. Whoever has a backup should not be able to forge one for the original.
	for i := range contents.Users {
		contents.Users[i].SessionKey = ""
	}
	if options.MaskPasswords {
		maskPasswords(&contents)
	}
	if err := w.putJSON(catalogFile, contents); err != nil {
		return Summary{}, err
	}
	w.manifest.SHA256 = w.manifest.checksum()
	err = to.put(manifestFile, func(out io.Writer) error { return writeJSON(out, w.manifest) })
	return summaryOf(w.manifest, contents), err
}

func summaryOf(m manifest, contents catalog.Contents) Summary {
	s := Summary{Created: m.Created, Stores: len(m.Stores), Views: len(contents.Views), Users: len(contents.Users)}
	for _, store := range m.Stores {
		s.Quads += store.Quads
	}
	for _, file := range m.Files {
		s.Bytes += file.Bytes
	}
	return s
}

func writeJSON(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// saveStores writes stores until the catalog lists none that is unsaved, and returns that state of the catalog.
func (w *writer) saveStores(ctx context.Context) (contents catalog.Contents, err error) {
	for range mostRounds {
		if contents, err = w.engine.Catalog().Contents(ctx); err != nil {
			return contents, err
		}
		complete := true
		w.manifest.Stores = []savedStore{}
		for _, entry := range contents.Stores {
			if entry.IsView() {
				continue
			}
			same := func(saved migrations.Store) bool { return catalog.SameStore(saved, entry) }
			if i := slices.IndexFunc(w.entries, same); i >= 0 {
				w.manifest.Stores = append(w.manifest.Stores, w.saved[i])
				continue
			}
			complete = false
			if err := w.saveStore(ctx, entry); err != nil {
				return contents, fmt.Errorf("back up the store %q: %w", entry.Name, err)
			}
		}
		if complete {
			return contents, nil
		}
	}
	return contents, errors.New("stores were created or renamed faster than they could be saved; try again")
}

// saveStore writes one snapshot of a store, unless the catalog no longer lists that store.
func (w *writer) saveStore(ctx context.Context, entry migrations.Store) error {
	var snapshot *datamap.Snapshot
	tables, err := w.engine.TablesOf(ctx, entry)
	if err == nil {
		snapshot, err = tables.Snapshot(ctx)
	}
	if err != nil {
		now, failure := w.engine.Catalog().Store(ctx, entry.Name)
		if errors.Is(failure, catalog.ErrNotFound) || failure == nil && !catalog.SameStore(now, entry) {
			return nil
		}
		return err
	}
	defer func() { _ = snapshot.Close() }()
	record := storeRecord{string(snapshot.Schema().Logical.YAML()), snapshot.Outline()}
	// The number keeps apart names that differ only in case.
	folder := path.Join(storesFolder, fmt.Sprintf("%d-%s", len(w.saved)+1, entry.Name))
	if err := w.putJSON(path.Join(folder, storeFile), record); err != nil {
		return err
	}
	for _, section := range datamap.Sections {
		err := w.put(sectionFile(folder, section), func(out io.Writer) (int64, error) {
			return w.writeRows(ctx, out, snapshot, section, w.progress.of(entry.Name))
		})
		if err != nil {
			return err
		}
	}
	// This entry was read after the snapshot began, so it is that of the store which was saved.
	w.entries = append(w.entries, tables.Entry())
	w.saved = append(w.saved, savedStore{Name: entry.Name, Folder: folder, Quads: record.Quads})
	return nil
}

func (w *writer) writeRows(
	ctx context.Context, out io.Writer, from datamap.Contents, section datamap.Section, progress datamap.Progress,
) (rows int64, err error) {
	quads, count := from.Outline().Quads, func() {}
	if section == datamap.QuadSection {
		count = progress.Counter("reading", quads)
	}
	w.compressor.Reset(out)
	buffered := bufio.NewWriterSize(w.compressor, bufferSize)
	err = from.EachRow(ctx, section, func(row []rdf.Term) error {
		rows++
		count()
		_, err := buffered.Write(spool.AppendRecord(buffered.AvailableBuffer(), row))
		return err
	})
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil && section == datamap.QuadSection {
		err = datamap.CheckQuadCount(quads, rows)
	}
	// Closing waits for the compressor's last write, which must not outlive the file.
	if closed := w.compressor.Close(); err == nil {
		err = closed
	}
	return rows, err
}

func (w *writer) putJSON(name string, value any) error {
	return w.put(name, func(out io.Writer) (int64, error) { return 0, writeJSON(out, value) })
}

// put writes a file, and lists it in the manifest.
func (w *writer) put(name string, write func(io.Writer) (rows int64, err error)) error {
	return w.sink.put(name, func(out io.Writer) error {
		sum := newDigest()
		rows, err := write(io.MultiWriter(out, sum))
		w.manifest.Files = append(w.manifest.Files, savedFile{name, sum.bytes, sum.hex(), rows})
		return err
	})
}

// digest takes the size and the checksum of what is written to it.
type digest struct {
	hash  hash.Hash
	bytes int64
}

func newDigest() *digest { return &digest{hash: sha256.New()} }

func (d *digest) Write(data []byte) (int, error) {
	d.bytes += int64(len(data))
	return d.hash.Write(data)
}

func (d *digest) hex() string { return hex.EncodeToString(d.hash.Sum(nil)) }
