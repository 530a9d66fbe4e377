package relrdf

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/iri"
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
	// SourceSchemas are the SQL schemas to map, in place of the connection's own. If
	// there are several, the mapping and the IRIs call a table SCHEMA.TABLE.
	SourceSchemas []string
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
	if slices.ContainsFunc(o.SourceSchemas, func(s string) bool { return s == "" || strings.ContainsRune(s, 0) }) {
		return row, fault.Invalidf("the name of a source schema cannot be empty, or have the character U+0000")
	}
	uses := viewUses{Schemas: slices.Compact(slices.Sorted(slices.Values(o.SourceSchemas)))}
	if row.Uses, err = uses.encode(); err != nil {
		return row, err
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
		text, err := input.ReadText(row.MappingName, bytes.NewReader(o.Mapping), MaxMappingSize)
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

// viewUses is what the catalog keeps of a view's source. Tables is nil until the view is created.
type viewUses struct {
	Schemas []string        `json:"schemas,omitempty"`
	Tables  []view.TableUse `json:"tables"`
}

func (u viewUses) encode() (string, error) {
	text, err := json.Marshal(u)
	return string(text), err
}

func definitionOf(row migrations.View) (view.Definition, error) {
	var uses viewUses
	var target any = &uses
	if strings.HasPrefix(row.Uses, "[") { // Earlier formats have only the tables.
		target = &uses.Tables
	}
	if err := json.Unmarshal([]byte(row.Uses), target); err != nil {
		return view.Definition{}, fmt.Errorf("its entry in the catalog is damaged: %w", err)
	}
	return view.Definition{
		Base: row.Base, Mapping: []byte(row.Mapping), MappingName: row.MappingName, WithSchema: row.WithSchema,
		Schemas: uses.Schemas, Pinned: uses.Tables,
	}, nil
}

// compileView refuses a view without a table, whose every answer would be empty.
func compileView(ctx context.Context, tx *dialect.Tx, definition view.Definition) (*view.View, error) {
	compiled, err := view.Compile(ctx, tx, definition)
	if err != nil {
		return nil, err
	}
	return compiled, compiled.CheckHasTable(ctx, tx)
}

// tryView compiles a view for the source's present tables, and runs work on a
// snapshot of it. It leaves no connection open.
func (db *DB) tryView(ctx context.Context, row migrations.View, backend string, work func(*viewSnapshot) error) error {
	return db.tryRefresh(ctx, row, backend, nil, work)
}

func (db *DB) tryRefresh(
	ctx context.Context, row migrations.View, backend string, refresh *view.Refresh, work func(*viewSnapshot) error,
) error {
	definition, err := definitionOf(row)
	if err != nil {
		return err
	}
	definition.Refresh = refresh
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
	c := &compilation{definition: definition}
	if c.view, err = compileView(ctx, tx, definition); err == nil {
		err = work(&viewSnapshot{store: newView(db, migrations.Store{}), tx: tx, compiled: c})
	}
	return contextCause(ctx, err)
}

// uses returns what the view reads, as the catalog keeps it.
func (v *viewSnapshot) uses() (string, error) {
	return viewUses{Schemas: v.compiled.definition.Schemas, Tables: v.View().Uses}.encode()
}

// CreateView makes a read-only store of an existing database's tables, or returns
// ErrExists. The view keeps to the tables and columns that it finds now, unless
// [DB.RefreshViewWith] includes more. [DB.DropStore] forgets it, and leaves the source alone.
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
	err = db.tryView(ctx, row, options.Backend, func(v *viewSnapshot) (err error) {
		row.Uses, err = v.uses()
		return err
	})
	if err != nil {
		return nil, err
	}
	// Every backend keeps this much of the time, by which a handle knows its view.
	entry := migrations.Store{Name: name, Backend: options.Backend, CreatedAt: time.Now().Truncate(time.Microsecond)}
	if err := db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.AddView(entry, row) }); err != nil {
		return nil, err
	}
	return newView(db, entry), nil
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

// checkView finds a source that no longer fits, and what is unclear in the mapping.
func (db *DB) checkView(ctx context.Context, entry migrations.Store) ([]Fault, error) {
	state, err := newView(db, entry).readView(ctx)
	if errors.Is(err, ErrSourceChanged) {
		return catalogFault(err.Error()), nil
	} else if err != nil {
		return nil, err
	}
	faults := []Fault{}
	for _, doubt := range state.View().Doubts {
		faults = append(faults, catalogFault(doubt)...)
	}
	return faults, state.Close()
}
