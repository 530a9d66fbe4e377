package view

import (
	"context"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/fault"
)

// TableUse is a table, or an R2RML query, with the columns that a view reads.
type TableUse struct {
	Schema  string      `json:"schema,omitempty"`
	Name    string      `json:"name"`
	Query   string      `json:"query,omitempty"`
	Columns []ColumnUse `json:"columns"`
	// Title is its name in the view's sources and outline.
	Title string `json:"-"`
}

// ColumnUse is a column that a view reads.
type ColumnUse struct {
	Name string       `json:"name"`
	Kind foreign.Kind `json:"kind"`
}

func (c *catalog) uses() (read []*foreign.Table, uses []TableUse) {
	uses = []TableUse{}
	for _, table := range c.all {
		if table.used == nil {
			continue
		}
		use := TableUse{Name: table.title, Title: table.title, Query: table.query, Columns: []ColumnUse{}}
		if table.query == "" {
			use.Schema, use.Name = table.declared.Schema, table.declared.Name
		}
		read = append(read, table.declared)
		for _, column := range table.declared.Columns {
			if table.used[column.Name] {
				use.Columns = append(use.Columns, ColumnUse{column.Name, column.Kind})
			}
		}
		uses = append(uses, use)
	}
	return read, uses
}

// pin checks that the database still has what a view used when it was made.
func (c *catalog) pin(ctx context.Context, uses []TableUse) error {
	if uses == nil {
		return nil
	}
	c.pinned = map[tableName]TableUse{}
	for _, use := range uses {
		name := tableName{schema: use.Schema, name: use.Name}
		if use.Query != "" {
			name = tableName{query: use.Query}
		}
		if c.pinned[name] = use; c.refresh != nil {
			continue
		}
		table, err := c.find(ctx, name)
		if err != nil {
			return err
		}
		if table == nil {
			return fault.Invalidf("the source no longer has the table %q", use.Name)
		}
		for _, was := range use.Columns {
			switch column := table.Column(was.Name); {
			case column == nil:
				return fault.Invalidf("the source's table %q no longer has the column %q", table.title, was.Name)
			case column.Kind != was.Kind:
				return fault.Invalidf("the column %q of the source's table %q has changed from %s to %s", was.Name, table.title, was.Kind, column.Kind)
			}
		}
	}
	return nil
}

// checksNames reports whether all that the mapping names must be there, even what it only hides.
func (c *catalog) checksNames() bool { return c.pinned == nil || c.refresh != nil }
