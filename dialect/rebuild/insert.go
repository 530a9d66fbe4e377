package rebuild

import (
	"context"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/fault"
)

// The bounds of one INSERT, which every backend allows.
const (
	batchRows       = 1000
	batchParameters = 2000
	batchBytes      = 1 << 20
)

// batch holds rows of one table, as parameters.
type batch struct {
	table *table
	names []string
	rows  [][]any
	bytes int
}

func (r *restorer) insertAll(ctx context.Context) error {
	var b batch
	err := r.rows(func(table int, name string, row []Value) error {
		t := r.tables[table]
		if b.table != t || len(b.rows) == batchRows || (len(b.rows)+1)*len(row) > batchParameters || b.bytes > batchBytes {
			if err := r.flush(ctx, b); err != nil {
				return err
			}
			b = batch{table: t}
		}
		parameters := make([]any, len(row))
		for i, c := range t.columns {
			v, err := c.fit(r.backend, row[i])
			if err == nil {
				parameters[i], err = parameter(r.backend, c, v)
			}
			if err != nil {
				return misfit(t, c, name, row[i], err.Error())
			}
			t.sums[i] += hash(v)
			b.bytes += len(v.Text)
		}
		b.names, b.rows = append(b.names, name), append(b.rows, parameters)
		return nil
	})
	if err != nil {
		return err
	}
	return r.flush(ctx, b)
}

func misfit(t *table, c *column, row string, v Value, why string) error {
	shown := fmt.Sprintf("%.60q", v.Text)
	if v.IsNull() {
		shown = "NULL"
	}
	return fault.Invalidf("table %q, column %q, row %s: %s does not fit %s: %s", t.Name, c.Name, row, shown, c.sqlType, why)
}

// parameter returns a value in the form in which a driver sends it unchanged.
func parameter(backend string, c *column, v Value) (any, error) {
	switch {
	case v.IsNull():
		return nil, nil
	case v.Kind == foreign.Binary:
		return hex.DecodeString(v.Text)
	case backend == postgres:
	case v.Kind == foreign.Boolean:
		return strconv.ParseInt(bit(v.Text), 10, 64)
	case v.Kind == foreign.Double && backend == sqlite:
		return strconv.ParseFloat(v.Text, 64)
	case v.Kind == foreign.Double:
		return strconv.ParseFloat(v.Text, c.floatBits())
	case v.Kind == foreign.Integer || v.Kind == foreign.Decimal && backend == sqlite:
		if n, err := strconv.ParseInt(v.Text, 10, 64); err == nil {
			return n, nil
		} else if backend == sqlite {
			return strconv.ParseFloat(v.Text, 64)
		} else if isMySQL(backend) && c.verbatim {
			return strconv.ParseUint(v.Text, 10, 64) // BIT would take text for its bytes
		}
	case v.Kind == foreign.Timestamp && backend == sqlserver:
		return strings.Replace(v.Text, " ", "T", 1), nil // only this form is free of DATEFORMAT
	}
	return v.Text, nil
}

// flush inserts a batch. If that fails, it looks for the row that is the cause.
func (r *restorer) flush(ctx context.Context, b batch) error {
	if len(b.rows) == 0 {
		return nil
	}
	refusal := r.insert(ctx, b.table, b.rows)
	if refusal == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	// SQL Server may have ended the transaction.
	for i := 0; i < len(b.rows) && r.backend != sqlserver; i++ {
		if err := r.insert(ctx, b.table, b.rows[i:i+1]); err != nil {
			return fmt.Errorf("table %q, row %s: %w", b.table.Name, b.names[i], err)
		}
	}
	return fmt.Errorf("table %q, a row from %s to %s: %w", b.table.Name, b.names[0], b.names[len(b.names)-1], refusal)
}

// insert leaves the transaction usable if it fails.
func (r *restorer) insert(ctx context.Context, t *table, rows [][]any) error {
	d, conn := r.tx.Dialect(), r.tx.Conn()
	var args []any
	names, tuples, places := make([]string, len(t.columns)), make([]string, len(rows)), make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.Name
	}
	for n, row := range rows {
		for i, value := range row {
			// SQL Server's NULL parameter is text, which a binary column refuses.
			if places[i] = "NULL"; value != nil || r.backend != sqlserver {
				args = append(args, value)
				places[i] = d.Placeholder(len(args))
			}
			switch c := t.columns[i]; {
			case r.backend == sqlite:
				places[i] = "?" // numbered ones take quadratic time
			case r.backend == sqlserver && c.Kind != foreign.Binary:
				// Else the rows' values would first be given one type, which may not be the column's.
				if name, _, _ := strings.Cut(c.sqlType, " COLLATE "); !strings.Contains(strings.ToLower(name), "char") {
					places[i] = "CAST(" + places[i] + " AS " + name + ")"
				}
			}
		}
		tuples[n] = "(" + strings.Join(places, ",") + ")"
	}
	statement := "INSERT INTO " + d.Quote(t.Name) + " (" + dialect.QuoteAll(d, names) + ") VALUES " + strings.Join(tuples, ",")
	if r.backend != postgres {
		_, err := conn.ExecContext(ctx, statement, args...)
		return err
	}
	if _, err := conn.ExecContext(ctx, "SAVEPOINT batch"); err != nil {
		return err
	}
	if _, err := conn.ExecContext(ctx, statement, args...); err != nil {
		_, _ = conn.ExecContext(ctx, "ROLLBACK TO batch")
		return err
	}
	_, err := conn.ExecContext(ctx, "RELEASE batch")
	return err
}
