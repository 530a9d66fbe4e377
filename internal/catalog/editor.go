package catalog

import (
	"fmt"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/relrdf/relrdf/migrations"
)

// Editor changes the catalog inside a transaction.
type Editor struct {
	orm *gorm.DB
}

// add leaves the transaction usable if the name is taken.
func (e *Editor) add(kind, name string, row any) error {
	if err := CheckName(kind, name); err != nil {
		return err
	}
	result := e.orm.Clauses(clause.OnConflict{DoNothing: true}).Create(row)
	if result.Error == nil && result.RowsAffected == 0 {
		return Exists(kind, name)
	}
	return result.Error
}

// remove deletes an entry, unless there are stores that meet the condition inUse.
func (e *Editor) remove(kind, name string, model any, inUse string, args ...any) error {
	var stores []string
	users := e.orm.Model(&migrations.Store{}).Where(inUse, args...)
	if err := byName(users).Pluck("name", &stores).Error; err != nil {
		return err
	}
	if len(stores) > 0 {
		return fmt.Errorf("%s %q %w; first drop its stores: %s", kind, name, ErrInUse, strings.Join(stores, ", "))
	}
	result := e.orm.Where("name = ?", name).Delete(model)
	if result.Error == nil && result.RowsAffected == 0 {
		return NotFound(kind, name)
	}
	return result.Error
}

// Named returns the row of some name, or the ErrNotFound for an entry of that kind. It refuses a malformed name.
func Named[Row any](orm *gorm.DB, kind, name string) (row Row, err error) {
	if err := CheckName(kind, name); err != nil {
		return row, err
	}
	result := orm.Where("name = ?", name).Find(&row)
	if result.Error == nil && result.RowsAffected == 0 {
		return row, NotFound(kind, name)
	}
	return row, result.Error
}
