// Package catalog records what a database knows of: schemas, backends, stores and
// who may use them. Its tables are created by the first write, so that looking at
// a database never changes it.
package catalog

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"sync/atomic"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
)

// Errors about a named entry, to be tested with errors.Is.
var (
	ErrNotFound = errors.New("does not exist")
	ErrExists   = errors.New("already exists")
	ErrInUse    = errors.New("is in use")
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
		return fault.Invalidf("%s %s's name has 1 to 63 ASCII letters, digits, _, - and ., and starts with a letter or digit", article, kind)
	}
	return nil
}

// Catalog is the catalog of one database. It is safe for concurrent use.
type Catalog struct {
	db *dialect.DB
	// annex is nil unless writes to stores hold the catalog's lock too.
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

// Close leaves the whole catalog in its database, unless another process is writing there.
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

// Prepare creates the catalog's tables if need be. It must precede a
// transaction that is given to Join.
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

// Change runs change in a transaction of its own, under the catalog's lock, if the
// context's precondition holds.
func (c *Catalog) Change(ctx context.Context, change func(*Editor) error) error {
	if err := c.Prepare(ctx); err != nil {
		return err
	}
	tx, err := c.db.BeginWrite(ctx, migrations.Lock)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := precondition.Check(ctx); err != nil {
		return err
	}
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

func find[T any](ctx context.Context, c *Catalog, kind, name string) (T, error) {
	var none T
	if err := CheckName(kind, name); err != nil {
		return none, err
	}
	rows, err := list[T](ctx, c, func(orm *gorm.DB) *gorm.DB { return orm.Where("name = ?", name) })
	if err != nil {
		return none, err
	}
	if len(rows) == 0 {
		return none, NotFound(kind, name)
	}
	return rows[0], nil
}
