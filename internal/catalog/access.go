package catalog

import (
	"context"
	"fmt"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/migrations"
)

const accessRevision = "access"

var revisionQuery = numberQuery(accessRevision)

func numberQuery(name string) string {
	return "SELECT revision FROM " + revisionTable + " WHERE name = '" + name + "'"
}

// Access is one snapshot of the rows that say who may do what.
type Access struct {
	// Revision is as from AccountsRevision.
	Revision int64
	Users    []migrations.User
	Grants   []migrations.Grant
	Tokens   []migrations.Token
	Public   []migrations.PublicStore
}

// AccessRevision returns, with one statement, a number that rises whenever
// a view or a backend's URL changes, or a store is moved or removed. It is 0 before the first such change.
func (c *Catalog) AccessRevision(ctx context.Context) (int64, error) {
	if exists, err := c.exists(ctx); err != nil || !exists {
		return 0, err
	}
	revision, err := c.db.QueryInteger(dialect.Brief(ctx, c.db.Dialect()), revisionQuery)
	if err != nil {
		return 0, fmt.Errorf("read the catalog: %w", err)
	}
	return revision, nil
}

// Access reads the snapshot, which is empty without a catalog.
func (c *Catalog) Access(ctx context.Context) (Access, error) {
	var a Access
	err := c.readAccounts(ctx, func(orm *gorm.DB, base int64) error {
		var revision migrations.Revision
		for _, part := range []struct {
			query *gorm.DB
			into  any
		}{
			{orm.Where("name = ?", accessRevision), &revision},
			{orm.Order("name"), &a.Users},
			{orm.Order("user_name, store_name"), &a.Grants},
			{orm.Order("user_name, created_at, id"), &a.Tokens},
			{orm, &a.Public},
		} {
			if err := part.query.Find(part.into).Error; err != nil {
				return err
			}
		}
		a.Revision = base + revision.Revision
		return nil
	})
	return a, err
}

// ChangeAccess raises the revision, and then runs change. The order matters: the removal of a store does not hold the
// catalog's lock, so it is the lock on the revision's row that keeps a new grant from outliving its store.
func (e *Editor) ChangeAccess(change func(orm *gorm.DB) error) error {
	if err := e.raise(accessRevision); err != nil {
		return err
	}
	return change(e.orm)
}

func (e *Editor) raise(name string) error {
	raise := func() *gorm.DB {
		return e.orm.Model(&migrations.Revision{}).Where("name = ?", name).Update("revision", gorm.Expr("revision + 1"))
	}
	result := raise()
	if result.Error == nil && result.RowsAffected == 0 {
		row := &migrations.Revision{Name: name}
		if err := e.orm.Clauses(clause.OnConflict{DoNothing: true}).Create(row).Error; err != nil {
			return err
		}
		result = raise()
	}
	return result.Error
}
