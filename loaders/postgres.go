package loaders

import (
	"context"
	"fmt"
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

type postgresLoader struct{ tx *dialect.Tx }

func (l postgresLoader) Insert(ctx context.Context, table dialect.Table, rows []Row, fresh bool) error {
	if len(rows) == 0 {
		return nil
	}
	d := l.tx.Dialect()
	statement := "COPY " + d.Quote(table.Name) + " (" + columnList(d, table, "") + ") FROM STDIN"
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
func (l postgresLoader) arrays(table dialect.Table, c comparison, rows []Row) (relation string, args []any) {
	if len(rows) > maxPreparedKeys {
		args = append(args, pgx.QueryExecModeDescribeExec)
	}
	var parameters, names []string
	for i, offset := range c.offsets {
		columnType, cast := table.Columns[offset].Type, "bigint[]"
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
				cast += "::" + l.tx.Dialect().TypeName(columnType) + "[]"
			}
		}
		parameters = append(parameters, fmt.Sprintf("$%d::%s", i+1, cast))
		names = append(names, fmt.Sprintf("column%d", i+1))
	}
	return "unnest(" + strings.Join(parameters, ", ") + ") v(" + strings.Join(names, ", ") + ")", args
}

func (l postgresLoader) Fetch(ctx context.Context, table dialect.Table, key []dialect.IndexPart, rows []Row, visit func(Row)) error {
	if len(rows) == 0 {
		return nil
	}
	d, c := l.tx.Dialect(), compare(table, key, nil)
	relation, args := l.arrays(table, c, c.distinct(rows))
	// OFFSET keeps the planner from scanning a table that has no statistics yet.
	query := "SELECT found.* FROM " + relation + ", LATERAL (SELECT " + columnList(d, table, "t.") + " FROM " + d.Quote(table.Name) +
		" t WHERE " + c.condition(d) + " OFFSET 0) found"
	return Each(ctx, l.tx, query, args, len(table.Columns), neverFails(visit))
}

func (l postgresLoader) Delete(ctx context.Context, table dialect.Table, key []dialect.IndexPart, further []string, rows []Row) error {
	if len(rows) == 0 {
		return nil
	}
	d, c := l.tx.Dialect(), compare(table, key, further)
	relation, args := l.arrays(table, c, rows)
	_, err := l.tx.Exec(ctx, "DELETE FROM "+d.Quote(table.Name)+" t USING "+relation+" WHERE "+c.condition(d), args...)
	return err
}
