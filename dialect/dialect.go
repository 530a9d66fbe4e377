// Package dialect hides what differs between the supported databases: connections, transactions and locks, column
// types, DDL and errors. It names no backend itself.
//
// A [Backend] opens a [DB], whose [Dialect] describes that database. Callers work through DB and [Tx], and ask the
// dialect for a limit or a capability. As in database/sql/driver, what only some backends can do is an optional
// interface, for which DB and Tx test.
//
// These packages below this one are common to all backends:
//
//   - sqltree is the tree of SQL that the translator writes, and sqlprint prints it.
//   - foreign reads the definitions and values of tables that are not ours, for views.
//   - rebuild copies such tables exactly, for archives.
//
// Each of the others holds all that is particular to one backend. Package backends lists those, and opens a database
// by its URL.
package dialect

import (
	"context"
	"database/sql"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// Backend is one kind of database. Package backends lists all of them.
type Backend interface {
	// Dialect returns a dialect that is connected to nothing. It can spell DDL, queries and scripts.
	Dialect() Dialect
	// Open connects to the database at an address, which is a server's URL or the path of a file.
	Open(address string, mode Mode) (*DB, error)
}

// Mode says what a database is opened for. It matters only where opening a file would create or change it.
type Mode uint8

const (
	// ReadWrite is for a database that holds a catalog or stores. A missing file is created.
	ReadWrite Mode = iota
	// ReadOnly is for a database that is only read. Its file must exist, and is left as it is.
	ReadOnly
	// Restoring is for a database that gets tables which are not ours. Its file keeps its settings. If the file is new
	// and still empty when the database is closed, it is removed.
	Restoring
)

// Dialect describes the SQL and the behaviour of one database. What only some backends can do is in the optional
// interfaces of this package, such as [Cluster] and [Scripter].
type Dialect interface {
	// Name identifies the backend in messages, reports and archives. Other code must not decide anything by it.
	Name() string
	Limits() Limits
	// Printer returns the printer of the database's queries.
	Printer() *sqlprint.Dialect
	Definer
	Driver
}

// Definer is the part of a Dialect that spells names, types and DDL.
type Definer interface {
	// Quote turns any name into an identifier.
	Quote(name string) string
	// Placeholder spells a statement's nth parameter, counting from 1.
	Placeholder(n int) string
	// TypeName spells a column type.
	TypeName(Type) string
	// Collate gives text that a SQL view computes the collation of our columns.
	Collate(text string) string
	// ExactDecimals reports whether the database has the type Decimal.
	ExactDecimals() bool
	// StoresByKey reports whether a table is itself the index on its Table.Key. If it is not, the key is left to a
	// primary Index, which can be built after the rows are in.
	StoresByKey() bool
	// IndexesSubstrings reports whether an IndexPart with a Prefix indexes the expression IndexPart.Of, which a query
	// must then repeat. Otherwise the index serves a query on the plain column.
	IndexesSubstrings() bool
	// DDLCommits reports whether DDL commits the transaction. Such a dialect is a [DDLCommitter].
	DDLCommits() bool
	// CreateTable and CreateIndex return one statement each.
	CreateTable(Table) string
	CreateIndex(Index) string
	// ReplaceView returns the statements that define a view, whether or not it exists.
	ReplaceView(name, query string) []string
	// Analyze returns the statement that refreshes the planner's statistics of a table. It returns "" if our queries
	// do not rely on them.
	Analyze(table string) string
}

// Driver is the part of a Dialect on which DB and Tx are built. Other code calls their methods instead.
type Driver interface {
	// BeginRead starts a transaction that reads one snapshot.
	BeginRead(ctx context.Context, conn *sql.Conn) error
	// BeginWrite starts a transaction on tx.Conn, and waits for the lock of tx.Store.
	BeginWrite(ctx context.Context, tx *Tx) error
	Queries() Queries
	// Sizes does the work of [Tx.Sizes].
	Sizes(ctx context.Context, tx *Tx, tables []FilledTable) (sizes map[string]int64, estimated bool, err error)
	// Diagnose says what an error of the database means. For any other error it returns the zero Diagnosis.
	Diagnose(err error) Diagnosis
}

// MaxIdentifier is the length in bytes of the longest name that every backend keeps whole.
const MaxIdentifier = 63

// Limits holds the bounds and restrictions of a database. A bound is 0 if no schema can reach it.
type Limits struct {
	// Indexes is the most indexes that one table can have.
	Indexes int
	// RowBytes is the size of the largest row. Long text counts only as a reference.
	RowBytes int
	// KeyText is the Width that text needs to be part of a table's key.
	KeyText int
	// NoIndexes is set if tables get no indexes.
	NoIndexes bool
	// NoTextIndexes is set if no index can hold Text, or a prefix of it.
	NoTextIndexes bool
	// ASCIINames is set if names that differ only outside ASCII may count as the same.
	ASCIINames bool
	// FoldsNames is set if the database changes the case of a name that is not in quotes.
	FoldsNames bool
	// OneWriter is set if the writers of all stores share one lock.
	OneWriter bool
	// RigidStatements is set if a prepared statement fails once the columns that it reads have other types.
	RigidStatements bool
}

// FoldsNames reports whether a name in mixed case can be reached only in quotes.
func FoldsNames(d Dialect) bool { return d.Limits().FoldsNames }

// Standard has the methods of a Definer that most backends share. A dialect embeds it and overrides what differs.
type Standard struct{}

// Quote puts a name in double quotes.
func (Standard) Quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// Collate leaves the text as it is.
func (Standard) Collate(text string) string { return text }

// DDLCommits returns false.
func (Standard) DDLCommits() bool { return false }

// Analyze returns no statement.
func (Standard) Analyze(string) string { return "" }

// QuoteText spells text as a literal of standard SQL.
func QuoteText(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
