package relrdf

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/load"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Schema is a logical schema: a design for a store's tables that suits any backend. It never changes. The file format
// is described in docs/schemas.md.
type Schema struct{ file *catalog.SchemaFile }

func newSchema(file *catalog.SchemaFile, err error) (*Schema, error) {
	if err != nil {
		return nil, schemaError(err)
	}
	return &Schema{file}, nil
}

func (s *Schema) fileOrNil() *catalog.SchemaFile {
	if s == nil {
		return nil
	}
	return s.file
}

// ParseSchema reads a schema in YAML or JSON. The error is a [*SchemaError].
func ParseSchema(name string, text []byte) (*Schema, error) {
	return newSchema(catalog.ParseSchema(name, text))
}

// ReadSchemaFile is ParseSchema for the file at path, which may be compressed or in UTF-16.
func ReadSchemaFile(path string) (*Schema, error) {
	text, err := input.ReadTextFile(path, schema.MaxFileSize)
	if err != nil {
		return nil, load.BlameInput(err)
	}
	return ParseSchema(path, text)
}

// Presets lists the names of the built-in schemas.
func Presets() []string { return schema.PresetNames() }

// Preset returns a built-in schema: triple, vertical, hybrid or clustered.
func Preset(name string) (*Schema, error) { return newSchema(catalog.Preset(name)) }

// Name returns the name that the schema gives itself.
func (s *Schema) Name() string { return s.file.Logical.Name }

// String returns the schema's file.
func (s *Schema) String() string { return s.file.Text }

// YAML returns the schema's file as relrdf would write it, without comments.
func (s *Schema) YAML() string { return string(s.file.Logical.YAML()) }

// SchemaDocument is a schema file as data. [ParseSchema] reads its JSON.
type SchemaDocument = schema.Document

// Document returns the schema as data that can be edited.
func (s *Schema) Document() SchemaDocument { return s.file.Logical.Document() }

// DDL returns the SQL that creates the tables of a new store of that name, in
// the dialect "sqlite", "postgres", "mysql", "mariadb", "sqlserver", "citus" or "duckdb".
func (s *Schema) DDL(dialectName, store string) (string, error) {
	d, err := backends.ByName(dialectName)
	if err := cmp.Or(fault.Invalid(err), catalog.CheckName("store", store)); err != nil {
		return "", err
	}
	return physical.DDL(s.file.Logical, d, store), nil
}

// Schema returns the store's own copy of its schema, which has no comments.
func (s *Store) Schema(ctx context.Context) (*Schema, error) {
	return engine.ReadTables(ctx, s.handle, func(state *datamap.Snapshot) (*Schema, error) {
		return &Schema{catalog.FileOf(state.Schema().Logical)}, nil
	})
}

// SchemaInfo describes a schema of the catalog.
type SchemaInfo struct {
	Name    string    `json:"name"`
	Created time.Time `json:"created,omitzero"`
}

// CreateSchema adds a schema to the catalog, under its own name.
func (db *DB) CreateSchema(ctx context.Context, s *Schema) error {
	if schema.IsPreset(s.Name()) {
		return fmt.Errorf("%w as a preset; give yours another name", catalog.Exists("schema", s.Name()))
	}
	return db.catalog().Change(ctx, func(e *catalog.Editor) error { return e.AddSchema(s.file) })
}

// Schemas lists the catalog's schemas by name. The presets are not among them.
func (db *DB) Schemas(ctx context.Context) ([]SchemaInfo, error) {
	entries, err := db.catalog().Schemas(ctx)
	return convert(entries, func(e migrations.Schema) SchemaInfo { return SchemaInfo{e.Name, e.CreatedAt} }), err
}

// Schema returns a preset or a schema of the catalog, or ErrNotFound.
func (db *DB) Schema(ctx context.Context, name string) (*Schema, error) {
	if schema.IsPreset(name) {
		return Preset(name)
	}
	return newSchema(db.catalog().Schema(ctx, name))
}

// DropSchema removes a schema that no store uses from the catalog.
func (db *DB) DropSchema(ctx context.Context, name string) error {
	return db.catalog().DropSchema(ctx, name)
}
