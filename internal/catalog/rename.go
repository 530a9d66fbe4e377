package catalog

import (
	"cmp"
	"slices"
	"strconv"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/migrations"
)

// RenameStore gives a store or a view another name, with all that belongs to it, or returns ErrExists. The entry keeps
// its time of creation, by which the annex recognises it.
func (e *Editor) RenameStore(store migrations.Store, to string) error {
	from := store.Name
	return e.ChangeAccess(func(orm *gorm.DB) error {
		entry, err := stillListed(orm, store)
		if err != nil {
			return err
		}
		entry.Name = to
		if err := e.add("store", to, &entry); err != nil {
			return err
		}
		return cmp.Or(
			orm.Where("name = ?", from).Delete(&migrations.Store{}).Error,
			orm.Model(&migrations.View{}).Where("name = ?", from).Update("name", to).Error,
			// A row may have outlived an earlier store of the new name.
			e.removeWorkload(to), removeBelongings(orm, to),
			orm.Model(&migrations.Workload{}).Where("store = ?", from).Update("store", to).Error,
			renameBelongings(orm, from, to),
		)
	})
}

// renameBelongings moves what removeBelongings would remove. An unfinished job goes, since its server knows it by the
// old name, and would never record its end.
func renameBelongings(orm *gorm.DB, from, to string) error {
	return cmp.Or(
		orm.Model(&migrations.Grant{}).Where("store_name = ?", from).Update("store_name", to).Error,
		orm.Model(&migrations.PublicStore{}).Where("store_name = ?", from).Update("store_name", to).Error,
		orm.Model(&migrations.SavedQuery{}).Where("store = ?", from).Update("store", to).Error,
		orm.Where("store = ? AND finished = ?", from, false).Delete(&migrations.Job{}).Error,
		orm.Model(&migrations.Job{}).Where("store = ?", from).Update("store", to).Error,
	)
}

// followStores changes the belongings in an annex for the stores that were dropped or renamed between two lists.
func followStores(annex *gorm.DB, before, now []migrations.Store) error {
	in := func(list []migrations.Store, store migrations.Store) bool {
		return slices.ContainsFunc(list, func(other migrations.Store) bool { return SameStore(store, other) })
	}
	// Two stores may have swapped names, so the rows first get a name that no store can have.
	parked := map[string]string{}
	for i, old := range before {
		renamed := slices.IndexFunc(now, func(store migrations.Store) bool {
			return store.CreatedAt.Equal(old.CreatedAt) && !in(before, store)
		})
		var err error
		switch {
		case in(now, old):
		case renamed < 0:
			err = removeBelongings(annex, old.Name)
		default:
			place := "/" + strconv.Itoa(i)
			parked[place], err = now[renamed].Name, renameBelongings(annex, old.Name, place)
		}
		if err != nil {
			return err
		}
	}
	for place, name := range parked {
		if err := renameBelongings(annex, place, name); err != nil {
			return err
		}
	}
	return nil
}
