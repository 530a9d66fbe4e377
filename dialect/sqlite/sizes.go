package sqlite

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// SQLite tells sizes only through dbstat, which takes a build tag and reads every
// page. So they are worked out from its file format and a few rows.
const (
	// sampledRows are read at each end of a table.
	sampledRows = 50
	// cellBytes is what a row costs beside its fields, and rowidBytes a typical rowid.
	cellBytes, rowidBytes = 4, 3
	pageFill              = 0.9
)

func (Dialect) Sizes(
	ctx context.Context, tx *dialect.Tx, tables []dialect.FilledTable,
) (map[string]int64, bool, error) {
	var page float64
	if err := dialect.ReadRow(ctx, tx, "PRAGMA page_size", &page); err != nil {
		return nil, true, err
	}
	sizes := map[string]int64{}
	for _, table := range tables {
		sample, err := sampleRows(ctx, tx, table)
		if err != nil {
			return nil, true, err
		}
		var all []dialect.IndexPart
		for _, column := range table.Columns {
			all = append(all, dialect.IndexPart{Column: column.Name})
		}
		for _, tree := range append([]dialect.Index{{Parts: all}}, table.Indexes...) {
			bytes := float64(table.Rows) * meanEntryBytes(sample, tree, table.Key)
			sizes[table.Name] += int64(max(1, math.Ceil(bytes/pageFill/page)) * page)
		}
	}
	return sizes, true, nil
}

// sampledRow has the bytes of each column's value.
type sampledRow map[string]int

func sampleRows(ctx context.Context, tx *dialect.Tx, table dialect.FilledTable) (sample []sampledRow, err error) {
	if table.Rows == 0 {
		return nil, nil
	}
	// The lengths of text are taken in the database, since a value may be huge.
	values, targets, fields := make([]any, len(table.Columns)), []any{}, []string{}
	for i, column := range table.Columns {
		field := tx.Dialect().Quote(column.Name)
		if column.Type == dialect.Text {
			field = "octet_length(" + field + ")"
		}
		targets, fields = append(targets, &values[i]), append(fields, field)
	}
	order := "_rowid_"
	if len(table.Key) > 0 {
		order = tx.Dialect().Quote(table.Key[0])
	}
	end := func(direction string) string {
		return fmt.Sprintf("SELECT * FROM (SELECT %s FROM %s ORDER BY %s %s LIMIT %d)",
			strings.Join(fields, ", "), tx.Dialect().Quote(table.Name), order, direction, sampledRows)
	}
	err = tx.Each(ctx, end("ASC")+" UNION ALL "+end("DESC"), nil, func(rows *sql.Rows) error {
		err := rows.Scan(targets...)
		row := make(sampledRow, len(values))
		for i, column := range table.Columns {
			row[column.Name] = valueBytes(column.Type, values[i])
		}
		sample = append(sample, row)
		return err
	})
	return sample, err
}

func valueBytes(columnType dialect.Type, value any) int {
	number, whole := value.(int64)
	switch {
	case value == nil:
		return 0
	case !whole:
		return 8
	case columnType == dialect.Text:
		return int(number)
	}
	bytes := 0
	for rest := max(number, -number) * 2; rest != 0 && bytes < 8; rest >>= 8 {
		bytes++
	}
	return bytes
}

// meanEntryBytes returns what a row adds to a B-tree, whose entries end in the table's key.
func meanEntryBytes(sample []sampledRow, tree dialect.Index, key []string) float64 {
	parts, overhead := slices.Clone(tree.Parts), cellBytes
	for _, column := range key {
		if part := (dialect.IndexPart{Column: column}); !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	if len(key) == 0 {
		overhead += rowidBytes
	}
	total := 0
	for _, row := range sample {
		if tree.NonZero != "" && row[tree.NonZero] == 0 {
			continue
		}
		total += overhead
		for _, part := range parts {
			bytes := row[part.Column]
			if part.Prefix > 0 {
				bytes = min(bytes, part.Prefix)
			}
			total += 1 + bytes // one byte gives the field's type
		}
	}
	return float64(total) / float64(max(1, len(sample)))
}
