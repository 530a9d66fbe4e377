package relrdf

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/export"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/view"
)

// MaxMappingSize is the limit on a view's mapping, in bytes.
const MaxMappingSize = engine.MaxMappingSize

// ViewOptions defines a view of an existing database; see docs/views.md.
type ViewOptions struct {
	// Source is the database's URL, as for [DB.CreateBackend]. Backend names a backend to read in its place.
	Source, Backend string
	// SourceSchemas are the SQL schemas to map, in place of the connection's own. If
	// there are several, the mapping and the IRIs call a table SCHEMA.TABLE.
	SourceSchemas []string
	// Base starts the view's IRIs. If it is empty and the mapping has none, it is http://example.com/base/.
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

func (o ViewOptions) spec() engine.ViewSpec {
	return engine.ViewSpec{URL: o.Source, Backend: o.Backend, Entailment: o.Entailment, Definition: view.Definition{
		Base: o.Base, Mapping: o.Mapping, MappingName: o.MappingName,
		WithSchema: o.WithSchema, Schemas: o.SourceSchemas,
	}}
}

// CreateView makes a read-only store of an existing database's tables, or returns ErrExists. The view keeps to the
// tables and columns that it finds now, unless [DB.RefreshViewWith] includes more. [DB.DropStore] forgets it, and
// leaves the database alone.
func (db *DB) CreateView(ctx context.Context, name string, options ViewOptions) (*Store, error) {
	return newStore(db.engine().CreateView(ctx, name, options.spec()))
}

// SetViewSource gives a view another URL for its database, which must have all that the view reads. The view takes no
// new table or column from it.
func (db *DB) SetViewSource(ctx context.Context, name, url string) error {
	return db.engine().SetViewURL(ctx, name, url)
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

func viewInfo(e engine.ViewEntry) ViewInfo {
	return ViewInfo{e.Name, e.RedactedURL, e.Backend, e.WithSchema, e.CreatedAt}
}

// Views lists the views by name, without connecting to their databases.
func (db *DB) Views(ctx context.Context) ([]ViewInfo, error) {
	entries, err := db.engine().Views(ctx)
	return convert(entries, viewInfo), err
}

// ViewTable says what a view makes of one table of its database.
type ViewTable = view.TableOutline

// ViewDescription is a view's definition, and what it makes of its database.
type ViewDescription struct {
	ViewInfo
	// SourceSchemas is as in ViewOptions.
	SourceSchemas []string `json:"sourceSchemas,omitempty"`
	Base          string   `json:"base"`
	// Mapping is empty for the Direct Mapping.
	Mapping     string `json:"mapping"`
	MappingName string `json:"mappingName"`
	// Tables is empty for an R2RML mapping.
	Tables []ViewTable `json:"tables"`
	// R2RML is the whole view as an R2RML mapping, in Turtle.
	R2RML string `json:"r2rml"`

	// view is nil if the database cannot be read.
	view *view.View
}

// ForReaders returns the description without the database's URL, the mapping's text, SQL, and the
// names of what the view does not show.
func (d ViewDescription) ForReaders() ViewDescription {
	d.Source, d.SourceSchemas, d.Mapping = "", nil, ""
	if d.view != nil {
		d.Tables, d.R2RML = d.view.OutlineForReaders(), string(d.view.R2RMLForReaders())
	}
	return d
}

// DescribeView describes a view. If its database cannot be read, or has changed, the error comes with a description
// that lacks only Tables, R2RML and a default Base.
func (s *Store) DescribeView(ctx context.Context) (ViewDescription, error) {
	v, err := s.handle.View()
	if err != nil {
		return ViewDescription{}, err
	}
	entry, err := v.Describe(ctx)
	if err != nil {
		return ViewDescription{}, err
	}
	d := ViewDescription{
		ViewInfo: viewInfo(entry), SourceSchemas: entry.Schemas, Base: entry.Base,
		Mapping: string(entry.Mapping), MappingName: entry.MappingName, Tables: []ViewTable{},
	}
	compiled, err := v.Compile(ctx)
	if err != nil {
		return d, err
	}
	d.view, d.Base, d.Tables, d.R2RML = compiled, compiled.Base, orEmpty(compiled.Outline), string(compiled.R2RML())
	return d, nil
}

// ViewPreview shows what a view would be.
type ViewPreview struct {
	// Tables is as in ViewDescription.
	Tables []ViewTable `json:"tables"`
	// Triples are lines of N-Quads, without their ends.
	Triples []string `json:"triples"`
}

// maxPreview bounds the triples of a ViewPreview.
const maxPreview = 1000

// PreviewView tries a definition, and creates nothing. It gives up to limit
// triples, and at most 1,000, of one table, or of any if table is empty.
func (db *DB) PreviewView(ctx context.Context, options ViewOptions, table string, limit int) (ViewPreview, error) {
	var text strings.Builder
	writer := export.NewWriter(&text, rdf.NQuads, nil)
	compiled, err := db.engine().PreviewView(ctx, options.spec(), table, min(limit, maxPreview), writer.Write)
	if err := cmp.Or(err, writer.Close()); err != nil {
		return ViewPreview{}, err
	}
	lines := strings.FieldsFunc(text.String(), func(r rune) bool { return r == '\n' })
	return ViewPreview{orEmpty(compiled.Outline), orEmpty(lines)}, nil
}

// RefreshOptions chooses among the tables and columns that were added since a view was created. The zero value chooses
// none.
type RefreshOptions struct {
	// Include has names of tables, and of columns as TABLE.COLUMN. A table brings all its new columns.
	Include []string `json:"include,omitempty"`
	// IncludeAll chooses all that the mapping does not hide.
	IncludeAll bool `json:"includeAll,omitempty"`
}

// RefreshSummary lists the tables and columns that were added since a view was created. Neither list is nil.
type RefreshSummary struct {
	// Included joined the view in this refresh. LeftOut stay out until one includes them.
	Included []NewColumns `json:"included"`
	LeftOut  []NewColumns `json:"leftOut"`
}

// NewColumns are some columns of one table of a view's database.
type NewColumns struct {
	Table   string   `json:"table"`
	Columns []string `json:"columns"`
}

// RefreshView is [DB.RefreshViewWith] for a caller that includes nothing.
func (db *DB) RefreshView(ctx context.Context, name string) error {
	_, err := db.RefreshViewWith(ctx, name, RefreshOptions{})
	return err
}

// RefreshViewWith makes a view accept that tables and columns of its database are gone or have other types. New ones
// stay out unless the options include them. If the view's mapping no longer fits, nothing changes.
func (db *DB) RefreshViewWith(ctx context.Context, name string, options RefreshOptions) (RefreshSummary, error) {
	compiled, err := db.engine().RefreshView(ctx, name, view.Refresh(options))
	if err != nil {
		return RefreshSummary{}, err
	}
	return RefreshSummary{
		Included: columnsWhere(compiled.Outline, func(c view.ColumnOutline) bool { return c.Included }),
		LeftOut:  columnsWhere(compiled.Outline, func(c view.ColumnOutline) bool { return c.New }),
	}, nil
}

func columnsWhere(tables []ViewTable, wanted func(view.ColumnOutline) bool) []NewColumns {
	found := []NewColumns{}
	for _, table := range tables {
		entry := NewColumns{Table: table.Name}
		for _, column := range table.Columns {
			if wanted(column) {
				entry.Columns = append(entry.Columns, column.Name)
			}
		}
		if entry.Columns != nil {
			found = append(found, entry)
		}
	}
	return found
}
