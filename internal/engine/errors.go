package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
)

// These errors are to be tested with errors.Is. Those that start with a verb follow the name of a store.
var (
	// ErrForbidden refuses what a restricted handle cannot do.
	ErrForbidden = errors.New("access to only some of the store's graphs does not allow this")
	// ErrReadOnly refuses a write to a view.
	ErrReadOnly = errors.New("is a view, which is read-only")
	// ErrNoTables refuses a question about a view that only a store can answer.
	ErrNoTables = fault.Invalidf("is a view, which has no schema, tables or loads of its own")
	// ErrDatabaseChanged says that a table or a column that a view reads is gone, or has another type.
	ErrDatabaseChanged = errors.New("no longer fits its source")
	// ErrStopped is what a visitor returns when it wants no more rows or quads.
	ErrStopped = errors.New("the reader has stopped")
)

// Cause returns the error to report for a failure. That is the reason why the context ended, if it has, because drivers
// have many words for a cancellation. Otherwise it is err, marked with its kind from package fault.
func Cause(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil && !errors.Is(err, ErrStopped) {
		return ctx.Err()
	}
	return backends.Classify(err)
}

// storeError gives the store's name to datamap's errors about a whole store.
func storeError(name string, err error) error {
	switch {
	case errors.Is(err, datamap.ErrNoStore):
		return catalog.NotFound("store", name)
	case errors.Is(err, datamap.ErrStoreExists):
		return catalog.Exists("store", name)
	}
	return err
}

// ForeignStore returns the error for a store whose tables exist, though this catalog does not list it. That happens
// because one database can be a backend of several catalogs.
func ForeignStore(name string) error {
	return fmt.Errorf("%w in that database, but belongs to another catalog, or to a creation that was interrupted; "+
		"choose another name", catalog.Exists("store", name))
}
