package dialect

import (
	"errors"
	"path/filepath"

	"github.com/relrdf/relrdf/internal/quota"
)

// OpenScratch creates a SQLite database that counts among the temporary files. Closing it deletes it.
func OpenScratch() (*DB, error) {
	folder, err := quota.MkdirTemp("relrdf-scratch-")
	if err != nil {
		return nil, err
	}
	db, err := Open(filepath.Join(folder.Path, "scratch.db"))
	if err != nil {
		return nil, errors.Join(err, folder.Remove())
	}
	db.close = func() error { return errors.Join(db.pool.Close(), folder.Remove()) }
	return db, nil
}
