package engine

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine/connect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/view"
)

// MaxMappingSize is the limit on a view's mapping, in bytes.
const MaxMappingSize = 8 << 20

// ViewSpec describes a view as its author gives it.
type ViewSpec struct {
	// Definition has the mapping, which may be compressed or in UTF-16, and what goes with it.
	view.Definition
	// Exactly one of URL and Backend says which database the view reads.
	URL, Backend string
	// Entailment names the default level. Empty means none.
	Entailment string
}

// row checks the spec, and returns it as the catalog keeps it.
func (s ViewSpec) row(name string) (row migrations.View, err error) {
	row = migrations.View{Name: name, URL: s.URL, Base: s.Base, WithSchema: s.WithSchema}
	if (s.URL == "") == (s.Backend == "") {
		return row, fault.Invalidf("a view needs either the URL of its source or the name of a backend")
	}
	if slices.ContainsFunc(s.Schemas, func(s string) bool { return s == "" || strings.ContainsRune(s, 0) }) {
		return row, fault.Invalidf("the name of a source schema cannot be empty, or have the character U+0000")
	}
	schemas := slices.Compact(slices.Sorted(slices.Values(s.Schemas)))
	if row.Uses, err = encodeJSON(viewUses{Schemas: schemas}); err != nil {
		return row, err
	}
	if s.Base != "" {
		if err := iri.Check(s.Base); err != nil {
			return row, fault.Invalidf("bad base: %w", err)
		}
	}
	entailment, err := StoredEntailment(s.Entailment)
	if err != nil {
		return row, err
	}
	if row.Definitions, err = encodeJSON(schema.Definitions{Entailment: entailment}); err != nil {
		return row, err
	}
	if len(s.Mapping) > 0 {
		row.MappingName = cmp.Or(strings.ToValidUTF8(s.MappingName, "?"), "mapping")
		text, err := input.ReadText(row.MappingName, bytes.NewReader(s.Mapping), MaxMappingSize)
		if err != nil {
			return row, fault.Invalid(err)
		}
		if row.Mapping = string(text); !utf8.Valid(text) || strings.ContainsRune(row.Mapping+row.MappingName, 0) {
			const problem = "%s: a mapping is text in UTF-8 or UTF-16, without the character U+0000"
			return row, fault.Invalidf(problem, row.MappingName)
		}
	}
	if backends.IsPath(row.URL) {
		row.URL, err = backends.Absolute(row.URL) // The catalog is used from other working directories too.
	}
	return row, err
}

// viewUses is what the catalog remembers of a view's database. Tables is nil until the view is created.
type viewUses struct {
	Schemas []string        `json:"schemas,omitempty"`
	Tables  []view.TableUse `json:"tables"`
}

func encodeJSON(value any) (string, error) {
	text, err := json.Marshal(value)
	return string(text), err
}

// definitionOf decodes a row of the catalog. After an error, the result lacks only what row.Uses holds.
func definitionOf(row migrations.View) (view.Definition, error) {
	d := view.Definition{
		Base: row.Base, Mapping: []byte(row.Mapping), MappingName: row.MappingName, WithSchema: row.WithSchema,
	}
	var uses viewUses
	var target any = &uses
	if strings.HasPrefix(row.Uses, "[") { // Earlier formats have only the tables.
		target = &uses.Tables
	}
	if err := json.Unmarshal([]byte(row.Uses), target); err != nil {
		return d, fmt.Errorf("its entry in the catalog is damaged: %w", err)
	}
	d.Schemas, d.Pinned = uses.Schemas, uses.Tables
	return d, nil
}

// databaseURL returns the URL of the database that a view reads: that of its backend if it has one, or else its own.
func (e *Engine) databaseURL(ctx context.Context, url, backend string) (string, error) {
	if backend == "" {
		return url, nil
	}
	entry, err := e.catalog.Backend(ctx, backend)
	return entry.URL, err
}

// tryView compiles a view for the present tables of its database, and returns it with the new value of row.Uses. It
// runs work, unless that is nil, on a snapshot of the view. It leaves no connection open.
func (e *Engine) tryView(
	ctx context.Context, row migrations.View, backend string, refresh *view.Refresh, work func(*ViewSnapshot) error,
) (compiled *view.View, uses string, err error) {
	definition, err := definitionOf(row)
	if err != nil {
		return nil, "", err
	}
	definition.Refresh = refresh
	url, err := e.databaseURL(ctx, row.URL, backend)
	if err != nil {
		return nil, "", err
	}
	connection, err := connect.ReadOnly(ctx, url)
	if err != nil {
		return nil, "", Cause(ctx, fault.Invalid(err))
	}
	defer func() { _ = connection.Close() }()
	tx, err := connection.BeginRead(ctx)
	if err != nil {
		return nil, "", err
	}
	defer func() { _ = tx.Rollback() }()
	if compiled, err = compileView(ctx, tx, definition); err == nil && work != nil {
		err = work(&ViewSnapshot{tx: tx, compiled: &compilation{view: compiled, definition: definition}})
	}
	if err == nil {
		uses, err = encodeJSON(viewUses{Schemas: definition.Schemas, Tables: compiled.Uses})
	}
	return compiled, uses, Cause(ctx, err)
}

// CreateView adds a view to the catalog, or returns catalog.ErrExists. It records the tables and columns that the
// database has now, and the view keeps to those.
func (e *Engine) CreateView(ctx context.Context, name string, spec ViewSpec) (*Handle, error) {
	_, err := e.catalog.Store(ctx, name)
	if err := checkFree("store", name, err); err != nil {
		return nil, err
	}
	row, err := spec.row(name)
	if err != nil {
		return nil, err
	}
	if _, row.Uses, err = e.tryView(ctx, row, spec.Backend, nil, nil); err != nil {
		return nil, err
	}
	// A handle knows its view by this time, so it must be no more exact than every backend can store.
	entry := migrations.Store{Name: name, Backend: spec.Backend, CreatedAt: time.Now().Truncate(time.Microsecond)}
	err = e.catalog.Change(ctx, func(editor *catalog.Editor) error { return editor.AddView(entry, row) })
	if err != nil {
		return nil, err
	}
	return e.newHandle(e.newView(entry)), nil
}

// PreviewView compiles a view without creating it. It visits up to limit quads of one table, or of any tables if the
// name of the table is empty.
func (e *Engine) PreviewView(
	ctx context.Context, spec ViewSpec, table string, limit int, visit func(rdf.Quad) error,
) (*view.View, error) {
	row, err := spec.row("")
	if err != nil {
		return nil, err
	}
	sample := func(s *ViewSnapshot) error { return s.sample(ctx, table, limit, visit) }
	compiled, _, err := e.tryView(ctx, row, spec.Backend, nil, sample)
	return compiled, err
}

// findView returns a view's two rows in the catalog, and refuses a store that is not a view.
func (e *Engine) findView(ctx context.Context, name string) (entry migrations.Store, row migrations.View, err error) {
	if entry, err = e.catalog.Store(ctx, name); err != nil {
		return entry, row, err
	} else if !entry.IsView() {
		return entry, row, notAView(name)
	}
	row, err = e.catalog.View(ctx, name)
	return entry, row, err
}

// RefreshView makes a view accept the present tables of its database, and returns it as compiled for those. If the
// mapping no longer fits, nothing changes.
func (e *Engine) RefreshView(ctx context.Context, name string, refresh view.Refresh) (*view.View, error) {
	entry, row, err := e.findView(ctx, name)
	if err != nil {
		return nil, err
	}
	compiled, uses, err := e.tryView(ctx, row, entry.Backend, &refresh, nil)
	if err != nil {
		return nil, err
	}
	return compiled, e.changeViews(ctx, func(editor *catalog.Editor) error { return editor.SetViewUses(row, uses) })
}

// SetViewURL gives a view another URL, if the database there has all that the view reads.
func (e *Engine) SetViewURL(ctx context.Context, name, url string) error {
	entry, _, err := e.findView(ctx, name)
	if err != nil {
		return err
	} else if entry.Backend != "" {
		return fault.Invalidf("view %q reads the backend %q; change that backend's URL", name, entry.Backend)
	}
	if url, err = backends.Absolute(url); err == nil {
		err = e.checkViewAt(ctx, name, url)
	}
	if err != nil {
		return fmt.Errorf("view %q keeps its source: %w", name, err)
	}
	return e.changeViews(ctx, func(editor *catalog.Editor) error { return editor.SetViewURL(name, url) })
}

// checkViewAt returns an error unless a view could read the database at a URL.
func (e *Engine) checkViewAt(ctx context.Context, name, url string) error {
	row, err := e.catalog.View(ctx, name)
	if err == nil {
		row.URL = url
		_, _, err = e.tryView(ctx, row, "", nil, nil)
	}
	return err
}

// ViewEntry is all that the catalog knows of a view.
type ViewEntry struct {
	migrations.Store
	// Definition lacks its SQL schemas and pinned tables if the catalog's record of those is damaged.
	view.Definition
	// RedactedURL is the URL of the view's database, without its passwords.
	RedactedURL string
}

func (e *Engine) viewEntry(ctx context.Context, entry migrations.Store, row migrations.View) (ViewEntry, error) {
	url, err := e.databaseURL(ctx, row.URL, entry.Backend)
	if err != nil {
		return ViewEntry{}, err
	}
	definition, _ := definitionOf(row) // Compiling reports the damage.
	return ViewEntry{entry, definition, backends.Redact(url)}, nil
}

// Views lists the views by name, without connecting to their databases.
func (e *Engine) Views(ctx context.Context) (views []ViewEntry, err error) {
	entries, err := e.catalog.Stores(ctx)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if !entry.IsView() {
			continue
		}
		row, err := e.catalog.View(ctx, entry.Name)
		if errors.Is(err, catalog.ErrNotFound) {
			continue // It was dropped meanwhile.
		} else if err != nil {
			return nil, err
		}
		found, err := e.viewEntry(ctx, entry, row)
		if err != nil {
			return nil, err
		}
		views = append(views, found)
	}
	return views, nil
}
