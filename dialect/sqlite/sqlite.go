// Package sqlite is the backend for SQLite files. SQLite runs in this process, so a query can call SPARQL's functions
// in Go from inside a statement, and its memory and temporary files are charged to the accounts of package quota.
package sqlite

import (
	"strconv"

	goose "github.com/pressly/goose/v3/database"
	gormsqlite "gorm.io/driver/sqlite"
	"gorm.io/gorm"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// Backend is the backend of SQLite.
type Backend struct{}

// Dialect implements dialect.Backend.
func (Backend) Dialect() dialect.Dialect { return Dialect{} }

// Dialect is the dialect.Dialect of SQLite.
type Dialect struct {
	dialect.Standard
	// file is nil unless the database was opened to hold a catalog or stores.
	file *writtenFile
}

// These are the optional interfaces that the backend implements.
var _ interface {
	dialect.CatalogHost
	dialect.Scripter
	foreign.Provider
	rebuild.Provider
	dialect.EditionReader
	dialect.IndexBuilder
	dialect.Library
	dialect.SharedFile
	dialect.WriterBlocker
} = Dialect{}

func (Dialect) Name() string               { return "sqlite" }
func (Dialect) Placeholder(n int) string   { return "?" + strconv.Itoa(n) }
func (Dialect) ExactDecimals() bool        { return false }
func (Dialect) StoresByKey() bool          { return true }
func (Dialect) IndexesSubstrings() bool    { return true }
func (Dialect) Limits() dialect.Limits     { return dialect.Limits{OneWriter: true} }
func (Dialect) Printer() *sqlprint.Dialect { return printer }
func (Dialect) Goose() goose.Dialect       { return goose.DialectSQLite3 }

func (Dialect) GORM(conn gorm.ConnPool) gorm.Dialector {
	return gormsqlite.New(gormsqlite.Config{Conn: conn})
}

func (Dialect) TypeName(t dialect.Type) string {
	switch t {
	case dialect.Text, dialect.Decimal: // decimals occur only in the rehearsal of a script
		return "TEXT"
	case dialect.Double:
		return "REAL"
	default:
		return "INTEGER"
	}
}

func (d Dialect) CreateTable(t dialect.Table) string {
	// A key of one integer column becomes the rowid.
	if len(t.Key) > 1 {
		return dialect.CreateTable(d, t, nil) + " WITHOUT ROWID"
	}
	return dialect.CreateTable(d, t, nil)
}

func (d Dialect) CreateIndex(index dialect.Index) string { return dialect.CreateIndex(d, index, false) }

func (d Dialect) ReplaceView(name, query string) []string {
	return []string{"DROP VIEW IF EXISTS " + d.Quote(name), "CREATE VIEW " + d.Quote(name) + " AS\n" + query}
}

func (Dialect) Queries() dialect.Queries {
	return dialect.Queries{
		Names:   "SELECT name FROM sqlite_schema WHERE lower(substr(name, 1, length(?1))) = ?1",
		Columns: "SELECT name FROM pragma_table_info(?1)",
		Indexes: `SELECT list.name, coalesce(part.name, '')
			FROM pragma_index_list(?1) list, pragma_index_info(list.name) part
		ORDER BY list.name, part.seqno`,
		TotalBytes: `SELECT (page_count - freelist_count) * page_size
			FROM pragma_page_count, pragma_freelist_count, pragma_page_size`,
	}
}
