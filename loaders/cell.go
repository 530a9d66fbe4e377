package loaders

import (
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"math"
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

// Scan implements sql.Scanner.
func (c *Cell) Scan(value any) error {
	*c = Cell{}
	switch v := value.(type) {
	case nil:
		c.Null = true
	case int64:
		c.Int = v
	case string:
		c.Text = v
	case []byte:
		c.Text = string(v)
	case float64:
		c.Int = int64(math.Float64bits(v))
	case time.Time:
		c.Int = v.UnixMicro()
	case bool:
		if v {
			c.Int = 1
		}
	default:
		return fmt.Errorf("a column holds a value of the unexpected type %T", value)
	}
	return nil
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

// value returns a cell as the Go value that a driver takes for a column of the given type.
func (c Cell) value(columnType dialect.Type) any {
	if c.Null {
		return nil
	}
	switch columnType {
	case dialect.Text, dialect.Decimal:
		return c.Text
	case dialect.Double:
		return c.Float()
	case dialect.Boolean:
		return c.Int != 0
	case dialect.Timestamp, dialect.Date:
		return time.UnixMicro(c.Int).UTC()
	default:
		return c.Int
	}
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
