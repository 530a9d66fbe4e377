package datamap

import (
	"context"
	"crypto/rand"
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema/physical"
)

// sqlQueue sends a writer's statements to its transaction. Most of its methods only queue a statement, so a caller must
// call finish before it runs a query. The queue also keeps track of the tables that the transaction has created, and of
// their indexes.
type sqlQueue struct {
	jobs
	store  *Store
	tx     *dialect.Tx
	loader loaders.Loader
	draft  *physical.Draft

	// names is nil until takenNames has read it, unless the store is new.
	names physical.Names
	// created has the names of the tables that this transaction has created.
	created map[string]bool
	// unbuilt has the indexes that are in the draft, but not yet in the database.
	unbuilt []dialect.Index
}

// execute queues a statement that returns no rows.
func (q *sqlQueue) execute(statement string) {
	q.add(func(ctx context.Context) error {
		_, err := q.tx.Exec(ctx, statement)
		return err
	})
}

// define queues a DDL statement, which dialect.Tx runs in the way that its database requires.
func (q *sqlQueue) define(statement string) {
	q.add(func(ctx context.Context) error { return q.tx.Define(ctx, statement) })
}

// refreshStatistics queues a statement from Dialect.Analyze. On a database where DDL commits the transaction, the
// statement is put off until after the commit.
func (q *sqlQueue) refreshStatistics(statement string) {
	if !q.tx.Dialect().DDLCommits() {
		q.execute(statement)
		return
	}
	q.tx.Afterwards(func(committed bool) {
		if committed {
			_, _ = q.tx.Exec(context.Background(), statement) // If this fails, the server does it by itself in time.
		}
	})
}

// reader returns a snapshot of the uncommitted state. The queue must be finished first. The snapshot reads the draft
// itself, not a copy, so it must not be used after the next change.
func (q *sqlQueue) reader() *Snapshot { return &Snapshot{tx: q.tx, physical: q.draft.Schema} }

// takenNames returns the names in the database that start with the store's prefix, which a new table or index must
// avoid. It asks the database only once.
func (q *sqlQueue) takenNames(ctx context.Context) (physical.Names, error) {
	if q.names != nil {
		return q.names, nil
	}
	err := q.finish(ctx)
	if err == nil {
		q.names, err = q.tx.Names(ctx, physical.NamePrefix(q.store.name))
	}
	return q.names, err
}

// createTable queues the creation of a table. It leaves the indexes for buildIndexes, because building an index at the
// end is quicker than updating it for each row.
func (q *sqlQueue) createTable(table dialect.Table, indexes []dialect.Index) {
	if q.tx.Dialect().DDLCommits() {
		q.createUnpublished(table, indexes)
		return
	}
	q.add(func(ctx context.Context) error {
		// After a rollback, another writer may give the name to a table with other columns.
		q.tx.Assume(rand.Text())
		_, err := q.tx.Exec(ctx, q.tx.Dialect().CreateTable(table))
		return err
	})
	for _, statement := range q.draft.ShardingDDL(table.Name) {
		q.execute(statement)
	}
	q.created[table.Name] = true
	q.unbuilt = append(q.unbuilt, indexes...)
}

// buildIndexes queues those of the unbuilt indexes of a table that are wanted. An empty name stands for all tables.
func (q *sqlQueue) buildIndexes(table string, wanted func(dialect.Index) bool) {
	q.unbuilt = slices.DeleteFunc(q.unbuilt, func(index dialect.Index) bool {
		if table != "" && index.Table != table || !wanted(index) {
			return false
		}
		q.add(func(ctx context.Context) error { return q.tx.BuildIndex(ctx, index) })
		return true
	})
}

// awaitsIndex reports whether a wanted index of the table is still unbuilt.
func (q *sqlQueue) awaitsIndex(table string, wanted func(dialect.Index) bool) bool {
	return slices.ContainsFunc(q.unbuilt, func(index dialect.Index) bool {
		return index.Table == table && wanted(index)
	})
}

func anyIndex(dialect.Index) bool { return true }

func onColumn(column string) func(dialect.Index) bool {
	return func(index dialect.Index) bool { return index.Parts[0].Column == column }
}

// leadingWith picks the indexes that can seek by one of the columns.
func leadingWith(columns []string) func(dialect.Index) bool {
	return func(index dialect.Index) bool {
		parts := index.Parts
		if len(parts) > 1 && parts[0].Column == physical.TagColumn {
			parts = parts[1:]
		}
		return slices.Contains(columns, parts[0].Column)
	}
}

// buildLookup queues the index by which the table's rows are found, if it is still unbuilt.
func (q *sqlQueue) buildLookup(t *physical.Table) {
	q.buildIndexes(t.Name, func(index dialect.Index) bool { return slices.Equal(index.Parts, t.Lookup) })
}

// insertRows queues a bulk insert. The caller must not change the rows afterwards.
func (q *sqlQueue) insertRows(table dialect.Table, rows []loaders.Row) {
	fresh := q.created[table.Name]
	q.add(func(ctx context.Context) error { return q.loader.Insert(ctx, table, rows, fresh) })
}

// deleteRows queues the removal of the stored rows that equal the given ones. In a clustered table, only the subject
// and the graph are compared.
func (q *sqlQueue) deleteRows(t *physical.Table, rows []loaders.Row) {
	if len(rows) == 0 {
		return
	}
	var further []string
	for _, column := range t.Definition().Columns {
		inKey := slices.ContainsFunc(t.Lookup, func(part dialect.IndexPart) bool { return part.Column == column.Name })
		if !inKey && !column.Nullable {
			further = append(further, column.Name)
		}
	}
	q.buildLookup(t)
	for _, name := range t.Names() {
		q.add(func(ctx context.Context) error {
			return q.loader.Delete(ctx, t.DefinitionAs(name), t.Lookup, further, rows)
		})
	}
}

// fetch finishes the queue, and visits the rows of a table that equal one of the given rows in the columns of a key.
func (q *sqlQueue) fetch(
	ctx context.Context, table dialect.Table, key []dialect.IndexPart, rows []loaders.Row, visit func(loaders.Row),
) error {
	if len(rows) == 0 {
		return nil
	} else if err := q.finish(ctx); err != nil {
		return err
	}
	return q.loader.Fetch(ctx, table, key, rows, visit)
}

// lookUp is fetch for a data table, by the index through which its rows are found.
func (q *sqlQueue) lookUp(ctx context.Context, t *physical.Table, rows []loaders.Row, visit func(loaders.Row)) error {
	if len(rows) == 0 {
		return nil
	}
	q.buildLookup(t)
	return q.fetch(ctx, t.Definition(), t.Lookup, rows, visit)
}
