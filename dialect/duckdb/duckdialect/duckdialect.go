// Package duckdialect is the part of DuckDB's backend that needs no DuckDB: its DDL, its printer, and the handling of
// its files. Every program has it, and so can show DuckDB's SQL. Only a program that imports package duckdb, which
// registers the driver here, can open a file.
package duckdialect

import (
	"context"
	"database/sql"
	"regexp"
	"strconv"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// Backend is the backend of DuckDB.
type Backend struct{}

// Dialect implements dialect.Backend.
func (Backend) Dialect() dialect.Dialect { return Dialect{} }

// Dialect is the dialect.Dialect of DuckDB. Its tables have no keys and no indexes: a column store scans by the ranges
// of its blocks, and an index would only slow the load and take memory.
type Dialect struct {
	dialect.Standard
	// file is nil in a dialect that is connected to nothing.
	file *openFile
}

func (Dialect) Name() string                     { return "duckdb" }
func (Dialect) Placeholder(n int) string         { return "$" + strconv.Itoa(n) }
func (Dialect) StoresByKey() bool                { return false }
func (Dialect) IndexesSubstrings() bool          { return false }
func (Dialect) CreateIndex(dialect.Index) string { return "" }
func (Dialect) Printer() *sqlprint.Dialect       { return printer }
func (Dialect) Limits() dialect.Limits           { return dialect.Limits{NoIndexes: true, NoTextIndexes: true} }

// ExactDecimals is false since DuckDB divides its decimals as doubles.
func (Dialect) ExactDecimals() bool { return false }

func (Dialect) TypeName(t dialect.Type) string {
	return [...]string{
		dialect.Integer: "BIGINT", dialect.SmallInteger: "BIGINT", dialect.Double: "DOUBLE",
		dialect.Boolean: "BOOLEAN", dialect.Timestamp: "TIMESTAMP", dialect.Date: "DATE", dialect.Text: "VARCHAR",
	}[t]
}

func (d Dialect) CreateTable(t dialect.Table) string {
	t.Key = nil
	return dialect.CreateTable(d, t, nil)
}

func (Dialect) BeginRead(ctx context.Context, conn *sql.Conn) error {
	_, err := conn.ExecContext(context.WithoutCancel(ctx), "BEGIN")
	return err
}

func (d Dialect) BeginWrite(ctx context.Context, tx *dialect.Tx) error {
	store, _ := tx.Store()
	unlock, err := d.file.lock(ctx, store)
	if err != nil {
		return err
	}
	tx.Hold(unlock)
	return d.BeginRead(ctx, tx.Conn())
}

func (d Dialect) ReplaceView(name, query string) []string {
	return []string{"CREATE OR REPLACE VIEW " + d.Quote(name) + " AS\n" + query}
}

func (Dialect) Queries() dialect.Queries {
	return dialect.Queries{
		Names: `SELECT table_name FROM information_schema.tables
		WHERE table_catalog = current_database() AND table_schema = current_schema()
			AND starts_with(lower(table_name), $1)`,
		Columns: `SELECT column_name FROM duckdb_columns()
		WHERE database_name = current_database() AND schema_name = current_schema() AND table_name = $1`,
	}
}

var symptoms = dialect.Symptoms{
	Messages: map[dialect.Failure]*regexp.Regexp{
		dialect.StatementTooLarge: regexp.MustCompile(`^(Parser|Binder) Error: .*(depth limit|memory exhausted)`),
		dialect.OutOfMemory:       regexp.MustCompile(`^Out of Memory Error`),
	},
}

func (Dialect) Diagnose(err error) dialect.Diagnosis { return symptoms.Diagnose("", err.Error()) }
