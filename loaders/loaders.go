// Package loaders moves many rows at once into and out of a table, by the fastest path that each backend has. It knows
// nothing of RDF.
package loaders

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// bulkPath is what each backend implements. No method is called without rows.
type bulkPath interface {
	insert(ctx context.Context, table dialect.Table, rows []Row, fresh bool) error
	// fetch calls run with queries that together give all columns of the matching rows, each row once.
	fetch(ctx context.Context, m match, run runner) error
	// delete calls run with statements that together remove the matching rows.
	delete(ctx context.Context, m match, run runner) error
}

// replacer is a bulkPath that can overwrite rows in place. It reports whether it has done so for the given ones.
type replacer interface {
	replace(ctx context.Context, table dialect.Table, rows []Row) (done bool, err error)
}

// fewRows is the number of rows up to which a round trip costs more than they do.
const fewRows = 256

// runner runs one statement.
type runner func(statement string, args []any) error

// Loader works on the tables of one transaction. A key lists the columns to compare. A column with a prefix is found
// by that prefix, and then compared whole.
type Loader struct {
	tx   *dialect.Tx
	path bulkPath
	// err is set if the backend has no bulkPath.
	err error
	// deferring is set if small statements may wait in the transaction.
	deferring bool
}

// For returns the loader of a transaction. If its backend has none, every method of the result returns an error.
func For(tx *dialect.Tx) Loader { return named(tx.Dialect().Name(), tx) }

func named(backend string, tx *dialect.Tx) Loader {
	l := Loader{tx: tx}
	switch backend {
	case "sqlite":
		l.path = sqlitePath{tx}
	case "postgres":
		if l.path = (postgresPath{tx}); dialect.ShardingOf(tx.Dialect()) != nil {
			l.path = citusPath{postgresPath{tx}}
		}
	case "duckdb":
		l.path = duckdbPath{tx}
	case "sqlserver":
		l.path = sqlserverPath{tx}
	case "mysql", "mariadb":
		l.path = &mysqlPath{tx: tx}
	default:
		l.err = fmt.Errorf("the backend %q has no loader", backend)
	}
	return l
}

// Deferring returns a loader that may leave small changes with the transaction, as dialect.Tx.Send does.
func (l Loader) Deferring() Loader {
	l.deferring = true
	return l
}

// done ends a change, given the error of its bulkPath.
func (l Loader) done(ctx context.Context, err error) error {
	if err != nil || l.deferring {
		return err
	}
	return l.tx.Flush(ctx)
}

// Insert adds rows to a table. Fresh says that this transaction created the table.
func (l Loader) Insert(ctx context.Context, table dialect.Table, rows []Row, fresh bool) error {
	if l.err != nil || len(rows) == 0 {
		return l.err
	}
	return l.done(ctx, l.path.insert(ctx, table, rows, fresh))
}

// Replace adds rows to a table that has a Key, in place of those that have the same keys.
func (l Loader) Replace(ctx context.Context, table dialect.Table, rows []Row, fresh bool) error {
	if path, ok := l.path.(replacer); ok && !fresh && len(rows) > 0 && len(rows) <= fewRows {
		if done, err := path.replace(ctx, table, rows); done || err != nil {
			return l.done(ctx, err)
		}
	}
	key := make([]dialect.IndexPart, len(table.Key))
	for i, column := range table.Key {
		key[i].Column = column
	}
	if err := l.Delete(ctx, table, key, nil, rows); err != nil {
		return err
	}
	return l.Insert(ctx, table, rows, fresh)
}

// Fetch visits, once each, the stored rows that agree on the key with one of the given rows. The visited row is valid
// only during the call.
func (l Loader) Fetch(
	ctx context.Context, table dialect.Table, key []dialect.IndexPart, rows []Row, visit func(Row),
) error {
	if l.err != nil || len(rows) == 0 {
		return l.err
	}
	if len(rows) <= fewRows {
		if err := ctx.Err(); err != nil {
			return err
		}
		ctx = dialect.Brief(ctx, l.tx.Dialect())
	}
	return l.path.fetch(ctx, newMatch(l.tx.Dialect(), table, key, nil, rows), func(query string, args []any) error {
		return Each(ctx, l.tx, query, args, len(table.Columns), neverFails(visit))
	})
}

// Delete removes the stored rows that agree with one of the given rows on the key and on the further columns. An index
// must serve the key.
func (l Loader) Delete(
	ctx context.Context, table dialect.Table, key []dialect.IndexPart, further []string, rows []Row,
) error {
	if l.err != nil || len(rows) == 0 {
		return l.err
	}
	run := execIn(ctx, l.tx)
	if len(rows) <= maxPreparedKeys {
		run = func(statement string, args []any) error { return l.tx.Send(ctx, statement, args...) }
	}
	return l.done(ctx, l.path.delete(ctx, newMatch(l.tx.Dialect(), table, key, further, rows), run))
}

func execIn(ctx context.Context, tx *dialect.Tx) runner {
	return func(statement string, args []any) error {
		_, err := tx.Exec(ctx, statement, args...)
		return err
	}
}

// match stands for the stored rows of a table that agree on some columns with one of the given rows.
type match struct {
	dialect.Dialect
	table dialect.Table
	rows  []Row
	// parts has the compared columns, and key the first of them, which an index serves. offsets has their places in a
	// row.
	key, parts []dialect.IndexPart
	offsets    []int
}

func newMatch(d dialect.Dialect, table dialect.Table, key []dialect.IndexPart, further []string, rows []Row) match {
	m := match{Dialect: d, table: table, rows: rows, key: key, parts: slices.Clone(key)}
	for _, name := range further {
		m.parts = append(m.parts, dialect.IndexPart{Column: name})
	}
	for _, part := range m.parts {
		isPart := func(column dialect.Column) bool { return column.Name == part.Column }
		m.offsets = append(m.offsets, slices.IndexFunc(table.Columns, isPart))
	}
	return m
}

// stored returns the table with the alias t, and selection the start of a query for all the columns of t.
func (m match) stored() string    { return m.Quote(m.table.Name) + " t" }
func (m match) selection() string { return "SELECT " + columnList(m, m.table, "t.") }

// onlyIntegers reports whether all the compared columns are integers.
func (m match) onlyIntegers() bool {
	return !slices.ContainsFunc(m.offsets, func(i int) bool { return m.table.Columns[i].Type != dialect.Integer })
}

// distinct keeps one row for each combination of the compared cells.
func (m match) distinct() match {
	rows := m.rows
	if len(rows) < 2 {
		return m
	}
	kept, seen := make([]Row, 0, len(rows)), make(map[string]struct{}, len(rows))
	var key []byte
	for _, row := range rows {
		key = key[:0]
		for _, offset := range m.offsets {
			key = row[offset].AppendKey(key)
		}
		if _, known := seen[string(key)]; !known {
			seen[string(key)] = struct{}{}
			kept = append(kept, row)
		}
	}
	m.rows = kept
	return m
}

// condition compares the table t with v, whose columns are column1, column2...
func (m match) condition() string {
	var terms []string
	for i, part := range m.parts {
		stored, given := "t."+m.Quote(part.Column), fmt.Sprintf("v.column%d", i+1)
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

// tableAndColumns returns a table's name and the list of its columns, as they follow INSERT INTO.
func tableAndColumns(d dialect.Dialect, table dialect.Table) string {
	return d.Quote(table.Name) + " (" + columnList(d, table, "") + ")"
}

// allOffsets returns the places of all of a table's columns in a row.
func allOffsets(table dialect.Table) []int {
	offsets := make([]int, len(table.Columns))
	for i := range offsets {
		offsets[i] = i
	}
	return offsets
}
