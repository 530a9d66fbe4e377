package dialect

import (
	"context"
	"errors"

	"github.com/relrdf/relrdf/dialect/sqlprint"
)

func printerOf(d Dialect) *sqlprint.Dialect {
	printer, _ := sqlprint.For(d.Name())
	return printer
}

func (d sqlite) Printer() *sqlprint.Dialect    { return printerOf(d) }
func (d postgres) Printer() *sqlprint.Dialect  { return printerOf(d) }
func (d mysql) Printer() *sqlprint.Dialect     { return printerOf(d) }
func (d sqlserver) Printer() *sqlprint.Dialect { return printerOf(d) }
func (d duckdb) Printer() *sqlprint.Dialect    { return printerOf(d) }

// Distribution returns the statements that spread a new table over a cluster.
func Distribution(_ Dialect, table, column, with string) []string {
	return []string{Distribute(table, column, with)}
}

// Try runs statements. If the database cannot plan one, it undoes them and says so.
func (tx *Tx) Try(ctx context.Context, work func() error) (refused bool, err error) {
	return tx.TryOnCitus(ctx, work)
}

// Classify marks an error of this transaction's database with a kind of package fault.
func (tx *Tx) Classify(err error) error { return Classify(err) }

// OpenForRestore is Open for a database that gets tables which are not ours.
func OpenForRestore(url string) (*DB, error) {
	db, abandon, err := OpenTarget(url)
	if err == nil && IsFilePath(url) {
		db.close = func() error { abandon(); return nil }
	}
	return db, err
}

// TotalBytes returns the space that all tables of the database take.
func (db *DB) TotalBytes(ctx context.Context) (int64, error) {
	switch d := db.dialect.(type) {
	case sqlite:
		return db.QueryInteger(ctx, `SELECT (page_count - freelist_count) * page_size
			FROM pragma_page_count, pragma_freelist_count, pragma_page_size`)
	case postgres:
		if d.sharding != nil {
			return db.QueryInteger(ctx, `SELECT coalesce(sum(citus_total_relation_size(logicalrelid)), 0)::bigint
				FROM pg_dist_partition WHERE pg_table_is_visible(logicalrelid)`)
		}
		return db.QueryInteger(ctx, `SELECT coalesce(sum(pg_total_relation_size(oid)), 0)::bigint FROM pg_class
			WHERE relkind = 'r' AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`)
	}
	return 0, errors.ErrUnsupported
}
