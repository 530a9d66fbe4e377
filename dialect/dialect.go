// Package dialect connects to the supported databases and hides what differs
// between them: transactions and locks, column types, names and DDL. Its
// sub-packages hold the SQL tree of queries and its printing.
package dialect

import (
	"context"
	"database/sql"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// MaxIdentifier is the length in bytes of the longest name that every backend
// keeps whole.
const MaxIdentifier = 63

// Limits bound the tables of a database. Each is 0 if no schema can reach it.
type Limits struct {
	// Indexes counts those of one table.
	Indexes int
	// RowBytes bounds a row, in which long text counts as a reference.
	RowBytes int
	// KeyText is the Width that text needs to be part of a table's key.
	KeyText int
	// NoIndexes is set if tables get none.
	NoIndexes bool
	// NoTextIndexes is set if no index can hold Text, or a prefix of it.
	NoTextIndexes bool
	// ASCIINames is set if names that differ outside ASCII may count as one.
	ASCIINames bool
	// OneWriter is set if the writers of all stores share one lock.
	OneWriter bool
}

// Dialect is what storage needs to know of one kind of database.
type Dialect interface {
	// Name is "sqlite", "postgres", "mysql", "mariadb", "sqlserver" or "duckdb".
	// Citus is "postgres"; see ShardingOf.
	Name() string
	// Quote makes any name an identifier.
	Quote(name string) string
	// Placeholder spells a statement's nth parameter, counting from 1.
	Placeholder(n int) string
	// TypeName spells a column type.
	TypeName(Type) string
	// Collate gives computed text the collation of our columns, in a view.
	Collate(text string) string
	// ExactDecimals reports whether the database has the type Decimal.
	ExactDecimals() bool
	// StoresByKey reports whether a table is itself the index on its Table.Key.
	// If not, the key is left to a primary Index, which can be built last.
	StoresByKey() bool
	// IndexesSubstrings reports whether an IndexPart with a Prefix serves only a
	// query that names IndexPart.Of. If not, it serves one that names the column.
	IndexesSubstrings() bool
	// DDLCommits reports whether DDL is outside transactions; see Tx.Define.
	DDLCommits() bool
	Limits() Limits
	// CreateTable and CreateIndex return one statement each.
	CreateTable(Table) string
	CreateIndex(Index) string
	// ReplaceView returns the statements that define a view, new or not.
	ReplaceView(name, query string) []string
	// Analyze returns the statement that refreshes the planner's statistics of a
	// table, or "" if our queries do not rely on them.
	Analyze(table string) string
	// Printer returns what prints queries for the database.
	Printer() *sqlprint.Dialect

	beginRead(ctx context.Context, conn *sql.Conn) error
	beginWrite(ctx context.Context, conn *sql.Conn, store string) error
	// namesQuery lists the names that a new table, index or view must avoid,
	// among those that start with its parameter in lower case.
	namesQuery() string
	// columnsQuery lists the columns of the table that its parameter names.
	columnsQuery() string
	// indexesQuery lists the indexes of the table that its parameter names. Each row has
	// an index's name and one of its columns, in order. An expression is the column "".
	indexesQuery() string
	// sizes does the work of Tx.Sizes.
	sizes(ctx context.Context, tx *Tx, tables []FilledTable) (sizes map[string]int64, estimated bool, err error)
}

// ByName returns the dialect with the given name.
func ByName(name string) (Dialect, error) {
	switch strings.ToLower(name) {
	case "sqlite":
		return sqlite{}, nil
	case "postgres", "postgresql":
		return postgres{}, nil
	case "mysql":
		return mysql{}, nil
	case "mariadb":
		return mysql{maria: true}, nil
	case "sqlserver":
		return sqlserver{}, nil
	case "duckdb":
		return duckdb{}, nil
	case "citus":
		return postgres{sharding: &Sharding{CopyRows: defaultCopyRows}}, nil
	default:
		return nil, fmt.Errorf("the dialect %q is not supported; use sqlite, postgres, mysql, mariadb, sqlserver, citus or duckdb", name)
	}
}

// HoldsOnlyStores reports whether a dialect from ByName is one for which nothing
// but the tables of a store can be spelled.
func HoldsOnlyStores(d Dialect) bool {
	_, isDuckDB := d.(duckdb)
	return isDuckDB || ShardingOf(d) != nil
}

// FoldsNames reports whether the database changes the case of a name that is not in
// quotes, so that a name in mixed case can be reached only in quotes.
func FoldsNames(d Dialect) bool {
	_, folds := d.(postgres)
	return folds
}

func doubleQuote(name string) string {
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}
