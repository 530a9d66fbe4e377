package catalog

// SQLite has one write lock, which a load may hold for hours. Meanwhile the accounts, saved queries and jobs are
// changed in a copy, the annex, which is a second file. Whoever next finds the lock free moves the rows back and
// removes that file. Two rules keep the two files in step:
//
//   - Those rows change only under a lock on a third, empty file, wherever they are.
//   - The annex is named after a random epoch in the catalog. The commit that takes its rows back draws a new one.
//
// A copy of the database without its annex has the accounts as they were when the lock was taken.

import (
	"context"
	"errors"
	"time"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
)

const (
	// lockPatience is how long a change waits for the database's lock before it goes to the annex.
	lockPatience = 50 * time.Millisecond
	// settlePeriod is the time between attempts to take the annex back.
	settlePeriod = time.Second
)

var errLocked = errors.New("another writer has the database")

// ChangeAccounts is Change for accounts, saved queries and jobs, and no other entries. It does not wait for a write
// to a store.
func (c *Catalog) ChangeAccounts(ctx context.Context, change func(*Editor) error) error {
	if c.annex == nil {
		return c.Change(ctx, change)
	}
	if err := c.prepareAnnex(ctx); err != nil {
		return err
	}
	unlock, err := c.annex.lock(ctx)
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

// prepareAnnex gives the catalog the format that shuts older programs out, and its first epoch.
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
	waiting, cancel := context.WithTimeout(ctx, lockPatience)
	defer cancel()
	tx, err := c.db.BeginWrite(waiting, migrations.Lock)
	if err != nil {
		if ctx.Err() == nil && waiting.Err() != nil {
			return errLocked
		}
		return err
	}
	defer func() { _ = tx.Rollback() }()
	var next int64
	err = Join(ctx, tx, func(home *Editor) error {
		now, err := readHead(ctx, tx.Conn())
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
		err = tx.Commit()
	}
	if err == nil {
		c.annex.follow(next)
		c.flush(ctx)
	}
	return err
}

// flush is for those who copy the database's file without its log. What it leaves there is committed all the same.
func (c *Catalog) flush(ctx context.Context) { _ = c.db.Flush(ctx, false) }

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
	tx, err := side.BeginWrite(ctx, migrations.Lock)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	err = Join(ctx, tx, func(annex *Editor) error {
		_, filled, err := annexRevision(ctx, tx.Conn())
		if err == nil {
			err = c.read(ctx, func(home *gorm.DB) error { return bringUpToDate(annex.orm, home, filled) })
		}
		if err != nil {
			return err
		}
		return change(annex)
	})
	if err == nil {
		err = tx.Commit()
	}
	if err != nil {
		return err
	}
	// A copy of the annex must be whole without its log.
	return side.Flush(context.WithoutCancel(ctx), true)
}

// readAccounts is read for what ChangeAccounts changes. The revision of the access rows is base plus the one found.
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

// beforeWrite lets a write to a store go on once the catalog has an epoch, which it could not be given during one.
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
