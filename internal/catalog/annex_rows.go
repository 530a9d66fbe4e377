package catalog

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/migrations"
)

// epochRow is the row of the revisions' table that holds the epoch.
const epochRow = "annex-epoch"

var (
	revisionTable = migrations.Revision{}.TableName()
	headQuery     = fmt.Sprintf("SELECT coalesce((%s), 0), coalesce((%s), 0)",
		numberQuery(accessRevision), numberQuery(epochRow))
)

func newEpoch() int64 { return 1 + rand.Int64N(math.MaxInt64) }

// setNumber takes two statements, because not every backend can insert or update a row in one.
func setNumber(orm *gorm.DB, name string, number int64) error {
	row := &migrations.Revision{Name: name, Revision: number}
	if err := orm.Clauses(clause.OnConflict{DoNothing: true}).Create(row).Error; err != nil {
		return err
	}
	return orm.Model(&migrations.Revision{}).Where("name = ?", name).Update("revision", number).Error
}

// head is a catalog's own revision of its access rows, and its epoch.
type head struct{ revision, epoch int64 }

func readHead(ctx context.Context, home gorm.ConnPool) (h head, err error) {
	err = home.QueryRowContext(ctx, headQuery).Scan(&h.revision, &h.epoch)
	return h, err
}

// annexRevision counts the changes of access that an annex has had. One that was never filled has no such count.
func annexRevision(ctx context.Context, side gorm.ConnPool) (revision int64, filled bool, err error) {
	const hasTable = "SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE name = ?)"
	if err = side.QueryRowContext(ctx, hasTable, revisionTable).Scan(&filled); err != nil || !filled {
		return 0, false, err
	}
	err = side.QueryRowContext(ctx, "SELECT coalesce(("+revisionQuery+"), -1)").Scan(&revision)
	return max(revision, 0), revision >= 0, err
}

// borrow starts a transaction on the annex, which end rolls back. The handle is nil if there is no annex, or it was
// never filled.
func borrow(ctx context.Context, side *dialect.DB) (annex *gorm.DB, end func(), err error) {
	if side == nil {
		return nil, func() {}, nil
	}
	tx, err := side.BeginWrite(ctx, migrations.Lock)
	if err != nil {
		return nil, nil, err
	}
	end = func() { _ = tx.Rollback() }
	_, filled, err := annexRevision(ctx, tx.Conn())
	if err == nil && filled {
		annex, err = migrations.Session(ctx, tx)
	}
	if err != nil {
		end()
	}
	return annex, end, err
}

// bringUpToDate fills an annex if need be, and gives it the catalog's list of stores. What belonged to a store
// that has been dropped or renamed goes with it, since another store may have its name by now.
func bringUpToDate(annex, home *gorm.DB, filled bool) error {
	if !filled {
		if err := errors.Join(copyAccounts(annex, home), setNumber(annex, accessRevision, 0)); err != nil {
			return err
		}
	}
	var before, now []migrations.Store
	if err := errors.Join(byName(annex).Find(&before).Error, byName(home).Find(&now).Error); err != nil {
		return err
	}
	if slices.EqualFunc(before, now, SameStore) {
		return nil
	} else if err := followStores(annex, before, now); err != nil {
		return err
	}
	return copyRows[migrations.Store](annex, home)
}

// takeBack copies the rows of the annex into the catalog, and adds the annex's changes to the catalog's revision.
func takeBack(ctx context.Context, side *dialect.DB, home *gorm.DB, revision int64) error {
	annex, end, err := borrow(ctx, side)
	if err != nil {
		return err
	}
	defer end()
	if annex == nil {
		return nil
	}
	changes, _, err := annexRevision(ctx, annex.Statement.ConnPool)
	if err == nil {
		err = bringUpToDate(annex, home, true)
	}
	if err != nil {
		return err
	}
	return errors.Join(copyAccounts(home, annex), setNumber(home, accessRevision, revision+changes))
}

// copyAccounts copies the tables that ChangeAccounts may change.
func copyAccounts(to, from *gorm.DB) error {
	for _, copyTable := range []func(to, from *gorm.DB) error{
		copyRows[migrations.User], copyRows[migrations.Grant], copyRows[migrations.Token],
		copyRows[migrations.PublicStore], copyRows[migrations.SavedQuery], copyRows[migrations.Job],
	} {
		if err := copyTable(to, from); err != nil {
			return err
		}
	}
	return nil
}

func copyRows[Row any](to, from *gorm.DB) error {
	var rows []Row
	if err := from.Find(&rows).Error; err != nil {
		return err
	}
	if err := to.Where("1 = 1").Delete(new(Row)).Error; err != nil || len(rows) == 0 {
		return err
	}
	// A batch must keep within SQLite's limit on parameters.
	const batch = 1000
	return to.CreateInBatches(rows, batch).Error
}
