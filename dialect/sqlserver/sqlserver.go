// Package sqlserver is the backend for Microsoft SQL Server. Its T-SQL lacks Boolean values and recursion that stops at
// cycles, and it ignores trailing spaces when it compares text, so the printer rewrites more than the others do.
package sqlserver

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// Backend is the backend of SQL Server.
type Backend struct{}

// Dialect implements dialect.Backend.
func (Backend) Dialect() dialect.Dialect { return Dialect{} }

// Collation is that of our text columns. It compares UTF-16 code units and, like every collation of SQL Server, ignores
// trailing spaces.
const Collation = "Latin1_General_100_BIN2"

// Dialect is the dialect.Dialect of SQL Server. It leaves statistics to the server, which refreshes them as it plans.
type Dialect struct {
	dialect.Standard
	// snapshots is set if the database allows SNAPSHOT isolation.
	snapshots bool
	// schema holds the tables. It has its database's name too, since the locks of
	// Babelfish span databases.
	schema string
	// babelfish is set if the server is PostgreSQL's layer of T-SQL.
	babelfish bool
}

// These are the optional interfaces that the backend implements.
var _ interface {
	dialect.CatalogHost
	dialect.Scripter
	foreign.Provider
	rebuild.Provider
	dialect.Concluder
	dialect.ReaderExcluder
	dialect.ReaderLocker
	dialect.ViewSpeller
	dialect.WriterBlocker
} = Dialect{}

func (Dialect) Name() string               { return "sqlserver" }
func (Dialect) Quote(name string) string   { return "[" + strings.ReplaceAll(name, "]", "]]") + "]" }
func (Dialect) Placeholder(n int) string   { return "@p" + strconv.Itoa(n) }
func (Dialect) ExactDecimals() bool        { return true }
func (Dialect) StoresByKey() bool          { return false }
func (Dialect) IndexesSubstrings() bool    { return false }
func (Dialect) Printer() *sqlprint.Dialect { return printer }

func (Dialect) Limits() dialect.Limits {
	return dialect.Limits{Indexes: 1000, RowBytes: 7800, NoTextIndexes: true, ASCIINames: true}
}

func (Dialect) TypeName(t dialect.Type) string {
	return [...]string{
		dialect.Integer: "bigint", dialect.SmallInteger: "smallint", dialect.Decimal: "decimal(38,18)",
		dialect.Double: "float", dialect.Boolean: "bit", dialect.Timestamp: "datetime2(6)", dialect.Date: "date",
		dialect.Text: "nvarchar(max)",
	}[t]
}

// CreateTable spells out NULL, since the default is a setting.
func (d Dialect) CreateTable(t dialect.Table) string {
	return dialect.CreateTable(d, t, func(c dialect.Column) string {
		name := d.TypeName(c.Type)
		if c.Width > 0 {
			name = fmt.Sprintf("nvarchar(%d)", c.Width)
		}
		if c.Type == dialect.Text {
			name += " COLLATE " + Collation
		}
		if c.Nullable {
			name += " NULL"
		}
		return name
	})
}

func (d Dialect) CreateIndex(index dialect.Index) string { return dialect.CreateIndex(d, index, true) }

func (Dialect) Queries() dialect.Queries {
	return dialect.Queries{
		// Names does not wait for the tables that other stores' writers are making.
		// It leaves out indexes, whose names count only within their tables.
		Names: `SELECT name FROM sys.objects WITH (NOLOCK)
		WHERE schema_id = SCHEMA_ID() AND LOWER(LEFT(name, LEN(@p1)) COLLATE ` + Collation + `) = @p1`,
		Columns: "SELECT name FROM sys.columns WHERE object_id = OBJECT_ID(QUOTENAME(@p1))",
		Indexes: `SELECT i.name, c.name FROM sys.indexes i
		JOIN sys.index_columns part ON part.object_id = i.object_id AND part.index_id = i.index_id
		JOIN sys.columns c ON c.object_id = i.object_id AND c.column_id = part.column_id
		WHERE i.object_id = OBJECT_ID(QUOTENAME(@p1)) AND i.is_disabled = 0 AND part.key_ordinal > 0
			ORDER BY i.name, part.key_ordinal`,
	}
}

func (d Dialect) Sizes(
	ctx context.Context, tx *dialect.Tx, tables []dialect.FilledTable,
) (map[string]int64, bool, error) {
	if d.babelfish {
		// Babelfish has no allocation units, but lets T-SQL call PostgreSQL's functions.
		return dialect.AskSizes(ctx, tx, tables, `SELECT name, pg_catalog.pg_total_relation_size(object_id)
			FROM sys.objects WHERE schema_id = SCHEMA_ID() AND name IN (NAMES)`)
	}
	// Allocation units of type 2 hold large values, and belong to the partition itself.
	return dialect.AskSizes(ctx, tx, tables, `SELECT t.name, SUM(u.used_pages) * 8192
		FROM sys.objects AS t WITH (NOLOCK)
		JOIN sys.partitions AS p WITH (NOLOCK) ON p.object_id = t.object_id
		JOIN sys.allocation_units AS u WITH (NOLOCK)
			ON u.container_id = CASE u.type WHEN 2 THEN p.partition_id ELSE p.hobt_id END
		WHERE t.schema_id = SCHEMA_ID() AND t.name IN (NAMES) GROUP BY t.name`)
}
