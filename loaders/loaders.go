// Package loaders moves many rows at once into and out of a table, each backend
// by its fastest path. It knows nothing of RDF.
package loaders

import (
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf/dialect"
)

// Cell is the value of a column. Text and Decimal columns use Text. The others
// use Int: a Double by its bits, and a time in microseconds since 1970.
type Cell struct {
	Int  int64
	Text string
	Null bool
}

// Row has a cell for each column of its table.
type Row []Cell

// Loader works on the tables of one transaction. A key names columns to
// compare; one with a prefix is compared whole, and found by that prefix.
type Loader interface {
	// Insert adds rows. Fresh says that this transaction created the table.
	Insert(ctx context.Context, table dialect.Table, rows []Row, fresh bool) error
	// Fetch visits the stored rows that agree on the key with one of the given
	// rows, each once. The visited row is valid only during the call.
	Fetch(ctx context.Context, table dialect.Table, key []dialect.IndexPart, rows []Row, visit func(Row)) error
	// Delete removes the stored rows that agree with one of the given rows on
	// the key, which an index must serve, and on the further columns.
	Delete(ctx context.Context, table dialect.Table, key []dialect.IndexPart, further []string, rows []Row) error
}

// For returns the loader of a transaction's backend. If the backend has none, every
// method of the result returns an error.
func For(tx *dialect.Tx) Loader { return named(tx.Dialect().Name(), tx) }

func named(backend string, tx *dialect.Tx) Loader {
	switch backend {
	case "sqlite":
		return sqliteLoader{tx}
	case "postgres":
		if dialect.ShardingOf(tx.Dialect()) != nil {
			return citusLoader{postgresLoader{tx}}
		}
		return postgresLoader{tx}
	case "duckdb":
		return duckdbLoader{tx}
	case "sqlserver":
		return sqlserverLoader{tx}
	case "mysql", "mariadb":
		return &mysqlLoader{tx: tx}
	default:
		return noLoader{fmt.Errorf("the backend %q has no loader", backend)}
	}
}

// noLoader refuses all work.
type noLoader struct{ err error }

func (l noLoader) Insert(context.Context, dialect.Table, []Row, bool) error { return l.err }

func (l noLoader) Fetch(context.Context, dialect.Table, []dialect.IndexPart, []Row, func(Row)) error {
	return l.err
}

func (l noLoader) Delete(context.Context, dialect.Table, []dialect.IndexPart, []string, []Row) error {
	return l.err
}

// cellOf converts a value that a driver returned.
func cellOf(value any) (Cell, error) {
	switch v := value.(type) {
	case nil:
		return Cell{Null: true}, nil
	case int64:
		return Cell{Int: v}, nil
	case string:
		return Cell{Text: v}, nil
	case []byte:
		return Cell{Text: string(v)}, nil
	case float64:
		return Cell{Int: int64(math.Float64bits(v))}, nil
	case time.Time:
		return Cell{Int: v.UnixMicro()}, nil
	case bool:
		if v {
			return Cell{Int: 1}, nil
		}
		return Cell{}, nil
	default:
		return Cell{}, fmt.Errorf("a column holds a value of the unexpected type %T", value)
	}
}

// Scan implements sql.Scanner.
func (c *Cell) Scan(value any) (err error) {
	*c, err = cellOf(value)
	return err
}

// Float returns the value of a Double.
func (c Cell) Float() float64 { return math.Float64frombits(uint64(c.Int)) }

// AppendKey appends bytes that are equal exactly for equal cells.
func (c Cell) AppendKey(key []byte) []byte {
	if c.Null {
		return append(key, 0)
	}
	key = binary.AppendUvarint(key, uint64(len(c.Text))+1)
	return append(binary.AppendVarint(key, c.Int), c.Text...)
}

// Each runs a query and visits its rows, which have the given width. The row is
// valid only during the call.
func Each(ctx context.Context, tx *dialect.Tx, query string, args []any, width int, visit func(Row) error) error {
	row, targets := make(Row, width), make([]any, width)
	for i := range row {
		targets[i] = &row[i]
	}
	return tx.Each(ctx, query, args, func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		return visit(row)
	})
}

func neverFails(visit func(Row)) func(Row) error {
	return func(row Row) error {
		visit(row)
		return nil
	}
}

// comparison is a list of columns to compare, with their places in a row.
type comparison struct {
	parts   []dialect.IndexPart
	offsets []int
}

func compare(table dialect.Table, key []dialect.IndexPart, further []string) comparison {
	c := comparison{parts: slices.Clone(key)}
	for _, name := range further {
		c.parts = append(c.parts, dialect.IndexPart{Column: name})
	}
	for _, part := range c.parts {
		c.offsets = append(c.offsets, slices.IndexFunc(table.Columns, func(column dialect.Column) bool { return column.Name == part.Column }))
	}
	return c
}

// distinct keeps one row for each combination of the compared cells.
func (c comparison) distinct(rows []Row) []Row {
	if len(rows) < 2 {
		return rows
	}
	kept, seen := make([]Row, 0, len(rows)), make(map[string]struct{}, len(rows))
	var key []byte
	for _, row := range rows {
		key = key[:0]
		for _, offset := range c.offsets {
			key = row[offset].AppendKey(key)
		}
		if _, known := seen[string(key)]; !known {
			seen[string(key)] = struct{}{}
			kept = append(kept, row)
		}
	}
	return kept
}

// condition compares the table t with v, whose columns are column1, column2...
func (c comparison) condition(d dialect.Dialect) string {
	var terms []string
	for i, part := range c.parts {
		stored, given := "t."+d.Quote(part.Column), fmt.Sprintf("v.column%d", i+1)
		if part.Prefix > 0 {
			terms = append(terms, part.Of(stored)+" = "+part.Of(given))
		}
		terms = append(terms, stored+" = "+given)
	}
	return strings.Join(terms, " AND ")
}

func columnList(d dialect.Dialect, table dialect.Table, qualifier string) string {
	names := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		names[i] = qualifier + d.Quote(column.Name)
	}
	return strings.Join(names, ", ")
}
