package view

import (
	"context"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/fault"
)

// Refresh updates a pinned view to match its database. It accepts that tables and columns have been dropped or
// have changed type. New ones are added to the view only if they are included here.
type Refresh struct {
	// Include has names of tables, and of columns as TABLE.COLUMN.
	Include    []string
	IncludeAll bool
}

func (r *Refresh) includes(name string) bool {
	return r != nil && (r.IncludeAll || slices.Contains(r.Include, name))
}

// allowedColumns returns the columns of a table that may be mapped, or nil if the table may not.
func (c *catalog) allowedColumns(t *directTable) map[string]bool {
	use, known := c.pinned[nameOf(t.table.declared)]
	allowed := map[string]bool{}
	for _, column := range use.Columns {
		allowed[column.Name] = true
	}
	whole := c.refresh.includes(t.table.title)
	for _, column := range t.table.declared.Columns {
		chosen := whole || c.refresh.includes(t.table.title+"."+column.Name)
		if c.pinned == nil || chosen && !t.override.hides(column.Name) {
			allowed[column.Name], known = true, true
		}
	}
	if !known {
		return nil
	}
	return allowed
}

// isNew reports whether a refresh finds a column that the view did not read before.
func (c *catalog) isNew(table *foreign.Table, column string) bool {
	return c.refresh != nil &&
		!slices.ContainsFunc(c.pinned[nameOf(table)].Columns, func(use ColumnUse) bool { return use.Name == column })
}

// check returns an error unless each name in Include has added exactly one table or column to the view.
func (r *Refresh) check(outline []TableOutline) error {
	for _, name := range r.Include {
		var shown []bool
		for _, table := range outline {
			if table.Name == name {
				shown = append(shown, !table.Hidden)
			}
			for _, column := range table.Columns {
				if table.Name+"."+column.Name == name {
					shown = append(shown, !table.Hidden && !table.Link && !column.Hidden)
				}
			}
		}
		switch {
		case outline == nil:
			return fault.Invalidf("%q cannot be included, since an R2RML mapping names all that it shows", name)
		case len(shown) == 0:
			return fault.Invalidf("the source has no table or column %q; write TABLE or TABLE.COLUMN", name)
		case len(shown) > 1:
			return fault.Invalidf("%q is the name of more than one table or column", name)
		case !shown[0]:
			return fault.Invalidf("%q cannot be included, since the mapping hides it", name)
		}
	}
	return nil
}

// CheckHasTable returns an error if the view has no table to read. The error suggests where tables can be
// found.
func (v *View) CheckHasTable(ctx context.Context, tx *dialect.Tx) error {
	var waiting []string
	for _, table := range v.Outline {
		if table.New {
			waiting = append(waiting, table.Name)
		}
	}
	switch {
	case len(v.Uses) > 0:
		return nil
	case len(waiting) > 0:
		return fault.Invalidf("the view has no table, unless a refresh includes one of %s", shortList(waiting))
	case len(v.Outline) > 0:
		return fault.Invalidf("the view has no table, since its mapping hides them all")
	}
	return noTableIn(ctx, tx, "the source's default schema")
}

func noTableIn(ctx context.Context, tx *dialect.Tx, place string) error {
	schemas, err := foreign.SchemasWithTables(ctx, tx)
	if err != nil {
		return err
	} else if len(schemas) == 0 {
		return fault.Invalidf("%s has no table that this account can read", place)
	}
	return fault.Invalidf("%s has no table that this account can read; there are tables in the schemas %s, "+
		"which a view maps if they are its source schemas (--source-schema)", place, shortList(schemas))
}

func shortList(names []string) string {
	const most = 20
	list := `"` + strings.Join(names[:min(len(names), most)], `", "`) + `"`
	if len(names) > most {
		list += " and more"
	}
	return list
}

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
				return fault.Invalidf("the column %q of the source's table %q has changed from %s to %s",
					was.Name, table.title, was.Kind, column.Kind)
			}
		}
	}
	return nil
}

// checksNames reports whether every table and column that the mapping names must exist, even one that it only hides.
func (c *catalog) checksNames() bool { return c.pinned == nil || c.refresh != nil }
