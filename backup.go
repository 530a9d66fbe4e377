package relrdf

import (
	"context"
	"io"
	"time"

	"github.com/relrdf/relrdf/internal/backup"
)

// BackupOptions configures a backup.
type BackupOptions struct {
	// Progress, if set, is told how many of a store's quads a stage has dealt with. A backup has the stage "reading".
	Progress func(store, stage string, quads, total int64)
	// MaskPasswords leaves the passwords out of the URLs of backends and views. A restore then warns of each such URL.
	MaskPasswords bool
}

func (o BackupOptions) internal() backup.Options {
	return backup.Options{Progress: o.Progress, MaskPasswords: o.MaskPasswords}
}

// BackupSummary says what a backup holds.
type BackupSummary struct {
	// Created is when the backup began.
	Created time.Time `json:"created"`
	Stores  int       `json:"stores"`
	Views   int       `json:"views"`
	Users   int       `json:"users"`
	Quads   int64     `json:"quads"`
	// Bytes is the size of the backup's files.
	Bytes int64 `json:"bytes"`
	// Warnings come from a restore. They name the stores that are no longer on their backends, the backends that
	// still name the original's databases, and the URLs that need their passwords again.
	Warnings []string `json:"warnings,omitempty"`
}

// Backup saves the catalog and all its stores in a new or empty folder, while others go on reading and writing. Each
// store is one snapshot. Of a view it saves the definition, and not the database that the view reads. The files are
// private to their owner, since they hold the hashes of passwords and the URLs of databases. If it fails, it removes
// what it has written.
func (db *DB) Backup(ctx context.Context, dir string, options BackupOptions) (BackupSummary, error) {
	summary, err := backup.ToFolder(ctx, db.engine(), dir, options.internal())
	return BackupSummary(summary), err
}

// WriteBackup is like [DB.Backup], but streams the folder's contents as a zip file.
func (db *DB) WriteBackup(ctx context.Context, w io.Writer, options BackupOptions) (BackupSummary, error) {
	summary, err := backup.ToZip(ctx, db.engine(), w, options.internal())
	return BackupSummary(summary), err
}

// IsBackup reports whether a path is for [RestoreBackup], and not a view's archive for [Restore]. It is true of a
// damaged or unfinished backup too, and of any path that is a file.
func IsBackup(path string) bool { return backup.Is(path) }

// CheckBackup reads all of the backup in a folder or a zip file. Its error names the first file that is missing,
// damaged or too new.
func CheckBackup(ctx context.Context, path string) (BackupSummary, error) {
	summary, err := backup.Check(ctx, path)
	return BackupSummary(summary), err
}

// RestoreOptions configures the restore of a backup. With the zero value, every store goes into the catalog's database.
type RestoreOptions struct {
	// Backends gives some of the backup's backends new URLs, by their names. A backend's stores are then restored
	// there, and its views read there.
	Backends map[string]string
	// StoresOn, if set, names one of Backends that takes all the stores. It is added if the backup lacks it.
	StoresOn string
	// Sources gives some of the backup's views new URLs for their sources, by their names.
	Sources map[string]string
	// Progress is as in BackupOptions, with the stages "reading", "writing" and "verifying".
	Progress func(store, stage string, quads, total int64)
}

// RestoreBackup makes a catalog with all its stores from the backup in a folder or a zip file, in the database at a
// URL. It checks the files before it connects, and reads back what it has written before it commits. It returns
// ErrExists if a database that it would write to has a store, or if the catalog there has any entry. It never connects
// to a database that only the backup names.
//
// The catalog is filled last, in one transaction. So a restore that fails or is killed leaves an empty catalog, and can
// be run again.
func RestoreBackup(ctx context.Context, path, url string, options RestoreOptions) (BackupSummary, error) {
	summary, err := backup.Restore(ctx, path, backup.Target{
		URL: url, Backends: options.Backends, StoresOn: options.StoresOn, Sources: options.Sources,
		Progress: options.Progress,
	})
	return BackupSummary(summary), err
}
