// Package connect opens and keeps the connections to databases other than the catalog's own: its backends, and the
// databases that its views read.
package connect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/redact"
)

// CheckFileExists returns catalog.ErrNotFound if a URL names a file that is missing.
func CheckFileExists(url string) error {
	if path, isFile := backends.File(url); isFile {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return catalog.NotFound("database", path)
		}
	}
	return nil
}

// dial calls open, but returns as soon as ctx ends. The driver's own timeout then ends the attempt.
func dial(ctx context.Context, url string, open func(string) (*dialect.DB, error)) (*dialect.DB, error) {
	type attempt struct {
		connection *dialect.DB
		err        error
	}
	result := make(chan attempt)
	go func() {
		connection, err := open(url)
		select {
		case result <- attempt{connection, err}:
		case <-ctx.Done():
			if err == nil {
				_ = connection.Close()
			}
		}
	}()
	select {
	case done := <-result:
		return done.connection, done.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Try connects with open and disconnects again. It blames a failure on the URL, so its error matches fault.ErrInvalid.
func Try(ctx context.Context, url string, open func(string) (*dialect.DB, error)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	connection, err := dial(ctx, url, open)
	if err != nil {
		return cmp.Or(ctx.Err(), fault.Invalid(err))
	}
	return fault.Invalid(connection.Close())
}

// Ping tries whether a database could be a backend. It creates or changes no file, and a missing file passes if its
// folder exists.
func Ping(ctx context.Context, url string) error {
	// Without the URL's driver, the attempt says what is lacking.
	if CheckFileExists(url) == nil || !backends.Available(url) {
		return Try(ctx, url, backends.OpenToInspect)
	}
	path, _ := backends.File(url)
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fault.Invalidf("the folder %s does not exist", redact.Passwords(filepath.Dir(path)))
	}
	return nil
}

// ReadOnly connects to the database that a view reads.
func ReadOnly(ctx context.Context, url string) (*dialect.DB, error) {
	if backends.IsPath(url) && CheckFileExists(url) != nil {
		// ErrNotFound would say that the view is unknown.
		return nil, fmt.Errorf("the source file %s does not exist", redact.Passwords(url))
	}
	return dial(ctx, url, backends.OpenReadOnly)
}
