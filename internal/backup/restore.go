package backup

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
)

const (
	// instanceFormat spells the identity of a restored store, from the attempt and the store's name.
	instanceFormat = "restored-%d-%s"
	// cleanupTime bounds the removal of a failed restore's stores. The next attempt removes any that are left.
	cleanupTime = time.Minute
)

// Target says where a backup is to go.
type Target struct {
	// URL is the database of the catalog, and of each store that is given no other place.
	URL string
	// Backends gives backends other URLs, by their names. Their stores go there, and their views read there.
	Backends map[string]string
	// StoresOn, unless it is empty, names one of Backends that takes all the stores. It need not be in the backup.
	StoresOn string
	// Sources gives views other URLs, by their names.
	Sources  map[string]string
	Progress Progress
}

// restorer is one attempt to restore a backup.
type restorer struct {
	Target
	backup  *reader
	catalog *catalog.Catalog
	attempt catalog.Attempt
	// places has the databases that are written to, by the names of their backends. The catalog's own is "".
	places   map[string]*dialect.DB
	warnings []string
}

// Restore makes a catalog with all its stores from the backup at a location. It has checked every file before it
// connects, and it connects only to the target's databases, never to one that the backup names.
func Restore(ctx context.Context, location string, target Target) (Summary, error) {
	backup, err := open(ctx, location)
	if err != nil {
		return Summary{}, err
	}
	defer backup.close()
	r := &restorer{Target: target, backup: backup, places: map[string]*dialect.DB{}}
	defer r.disconnect()
	if err := r.plan(); err != nil {
		return Summary{}, err
	}
	if err := r.run(ctx); err != nil {
		return Summary{}, engine.Cause(ctx, err)
	}
	summary := summaryOf(backup.manifest, backup.contents)
	summary.Warnings = r.warnings
	return summary, nil
}

// plan changes the backup's rows into those that the new catalog is to have.
func (r *restorer) plan() error {
	all := &r.backup.contents
	if err := r.planBackends(all); err != nil {
		return err
	} else if err := r.planSources(all); err != nil {
		return err
	}
	for _, store := range r.backup.stores {
		entry := r.entryOf(store)
		if _, moved := r.Backends[entry.Backend]; r.StoresOn != "" {
			entry.Backend = r.StoresOn
		} else if !moved && entry.Backend != "" {
			r.warnings = append(r.warnings, fmt.Sprintf(
				"the store %q was on the backend %q, and is now in the catalog's database", entry.Name, entry.Backend))
			entry.Backend = ""
		}
		// A relayout may have come between the store's snapshot and the catalog's.
		listed := slices.ContainsFunc(all.Schemas, func(row migrations.Schema) bool {
			if row.Name != store.logical.Name {
				return false
			}
			logical, err := schema.Parse(row.Name, []byte(row.Definition))
			return err == nil && logical.SameLayout(store.logical)
		})
		entry.SchemaName, entry.SchemaListed = store.logical.Name, entry.SchemaListed && listed
	}
	for i := range all.Users {
		all.Users[i].SessionKey = rand.Text()
	}
	return nil
}

func (r *restorer) entryOf(store *storeReader) *migrations.Store {
	entries := r.backup.contents.Stores
	return &entries[slices.IndexFunc(entries, func(entry migrations.Store) bool { return entry.Name == store.Name })]
}

func (r *restorer) planBackends(all *catalog.Contents) error {
	if _, given := r.Backends[r.StoresOn]; r.StoresOn != "" && !given {
		return fault.Invalidf("the backend that is to take all the stores needs a new URL, so that the original's " +
			"database is left alone")
	}
	for _, row := range all.Backends {
		if _, given := r.Backends[row.Name]; !given {
			r.warnings = append(r.warnings, fmt.Sprintf("the backend %q still names the original's database, %s",
				row.Name, backends.Redact(row.URL)))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Backends)) {
		if err := catalog.CheckName("backend", name); err != nil {
			return err
		}
		url, err := newURL(r.Backends[name])
		if err != nil {
			return fmt.Errorf("backend %q: %w", name, err)
		}
		switch i := slices.IndexFunc(all.Backends, func(row migrations.Backend) bool { return row.Name == name }); {
		case i >= 0:
			all.Backends[i].URL = url
		case name == r.StoresOn:
			all.Backends = append(all.Backends, migrations.Backend{Name: name, URL: url, CreatedAt: time.Now()})
		default:
			return fault.Invalidf("the backup has no backend %q", name)
		}
	}
	return nil
}

func (r *restorer) run(ctx context.Context) (err error) {
	if err := r.connect(ctx); err != nil {
		return err
	}
	// Looking first leaves a database that is refused as it was.
	if present, err := r.catalog.Contents(ctx); err != nil {
		return err
	} else if !present.Empty() {
		return occupied(catalog.ErrNotEmpty)
	}
	if r.attempt, err = r.catalog.LatestRestore(ctx); err != nil {
		return err
	} else if err := r.eachResident(ctx, r.refuseForeign); err != nil {
		return err
	}
	if r.attempt, err = r.catalog.StartRestore(ctx); err != nil {
		return err
	}
	if err = r.fill(ctx); err != nil {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTime)
		defer cancel()
		// A commit that got no answer may have succeeded, and then the stores must stay.
		if latest, _ := r.catalog.LatestRestore(ctx); latest.Follows(r.attempt) {
			_ = r.eachResident(ctx, r.dropLeftover)
		}
	}
	return err
}

func (r *restorer) fill(ctx context.Context) error {
	if err := r.eachResident(ctx, r.dropLeftover); err != nil {
		return err
	}
	for _, store := range r.backup.stores {
		tables := datamap.At(r.places[r.entryOf(store).Backend], store.Name)
		instance := fmt.Sprintf(instanceFormat, r.attempt, store.Name)
		if err := tables.CreateFrom(ctx, store, instance, store.logical, r.Progress.of(store.Name)); err != nil {
			return fmt.Errorf("restore the store %q: %w", store.Name, err)
		}
	}
	return r.catalog.FinishRestore(ctx, r.attempt, r.backup.contents)
}

func (r *restorer) connect(ctx context.Context) error {
	home, err := backends.Open(r.URL)
	if err != nil {
		return err
	}
	r.places[""] = home
	if r.catalog, err = catalog.Open(ctx, home); err != nil {
		return err
	}
	for _, store := range r.backup.stores {
		name := r.entryOf(store).Backend
		if r.places[name] != nil {
			continue
		}
		db, err := backends.OpenForStores(r.Backends[name])
		if err != nil {
			return fmt.Errorf("backend %q: %w", name, err)
		}
		r.places[name] = db
	}
	return nil
}

func (r *restorer) disconnect() {
	if r.catalog != nil {
		r.catalog.Close()
	}
	for _, db := range r.places {
		_ = db.Close()
	}
}

func occupied(cause error) error {
	return fault.Mark(fmt.Errorf("%w, and a restore overwrites nothing; give it an empty database", cause),
		catalog.ErrExists)
}

// eachResident visits the stores that are in the target's databases already.
func (r *restorer) eachResident(
	ctx context.Context, visit func(ctx context.Context, backend string, resident datamap.Resident) error,
) error {
	for _, backend := range slices.Sorted(maps.Keys(r.places)) {
		residents, err := datamap.Residents(ctx, r.places[backend])
		if err != nil {
			return err
		}
		for _, resident := range residents {
			if err := visit(ctx, backend, resident); err != nil {
				return err
			}
		}
	}
	return nil
}

// leftover returns the name of a store that this attempt or an earlier one has made, and "" for any other store.
func (r *restorer) leftover(resident datamap.Resident) (name string) {
	var attempt catalog.Attempt
	_, err := fmt.Sscanf(resident.Instance, instanceFormat, &attempt, &name)
	if err != nil || !r.attempt.Follows(attempt) {
		return ""
	}
	return name
}

func (r *restorer) refuseForeign(_ context.Context, backend string, resident datamap.Resident) error {
	place := "the database"
	if r.leftover(resident) != "" {
		return nil
	} else if backend != "" {
		place = fmt.Sprintf("the database of the backend %q", backend)
	}
	return occupied(fmt.Errorf("%s holds a store, with the table %s", place, resident.Layout))
}

func (r *restorer) dropLeftover(ctx context.Context, backend string, resident datamap.Resident) error {
	name, db := r.leftover(resident), r.places[backend]
	if name == "" {
		return nil
	}
	tx, err := db.BeginWrite(ctx, name)
	if err != nil {
		return err
	}
	if err := datamap.At(db, name).DropTwin(ctx, tx, resident.Instance); err != nil {
		return errors.Join(fmt.Errorf("remove the unfinished store %q: %w", name, err), tx.Rollback())
	}
	return tx.Commit()
}
