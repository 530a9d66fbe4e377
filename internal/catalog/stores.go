package catalog

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/migrations"
)

// Backends lists the backends by name.
func (c *Catalog) Backends(ctx context.Context) ([]migrations.Backend, error) {
	return list[migrations.Backend](ctx, c, byName)
}

// Backend returns a backend, or ErrNotFound.
func (c *Catalog) Backend(ctx context.Context, name string) (migrations.Backend, error) {
	return find[migrations.Backend](ctx, c, "backend", name)
}

// AddBackend adds a backend, or returns ErrExists.
func (e *Editor) AddBackend(name, url string) error {
	return e.add("backend", name, &migrations.Backend{Name: name, URL: url})
}

// RemoveBackend removes a backend that holds no store, and that no view reads.
func (e *Editor) RemoveBackend(name string) error {
	return e.remove("backend", name, &migrations.Backend{}, "backend = ?", name)
}

// checkBackend accepts the empty name, which stands for the catalog's own database.
func (e *Editor) checkBackend(name string) (err error) {
	if name != "" {
		_, err = Named[migrations.Backend](e.orm, "backend", name)
	}
	return err
}

// Stores lists the stores and views by name.
func (c *Catalog) Stores(ctx context.Context) ([]migrations.Store, error) {
	return list[migrations.Store](ctx, c, byName)
}

// Store returns a store or a view, or ErrNotFound.
func (c *Catalog) Store(ctx context.Context, name string) (migrations.Store, error) {
	return find[migrations.Store](ctx, c, "store", name)
}

// AddStore adds a store, or returns ErrExists. Its backend must exist.
func (e *Editor) AddStore(store migrations.Store) error {
	if err := e.checkBackend(store.Backend); err != nil {
		return err
	}
	return e.add("store", store.Name, &store)
}

func (e *Editor) checkStore(name string) error {
	_, err := Named[migrations.Store](e.orm, "store", name)
	return err
}

// MoveStore gives a store another schema, and another backend, which must exist. It raises the revision, so that every
// process opens the store again.
func (e *Editor) MoveStore(name, backend, schemaName string, schemaListed bool) error {
	return e.ChangeAccess(func(orm *gorm.DB) error {
		if err := cmp.Or(e.checkStore(name), e.checkBackend(backend)); err != nil {
			return err
		}
		columns := map[string]any{"backend": backend, "schema_name": schemaName, "schema_listed": schemaListed}
		return orm.Model(&migrations.Store{}).Where("name = ?", name).Updates(columns).Error
	})
}

// RemoveStore removes a store or a view, with all that a later one of the same name must not inherit.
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

// RemoveListed is RemoveStore for an entry that was read earlier. It returns ErrNotFound if that store has lost its
// name since.
func (e *Editor) RemoveListed(store migrations.Store) error {
	if _, err := stillListed(e.orm, store); err != nil {
		return err
	}
	return e.RemoveStore(store.Name)
}

// stillListed returns the present entry of a store, or ErrNotFound if it has been dropped or renamed.
func stillListed(orm *gorm.DB, store migrations.Store) (migrations.Store, error) {
	entry, err := Named[migrations.Store](orm, "store", store.Name)
	if err == nil && !SameStore(entry, store) {
		err = NotFound("store", store.Name)
	}
	return entry, err
}

// removeBelongings removes a store's grants, its public mark, its saved queries and its jobs.
func removeBelongings(orm *gorm.DB, store string) error {
	return cmp.Or(
		orm.Where("store_name = ?", store).Delete(&migrations.Grant{}).Error,
		orm.Where("store_name = ?", store).Delete(&migrations.PublicStore{}).Error,
		orm.Where("store = ?", store).Delete(&migrations.SavedQuery{}).Error,
		orm.Where("store = ?", store).Delete(&migrations.Job{}).Error,
	)
}
