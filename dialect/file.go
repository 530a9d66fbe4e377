package dialect

import "context"

// SharedLockFile returns the path of the database's file, with links followed, if all its writers share one lock.
// For other databases it returns "".
func (db *DB) SharedLockFile(ctx context.Context) (path string, err error) {
	if _, shared := db.dialect.(sqlite); shared {
		err = db.pool.QueryRowContext(ctx, "SELECT file FROM pragma_database_list WHERE name = 'main'").Scan(&path)
	}
	return path, err
}

// Flush moves what has been committed to a database that has a SharedLockFile from its log into that file. Unless it
// is to wait for them, it leaves what other connections are in the way of.
func (db *DB) Flush(ctx context.Context, wait bool) error {
	mode := "PASSIVE"
	if wait {
		mode = "FULL"
	}
	_, err := db.pool.ExecContext(ctx, "PRAGMA wal_checkpoint("+mode+")")
	return err
}
