package datamap

import (
	"context"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema/physical"
)

// Where DDL commits, a SQL view is defined before the commit that calls for it, and dropped after the one that gives it
// up. So the writer first lists it in a table of doubtful views. If the writer fails or dies, a sweep makes each listed
// view agree with the layout that was committed. The view of the triples needs no such entry: it changes only together
// with the tables, which have marks of their own.

func doubtfulTable(store string) string { return physical.NamePrefix(store) + "_doubtful_views" }

// hasDoubtfulViews reports whether a writer that died has left its list, which no sweep has found yet.
func (s *Store) hasDoubtfulViews(ctx context.Context, tx *dialect.Tx) (bool, error) {
	names, err := tx.Names(ctx, doubtfulTable(s.name))
	return names[doubtfulTable(s.name)], err
}

// doubtViews lists views that the transaction is about to define, or that are to go once it has committed. If exists is
// set, it adds them to a list that is there.
func (s *Store) doubtViews(
	ctx context.Context, tx *dialect.Tx, p *physical.Schema, defined, lost []string, exists bool,
) error {
	d, table := tx.Dialect(), doubtfulTable(s.name)
	var rows []string
	for _, name := range slices.Concat(defined, lost) {
		if name != p.TriplesView {
			rows = append(rows, "("+dialect.QuoteText(name)+")")
		}
	}
	if len(rows) == 0 {
		return nil
	}
	tx.Afterwards(func(committed bool) {
		// If either fails, a later writer sweeps.
		if ctx := context.Background(); committed && !exists && len(lost) == 0 {
			_ = tx.DropTables(ctx, []string{table})
		} else {
			_ = s.sweep(ctx, tx)
		}
	})
	if !exists {
		err := tx.Define(ctx, d.CreateTable(dialect.Table{
			Name: table, Columns: []dialect.Column{{Name: "name", Type: dialect.Text}},
			Comment: mark{p.Instance, 0, table, p.TriplesView}.String(),
		}))
		if err != nil {
			return err
		}
	}
	return tx.Define(ctx, "INSERT INTO "+d.Quote(table)+" (name) VALUES "+strings.Join(rows, ", "))
}

// sweepViews defines the doubtful views as the store has them, and drops those that it lacks. If the store does not
// exist, p is nil. It then drops their list, and takes that out of the comments.
func (s *Store) sweepViews(ctx context.Context, tx *dialect.Tx, comments map[string]string, p *physical.Schema) error {
	table := doubtfulTable(s.name)
	if _, ours := markOf(table, comments[table]); !ours {
		return nil
	}
	doubtful, err := dialect.ReadList(ctx, tx, "SELECT name FROM "+tx.Dialect().Quote(table))
	var kept []string
	if p != nil && err == nil {
		kept, err = sqlview.Names(p), defineViews(ctx, tx, p, doubtful)
	}
	for _, name := range doubtful {
		if err == nil && !slices.Contains(kept, name) {
			err = tx.DropView(ctx, name)
		}
	}
	if err != nil {
		return err
	}
	delete(comments, table)
	return tx.DropTables(ctx, []string{table})
}
