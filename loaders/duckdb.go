package loaders

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/duckdb/duckdialect"
)

type duckdbPath struct{ tx *dialect.Tx }

func (l duckdbPath) insert(ctx context.Context, table dialect.Table, rows []Row, _ bool) error {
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
func (duckdbPath) given(m match) (relation string, args []any, err error) {
	var items []string
	for i, offset := range m.offsets {
		columnType, values := m.table.Columns[offset].Type, make([]any, len(m.rows))
		for j, row := range m.rows {
			values[j] = row[offset].value(columnType)
		}
		text, err := json.Marshal(values)
		if err != nil {
			return "", nil, err
		}
		args = append(args, string(text))
		const item = `unnest(from_json_strict($%d::VARCHAR, '["%s"]')) AS column%[1]d`
		items = append(items, fmt.Sprintf(item, i+1, m.TypeName(columnType)))
	}
	return "(SELECT " + strings.Join(items, ", ") + ") v", args, nil
}

func (l duckdbPath) fetch(_ context.Context, m match, run runner) error {
	relation, args, err := l.given(m)
	if err != nil {
		return err
	}
	return run(m.selection()+" FROM "+m.stored()+" SEMI JOIN "+relation+" ON "+m.condition(), args)
}

func (l duckdbPath) delete(_ context.Context, m match, run runner) error {
	relation, args, err := l.given(m.distinct())
	if err != nil {
		return err
	}
	return run("DELETE FROM "+m.stored()+" USING "+relation+" WHERE "+m.condition(), args)
}
