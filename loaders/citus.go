package loaders

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/relrdf/relrdf/dialect"
)

// citusPath has the given rows sent once to each worker. As a parameter they
// would be spelled out for each shard.
type citusPath struct{ postgresPath }

// insert never freezes rows, which Citus cannot.
func (l citusPath) insert(ctx context.Context, table dialect.Table, rows []Row, _ bool) error {
	return l.copy(ctx, table, rows, false)
}

func (citusPath) replace(context.Context, dialect.Table, []Row) (bool, error) { return false, nil }

// given returns the WITH clause for the relation v, and the condition that joins it. If there are few rows, the
// condition also lists their integers, by which Citus skips the other shards.
func (citusPath) given(m match) (with, condition string, args []any) {
	relation, args := arrays(m)
	condition = m.condition()
	for i, offset := range m.offsets {
		if column := m.table.Columns[offset]; column.Type == dialect.Integer && len(m.rows) <= maxPreparedKeys {
			condition += fmt.Sprintf(" AND t.%s = ANY($%d::bigint[])", m.Quote(column.Name), i+1)
		}
	}
	return "WITH v AS MATERIALIZED (SELECT * FROM " + relation + ") ", condition, args
}

func (l citusPath) fetch(_ context.Context, m match, run runner) error {
	with, condition, args := l.given(m.distinct())
	return run(with+m.selection()+" FROM v JOIN "+m.stored()+" ON "+condition, args)
}

func (l citusPath) delete(_ context.Context, m match, run runner) error {
	with, condition, args := l.given(m)
	return run(with+"DELETE FROM "+m.stored()+" USING v WHERE "+condition, args)
}

// EachBatch runs a query and visits its rows in batches. Between the batches, the transaction is free for other
// statements. It is for a cluster, and needs PostgreSQL's cursors.
func EachBatch(ctx context.Context, tx *dialect.Tx, query string, width int, visit func([]Row) error) error {
	const batchRows = 20_000
	if _, err := tx.Exec(ctx, "DECLARE batches NO SCROLL CURSOR FOR "+query); err != nil {
		return err
	}
	// After a failure that spoils the transaction, there is nothing left to close.
	defer func() { _, _ = tx.Exec(context.WithoutCancel(ctx), "CLOSE batches") }()
	for {
		var rows []Row
		unprepared := []any{pgx.QueryExecModeDescribeExec} // the cursor's columns differ from one use to the next
		err := Each(ctx, tx, fmt.Sprintf("FETCH %d FROM batches", batchRows), unprepared, width, func(row Row) error {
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
