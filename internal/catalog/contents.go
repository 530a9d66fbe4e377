package catalog

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"time"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/migrations"
)

// Contents has every row that users have put into a catalog. It leaves out the jobs, which belong to the servers that
// ran them, and the revisions. Backups keep it as JSON, under the names of the models' fields.
type Contents struct {
	Schemas   []migrations.Schema
	Backends  []migrations.Backend
	Stores    []migrations.Store
	Views     []migrations.View
	Workloads []migrations.Workload

	Users        []migrations.User
	Grants       []migrations.Grant
	Tokens       []migrations.Token
	PublicStores []migrations.PublicStore
	SavedQueries []migrations.SavedQuery
}

// homeLists returns pointers to the lists whose rows are never in the annex, and accountLists to the others.
func (c *Contents) homeLists() []any {
	return []any{&c.Schemas, &c.Backends, &c.Stores, &c.Views, &c.Workloads}
}

func (c *Contents) accountLists() []any {
	return []any{&c.Users, &c.Grants, &c.Tokens, &c.PublicStores, &c.SavedQueries}
}

func (c *Contents) lists() []any { return append(c.homeLists(), c.accountLists()...) }

func findAll(orm *gorm.DB, lists ...any) error {
	for _, list := range lists {
		if err := orm.Find(list).Error; err != nil {
			return err
		}
	}
	return nil
}

// SameStore reports whether two entries with one name are those of one store, and not of an earlier and a later one.
func SameStore(a, b migrations.Store) bool { return a.Name == b.Name && a.CreatedAt.Equal(b.CreatedAt) }

// Contents reads one state of the catalog.
func (c *Catalog) Contents(ctx context.Context) (Contents, error) {
	for {
		var all Contents
		var stores []migrations.Store
		err := c.readAccounts(ctx, func(orm *gorm.DB, _ int64) error {
			if c.annex == nil {
				return findAll(orm, all.lists()...)
			}
			return findAll(orm, append(all.accountLists(), &stores)...)
		})
		if err != nil || c.annex == nil {
			return all, err
		}
		// The accounts may be in another file, so they fit only if no store has come or gone since.
		if err := c.read(ctx, func(orm *gorm.DB) error { return findAll(orm, all.homeLists()...) }); err != nil {
			return all, err
		}
		missing := func(a migrations.Store) bool {
			return !slices.ContainsFunc(stores, func(b migrations.Store) bool { return SameStore(a, b) })
		}
		if len(stores) == len(all.Stores) && !slices.ContainsFunc(all.Stores, missing) {
			return all, nil
		}
	}
}

// Empty reports whether there is no row.
func (c *Contents) Empty() bool {
	return !slices.ContainsFunc(c.lists(), func(list any) bool { return reflect.ValueOf(list).Elem().Len() > 0 })
}

// portableRows returns each row as text, in a fixed order. It first changes the rows' times into what every backend
// stores exactly.
func (c *Contents) portableRows() ([]string, error) {
	var rows []string
	for _, list := range c.lists() {
		for _, row := range reflect.ValueOf(list).Elem().Seq2() {
			for _, field := range row.Fields() {
				if field = reflect.Indirect(field); field.IsValid() && field.Type() == reflect.TypeFor[time.Time]() {
					field.Set(reflect.ValueOf(field.Interface().(time.Time).UTC().Truncate(time.Microsecond)))
				}
			}
			text, err := json.Marshal(row.Interface())
			if err != nil {
				return nil, err
			}
			rows = append(rows, row.Type().Name()+string(text))
		}
	}
	slices.Sort(rows)
	return rows, nil
}

// Attempt numbers an attempt to restore a backup. A catalog keeps the number of its latest attempt until one succeeds.
// The first is drawn at random and the others follow it, so a number also tells which catalog it was meant for.
type Attempt int64

const (
	attemptRow   = "restore"
	mostAttempts = 1 << 20
)

// Follows reports whether a is the same attempt as another, or a later one for the same catalog.
func (a Attempt) Follows(other Attempt) bool { return other <= a && a-other < mostAttempts }

// ErrNotEmpty refuses a restore into a catalog that has entries.
var ErrNotEmpty = errors.New("the database has a catalog that is not empty")

// StartRestore starts an attempt to fill an empty catalog. Any earlier attempt can no longer finish.
func (c *Catalog) StartRestore(ctx context.Context) (attempt Attempt, err error) {
	err = c.Change(ctx, func(e *Editor) (err error) {
		if attempt, err = e.latestAttempt(); err != nil {
			return err
		} else if attempt == 0 {
			attempt = Attempt(rand.Int64N(1 << 62))
		}
		attempt++
		return setNumber(e.orm, attemptRow, int64(attempt))
	})
	return attempt, err
}

// latestAttempt returns 0 if there was none, and ErrNotEmpty unless the catalog is empty.
func (e *Editor) latestAttempt() (Attempt, error) {
	var present Contents
	if err := findAll(e.orm, present.lists()...); err != nil {
		return 0, err
	} else if !present.Empty() {
		return 0, ErrNotEmpty
	}
	return storedAttempt(e.orm)
}

func storedAttempt(orm *gorm.DB) (Attempt, error) {
	var row migrations.Revision
	err := orm.Where("name = ?", attemptRow).Find(&row).Error
	return Attempt(row.Revision), err
}

// LatestRestore returns the latest attempt, or 0 if there was none or one has succeeded. It takes the catalog's lock,
// so that it waits for a commit whose outcome is unknown.
func (c *Catalog) LatestRestore(ctx context.Context) (attempt Attempt, err error) {
	if exists, err := c.exists(ctx); err != nil || !exists {
		return 0, err
	}
	err = c.Change(ctx, func(e *Editor) (err error) {
		attempt, err = storedAttempt(e.orm)
		return err
	})
	return attempt, err
}

// FinishRestore adds all the rows in one transaction, and verifies them before it commits.
func (c *Catalog) FinishRestore(ctx context.Context, attempt Attempt, all Contents) error {
	want, err := all.portableRows()
	if err != nil {
		return err
	}
	fill := func(e *Editor) error {
		if latest, err := e.latestAttempt(); err != nil {
			return err
		} else if latest != attempt {
			return errors.New("another restore into this database has started since")
		}
		if err := e.addAll(&all); err != nil {
			return err
		}
		var stored Contents
		if err := findAll(e.orm, stored.lists()...); err != nil {
			return err
		}
		if got, err := stored.portableRows(); err != nil {
			return err
		} else if !slices.Equal(got, want) {
			return fmt.Errorf("the verification failed: the %d rows of the catalog are not the %d of the backup",
				len(got), len(want))
		}
		return e.orm.Where("name = ?", attemptRow).Delete(&migrations.Revision{}).Error
	}
	if c.annex == nil {
		return c.Change(ctx, fill)
	}
	// An annex that came up while the stores were written would later replace the restored accounts.
	unlock, err := c.lockAnnex(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	for err = errLocked; errors.Is(err, errLocked); {
		err = c.changeAtHome(ctx, fill)
	}
	return err
}

// addAll raises the revision, so that a server which is already running sees the rows.
func (e *Editor) addAll(all *Contents) error {
	// A batch must keep within every backend's limit on parameters.
	const batch = 100
	return e.ChangeAccess(func(orm *gorm.DB) error {
		for _, list := range all.lists() {
			size := batch
			if list == any(&all.Views) || list == any(&all.Workloads) || list == any(&all.Schemas) {
				size = 1 // One of these may fill half of the largest packet.
			}
			if reflect.ValueOf(list).Elem().Len() == 0 {
				continue
			} else if err := orm.CreateInBatches(list, size).Error; err != nil {
				return err
			}
		}
		return nil
	})
}
