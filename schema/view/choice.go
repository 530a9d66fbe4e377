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

// check refuses a name that has not brought exactly one table or column into the view.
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
