package catalog

import (
	"cmp"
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

// SetViewUses records which tables and columns a view reads, unless its URL or its mapping has changed since view was
// read. It raises the revision, so that every process compiles the view again.
func (e *Editor) SetViewUses(view migrations.View, uses string) error {
	return e.ChangeAccess(func(orm *gorm.DB) error {
		now, err := Named[migrations.View](orm, "view", view.Name)
		if err != nil {
			return err
		}
		if now.Uses, now.Definitions = view.Uses, view.Definitions; now != view {
			return NotFound("view", view.Name)
		}
		return orm.Model(&migrations.View{}).Where("name = ?", view.Name).Update("uses", uses).Error
	})
}

// EditViewDefinitions replaces a view's Definitions by what edit makes of them,
// unless the view was dropped since entry was read. It raises the revision.
func (e *Editor) EditViewDefinitions(entry migrations.Store, edit func(string) (string, error)) error {
	return e.ChangeAccess(func(orm *gorm.DB) error {
		store, storeErr := Named[migrations.Store](orm, "view", entry.Name)
		view, viewErr := Named[migrations.View](orm.Select("name", "definitions"), "view", entry.Name)
		if err := cmp.Or(storeErr, viewErr); err != nil {
			return err
		} else if !store.CreatedAt.Equal(entry.CreatedAt) {
			return NotFound("view", entry.Name)
		}
		definitions, err := edit(view.Definitions)
		if err != nil {
			return err
		}
		return orm.Model(&migrations.View{}).Where("name = ?", entry.Name).Update("definitions", definitions).Error
	})
}
