package rebuild

import (
	"context"
	"database/sql"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// Describe returns the definitions of a table's columns.
func Describe(ctx context.Context, tx *dialect.Tx, table *foreign.Table) ([]*Column, error) {
	collations, err := collationsOf(ctx, tx, table)
	columns := make([]*Column, len(table.Columns))
	for i, c := range table.Columns {
		columns[i] = &Column{
			Name: c.Name, Declared: c.Declared, Collation: collations[c.Name], Kind: c.Kind,
			Length: c.Length, Precision: c.Precision, Scale: c.Scale, Zoned: c.Zoned, Single: c.Single, Nullable: c.Nullable,
		}
	}
	return columns, err
}

// collationsOf asks the backends where a collation decides what a column can hold.
func collationsOf(ctx context.Context, tx *dialect.Tx, table *foreign.Table) (map[string]string, error) {
	var query string
	var args []any
	switch backend := tx.Dialect().Name(); {
	case isMySQL(backend):
		query = `SELECT column_name, collation_name FROM information_schema.columns WHERE collation_name IS NOT NULL
			AND table_schema = COALESCE(NULLIF(?, ''), DATABASE()) AND table_name = ? AND CAST(table_name AS BINARY) = CAST(? AS BINARY)`
		args = []any{table.Schema, table.Name, table.Name}
	case backend == sqlserver && !strings.HasPrefix(table.Relation.SQL, "("):
		query = "SELECT name, collation_name FROM sys.columns WHERE collation_name IS NOT NULL AND object_id = OBJECT_ID(@p1)"
		args = []any{table.Relation.SQL}
	default:
		return nil, nil
	}
	collations := map[string]string{}
	return collations, tx.Each(ctx, query, args, func(rows *sql.Rows) error {
		var column, collation string
		err := rows.Scan(&column, &collation)
		collations[column] = collation
		return err
	})
}

// Text is SQL over a column, which stands in it as $0.
type Text struct{ Column, SQL string }

// Scan visits each row of a relation, with the exact values of some columns and
// with some texts. It reuses both slices.
func Scan(ctx context.Context, tx *dialect.Tx, relation string, columns []*Column, texts []Text, visit func([]Value, []sql.NullString) error) error {
	d := tx.Dialect()
	cells, values, read := make([]any, len(columns)), make([]Value, len(columns)), make([]sql.NullString, len(texts))
	var list []string
	var targets []any
	for i, c := range columns {
		list, targets = append(list, exactly(d.Name(), c, "t."+d.Quote(c.Name))), append(targets, &cells[i])
	}
	for i, text := range texts {
		list, targets = append(list, strings.ReplaceAll(text.SQL, "$0", "t."+d.Quote(text.Column))), append(targets, &read[i])
	}
	return tx.Each(ctx, "SELECT "+strings.Join(list, ", ")+" FROM "+relation+" t", nil, func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		for i, cell := range cells {
			if d.Name() == sqlite {
				values[i] = sqliteValue(cell)
			} else {
				values[i] = typedValue(columns[i], cell)
			}
		}
		return visit(values, read)
	})
}

// exactly returns SQL for a column that its driver hands over unchanged.
func exactly(backend string, c *Column, column string) string {
	switch {
	case backend == sqlite:
		return "+" + column // hides the declared type, by which the driver would parse dates
	case backend == postgres && c.Kind == foreign.Binary:
		return "encode(" + column + ", 'hex')"
	case backend == postgres:
		return "CASE WHEN " + column + "::text IS NOT NULL THEN format('%s', " + column + ") END" // a cast drops padding
	case backend == sqlserver && c.Kind == foreign.Text:
		return "CAST(" + column + " AS nvarchar(max))"
	case backend == sqlserver || c.Kind == foreign.Text || c.Kind == foreign.Binary || c.Kind == foreign.Double:
		return column
	case c.Kind == foreign.Integer || c.Kind == foreign.Boolean:
		return "CAST(" + column + " + 0 AS CHAR)" // BIT is a number only in a sum
	}
	return "CAST(" + column + " AS CHAR)"
}

func sqliteValue(cell any) Value {
	switch cell := cell.(type) {
	case int64:
		return Value{foreign.Integer, strconv.FormatInt(cell, 10)}
	case float64:
		return Value{foreign.Double, formatFloat(cell, 64)}
	case string:
		return Value{foreign.Text, cell}
	case []byte:
		return Value{foreign.Binary, fmt.Sprintf("%X", cell)}
	}
	return Value{}
}

func typedValue(c *Column, cell any) Value {
	switch cell := cell.(type) {
	case nil:
		return Value{}
	case []byte:
		if c.Kind == foreign.Binary {
			return Value{c.Kind, fmt.Sprintf("%X", cell)}
		}
		return spell(c, string(cell))
	case float64:
		return spell(c, formatFloat(cell, c.floatBits()))
	case time.Time:
		layout := time.DateTime + ".999999999"
		if c.Zoned {
			layout += "-07:00"
		}
		switch c.Kind {
		case foreign.Date:
			layout = time.DateOnly
		case foreign.Time:
			layout = strings.TrimPrefix(layout, time.DateOnly+" ")
		}
		return Value{c.Kind, cell.Format(layout)}
	}
	return spell(c, fmt.Sprint(cell))
}
