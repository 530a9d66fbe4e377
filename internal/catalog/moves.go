package catalog

import (
	"gorm.io/gorm"

	"github.com/relrdf/relrdf/migrations"
)

// MoveStore gives a store another backend, which must exist, and another schema.
// It raises the revision, so that servers open the store again.
func (e *Editor) MoveStore(name, backend, schemaName string, schemaListed bool) error {
	return e.ChangeAccess(func(orm *gorm.DB) error {
		var store migrations.Store
		if err := orm.Where("name = ?", name).Find(&store).Error; err != nil {
			return err
		} else if store.Name == "" {
			return NotFound("store", name)
		}
		if err := e.checkBackend(backend); err != nil {
			return err
		}
		columns := map[string]any{"backend": backend, "schema_name": schemaName, "schema_listed": schemaListed}
		return orm.Model(&migrations.Store{}).Where("name = ?", name).Updates(columns).Error
	})
}
