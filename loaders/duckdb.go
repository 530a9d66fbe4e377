package loaders

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/duckdb/duckdialect"
)

type duckdbLoader struct{ tx *dialect.Tx }

func duckdbValue(cell *Cell, columnType dialect.Type) any {
	switch {
	case cell.Null:
		return nil
	case columnType == dialect.Boolean:
		return cell.Int != 0
	case columnType == dialect.Timestamp || columnType == dialect.Date:
		return time.UnixMicro(cell.Int).UTC()
	default:
		return sqliteValue(cell, columnType)
	}
}

func (l duckdbLoader) Insert(ctx context.Context, table dialect.Table, rows []Row, _ bool) error {
	if len(rows) == 0 {
		return nil
	}
	return l.tx.Raw(ctx, func(conn any) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		cell := func(row, column int) duckdialect.Cell { return duckdialect.Cell(rows[row][column]) }
		return conn.(duckdialect.Appender).Append(table.Name, len(rows), cell)
	})
}

// given returns the compared cells of the rows as the relation v, with a JSON
// array for each column.
func (l duckdbLoader) given(table dialect.Table, c comparison, rows []Row) (relation string, args []any, err error) {
	var items []string
	for i, offset := range c.offsets {
		columnType, values := table.Columns[offset].Type, make([]any, len(rows))
		for j, row := range rows {
			values[j] = duckdbValue(&row[offset], columnType)
		}
		text, err := json.Marshal(values)
		if err != nil {
			return "", nil, err
		}
		args = append(args, string(text))
		items = append(items, fmt.Sprintf(`unnest(from_json_strict($%d::VARCHAR, '["%s"]')) AS column%[1]d`, i+1, l.tx.Dialect().TypeName(columnType)))
	}
	return "(SELECT " + strings.Join(items, ", ") + ") v", args, nil
}

func (l duckdbLoader) Fetch(ctx context.Context, table dialect.Table, key []dialect.IndexPart, rows []Row, visit func(Row)) error {
	if len(rows) == 0 {
		return nil
	}
	d, c := l.tx.Dialect(), compare(table, key, nil)
	relation, args, err := l.given(table, c, rows)
	if err != nil {
		return err
	}
	query := "SELECT " + columnList(d, table, "t.") + " FROM " + d.Quote(table.Name) + " t SEMI JOIN " + relation + " ON " + c.condition(d)
	return Each(ctx, l.tx, query, args, len(table.Columns), neverFails(visit))
}

func (l duckdbLoader) Delete(ctx context.Context, table dialect.Table, key []dialect.IndexPart, further []string, rows []Row) error {
	if len(rows) == 0 {
		return nil
	}
	d, c := l.tx.Dialect(), compare(table, key, further)
	relation, args, err := l.given(table, c, c.distinct(rows))
	if err == nil {
		_, err = l.tx.Exec(ctx, "DELETE FROM "+d.Quote(table.Name)+" t USING "+relation+" WHERE "+c.condition(d), args...)
	}
	return err
}
