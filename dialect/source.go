package dialect

import (
	"context"
	"database/sql"
)

// BlocksWriters reports whether others cannot write for as long as this transaction reads. A database
// of our own is never a SQLite file without a write-ahead log, so only a foreign one is asked.
func (tx *Tx) BlocksWriters(ctx context.Context, foreign bool) bool {
	switch d := tx.dialect.(type) {
	case sqlserver:
		return !d.snapshots && !tx.writing
	case sqlite:
		var mode string
		return foreign && (tx.scanOne(ctx, "PRAGMA journal_mode", &mode) != nil || mode != "wal")
	}
	return false
}

// Edition is equal for two transactions only if they read the same data. It is nil if that is not known.
func (tx *Tx) Edition(ctx context.Context) (any, error) {
	if _, tells := tx.dialect.(sqlite); !tells {
		return nil, nil
	}
	// Each connection counts for itself.
	var edition struct {
		connection any
		version    int64
	}
	if err := tx.scanOne(ctx, "PRAGMA data_version", &edition.version); err != nil {
		return nil, err
	}
	err := tx.conn.Raw(func(connection any) error {
		edition.connection = connection
		return nil
	})
	return edition, err
}

func (tx *Tx) scanOne(ctx context.Context, query string, into any) error {
	return tx.Each(ctx, query, nil, func(rows *sql.Rows) error { return rows.Scan(into) })
}
