package loaders

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// sqliteMaxParameters is below SQLite's limit for one statement.
const sqliteMaxParameters = 32000

type sqlitePath struct{ tx *dialect.Tx }

// chunks cuts rows into pieces of a few sizes, so that statements repeat and
// stay prepared.
func chunks(rows []Row, width int) iter.Seq[[]Row] {
	return func(yield func([]Row) bool) {
		for _, size := range [...]int{256, 16, 4, 1} {
			for ; len(rows) >= size && size*width <= sqliteMaxParameters; rows = rows[size:] {
				if !yield(rows[:size]) {
					return
				}
			}
		}
	}
}

func valuesList(row []string, rows int) string {
	tuple := "(" + strings.Join(row, ",") + ")"
	return "VALUES " + tuple + strings.Repeat(","+tuple, rows-1)
}

func sqliteValue(cell *Cell, columnType dialect.Type) any {
	switch {
	case cell.Null:
		return nil
	case columnType == dialect.Text || columnType == dialect.Decimal:
		return cell.Text
	case columnType == dialect.Double:
		return cell.Float()
	default:
		return cell.Int
	}
}

// insertTuple returns a row of an INSERT and the columns that it binds. A column
// that is empty in every row, like the graph or a companion, needs no binding.
func insertTuple(table dialect.Table, rows []Row) (tuple []string, bound []int) {
	for i, column := range table.Columns {
		first := rows[0][i]
		differs := func(row Row) bool { return row[i] != first }
		switch {
		case first.Int != 0 || first.Text != "" || slices.ContainsFunc(rows, differs):
			tuple, bound = append(tuple, "?"), append(bound, i)
		case first.Null:
			tuple = append(tuple, "NULL")
		case column.Type == dialect.Text:
			tuple = append(tuple, "''")
		default:
			tuple = append(tuple, "0")
		}
	}
	return tuple, bound
}

func (l sqlitePath) insert(ctx context.Context, table dialect.Table, rows []Row, _ bool) error {
	// OR FAIL spares a journal for each statement; any failure ends the transaction.
	return l.write(ctx, "INSERT OR FAIL INTO ", table, rows)
}

func (l sqlitePath) replace(ctx context.Context, table dialect.Table, rows []Row) (bool, error) {
	return true, l.write(ctx, "INSERT OR REPLACE INTO ", table, rows)
}

func (l sqlitePath) write(ctx context.Context, verb string, table dialect.Table, rows []Row) error {
	tuple, bound := insertTuple(table, rows)
	head := verb + tableAndColumns(l.tx.Dialect(), table) + " "
	return l.tx.Raw(ctx, func(conn any) error {
		var statement string
		var args []driver.NamedValue
		size := 0
		for chunk := range chunks(rows, len(bound)) {
			if err := ctx.Err(); err != nil {
				return err
			}
			if len(chunk) != size {
				size, statement = len(chunk), head+valuesList(tuple, len(chunk))
			}
			args = args[:0]
			for _, row := range chunk {
				for _, i := range bound {
					value := sqliteValue(&row[i], table.Columns[i].Type)
					args = append(args, driver.NamedValue{Ordinal: len(args) + 1, Value: value})
				}
			}
			err := runAsQuery(context.WithoutCancel(ctx), conn.(driver.QueryerContext), statement, args)
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// runAsQuery executes a statement by the driver's query path, which binds all
// parameters in one call to C.
func runAsQuery(ctx context.Context, conn driver.QueryerContext, statement string, args []driver.NamedValue) error {
	result, err := conn.QueryContext(ctx, statement, args)
	if err != nil {
		return err
	}
	if err = result.Next(nil); errors.Is(err, io.EOF) {
		err = nil
	}
	return errors.Join(err, result.Close())
}

// eachChunk runs a statement for each chunk of the rows, with their compared cells as a VALUES list in its middle.
func eachChunk(m match, head, tail string, run runner) error {
	tuple := slices.Repeat([]string{"?"}, len(m.parts))
	var args []any
	for chunk := range chunks(m.rows, len(tuple)) {
		args = args[:0]
		for _, row := range chunk {
			for _, i := range m.offsets {
				args = append(args, sqliteValue(&row[i], m.table.Columns[i].Type))
			}
		}
		if err := run(head+valuesList(tuple, len(chunk))+tail, args); err != nil {
			return err
		}
	}
	return nil
}

func (sqlitePath) fetch(_ context.Context, m match, run runner) error {
	return eachChunk(m.distinct(), m.selection()+" FROM (", ") v CROSS JOIN "+m.stored()+" ON "+m.condition(), run)
}

func (sqlitePath) delete(_ context.Context, m match, run runner) error {
	var indexed, given, whole []string
	for i, part := range m.parts {
		if i < len(m.key) {
			indexed = append(indexed, part.Of(m.Quote(part.Column)))
			given = append(given, part.Of(fmt.Sprintf("column%d", i+1)))
		}
		// The plus keeps the planner from choosing another index.
		whole = append(whole, "+"+m.Quote(part.Column))
	}
	tail := fmt.Sprintf(") DELETE FROM %s WHERE (%s) IN (SELECT %s FROM v) AND (%s) IN (SELECT * FROM v)",
		m.Quote(m.table.Name), strings.Join(indexed, ", "), strings.Join(given, ", "), strings.Join(whole, ", "))
	return eachChunk(m, "WITH v AS (", tail, run)
}
