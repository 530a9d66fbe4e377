package relrdf

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/source"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/view"
)

// MaxMappingSize is the limit on a view's mapping, in bytes.
const MaxMappingSize = 8 << 20

// ViewOptions defines a view of an existing database; see docs/views.md.
type ViewOptions struct {
	// Source is the database's URL, as for [DB.CreateBackend]. Backend names a
	// backend to read in its place.
	Source, Backend string
	// Base starts the view's IRIs. If it is empty and the mapping has none, it is
	// http://example.com/base/.
	Base string
	// Mapping is YAML or R2RML, which may be compressed or in UTF-16. Without one
	// the view is the W3C Direct Mapping. MappingName names it in errors.
	Mapping     []byte
	MappingName string
	// WithSchema adds triples that describe the classes and properties.
	WithSchema bool
	// Entailment is as for [Store.SetEntailment]. Empty means none.
	Entailment string
}

// entry checks the options, and gives them the form that the catalog keeps.
func (o ViewOptions) entry(name string) (row migrations.View, err error) {
	row = migrations.View{Name: name, URL: o.Source, Base: o.Base, WithSchema: o.WithSchema}
	if (o.Source == "") == (o.Backend == "") {
		return row, fault.Invalidf("a view needs either the URL of its source or the name of a backend")
	}
	if o.Base != "" {
		if err := iri.Check(o.Base); err != nil {
			return row, fault.Invalidf("bad base: %w", err)
		}
	}
	entailment, err := storedEntailment(o.Entailment)
	if err != nil {
		return row, err
	}
	definitions, err := json.Marshal(schema.Definitions{Entailment: entailment})
	if err != nil {
		return row, err
	}
	row.Definitions = string(definitions)
	if len(o.Mapping) > 0 {
		if row.MappingName = strings.ToValidUTF8(o.MappingName, "?"); row.MappingName == "" {
			row.MappingName = "mapping"
		}
		text, err := source.ReadText(row.MappingName, bytes.NewReader(o.Mapping), MaxMappingSize)
		if err != nil {
			return row, fault.Invalid(err)
		}
		if row.Mapping = string(text); !utf8.Valid(text) || strings.ContainsRune(row.Mapping+row.MappingName, 0) {
			return row, fault.Invalidf("%s: a mapping is text in UTF-8 or UTF-16, without the character U+0000", row.MappingName)
		}
	}
	if isFilePath(row.URL) {
		// The catalog is used from other working directories too.
		row.URL, err = filepath.Abs(row.URL)
	}
	return row, err
}

// definitionOf pins nothing.
func definitionOf(row migrations.View) view.Definition {
	definition := view.Definition{Base: row.Base, MappingName: row.MappingName, WithSchema: row.WithSchema}
	if row.Mapping != "" {
		definition.Mapping = []byte(row.Mapping)
	}
	return definition
}

// tryView compiles a view for the source's present tables, and runs work on a
// snapshot of it. It leaves no connection open.
func (db *DB) tryView(ctx context.Context, row migrations.View, backend string, work func(*viewSnapshot) error) error {
	from, err := db.sourceOf(ctx, row.URL, backend)
	if err != nil {
		return err
	}
	connection, err := from.open(ctx)
	if err != nil {
		return contextCause(ctx, fault.Invalid(err))
	}
	defer func() { _ = connection.Close() }()
	tx, err := connection.BeginRead(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	compiled, err := view.Compile(ctx, tx, definitionOf(row))
	if err == nil {
		err = work(&viewSnapshot{newView(db, migrations.Store{}), tx, &compilation{view: compiled}})
	}
	return contextCause(ctx, err)
}

// presentUses returns what the view would read today, as the catalog keeps it.
func (db *DB) presentUses(ctx context.Context, row migrations.View, backend string) (string, error) {
	var uses []byte
	err := db.tryView(ctx, row, backend, func(v *viewSnapshot) (err error) {
		uses, err = json.Marshal(v.View().Uses)
		return err
	})
	return string(uses), err
}

// CreateView makes a read-only store of an existing database's tables, or returns
// ErrExists. The view keeps to the tables and columns that it finds now, until
// [DB.RefreshView]. [DB.DropStore] forgets it, and leaves the source alone.
func (db *DB) CreateView(ctx context.Context, name string, options ViewOptions) (*Store, error) {
	if _, err := db.catalog.Store(ctx, name); err == nil {
		return nil, catalog.Exists("store", name)
	} else if !errors.Is(err, ErrNotFound) {
		return nil, err
	}
	row, err := options.entry(name)
	if err != nil {
		return nil, err
	}
	if row.Uses, err = db.presentUses(ctx, row, options.Backend); err != nil {
		return nil, err
	}
	// Every backend keeps this much of the time, by which a handle knows its view.
	entry := migrations.Store{Name: name, Backend: options.Backend, CreatedAt: time.Now().Truncate(time.Microsecond)}
	if err := db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.AddView(entry, row) }); err != nil {
		return nil, err
	}
	return newView(db, entry), nil
}

// RefreshView makes a view accept the tables and columns that its source has now.
// If its mapping no longer fits them, nothing changes.
func (db *DB) RefreshView(ctx context.Context, name string) error {
	entry, err := db.catalog.Store(ctx, name)
	if err != nil {
		return err
	} else if !entry.IsView() {
		return notAView(name)
	}
	row, err := db.catalog.View(ctx, name)
	if err != nil {
		return err
	}
	uses, err := db.presentUses(ctx, row, entry.Backend)
	if err != nil {
		return err
	}
	defer db.viewChanges.Add(1)
	return db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.SetViewUses(row, uses) })
}

// ViewInfo is a view's entry in the catalog.
type ViewInfo struct {
	Name string `json:"name"`
	// Source is the database's URL, with its passwords masked unless they are
	// references. Backend is set if the view reads a backend.
	Source     string    `json:"source"`
	Backend    string    `json:"backend"`
	WithSchema bool      `json:"withSchema"`
	Created    time.Time `json:"created,omitzero"`
}

func (db *DB) viewInfo(ctx context.Context, entry migrations.Store, row migrations.View) (ViewInfo, error) {
	from, err := db.sourceOf(ctx, row.URL, entry.Backend)
	if err != nil {
		return ViewInfo{}, err
	}
	return ViewInfo{
		Name: entry.Name, Source: hidePasswords(string(from)), Backend: entry.Backend,
		WithSchema: row.WithSchema, Created: entry.CreatedAt,
	}, nil
}

// Views lists the views by name, without connecting to their sources.
func (db *DB) Views(ctx context.Context) ([]ViewInfo, error) {
	entries, err := db.catalog.Stores(ctx)
	if err != nil {
		return nil, err
	}
	views := []ViewInfo{}
	for _, entry := range entries {
		if !entry.IsView() {
			continue
		}
		row, err := db.catalog.View(ctx, entry.Name)
		if errors.Is(err, ErrNotFound) {
			continue // dropped meanwhile
		} else if err != nil {
			return nil, err
		}
		info, err := db.viewInfo(ctx, entry, row)
		if err != nil {
			return nil, err
		}
		views = append(views, info)
	}
	return views, nil
}

// checkView finds the one fault that a view can have.
func (db *DB) checkView(ctx context.Context, entry migrations.Store) ([]Fault, error) {
	state, err := newView(db, entry).readView(ctx)
	if errors.Is(err, ErrSourceChanged) {
		return catalogFault(err.Error()), nil
	} else if err != nil {
		return nil, err
	}
	return []Fault{}, state.Close()
}
