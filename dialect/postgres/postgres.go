// Package postgres is the backend for PostgreSQL, whether it is reached directly or through a connection pooler.
// Package citus builds on it.
package postgres

import (
	"context"
	"strconv"
	"sync/atomic"

	goose "github.com/pressly/goose/v3/database"
	gormpostgres "gorm.io/driver/postgres"
	"gorm.io/gorm"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// Backend is the backend of PostgreSQL.
type Backend struct{}

// Dialect implements dialect.Backend.
func (Backend) Dialect() dialect.Dialect { return Dialect{} }

// Dialect is the dialect.Dialect of PostgreSQL.
type Dialect struct {
	dialect.Standard
	// local has the statements that follow each BEGIN behind a pooler, and localList has each by itself.
	local     string
	localList []string
	// publishes is set if the latest writer found a publication.
	publishes *atomic.Bool
}

// These are the optional interfaces that the backend implements.
var _ interface {
	dialect.CatalogHost
	dialect.Scripter
	foreign.Provider
	rebuild.Provider
	dialect.IntegerQuerier
	dialect.MomentReader
	dialect.ReaderExcluder
	dialect.RowIdentifier
} = Dialect{}

var quote = dialect.Standard{}.Quote

func (Dialect) Name() string                  { return "postgres" }
func (Dialect) Placeholder(n int) string      { return "$" + strconv.Itoa(n) }
func (Dialect) ExactDecimals() bool           { return true }
func (Dialect) StoresByKey() bool             { return false }
func (Dialect) IndexesSubstrings() bool       { return true }
func (d Dialect) Analyze(table string) string { return "ANALYZE " + d.Quote(table) }
func (Dialect) Printer() *sqlprint.Dialect    { return printer }
func (Dialect) Goose() goose.Dialect          { return goose.DialectPostgres }

func (Dialect) GORM(conn gorm.ConnPool) gorm.Dialector {
	return gormpostgres.New(gormpostgres.Config{Conn: conn})
}

func (Dialect) Limits() dialect.Limits {
	return dialect.Limits{FoldsNames: true, RigidStatements: true}
}

func (Dialect) TypeName(t dialect.Type) string {
	return [...]string{
		dialect.Integer: "bigint", dialect.SmallInteger: "smallint", dialect.Decimal: "numeric",
		dialect.Double: "double precision", dialect.Boolean: "boolean", dialect.Timestamp: "timestamp",
		dialect.Date: "date", dialect.Text: `text COLLATE "C"`,
	}[t]
}

// CreateTable lets a publication name the deleted rows of a table that has no key.
func (d Dialect) CreateTable(t dialect.Table) string {
	if len(t.Key) > 0 {
		return dialect.CreateTable(d, t, nil)
	}
	return dialect.CreateTable(d, t, nil) + ";\n" + identifyByAllColumns(t.Name)
}

// ReplaceView keeps the view's grants, and the views that users have built on it.
func (d Dialect) ReplaceView(name, query string) []string {
	return []string{"CREATE OR REPLACE VIEW " + d.Quote(name) + " AS\n" + query}
}

func (d Dialect) CreateIndex(index dialect.Index) string { return dialect.CreateIndex(d, index, true) }

func (Dialect) Shell() dialect.Shell {
	return dialect.Shell{
		Begin:  []string{"SET client_encoding = 'UTF8'", "SET standard_conforming_strings = on", "BEGIN"},
		Commit: "COMMIT;\n",
		Text:   dialect.HexText("convert_from(decode('%x', 'hex'), 'UTF8')"),
	}
}

// OwnSchema is SQL for the object id of the connection's own schema.
const OwnSchema = "(SELECT oid FROM pg_namespace WHERE nspname = current_schema())"

func (Dialect) Queries() dialect.Queries {
	return dialect.Queries{
		// Names includes types, since each table brings one of its own name.
		Names: `SELECT relname::text FROM pg_class
		WHERE relnamespace = ` + OwnSchema + ` AND starts_with(lower(relname), $1)
		UNION SELECT typname::text FROM pg_type
		WHERE typnamespace = ` + OwnSchema + ` AND starts_with(lower(typname), $1)`,
		Columns: `SELECT a.attname::text FROM pg_attribute a JOIN pg_class t ON t.oid = a.attrelid
		WHERE t.relname = $1 AND t.relnamespace = ` + OwnSchema,
		Indexes: `SELECT i.indexrelid::text, coalesce(a.attname::text, '')
		FROM pg_index i JOIN pg_class t ON t.oid = i.indrelid
		CROSS JOIN unnest(i.indkey::int2[]) WITH ORDINALITY part(number, place)
		LEFT JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = part.number
		WHERE t.relname = $1 AND t.relnamespace = ` + OwnSchema + ` AND i.indisvalid
		ORDER BY 1, part.place`,
		TotalBytes: `SELECT coalesce(sum(pg_total_relation_size(oid)), 0)::bigint FROM pg_class
			WHERE relkind = 'r' AND relnamespace = ` + OwnSchema,
	}
}

func (Dialect) Sizes(
	ctx context.Context, tx *dialect.Tx, tables []dialect.FilledTable,
) (map[string]int64, bool, error) {
	return dialect.AskSizes(ctx, tx, tables, `SELECT relname::text, coalesce(pg_total_relation_size(oid), 0)
		FROM pg_class WHERE relnamespace = `+OwnSchema+` AND relname IN (NAMES)`)
}
