package engine

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/datamap/upkeep"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Tables is a store whose quads are in tables of our own. A relayout in any process can move those tables to another
// database, and the copy that it leaves behind is then marked or gone. So each transaction checks what it has found,
// and follows the store if need be.
type Tables struct {
	engine *Engine
	name   string
	opened time.Time
	place  atomic.Pointer[placement]
}

// placement is where a store was last found.
type placement struct {
	entry      migrations.Store
	connection *dialect.DB
	data       *datamap.Store
	// instance, if set, identifies the store that was there when the catalog gave the entry.
	instance string
	// revision is set for a store on a backend, which must also follow a change of that backend's URL.
	revision *revisionWatch
}

// TablesOf returns the store that an entry of the catalog describes. It connects, but reads nothing.
func (e *Engine) TablesOf(ctx context.Context, entry migrations.Store) (*Tables, error) {
	place, err := e.placementOf(ctx, entry)
	if err != nil {
		return nil, err
	}
	return e.newTables(place), nil
}

func (e *Engine) newTables(place *placement) *Tables {
	t := &Tables{engine: e, name: place.entry.Name, opened: time.Now()}
	t.place.Store(place)
	return t
}

func (e *Engine) placementOf(ctx context.Context, entry migrations.Store) (place *placement, err error) {
	place = &placement{entry: entry}
	if entry.Backend != "" {
		if place.revision, err = e.watchRevision(ctx); err != nil {
			return nil, err
		}
	}
	if place.connection, err = e.Connect(ctx, entry.Backend); err != nil {
		return nil, err
	}
	place.data = datamap.At(place.connection, entry.Name)
	return place, nil
}

// stillHolds reports whether what a transaction has found here is the store, so that the catalog's entry need not be
// read again. It trusts a revision of the catalog that is younger than life.
func (p *placement) stillHolds(ctx context.Context, found *physical.Schema, life time.Duration) bool {
	if found.Move.HasTwin() || found.Instance != p.instance || found.Logical.Name != p.entry.SchemaName {
		return false
	}
	return p.revision == nil || p.revision.unchanged(ctx, life)
}

// Engine returns the engine whose catalog lists the store.
func (t *Tables) Engine() *Engine { return t.engine }

// Entry implements Store.
func (t *Tables) Entry() migrations.Store { return t.place.Load().entry }

// follow asks the catalog whether the store has left a place, and notes where it is now. The instance is what the
// caller has found at that place, or empty.
func (t *Tables) follow(ctx context.Context, place *placement, instance string) (moved bool, err error) {
	entry, err := t.engine.catalog.Store(ctx, t.name)
	if err != nil {
		return false, err
	} else if entry.IsView() {
		return false, catalog.NotFound("store", t.name)
	} else if err := t.refuseRenamed(ctx, place.entry, entry); err != nil {
		return false, err
	}
	next, err := t.engine.placementOf(ctx, entry)
	if err != nil {
		return false, err
	}
	if moved = next.connection != place.connection; !moved {
		next.data, next.instance = place.data, instance
	}
	t.place.Store(next)
	return moved, nil
}

// followFailure is for a transaction that has failed to start. If the store may have moved, it notes the new place and
// returns nil, and the caller tries again. Otherwise it returns the error to report.
func (t *Tables) followFailure(ctx context.Context, place *placement, failure error) error {
	moved, err := t.follow(ctx, place, "")
	// The store may also have come back since the failure. Following forgets the instance, so this retries only once.
	if moved || err == nil && place.instance != "" {
		return nil
	}
	if errors.Is(failure, datamap.ErrNoStore) {
		if err != nil {
			return err // The store may well exist, on a backend that is out of reach.
		} else if again, err := t.engine.undoRename(ctx, t.Entry()); again || err != nil {
			return err
		}
	}
	return storeError(t.name, failure)
}

// Snapshot opens a snapshot of the whole store, which the caller must close.
func (t *Tables) Snapshot(ctx context.Context) (*datamap.Snapshot, error) { return t.open(ctx, nil) }

// open asks the catalog after it has taken the snapshot, so that the catalog's answer holds for that snapshot.
func (t *Tables) open(ctx context.Context, grant *datamap.Grant) (*datamap.Snapshot, error) {
	for {
		place := t.place.Load()
		snapshot, err := place.data.ReadUnder(ctx, grant)
		if err != nil {
			if err := t.followFailure(ctx, place, err); err != nil {
				return nil, err
			}
			continue
		}
		if place.stillHolds(ctx, snapshot.Schema(), revisionLife) {
			return snapshot, nil
		}
		moved, err := t.follow(ctx, place, snapshot.Schema().Instance)
		if err == nil && !moved {
			return snapshot, nil
		}
		if _ = snapshot.Close(); err != nil {
			return nil, err
		}
	}
}

func (t *Tables) read(ctx context.Context, grant *datamap.Grant) (Snapshot, error) {
	snapshot, err := t.open(ctx, grant)
	if err != nil {
		return nil, err
	}
	return tablesSnapshot{snapshot}, nil
}

// Definitions implements Store.
func (t *Tables) Definitions(ctx context.Context) (schema.Definitions, error) {
	snapshot, err := t.Snapshot(ctx)
	if err != nil {
		return schema.Definitions{}, err
	}
	return snapshot.Schema().Definitions, snapshot.Close()
}

func (t *Tables) editDefinitions(ctx context.Context, guard Guard, edit DefinitionsEdit) error {
	writer, err := t.write(ctx, guard)
	if err != nil {
		return err
	}
	defer func() { _ = writer.Rollback() }()
	if err := precondition.Check(ctx); err != nil {
		return err
	}
	edited, err := edit(writer.Draft().Definitions)
	if err != nil {
		return err
	}
	writer.Draft().SetDefinitions(edited)
	return writer.Commit(ctx)
}

// Compact removes the terms and the tables that the store no longer needs.
func (t *Tables) Compact(ctx context.Context) (upkeep.Compaction, error) {
	return upkeep.Compact(ctx, func(ctx context.Context) (*datamap.Writer, error) { return t.write(ctx, nil) })
}

// tablesSnapshot is the Snapshot of Tables.
type tablesSnapshot struct{ *datamap.Snapshot }

// Pending returns the uncommitted state of a writer, as its method Snapshot does.
func Pending(ctx context.Context, writer *datamap.Writer) (Snapshot, error) {
	snapshot, err := writer.Snapshot(ctx)
	return tablesSnapshot{snapshot}, err
}

// VersionOf returns what Snapshot.Version gives for a committed state of a store.
func VersionOf(p *physical.Schema) string {
	digest := sha256.Sum256(fmt.Appendf(nil, "%s %d", p.Instance, p.Version))
	return hex.EncodeToString(digest[:16])
}

func (s tablesSnapshot) Version() string {
	if s.Grant() != nil {
		return ""
	}
	return VersionOf(s.Schema())
}

func (s tablesSnapshot) BlocksWriters(ctx context.Context) bool {
	return s.Tx().BlocksWriters(ctx, false)
}

func (s tablesSnapshot) Plan(
	ctx context.Context, plans *querymap.Cache, text string, settings querymap.Settings,
) (*querymap.Query, error) {
	return plans.Prepare(ctx, s.Snapshot, text, settings)
}

// HoldAll has nothing to do, because only our own writers change a store's tables.
func (tablesSnapshot) HoldAll(context.Context) error { return nil }

func (s tablesSnapshot) SomeNamedGraph(ctx context.Context) (rdf.Term, error) {
	if s.Schema().NamedGraphs == 0 {
		return rdf.Term{}, nil
	}
	return firstNamedGraph(func(visit func(rdf.Quad) error) error { return s.Export(ctx, visit) })
}

func (tablesSnapshot) Cause(ctx context.Context, err error) error { return Cause(ctx, err) }

// firstNamedGraph stops each at its first quad in a named graph, and returns that graph.
func firstNamedGraph(each func(visit func(rdf.Quad) error) error) (graph rdf.Term, err error) {
	err = each(func(q rdf.Quad) error {
		if graph = q.Graph; graph.IsZero() {
			return nil
		}
		return ErrStopped
	})
	if errors.Is(err, ErrStopped) {
		err = nil
	}
	return graph, err
}
