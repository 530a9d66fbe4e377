package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/schema/view"
)

// RefreshOptions chooses among the tables and columns that came after a view. The zero value chooses none.
type RefreshOptions struct {
	// Include has names of tables, and of columns as TABLE.COLUMN. A table brings all its new columns.
	Include []string `json:"include,omitempty"`
	// IncludeAll chooses all that the mapping does not hide.
	IncludeAll bool `json:"includeAll,omitempty"`
}

// RefreshSummary lists the tables and columns that came after a view. Neither list is nil.
type RefreshSummary struct {
	// Included joined the view in this refresh. LeftOut stay out until one includes them.
	Included []NewColumns `json:"included"`
	LeftOut  []NewColumns `json:"leftOut"`
}

// NewColumns are some columns of one table of a view's source.
type NewColumns struct {
	Table   string   `json:"table"`
	Columns []string `json:"columns"`
}

// RefreshView is [DB.RefreshViewWith] for a caller that includes nothing.
func (db *DB) RefreshView(ctx context.Context, name string) error {
	_, err := db.RefreshViewWith(ctx, name, RefreshOptions{})
	return err
}

// RefreshViewWith makes a view accept that tables and columns of its source are gone or have other types.
// New ones stay out unless the options include them. If its mapping no longer fits, nothing changes.
func (db *DB) RefreshViewWith(ctx context.Context, name string, options RefreshOptions) (RefreshSummary, error) {
	entry, err := db.catalog.Store(ctx, name)
	if err != nil {
		return RefreshSummary{}, err
	} else if !entry.IsView() {
		return RefreshSummary{}, notAView(name)
	}
	row, err := db.catalog.View(ctx, name)
	if err != nil {
		return RefreshSummary{}, err
	}
	var summary RefreshSummary
	var uses string
	err = db.tryRefresh(ctx, row, entry.Backend, (*view.Refresh)(&options), func(v *viewSnapshot) (err error) {
		summary = summarizeRefresh(v.View().Outline)
		uses, err = v.uses()
		return err
	})
	if err != nil {
		return RefreshSummary{}, err
	}
	defer db.viewChanges.Add(1)
	if err := db.catalog.Change(ctx, func(e *catalog.Editor) error { return e.SetViewUses(row, uses) }); err != nil {
		return RefreshSummary{}, err
	}
	return summary, nil
}

func summarizeRefresh(tables []ViewTable) RefreshSummary {
	list := func(wanted func(view.ColumnOutline) bool) []NewColumns {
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
	return RefreshSummary{
		Included: list(func(c view.ColumnOutline) bool { return c.Included }),
		LeftOut:  list(func(c view.ColumnOutline) bool { return c.New }),
	}
}
