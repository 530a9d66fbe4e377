package catalog

import (
	"context"
	"errors"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
)

// SchemaFile is a logical schema together with its text. It never changes.
type SchemaFile struct {
	Logical *schema.Logical
	// Text is the file as its author wrote it, comments included.
	Text string
}

// ParseSchema reads a schema file. The name stands for the file in errors.
func ParseSchema(name string, text []byte) (*SchemaFile, error) {
	logical, err := schema.Parse(name, text)
	if err != nil {
		return nil, err
	} else if !utf8.Valid(text) { // YAML may be in UTF-16, which a text column cannot hold.
		return FileOf(logical), nil
	}
	return &SchemaFile{logical, string(text)}, nil
}

// FileOf returns a file for a schema whose original text is not at hand.
func FileOf(logical *schema.Logical) *SchemaFile { return &SchemaFile{logical, string(logical.YAML())} }

// Preset returns a built-in schema.
func Preset(name string) (*SchemaFile, error) {
	text, err := schema.PresetFile(name)
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return ParseSchema(name, text)
}

// OrDefault returns f, or the default preset if f is nil.
func (f *SchemaFile) OrDefault() (*SchemaFile, error) {
	if f == nil {
		return Preset(schema.DefaultPreset)
	}
	return f, nil
}

// Schemas lists the schemas by name.
func (c *Catalog) Schemas(ctx context.Context) ([]migrations.Schema, error) {
	return list[migrations.Schema](ctx, c, byName)
}

// Schema returns a schema, or ErrNotFound.
func (c *Catalog) Schema(ctx context.Context, name string) (*SchemaFile, error) {
	row, err := find[migrations.Schema](ctx, c, "schema", name)
	if err != nil {
		return nil, err
	}
	return ParseSchema(name, []byte(row.Definition))
}

// DropSchema removes a schema that no store uses.
func (c *Catalog) DropSchema(ctx context.Context, name string) error {
	if schema.IsPreset(name) {
		return fault.Invalidf("schema %q is a preset, and cannot be dropped", name)
	}
	// Looking first keeps a mistake from creating the catalog's tables.
	if _, err := find[migrations.Schema](ctx, c, "schema", name); err != nil {
		return err
	}
	return c.Change(ctx, func(e *Editor) error {
		return e.remove("schema", name, &migrations.Schema{}, "schema_name = ? AND schema_listed = ?", name, true)
	})
}

// AddSchema adds a schema under its own name, or returns ErrExists.
func (e *Editor) AddSchema(f *SchemaFile) error {
	return e.add("schema", f.Logical.Name, &migrations.Schema{Name: f.Logical.Name, Definition: f.Text})
}

// OfferSchema adds a store's schema if its name is free, and reports whether the catalog now lists it under that name.
// A store has its own copy of its schema, so a name that is taken is no error.
func (e *Editor) OfferSchema(f *SchemaFile) (listed bool, err error) {
	name := f.Logical.Name
	if schema.IsPreset(name) {
		return false, nil
	}
	if err := e.AddSchema(f); !errors.Is(err, ErrExists) {
		return err == nil, err
	}
	row, err := Named[migrations.Schema](e.orm, "schema", name)
	if errors.Is(err, ErrNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	other, err := schema.Parse(name, []byte(row.Definition))
	return err == nil && other.SameLayout(f.Logical), err
}
