package catalog

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/migrations"
)

const accessRevision = "access"

var revisionQuery = "SELECT revision FROM " + migrations.Revision{}.TableName() + " WHERE name = '" + accessRevision + "'"

// Access is one snapshot of the rows that say who may do what.
type Access struct {
	Revision int64
	Users    []migrations.User
	Grants   []migrations.Grant
	Tokens   []migrations.Token
	Public   []migrations.PublicStore
}

// AccessRevision returns, with one statement, a number that rises whenever
// Access or a view changes, or a store is removed. It is 0 before the first such change.
func (c *Catalog) AccessRevision(ctx context.Context) (int64, error) {
	if exists, err := c.exists(ctx); err != nil || !exists {
		return 0, err
	}
	var revision int64
	err := c.db.SQL().QueryRowContext(dialect.Brief(ctx, c.db.Dialect()), revisionQuery).Scan(&revision)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return 0, fmt.Errorf("read the catalog: %w", err)
	}
	return revision, nil
}

// Access reads the snapshot, which is empty without a catalog.
func (c *Catalog) Access(ctx context.Context) (Access, error) {
	var a Access
	err := c.read(ctx, func(orm *gorm.DB) error {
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
		a.Revision = revision.Revision
		return nil
	})
	return a, err
}

// ChangeAccess raises the revision and then runs change on the rows of Access.
// In that order, the lock on the revision's row keeps a grant from slipping past
// the removal of its store, which does not hold the catalog's lock.
func (e *Editor) ChangeAccess(change func(orm *gorm.DB) error) error {
	raise := func() *gorm.DB {
		return e.orm.Model(&migrations.Revision{}).Where("name = ?", accessRevision).Update("revision", gorm.Expr("revision + 1"))
	}
	result := raise()
	if result.Error == nil && result.RowsAffected == 0 {
		if err := e.orm.Clauses(clause.OnConflict{DoNothing: true}).Create(&migrations.Revision{Name: accessRevision}).Error; err != nil {
			return err
		}
		result = raise()
	}
	if result.Error != nil {
		return result.Error
	}
	return change(e.orm)
}
