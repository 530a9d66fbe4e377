package dialect

import (
	"context"
	"database/sql"
)

// duckdb has no keys and no indexes. A column store scans by the ranges of its
// blocks, and an index would only slow the load and take memory.
type duckdb struct {
	// file is nil in a dialect that only spells DDL.
	file *duckFile
}

func (duckdb) Name() string               { return "duckdb" }
func (duckdb) Quote(name string) string   { return doubleQuote(name) }
func (duckdb) Placeholder(n int) string   { return postgres{}.Placeholder(n) }
func (duckdb) Collate(text string) string { return text }
func (duckdb) StoresByKey() bool          { return false }
func (duckdb) IndexesSubstrings() bool    { return false }
func (duckdb) DDLCommits() bool           { return false }
func (duckdb) Limits() Limits             { return Limits{NoIndexes: true, NoTextIndexes: true} }
func (duckdb) Analyze(string) string      { return "" }
func (duckdb) CreateIndex(Index) string   { return "" }

// ExactDecimals is false since DuckDB divides its decimals as doubles.
func (duckdb) ExactDecimals() bool { return false }

func (duckdb) TypeName(t Type) string {
	return [...]string{
		Integer: "BIGINT", SmallInteger: "BIGINT", Double: "DOUBLE", Boolean: "BOOLEAN", Timestamp: "TIMESTAMP", Date: "DATE", Text: "VARCHAR",
	}[t]
}

func (d duckdb) CreateTable(t Table) string {
	t.Key = nil
	return createTable(d, t)
}

func (duckdb) ReplaceView(name, query string) []string { return postgres{}.ReplaceView(name, query) }

func (duckdb) beginRead(ctx context.Context, conn *sql.Conn) error {
	_, err := conn.ExecContext(context.WithoutCancel(ctx), "BEGIN")
	return err
}

// beginWrite comes after duckFile.lock.
func (d duckdb) beginWrite(ctx context.Context, conn *sql.Conn, _ string) error {
	return d.beginRead(ctx, conn)
}

func (duckdb) namesQuery() string {
	return `SELECT table_name FROM information_schema.tables
		WHERE table_catalog = current_database() AND table_schema = current_schema() AND starts_with(lower(table_name), $1)`
}
