package loaders

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/relrdf/relrdf/dialect"
)

// citusLoader has the given rows sent once to each worker. As a parameter they
// would be spelled out for each shard.
type citusLoader struct{ postgresLoader }

// Insert never freezes rows, which Citus cannot.
func (l citusLoader) Insert(ctx context.Context, table dialect.Table, rows []Row, _ bool) error {
	return l.postgresLoader.Insert(ctx, table, rows, false)
}

// given returns the WITH clause for the relation v, and the condition that joins it.
// A few rows also list their integers, by which Citus skips the other shards.
func (l citusLoader) given(table dialect.Table, c comparison, rows []Row) (with, condition string, args []any) {
	relation, args := l.arrays(table, c, rows)
	d := l.tx.Dialect()
	condition = c.condition(d)
	for i, offset := range c.offsets {
		if column := table.Columns[offset]; column.Type == dialect.Integer && len(rows) <= maxPreparedKeys {
			condition += fmt.Sprintf(" AND t.%s = ANY($%d::bigint[])", d.Quote(column.Name), i+1)
		}
	}
	return "WITH v AS MATERIALIZED (SELECT * FROM " + relation + ") ", condition, args
}

func (l citusLoader) Fetch(ctx context.Context, table dialect.Table, key []dialect.IndexPart, rows []Row, visit func(Row)) error {
	if len(rows) == 0 {
		return nil
	}
	d, c := l.tx.Dialect(), compare(table, key, nil)
	with, condition, args := l.given(table, c, c.distinct(rows))
	query := with + "SELECT " + columnList(d, table, "t.") + " FROM v JOIN " + d.Quote(table.Name) + " t ON " + condition
	return Each(ctx, l.tx, query, args, len(table.Columns), neverFails(visit))
}

func (l citusLoader) Delete(ctx context.Context, table dialect.Table, key []dialect.IndexPart, further []string, rows []Row) error {
	if len(rows) == 0 {
		return nil
	}
	with, condition, args := l.given(table, compare(table, key, further), rows)
	_, err := l.tx.Exec(ctx, with+"DELETE FROM "+l.tx.Dialect().Quote(table.Name)+" t USING v WHERE "+condition, args...)
	return err
}

// EachBatch is Each in batches, between which the transaction is free for other
// statements. It needs PostgreSQL's cursors.
func EachBatch(ctx context.Context, tx *dialect.Tx, query string, width int, visit func([]Row) error) error {
	const batchRows = 20_000
	if _, err := tx.Exec(ctx, "DECLARE batches NO SCROLL CURSOR FOR "+query); err != nil {
		return err
	}
	// After a failure that spoils the transaction, there is nothing left to close.
	defer func() { _, _ = tx.Exec(context.WithoutCancel(ctx), "CLOSE batches") }()
	for {
		var rows []Row
		// Unprepared, since the cursor's columns differ from one use to the next.
		err := Each(ctx, tx, fmt.Sprintf("FETCH %d FROM batches", batchRows), []any{pgx.QueryExecModeDescribeExec}, width, func(row Row) error {
			rows = append(rows, slices.Clone(row))
			return nil
		})
		if err == nil {
			err = visit(rows)
		}
		if err != nil || len(rows) < batchRows {
			return err
		}
	}
}
