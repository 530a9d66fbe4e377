// Package catalog records what a database knows of: its schemas, backends, stores and views, who may use them, and
// their saved queries, jobs and workloads. The catalog's tables are created by the first write, so that looking at a
// database never changes it.
//
// A [Catalog] reads entries, and an [Editor] changes them inside a transaction. Every process keeps some entries in
// memory, so each change that could outdate those raises a revision number, which is cheap to read.
package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"sync/atomic"
	"time"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
)

// These errors follow the name of an entry, and are to be tested with errors.Is.
var (
	ErrNotFound = errors.New("does not exist")
	ErrExists   = errors.New("already exists")
	ErrInUse    = fault.ErrInUse
)

// NotFound returns the ErrNotFound for an entry of some kind.
func NotFound(kind, name string) error { return fmt.Errorf("%s %q %w", kind, name, ErrNotFound) }

// Exists returns the ErrExists for an entry of some kind.
func Exists(kind, name string) error { return fmt.Errorf("%s %q %w", kind, name, ErrExists) }

var nameSyntax = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$`)

// CheckName returns an error unless an entry can have the name. The error does
// not quote it, since it may be a URL given in the wrong place.
func CheckName(kind, name string) error {
	if !nameSyntax.MatchString(name) {
		article := "a"
		if kind == "ontology" {
			article = "an"
		}
		const rule = "has 1 to 63 ASCII letters, digits, _, - and ., and starts with a letter or digit"
		return fault.Invalidf("%s %s's name %s", article, kind, rule)
	}
	return nil
}

// Catalog is the catalog of one database. It is safe for concurrent use.
type Catalog struct {
	db *dialect.DB
	// annex is nil unless a write to a store also locks the catalog; see annex.go.
	annex *annex
	// present is set once the tables are known to be there, and annexReady once the catalog has an epoch.
	present, annexReady atomic.Bool
}

// Open returns a database's catalog, which must be closed before the database. It
// upgrades one whose tables are older, and refuses a newer one.
func Open(ctx context.Context, db *dialect.DB) (*Catalog, error) {
	c := &Catalog{db: db}
	if _, err := c.exists(ctx); err != nil {
		return nil, err
	}
	file, err := db.SharedLockFile(ctx)
	if err != nil {
		return nil, err
	} else if file != "" {
		c.annex, db.OnWrite = newAnnex(file, c.settle), c.beforeWrite
	}
	return c, nil
}

// Close moves any rows of the annex back into the catalog's database, unless another process is writing there.
func (c *Catalog) Close() {
	if c.annex != nil {
		c.annex.close()
	}
}

func (c *Catalog) exists(ctx context.Context) (bool, error) {
	if c.present.Load() {
		return true, nil
	}
	version, err := migrations.Version(ctx, c.db)
	if err != nil || version == 0 {
		return false, err
	}
	if version >= migrations.TablesVersion {
		c.present.Store(true)
	}
	return true, c.Prepare(ctx)
}

// Prepare creates the catalog's tables if need be. It must precede a transaction that is given to Join.
func (c *Catalog) Prepare(ctx context.Context) error {
	if c.present.Load() {
		return nil
	}
	if err := migrations.Up(ctx, c.db); err != nil {
		return err
	}
	c.present.Store(true)
	return nil
}

// Change runs change in a transaction of its own, under the catalog's lock, if the context's precondition holds.
func (c *Catalog) Change(ctx context.Context, change func(*Editor) error) error {
	if err := c.Prepare(ctx); err != nil {
		return err
	}
	return transact(ctx, c.db, 0, func(e *Editor) error {
		if err := precondition.Check(ctx); err != nil {
			return err
		}
		return change(e)
	})
}

var errLocked = errors.New("another writer has the database")

// transact runs change under the catalog's lock in a database, and commits. Unless patience is 0, it waits no longer
// for the lock, and then returns errLocked.
func transact(ctx context.Context, db *dialect.DB, patience time.Duration, change func(*Editor) error) error {
	waiting := ctx
	if patience > 0 {
		var cancel context.CancelFunc
		waiting, cancel = context.WithTimeout(ctx, patience)
		defer cancel()
	}
	tx, err := db.BeginWrite(waiting, migrations.Lock)
	if err != nil {
		if ctx.Err() == nil && waiting.Err() != nil {
			return errLocked
		}
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := Join(ctx, tx, change); err != nil {
		return err
	}
	return tx.Commit()
}

// Join runs change in a store's transaction on the catalog's database, so that
// the store and its entries change together.
func Join(ctx context.Context, tx *dialect.Tx, change func(*Editor) error) error {
	orm, err := migrations.Session(ctx, tx)
	if err != nil {
		return err
	}
	return tx.Classify(change(&Editor{orm}))
}

// read runs queries in one snapshot, and not at all without a catalog.
func (c *Catalog) read(ctx context.Context, queries func(*gorm.DB) error) error {
	if exists, err := c.exists(ctx); err != nil || !exists {
		return err
	}
	tx, err := c.db.BeginRead(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	orm, err := migrations.Session(ctx, tx)
	if err != nil {
		return err
	}
	if err := queries(orm); err != nil {
		return fmt.Errorf("read the catalog: %w", tx.Classify(err))
	}
	return nil
}

// list returns the rows that a query picks, and none without a catalog.
func list[T any](ctx context.Context, c *Catalog, pick func(*gorm.DB) *gorm.DB) ([]T, error) {
	var rows []T
	err := c.read(ctx, func(orm *gorm.DB) error { return pick(orm).Find(&rows).Error })
	return rows, err
}

// listAccounts is list for the rows that ChangeAccounts changes.
func listAccounts[T any](ctx context.Context, c *Catalog, pick func(*gorm.DB) *gorm.DB) ([]T, error) {
	var rows []T
	err := c.readAccounts(ctx, func(orm *gorm.DB, _ int64) error { return pick(orm).Find(&rows).Error })
	return rows, err
}

func byName(orm *gorm.DB) *gorm.DB { return orm.Order("name") }

// find returns the entry of some name, or ErrNotFound.
func find[Row any](ctx context.Context, c *Catalog, kind, name string) (row Row, err error) {
	if err := CheckName(kind, name); err != nil {
		return row, err
	}
	rows, err := list[Row](ctx, c, func(orm *gorm.DB) *gorm.DB { return orm.Where("name = ?", name) })
	if err != nil || len(rows) == 0 {
		return row, cmp.Or(err, NotFound(kind, name))
	}
	return rows[0], nil
}
