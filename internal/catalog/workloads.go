package catalog

import (
	"context"
	"time"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/migrations"
)

// Workload returns the workload of a store, or ErrNotFound.
func (c *Catalog) Workload(ctx context.Context, store string) (row migrations.Workload, err error) {
	err = c.read(ctx, func(orm *gorm.DB) (err error) {
		row, err = findWorkload(orm, store)
		return err
	})
	return row, err
}

// findWorkload makes up an empty row for a store that has none.
func findWorkload(orm *gorm.DB, name string) (migrations.Workload, error) {
	store, err := Named[migrations.Store](orm, "store", name)
	if err != nil {
		return migrations.Workload{}, err
	}
	row := migrations.Workload{Store: name, StoreCreated: store.CreatedAt.UnixMicro()}
	err = orm.Where("store = ? AND store_created = ?", name, row.StoreCreated).Find(&row).Error
	return row, err
}

// EditWorkload changes the workload of a store. Unless patience is 0, it waits no longer for the catalog's lock.
func (c *Catalog) EditWorkload(
	ctx context.Context, store string, patience time.Duration, edit func(*migrations.Workload) error,
) error {
	return transact(ctx, c.db, patience, func(e *Editor) error {
		row, err := findWorkload(e.orm, store)
		if err != nil {
			return err
		}
		if err := edit(&row); err != nil {
			return err
		}
		if err := e.removeWorkload(store); err != nil {
			return err
		}
		return e.orm.Create(&row).Error
	})
}

func (e *Editor) removeWorkload(store string) error {
	return e.orm.Where("store = ?", store).Delete(&migrations.Workload{}).Error
}
