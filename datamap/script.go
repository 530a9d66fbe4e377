package datamap

import (
	"context"
	"errors"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Rehearse is Create for a database that is not at hand. The store is laid out for
// the target dialect, and its rows go to an empty SQLite database. The writer
// ends with WriteScript and Rollback.
func Rehearse(
	ctx context.Context, scratch *dialect.DB, target dialect.Dialect, name string, logical *schema.Logical,
) (*Writer, error) {
	logical, err := schema.Parse(logical.Name, logical.YAML())
	if err != nil {
		return nil, err
	}
	tx, err := scratch.BeginWrite(ctx, name)
	if err != nil {
		return nil, err
	}
	names := physical.Names{}
	w := newWriter(At(scratch, name), tx, physical.NewDraft(logical, target, name, names))
	if err := createTables(ctx, w, names); err != nil {
		return nil, errors.Join(err, w.Rollback())
	}
	return w, nil
}

// Names returns those of the store's tables, indexes and view.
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
	err = w.do(func() error {
		if err := w.queue.finish(ctx); err != nil {
			return err
		}
		p := w.draft.Schema
		view, err := sqlview.Query(p)
		if err != nil {
			return err
		}
		p.ViewDigest, p.AnalyzedTerms = termcode.Hash(view), p.Terms
		if err := w.publisher.saveLayout(ctx, p.Version+1); err != nil {
			return err
		}
		layout := rowcode.DefinedTable{Table: physical.LayoutDefinition(w.store.name)}
		tables := append([]rowcode.DefinedTable{layout}, rowcode.DefinedTables(p)...)
		for _, table := range tables {
			script.Add(p.Dialect.CreateTable(w.queue.marked(table.Table, table.Indexes)))
		}
		script.AddView(p.TriplesView, view)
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
