package dialect

import (
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// OpenTarget is Open for a database that gets tables which are not ours. A SQLite
// file keeps its journal mode, and its foreign keys are not enforced. After a
// failure, abandon closes the database and removes the empty file that this call made.
func OpenTarget(address string) (db *DB, abandon func(), err error) {
	if !IsFilePath(address) {
		db, err = Open(address)
		return db, func() { _ = db.Close() }, err
	}
	path, err := filepath.Abs(address)
	if err != nil {
		return nil, nil, err
	}
	_, missing := os.Lstat(path)
	createPrivate(path)
	source := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: "_foreign_keys=off&_synchronous=full&_busy_timeout=" + strconv.FormatInt(sqliteBusyTimeout.Milliseconds(), 10),
	}
	pool, err := sql.Open("sqlite3", source.String())
	if err != nil {
		return nil, nil, err
	}
	abandon = func() {
		_ = pool.Close()
		if info, err := os.Stat(path); missing != nil && err == nil && info.Size() == 0 {
			_ = os.Remove(path)
		}
	}
	if err := pool.Ping(); err != nil {
		abandon()
		return nil, nil, fmt.Errorf("open %s: %w", address, err)
	}
	return &DB{pool: pool, dialect: sqlite{}}, abandon, nil
}
