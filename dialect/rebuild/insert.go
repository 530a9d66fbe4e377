package rebuild

import (
	"context"
	"encoding/hex"
	"fmt"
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
		full := len(b.rows) == batchRows || (len(b.rows)+1)*len(row) > batchParameters || b.bytes > batchBytes
		if b.table != t || full {
			if err := r.flush(ctx, b); err != nil {
				return err
			}
			b = batch{table: t}
		}
		parameters := make([]any, len(row))
		for i, c := range t.columns {
			v, err := c.fit(r.traits, row[i])
			if err == nil {
				parameters[i], err = r.parameter(c, v)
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

func misfit(t *table, c *Target, row string, v Value, why string) error {
	shown := fmt.Sprintf("%.60q", v.Text)
	if v.IsNull() {
		shown = "NULL"
	}
	return fault.Invalidf("table %q, column %q, row %s: %s does not fit %s: %s",
		t.Name, c.Name, row, shown, c.SQLType, why)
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
	for i := 0; i < len(b.rows) && r.traits.Failures != MayEnd; i++ {
		if err := r.insert(ctx, b.table, b.rows[i:i+1]); err != nil {
			return fmt.Errorf("table %q, row %s: %w", b.table.Name, b.names[i], err)
		}
	}
	return fmt.Errorf("table %q, a row from %s to %s: %w", b.table.Name, b.names[0], b.names[len(b.names)-1], refusal)
}

func (r *restorer) parameter(c *Target, v Value) (any, error) {
	switch {
	case v.IsNull():
		return nil, nil
	case v.Kind == foreign.Binary:
		return hex.DecodeString(v.Text)
	}
	return r.backend.Parameter(c, v)
}

// insert leaves the transaction usable if it fails.
func (r *restorer) insert(ctx context.Context, t *table, rows [][]any) error {
	d, conn := r.tx.Dialect(), r.tx.Conn()
	var args []any
	bind := func(value any) string {
		args = append(args, value)
		return d.Placeholder(len(args))
	}
	names, tuples, places := make([]string, len(t.columns)), make([]string, len(rows)), make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.Name
	}
	for n, row := range rows {
		for i, value := range row {
			places[i] = r.backend.Place(t.columns[i], value, bind)
		}
		tuples[n] = "(" + strings.Join(places, ",") + ")"
	}
	into := d.Quote(t.Name) + " (" + dialect.QuoteAll(d, names) + ")"
	statement := "INSERT INTO " + into + " VALUES " + strings.Join(tuples, ",")
	if r.traits.Failures != NeedSavepoint {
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
