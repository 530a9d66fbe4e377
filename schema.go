package relrdf

import (
	"context"
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Schema is a logical schema: a design for a store's tables that suits any
// backend. It never changes. The file format is described in docs/schemas.md.
type Schema struct {
	logical *schema.Logical
	// file is the text as its author wrote it, comments included.
	file string
}

// ParseSchema reads a schema in YAML or JSON. The error is a [*SchemaError].
func ParseSchema(name string, text []byte) (*Schema, error) {
	logical, err := schema.Parse(name, text)
	if err != nil {
		return nil, schemaError(err)
	}
	if !utf8.Valid(text) { // YAML may be UTF-16, which a text column cannot hold
		text = logical.YAML()
	}
	return &Schema{logical, string(text)}, nil
}

// ReadSchemaFile is ParseSchema for the file at path, which may be compressed
// or in UTF-16.
func ReadSchemaFile(path string) (*Schema, error) {
	text, err := input.ReadTextFile(path, schema.MaxFileSize)
	if err != nil {
		return nil, blameInput(err)
	}
	return ParseSchema(path, text)
}

// Presets lists the names of the built-in schemas.
func Presets() []string { return schema.PresetNames() }

// Preset returns a built-in schema: triple, vertical, hybrid or clustered.
func Preset(name string) (*Schema, error) {
	text, err := schema.PresetFile(name)
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return ParseSchema(name, text)
}

// Name returns the name that the schema gives itself.
func (s *Schema) Name() string { return s.logical.Name }

// String returns the schema's file.
func (s *Schema) String() string { return s.file }

// YAML returns the schema's file in a standard form, without comments.
func (s *Schema) YAML() string { return string(s.logical.YAML()) }

// SchemaDocument is a schema file as data. [ParseSchema] reads its JSON.
type SchemaDocument = schema.Document

// Document returns the schema in a form to edit.
func (s *Schema) Document() SchemaDocument { return s.logical.Document() }

// DDL returns the SQL that creates the tables of a new store of that name, in
// the dialect "sqlite", "postgres", "mysql", "mariadb", "sqlserver", "citus" or "duckdb".
func (s *Schema) DDL(dialectName, store string) (string, error) {
	d, err := dialect.ByName(dialectName)
	if err != nil {
		return "", fault.Invalid(err)
	}
	if err := catalog.CheckName("store", store); err != nil {
		return "", err
	}
	return physical.DDL(s.logical, d, store), nil
}

// Schema returns the store's own copy of its schema, which has no comments.
func (s *Store) Schema(ctx context.Context) (*Schema, error) {
	snapshot, err := s.readTables(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { _ = snapshot.Close() }()
	return storedSchema(snapshot.Schema()), nil
}

func storedSchema(p *physical.Schema) *Schema { return &Schema{p.Logical, string(p.Logical.YAML())} }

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
	return db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.AddSchema(s.Name(), s.file) })
}

// Schemas lists the catalog's schemas by name. The presets are not among them.
func (db *DB) Schemas(ctx context.Context) ([]SchemaInfo, error) {
	entries, err := db.catalog.Schemas(ctx)
	if err != nil {
		return nil, err
	}
	schemas := make([]SchemaInfo, len(entries))
	for i, entry := range entries {
		schemas[i] = SchemaInfo{Name: entry.Name, Created: entry.CreatedAt}
	}
	return schemas, nil
}

// Schema returns a preset or a schema of the catalog, or ErrNotFound.
func (db *DB) Schema(ctx context.Context, name string) (*Schema, error) {
	if schema.IsPreset(name) {
		return Preset(name)
	}
	entry, err := db.catalog.Schema(ctx, name)
	if err != nil {
		return nil, err
	}
	return ParseSchema(name, []byte(entry.Definition))
}

// DropSchema removes a schema that no store uses from the catalog.
func (db *DB) DropSchema(ctx context.Context, name string) error {
	if schema.IsPreset(name) {
		return fault.Invalidf("schema %q is a preset, and cannot be dropped", name)
	}
	if _, err := db.catalog.Schema(ctx, name); err != nil {
		return err
	}
	return db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.RemoveSchema(name) })
}

// offer adds a new store's schema to the catalog if its name is free, and
// reports whether that name now stands for it. A store has its own copy, so a
// taken name is no obstacle.
func (s *Schema) offer(e *catalog.Editor) (listed bool, err error) {
	if schema.IsPreset(s.Name()) {
		return false, nil
	}
	if err := e.AddSchema(s.Name(), s.file); !errors.Is(err, ErrExists) {
		return err == nil, err
	}
	definition, err := e.SchemaDefinition(s.Name())
	if err != nil || definition == "" {
		return false, err
	}
	other, err := schema.Parse(s.Name(), []byte(definition))
	return err == nil && other.SameLayout(s.logical), err
}
