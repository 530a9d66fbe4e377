package dialect

import (
	"context"
	"maps"
	"slices"
)

// TableRenamer is a dialect that needs more than ALTER TABLE with RENAME TO.
type TableRenamer interface {
	RenameTable(from, to, comment string) string
}

// BulkRenamer is a dialect that has a quicker way to rename tables. It leaves the views that read them as they are.
type BulkRenamer interface {
	// RenameTables takes the new names by the old ones. It changes nothing unless it can rename them all.
	RenameTables(ctx context.Context, tx *Tx, names map[string]string) (done bool, err error)
}

// ViewRenamer is a dialect whose views can be renamed, and go on reading a table or a view that has been renamed.
type ViewRenamer interface {
	// RenameView returns a statement that does nothing if there is no such view.
	RenameView(from, to string) string
}

// RenameTables renames tables, which keep their rows and their indexes. It takes the new names by the old ones. Where
// DDL commits, it must run outside the transaction. There each table gets the comment for its new name in the same
// step, and a name may stay as it is.
func (tx *Tx) RenameTables(ctx context.Context, names map[string]string, comment func(name string) string) error {
	d := tx.dialect
	if bulk, ok := d.(BulkRenamer); ok {
		if done, err := bulk.RenameTables(ctx, tx, names); done || err != nil {
			return err
		}
	}
	for _, from := range slices.Sorted(maps.Keys(names)) {
		statement := "ALTER TABLE " + d.Quote(from) + " RENAME TO " + d.Quote(names[from])
		if renamer, ok := d.(TableRenamer); ok {
			statement = renamer.RenameTable(from, names[from], comment(names[from]))
		}
		if _, err := tx.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}
