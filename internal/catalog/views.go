package catalog

import (
	"context"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/migrations"
)

// View returns the definition of a view, or ErrNotFound.
func (c *Catalog) View(ctx context.Context, name string) (migrations.View, error) {
	return find[migrations.View](ctx, c, "view", name)
}

// AddView adds a store that is a view, or returns ErrExists.
func (e *Editor) AddView(store migrations.Store, view migrations.View) error {
	if err := e.AddStore(store); err != nil {
		return err
	}
	return e.add("view", view.Name, &view)
}

// SetViewUses gives new uses to a view that still has the definition given. It
// raises the revision, so that servers open the view again.
func (e *Editor) SetViewUses(view migrations.View, uses string) error {
	return e.ChangeAccess(func(orm *gorm.DB) error {
		var now migrations.View
		if err := orm.Where("name = ?", view.Name).Find(&now).Error; err != nil {
			return err
		}
		if now.Uses = view.Uses; now != view {
			return NotFound("view", view.Name)
		}
		return orm.Model(&migrations.View{}).Where("name = ?", view.Name).Update("uses", uses).Error
	})
}
