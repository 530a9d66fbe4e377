package datamap

import (
	"context"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Rehearse is like Create for a database that is not at hand. The store is laid out for the target dialect, but its
// rows go to an empty scratch database. The writer is to be rolled back, after a call of WriteScript or Locate.
func Rehearse(
	ctx context.Context, scratch *dialect.DB, target dialect.Dialect, name string, logical *schema.Logical,
) (*Writer, error) {
	tx, err := scratch.BeginWrite(ctx, name)
	if err != nil {
		return nil, err
	}
	return At(scratch, name).create(ctx, tx, target, logical, "")
}

// Names returns the names of the store's tables, its indexes and its SQL view.
func (w *Writer) Names() []string {
	names := append(w.store.tablesOf(w.draft.Schema), w.draft.TriplesView)
	for _, table := range rowcode.DefinedTables(w.draft.Schema) {
		for _, index := range table.Indexes {
			names = append(names, index.Name)
		}
	}
	return names
}

// WriteScript writes what the writer of Rehearse would commit, as of the last
// Flush. It returns the statements to run after the commit.
func (w *Writer) WriteScript(ctx context.Context, script *dialect.Script) (afterwards []string, err error) {
	err = w.Do(func() error {
		if err := w.queue.finish(ctx); err != nil {
			return err
		}
		p := w.draft.Schema
		_, indexed := p.TextIndex(physical.Names{})
		views, err := sqlview.Define(p, indexed)
		if err != nil {
			return err
		}
		p.ViewDigest, p.AnalyzedTerms = sqlview.Digest(p, indexed), p.Terms
		if err := w.publisher.saveLayout(ctx, p.Version+1); err != nil {
			return err
		}
		layout := rowcode.DefinedTable{Table: physical.LayoutDefinition(w.store.name)}
		tables := append([]rowcode.DefinedTable{layout}, rowcode.DefinedTables(p)...)
		for _, table := range tables {
			script.Add(p.Dialect.CreateTable(w.queue.marked(table.Table, table.Indexes)))
		}
		for _, view := range views {
			script.AddView(view.Name, view.Query)
		}
		script.StartData()
		for _, table := range tables {
			if err := writeRows(ctx, w.queue.reader(), script, table); err != nil {
				return err
			}
			if statement := p.Dialect.Analyze(table.Name); statement != "" {
				afterwards = append(afterwards, statement)
			}
		}
		return nil
	})
	return afterwards, err
}

func writeRows(ctx context.Context, from *Snapshot, script *dialect.Script, table rowcode.DefinedTable) error {
	inserts := loaders.Inserts{Script: script, Table: table.Table}
	if err := from.tables().EachRow(ctx, table.Table, "", inserts.Add); err != nil {
		return err
	}
	inserts.End()
	if d := script.Dialect(); !d.DDLCommits() {
		for _, index := range table.Indexes {
			script.Add(d.CreateIndex(index))
		}
	}
	return nil
}
