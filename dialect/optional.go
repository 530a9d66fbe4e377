package dialect

import (
	"context"
	"database/sql"

	goose "github.com/pressly/goose/v3/database"
	"gorm.io/gorm"
)

// The interfaces in this file are optional. A Dialect implements those that describe its backend. Unless a method has
// a comment here, the method of DB or Tx with the same name says what it does.

// CatalogHost is a dialect whose databases can hold a catalog.
type CatalogHost interface {
	// Goose returns the dialect in which goose keeps the catalog's format version.
	Goose() goose.Dialect
	// GORM returns the dialector through which GORM works on a connection.
	GORM(conn gorm.ConnPool) gorm.Dialector
}

// HoldsOnlyStores reports whether nothing but the tables of a store can be spelled for a dialect from backends.ByName.
func HoldsOnlyStores(d Dialect) bool {
	_, hosts := d.(CatalogHost)
	return !hosts || ShardingOf(d) != nil
}

// Library is a dialect whose statements run in this process, and only while their rows are being read.
type Library interface {
	// KeepInterrupts makes sure that the cancellation of a statement is not lost before release is called.
	KeepInterrupts(ctx context.Context, conn *sql.Conn) (release func(), err error)
}

// Embedded reports whether a dialect is a [Library].
func Embedded(d Dialect) bool {
	_, embedded := d.(Library)
	return embedded
}

// Brief returns the context for a query that only looks up a few keys. For an embedded database it cannot be cancelled,
// since the answer comes sooner than a watch for cancellation could be set up.
func Brief(ctx context.Context, d Dialect) context.Context {
	if Embedded(d) {
		return context.WithoutCancel(ctx)
	}
	return ctx
}

// SharedFile is a dialect whose database is one file with one lock for all writers.
type SharedFile interface {
	SharedLockFile(ctx context.Context, pool *sql.DB) (string, error)
	Flush(ctx context.Context, pool *sql.DB, wait bool) error
}

// IntegerQuerier is a dialect that needs more than a plain query outside a transaction.
type IntegerQuerier interface {
	QueryInteger(ctx context.Context, conn *sql.Conn, query string) (int64, error)
}

// Concluder is a dialect whose transactions are not ended by the statements COMMIT and ROLLBACK.
type Concluder interface {
	// Conclude commits the connection's transaction, or rolls it back.
	Conclude(conn *sql.Conn, commit bool) error
}

// IndexBuilder is a dialect that changes its settings while it builds an index.
type IndexBuilder interface {
	BuildIndex(ctx context.Context, tx *Tx, index Index) error
}

// RowIdentifier is a dialect whose replication needs a way to identify the rows of a table that has no key.
type RowIdentifier interface {
	IdentifyRows(ctx context.Context, tx *Tx, tables func() []string) error
}

// ReaderLocker is a dialect whose snapshots do not protect a store's readers, who therefore share a lock.
type ReaderLocker interface {
	BeginReadOf(ctx context.Context, conn *sql.Conn, store string) error
	OutlastReaders(ctx context.Context, tx *Tx) error
}

// ReaderExcluder is a dialect whose snapshots do not keep the tables that are dropped after they begin.
type ReaderExcluder interface {
	ExcludeReaders(ctx context.Context, tx *Tx, table string) (bool, error)
}

// WriterBlocker is a dialect whose readers may keep others from writing.
type WriterBlocker interface {
	BlocksWriters(ctx context.Context, tx *Tx, foreign bool) bool
}

// MomentReader is a dialect that can tell whether anything was committed between two snapshots.
type MomentReader interface {
	BeginReadWithMoment(ctx context.Context, conn *sql.Conn) (moment string, err error)
}

// EditionReader is a dialect that can tell whether two transactions read the same data.
type EditionReader interface {
	Edition(ctx context.Context, tx *Tx) (any, error)
}

// Warner is a dialect that may get an answer wrong with only a warning.
type Warner interface {
	CheckWarnings(ctx context.Context, tx *Tx, query string) error
}
