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
	if err := e.orm.Model(&migrations.Store{}).Where(inUse, args...).Order("name").Pluck("name", &stores).Error; err != nil {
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

// AddSchema adds a schema, or returns ErrExists.
func (e *Editor) AddSchema(name, definition string) error {
	return e.add("schema", name, &migrations.Schema{Name: name, Definition: definition})
}

// SchemaDefinition returns the file of a schema, or "" if there is none.
func (e *Editor) SchemaDefinition(name string) (string, error) {
	var row migrations.Schema
	err := e.orm.Where("name = ?", name).Find(&row).Error
	return row.Definition, err
}

// RemoveSchema removes a schema that no store uses.
func (e *Editor) RemoveSchema(name string) error {
	return e.remove("schema", name, &migrations.Schema{}, "schema_name = ? AND schema_listed = ?", name, true)
}

// AddBackend adds a backend, or returns ErrExists.
func (e *Editor) AddBackend(name, url string) error {
	return e.add("backend", name, &migrations.Backend{Name: name, URL: url})
}

// RemoveBackend removes a backend that holds no store and is the source of no view.
func (e *Editor) RemoveBackend(name string) error {
	return e.remove("backend", name, &migrations.Backend{}, "backend = ?", name)
}

// AddStore adds a store, or returns ErrExists. Its backend must exist.
func (e *Editor) AddStore(store migrations.Store) error {
	if err := e.checkBackend(store.Backend); err != nil {
		return err
	}
	return e.add("store", store.Name, &store)
}

func (e *Editor) checkBackend(name string) error {
	if name == "" {
		return nil
	}
	var count int64
	err := e.orm.Model(&migrations.Backend{}).Where("name = ?", name).Count(&count).Error
	if err == nil && count == 0 {
		return NotFound("backend", name)
	}
	return err
}

// RemoveStore removes a store's entry, with its grants, its public mark and its saved
// queries, which a later store of the same name must not inherit.
func (e *Editor) RemoveStore(name string) error {
	if err := e.removeWorkload(name); err != nil {
		return err
	}
	return e.ChangeAccess(func(orm *gorm.DB) error {
		if err := removeBelongings(orm, name); err != nil {
			return err
		}
		if err := orm.Where("name = ?", name).Delete(&migrations.View{}).Error; err != nil {
			return err
		}
		return orm.Where("name = ?", name).Delete(&migrations.Store{}).Error
	})
}

func removeBelongings(orm *gorm.DB, store string) error {
	for _, table := range []struct {
		model     any
		condition string
	}{
		{&migrations.Grant{}, "store_name = ?"}, {&migrations.PublicStore{}, "store_name = ?"},
		{&migrations.SavedQuery{}, "store = ?"}, {&migrations.Job{}, "store = ?"},
	} {
		if err := orm.Where(table.condition, store).Delete(table.model).Error; err != nil {
			return err
		}
	}
	return nil
}
