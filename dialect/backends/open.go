package backends

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/redact"
)

var errOnlyStores = errors.New("a DuckDB file can only hold stores, as a backend: " +
	`add it with "backend create", and keep the catalog in another database`)

// Open connects to a database that may hold a catalog and stores. A missing file is created.
func Open(url string) (*dialect.DB, error) { return open(url, dialect.ReadWrite, false) }

// OpenForStores is Open for a database that is only to hold stores, which more backends can do.
func OpenForStores(url string) (*dialect.DB, error) { return open(url, dialect.ReadWrite, true) }

// OpenReadOnly connects to a database that a view reads. A file must exist, and is left as it is.
func OpenReadOnly(url string) (*dialect.DB, error) { return open(url, dialect.ReadOnly, false) }

// OpenToInspect is OpenForStores for a caller that only reads. It leaves a SQLite file as it is.
func OpenToInspect(url string) (*dialect.DB, error) { return open(url, dialect.ReadOnly, true) }

// OpenForRestore connects to a database that gets tables which are not ours, as [dialect.Restoring] describes.
func OpenForRestore(url string) (*dialect.DB, error) { return open(url, dialect.Restoring, false) }

func open(url string, mode dialect.Mode, onlyStores bool) (*dialect.DB, error) {
	url, err := resolvePasswords(url)
	if err != nil {
		return nil, err
	}
	found, err := parse(url)
	if found.Backend != nil && !onlyStores {
		if _, hosts := found.Dialect().(dialect.CatalogHost); !hosts {
			return nil, errOnlyStores
		}
	}
	if err != nil {
		return nil, err
	}
	db, err := found.Open(found.address, mode)
	if err == nil {
		return db, nil
	}
	// A driver's error may hold its configuration, password and all, so the result does not unwrap to it.
	err = dialect.Cause(context.Background(), found.Dialect(), err)
	redacted := errors.New(redact.Passwords(err.Error()))
	switch {
	case !onlyStores && mode != dialect.ReadOnly:
		return nil, fault.Mark(redacted, err)
	case errors.Is(err, fault.ErrUnavailable):
		// A backend or a view's database is opened in the midst of a request. Any other kind, such as a deadline or a
		// limit, would be taken for that of the request.
		return nil, fault.Mark(redacted, fault.ErrUnavailable)
	}
	return nil, redacted
}

// OpenScratch creates a SQLite database that counts among the temporary files. Closing it deletes it.
func OpenScratch() (*dialect.DB, error) {
	folder, err := quota.MkdirTemp("relrdf-scratch-")
	if err != nil {
		return nil, err
	}
	db, err := Open(filepath.Join(folder.Path, "scratch.db"))
	if err != nil {
		return nil, errors.Join(err, folder.Remove())
	}
	db.OnClose = func() error { return errors.Join(db.SQL().Close(), folder.Remove()) }
	return db, nil
}

// NameAt returns the name of the dialect of the database at a URL. It connects only if the URL does not tell, and
// creates no file.
func NameAt(url string) (string, error) {
	if found, err := parse(url); IsPath(url) || err == nil && found.isServer() {
		name := found.Dialect().Name()
		differs := func(e entry) bool { return e.prefix == found.prefix && e.Dialect().Name() != name }
		if !slices.ContainsFunc(list, differs) {
			return name, nil
		}
	}
	db, err := Open(url)
	if err != nil {
		return "", err
	}
	return db.Dialect().Name(), db.Close()
}
