package loaders

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/relrdf/relrdf/dialect"
)

// maxPreparedKeys is the most keys for which a cached plan is used. One that was
// made for a small table could scan the grown table once for each key.
const maxPreparedKeys = 16

type postgresPath struct{ tx *dialect.Tx }

func (l postgresPath) insert(ctx context.Context, table dialect.Table, rows []Row, fresh bool) error {
	if !fresh && small(table, rows) {
		statement, args := l.insertion(table, rows)
		return l.tx.Send(ctx, statement, args...)
	}
	return l.copy(ctx, table, rows, fresh)
}

// replace updates the rows, which PostgreSQL can do within their pages, and clean up after without a VACUUM.
func (l postgresPath) replace(ctx context.Context, table dialect.Table, rows []Row) (bool, error) {
	if !small(table, rows) {
		return false, nil
	}
	d := l.tx.Dialect()
	var changes []string
	for _, column := range table.Columns {
		if name := d.Quote(column.Name); !slices.Contains(table.Key, column.Name) {
			changes = append(changes, name+" = excluded."+name)
		}
	}
	statement, args := l.insertion(table, rows)
	statement += " ON CONFLICT (" + dialect.QuoteAll(d, table.Key) + ") DO UPDATE SET " + strings.Join(changes, ", ")
	return true, l.tx.Send(ctx, statement, args...)
}

// small reports whether rows are better sent with other statements than through COPY, which takes a round trip.
func small(table dialect.Table, rows []Row) bool {
	const columns, bytes = 64, 256 << 10
	if len(rows) > fewRows || len(table.Columns) > columns {
		return false
	}
	size := 0
	for _, row := range rows {
		for _, cell := range row {
			size += len(cell.Text)
		}
	}
	return size <= bytes
}

var arrayEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// insertion passes each column as the text of an array, so that the statement is the same for any number of rows.
func (l postgresPath) insertion(table dialect.Table, rows []Row) (statement string, args []any) {
	d, parameters := l.tx.Dialect(), make([]string, len(table.Columns))
	var array []byte
	for i, column := range table.Columns {
		array = append(array[:0], '{')
		for _, row := range rows {
			switch cell := row[i]; {
			case cell.Null:
				array = append(array, "NULL,"...)
			case column.Type == dialect.Text:
				array = append(append(append(array, '"'), arrayEscapes.Replace(cell.Text)...), `",`...)
			default:
				array = append(appendPostgresValue(array, cell, column.Type), ',')
			}
		}
		array[len(array)-1] = '}'
		element := "text"
		if column.Type != dialect.Text {
			element = d.TypeName(column.Type)
		}
		args, parameters[i] = append(args, string(array)), "$"+strconv.Itoa(i+1)+"::"+element+"[]"
	}
	given := "unnest(" + strings.Join(parameters, ", ") + ")"
	return "INSERT INTO " + tableAndColumns(d, table) + " SELECT * FROM " + given, args
}

func (l postgresPath) copy(ctx context.Context, table dialect.Table, rows []Row, fresh bool) error {
	statement := "COPY " + tableAndColumns(l.tx.Dialect(), table) + " FROM STDIN"
	if fresh {
		// Frozen pages allow index-only scans at once. No earlier snapshot knows the table.
		statement += " (FREEZE)"
	}
	return l.tx.Raw(ctx, func(conn any) error {
		text := &copyText{columns: table.Columns, rows: rows, appendValue: appendPostgresValue}
		_, err := conn.(*stdlib.Conn).Conn().PgConn().CopyFrom(ctx, text, statement)
		return err
	})
}

func appendPostgresValue(buffer []byte, cell Cell, columnType dialect.Type) []byte {
	switch columnType {
	case dialect.Text, dialect.Decimal:
		return append(buffer, cell.Text...)
	case dialect.Double:
		return strconv.AppendFloat(buffer, cell.Float(), 'g', -1, 64)
	case dialect.Timestamp, dialect.Date:
		// Both types ignore what they do not hold: the zone, or the time of day.
		return time.UnixMicro(cell.Int).UTC().AppendFormat(buffer, time.RFC3339Nano)
	default:
		return strconv.AppendInt(buffer, cell.Int, 10)
	}
}

// arrays returns the compared cells of the rows as the relation v.
func arrays(m match) (relation string, args []any) {
	rows := m.rows
	if len(rows) > maxPreparedKeys {
		args = append(args, pgx.QueryExecModeDescribeExec)
	}
	var parameters, names []string
	for i, offset := range m.offsets {
		columnType, cast := m.table.Columns[offset].Type, "bigint[]"
		if columnType == dialect.Integer {
			values := make([]int64, len(rows))
			for j, row := range rows {
				values[j] = row[offset].Int
			}
			args = append(args, values)
		} else {
			values := make([]string, len(rows))
			for j, row := range rows {
				values[j] = string(appendPostgresValue(nil, row[offset], columnType))
			}
			args, cast = append(args, values), "text[]"
			if columnType != dialect.Text {
				cast += "::" + m.TypeName(columnType) + "[]"
			}
		}
		parameters = append(parameters, fmt.Sprintf("$%d::%s", i+1, cast))
		names = append(names, fmt.Sprintf("column%d", i+1))
	}
	return "unnest(" + strings.Join(parameters, ", ") + ") v(" + strings.Join(names, ", ") + ")", args
}

func (postgresPath) fetch(_ context.Context, m match, run runner) error {
	relation, args := arrays(m.distinct())
	// OFFSET keeps the planner from scanning a table that has no statistics yet.
	found := m.selection() + " FROM " + m.stored() + " WHERE " + m.condition() + " OFFSET 0"
	return run("SELECT found.* FROM "+relation+", LATERAL ("+found+") found", args)
}

func (postgresPath) delete(_ context.Context, m match, run runner) error {
	relation, args := arrays(m)
	return run("DELETE FROM "+m.stored()+" USING "+relation+" WHERE "+m.condition(), args)
}
