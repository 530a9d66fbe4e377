package catalog

import (
	"context"
	"errors"
	"time"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
)

// An embedded database such as SQLite has one write lock, which a load may hold for hours. Meanwhile the accounts,
// saved queries and jobs are changed in a second file, the annex, which starts as a copy of them. Whoever next finds
// the lock free moves the rows back home and removes that file. Two rules keep the two files in step:
//
//   - Wherever those rows are, they change only under the annex's lock, which is a lock on a third, empty file.
//   - The annex is named after a random number in the catalog, its epoch. The commit that takes the rows back draws a
//     new epoch, so an annex that was left behind by a crash is never used again.
//
// A copy of the database without its annex has the accounts as they were when the write lock was taken.

const (
	// lockPatience is how long a change waits for the database's lock before it goes to the annex.
	lockPatience = 50 * time.Millisecond
	// settlePeriod is the time between attempts to take the annex back.
	settlePeriod = time.Second
)

// ChangeAccounts is like Change, but only for accounts, saved queries and jobs. It does not wait for a write to a
// store.
func (c *Catalog) ChangeAccounts(ctx context.Context, change func(*Editor) error) error {
	if c.annex == nil {
		return c.Change(ctx, change)
	}
	unlock, err := c.lockAnnex(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	if err := precondition.Check(ctx); err != nil {
		return err
	}
	if err := c.changeAtHome(ctx, change); !errors.Is(err, errLocked) {
		return err
	}
	return c.changeInAnnex(ctx, change)
}

// lockAnnex prepares the catalog for an annex, and takes the annex's lock.
func (c *Catalog) lockAnnex(ctx context.Context) (unlock func(), err error) {
	if err := c.prepareAnnex(ctx); err != nil {
		return nil, err
	}
	return c.annex.lock(ctx)
}

// prepareAnnex gives the catalog its first epoch. It also upgrades the catalog's format, so that older programs, which
// know of no annex, refuse it.
func (c *Catalog) prepareAnnex(ctx context.Context) error {
	if c.annexReady.Load() {
		return nil
	}
	if err := migrations.Up(ctx, c.db); err != nil {
		return err
	}
	now, err := readHead(ctx, c.db.SQL())
	if err == nil && now.epoch == 0 {
		err = c.Change(precondition.Without(ctx), func(home *Editor) error {
			if now, err := readHead(ctx, home.orm.Statement.ConnPool); err != nil || now.epoch != 0 {
				return err
			}
			return setNumber(home.orm, epochRow, newEpoch())
		})
	}
	c.annexReady.Store(err == nil)
	return err
}

// changeAtHome takes the annex back and makes a change, in one commit. It needs the annex's lock.
func (c *Catalog) changeAtHome(ctx context.Context, change func(*Editor) error) error {
	var next int64
	err := transact(ctx, c.db, lockPatience, func(home *Editor) error {
		now, err := readHead(ctx, home.orm.Statement.ConnPool)
		if err != nil {
			return err
		}
		next = now.epoch
		side, exists, err := c.annex.follow(now.epoch).open()
		if err == nil && exists {
			next = newEpoch()
			if err = takeBack(ctx, side, home.orm, now.revision); err == nil {
				err = setNumber(home.orm, epochRow, next)
			}
		}
		if err != nil {
			return err
		}
		return change(home)
	})
	if err == nil {
		c.annex.follow(next)
		// This helps those who copy the database's file without its log. The change is committed either way.
		_ = c.db.Flush(ctx, false)
	}
	return err
}

// changeInAnnex needs the annex's lock, under which the epoch stays.
func (c *Catalog) changeInAnnex(ctx context.Context, change func(*Editor) error) error {
	now, err := readHead(ctx, c.db.SQL())
	if err != nil {
		return err
	}
	side, err := c.annex.follow(now.epoch).prepare(ctx)
	if err != nil {
		return err
	}
	defer c.annex.settleSoon()
	err = transact(ctx, side, 0, func(annex *Editor) error {
		_, filled, err := annexRevision(ctx, annex.orm.Statement.ConnPool)
		if err == nil {
			err = c.read(ctx, func(home *gorm.DB) error { return bringUpToDate(annex.orm, home, filled) })
		}
		if err != nil {
			return err
		}
		return change(annex)
	})
	if err != nil {
		return err
	}
	// A copy of the annex must be whole without its log.
	return side.Flush(context.WithoutCancel(ctx), true)
}

// readAccounts is like read, for the rows that ChangeAccounts changes. The revision of the accounts is base plus the
// revision that the queries find.
func (c *Catalog) readAccounts(ctx context.Context, queries func(orm *gorm.DB, base int64) error) error {
	atHome := func(home *gorm.DB) error { return queries(home, 0) }
	if c.annex == nil {
		return c.read(ctx, atHome)
	}
	return c.annex.look(func(side *dialect.DB, confirm func(epoch int64) error) error {
		// The annex comes first, so that the stores of the catalog's snapshot are at least as new as its own.
		annex, end, err := borrow(ctx, side)
		if err != nil {
			return err
		}
		defer end()
		return c.read(ctx, func(home *gorm.DB) error {
			now, err := readHead(ctx, home.Statement.ConnPool)
			if err == nil {
				err = confirm(now.epoch)
			}
			if err != nil {
				return err
			} else if annex == nil {
				return atHome(home)
			}
			if err := bringUpToDate(annex, home, true); err != nil {
				return err
			}
			return queries(annex, now.revision)
		})
	})
}

// AccountsRevision returns a number that rises whenever Access or AccessRevision changes. It costs one statement, and
// two while there is an annex.
func (c *Catalog) AccountsRevision(ctx context.Context) (revision int64, err error) {
	if c.annex == nil {
		return c.AccessRevision(ctx)
	} else if exists, err := c.exists(ctx); err != nil || !exists {
		return 0, err
	}
	ctx = dialect.Brief(ctx, c.db.Dialect())
	err = c.annex.look(func(side *dialect.DB, confirm func(epoch int64) error) (err error) {
		if revision = 0; side != nil {
			if revision, _, err = annexRevision(ctx, side.SQL()); err != nil {
				return err
			}
		}
		now, err := readHead(ctx, c.db.SQL())
		if err != nil {
			return err
		}
		revision += now.revision
		return confirm(now.epoch)
	})
	return revision, err
}

// beforeWrite sees each write to a store once that has the lock. If the catalog has no epoch yet, it gives the lock up
// to write one first, because no one else could do so until the write ends.
func (c *Catalog) beforeWrite(ctx context.Context, tx *dialect.Tx, store string) (*dialect.Tx, error) {
	if store == migrations.Lock || c.annexReady.Load() {
		return tx, nil
	}
	names, err := tx.Names(ctx, revisionTable)
	if err == nil && !names[revisionTable] {
		return tx, nil
	}
	if err = errors.Join(err, tx.Rollback()); err == nil {
		err = c.prepareAnnex(precondition.Without(ctx))
	}
	if err != nil {
		return nil, err
	}
	return c.db.BeginWrite(ctx, store)
}

// settle takes the annex back if there is one, or returns errLocked.
func (c *Catalog) settle() error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	if exists, err := c.exists(ctx); err != nil || !exists {
		return err
	}
	now, err := readHead(ctx, c.db.SQL())
	if err != nil || c.annex.fileOf(now.epoch).size() < 0 {
		return err
	}
	unlock, err := c.annex.lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	return c.changeAtHome(ctx, func(*Editor) error { return nil })
}
