package engine

import (
	"context"
	"fmt"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/workload"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Store is what [Tables] and [View] have in common. It checks no rights, which is the job of a [Handle].
type Store interface {
	// Entry returns the entry in the catalog, as of the store's last use.
	Entry() migrations.Store
	// Definitions returns the default entailment, the attached ontologies and the virtual graphs.
	Definitions(ctx context.Context) (schema.Definitions, error)

	read(ctx context.Context, grant *datamap.Grant) (Snapshot, error)
	editDefinitions(ctx context.Context, guard Guard, edit DefinitionsEdit) error
}

// Snapshot is one state of a store or a view. Its methods show only the graphs of its grant. It is not safe for
// concurrent use.
type Snapshot interface {
	querymap.Snapshot
	// Prefixes returns the prefixes of the loaded files, or of a view's mapping. Under a grant there are none.
	Prefixes() map[string]string
	// Version returns a text that changes with every write. It is empty for a view, whose database has no version, and
	// under a grant, where it would tell of writes to other graphs.
	Version() string
	// BlocksWriters reports whether writers must wait until the snapshot is closed.
	BlocksWriters(ctx context.Context) bool

	// Plan prepares a query, which must be the snapshot's first and only use.
	Plan(ctx context.Context, plans *querymap.Cache, text string, settings querymap.Settings) (*querymap.Query, error)
	// HoldAll makes the snapshot fit for any number of queries. It must come before the first.
	HoldAll(ctx context.Context) error

	// HasGraph reports whether a graph exists. The zero term is the default graph, which always does.
	HasGraph(ctx context.Context, graph rdf.Term) (bool, error)
	// SomeNamedGraph returns a named graph that has a quad, or the zero term if there is none.
	SomeNamedGraph(ctx context.Context) (rdf.Term, error)
	// Export visits each quad once.
	Export(ctx context.Context, visit func(rdf.Quad) error) error
	// ExportGraph visits each quad of one graph once.
	ExportGraph(ctx context.Context, graph rdf.Term, visit func(rdf.Quad) error) error

	// Cause is like the function [Cause], for an error from reading the snapshot. It may close the snapshot.
	Cause(ctx context.Context, err error) error
	// Close ends the snapshot. Closing again does nothing.
	Close() error
}

// Guard may refuse a write by returning an error. It runs under the store's lock, before anything has changed.
type Guard func(context.Context, *datamap.Writer) error

// DefinitionsEdit returns the definitions that are to replace the given ones, which it must not modify.
type DefinitionsEdit func(schema.Definitions) (schema.Definitions, error)

// Handle is a store or a view, with what its holder may do there. It is safe for concurrent use.
type Handle struct {
	engine *Engine
	store  Store
	// opened is the entry as it was when the handle was made.
	opened migrations.Store
	// plans is shared with the handles that are derived from this one.
	plans *querymap.Cache
	// grant is nil unless the handle is restricted, and guard unless it is guarded.
	grant *datamap.Grant
	guard Guard
}

func (e *Engine) newHandle(store Store) *Handle {
	return &Handle{engine: e, store: store, opened: store.Entry(), plans: new(querymap.Cache)}
}

// Restricted returns a handle that can only read, and only those of the graphs that h can read.
func (h *Handle) Restricted(graphs []rdf.Term) *Handle {
	restricted := *h
	restricted.grant = h.grant.Narrowed(graphs)
	return &restricted
}

// Guarded returns a handle whose writes ask the guard, in place of any that h has.
func (h *Handle) Guarded(guard Guard) *Handle {
	guarded := *h
	guarded.guard = guard
	return &guarded
}

// Name returns the store's name.
func (h *Handle) Name() string { return h.opened.Name }

// Entry returns the store's entry in the catalog, as of the handle's last use.
func (h *Handle) Entry() migrations.Store { return h.store.Entry() }

// UnionDefaultGraph reports whether every request on the store has the union of all graphs as its default graph.
func (h *Handle) UnionDefaultGraph() bool { return h.opened.UnionDefaultGraph }

// Plans returns the store's cache of query plans.
func (h *Handle) Plans() *querymap.Cache { return h.plans }

// CheckUnrestricted returns ErrForbidden if the handle is restricted.
func (h *Handle) CheckUnrestricted() error {
	if h.grant != nil {
		return ErrForbidden
	}
	return nil
}

// Tables returns the store of an unrestricted handle. For a view, it returns an error that names the view and wraps
// refusal, which is ErrReadOnly for a write and usually ErrNoTables for a read.
func (h *Handle) Tables(refusal error) (*Tables, error) {
	if err := h.CheckUnrestricted(); err != nil {
		return nil, err
	}
	if tables, ok := h.store.(*Tables); ok {
		return tables, nil
	}
	return nil, fmt.Errorf("store %q %w", h.Name(), refusal)
}

// View returns the view of an unrestricted handle.
func (h *Handle) View() (*View, error) {
	if err := h.CheckUnrestricted(); err != nil {
		return nil, err
	}
	if v, ok := h.store.(*View); ok {
		return v, nil
	}
	return nil, notAView(h.Name())
}

// Read opens a snapshot, which the caller must close. The snapshot carries the handle's grant.
func (h *Handle) Read(ctx context.Context) (Snapshot, error) { return h.store.read(ctx, h.grant) }

// ReadView is like Read, but refuses a store that is not a view.
func (h *Handle) ReadView(ctx context.Context) (*ViewSnapshot, error) {
	if v, ok := h.store.(*View); ok {
		return v.snapshot(ctx, h.grant)
	}
	return nil, notAView(h.Name())
}

// Write waits for the store's lock and starts a transaction, which the caller must commit or roll back.
func (h *Handle) Write(ctx context.Context) (*datamap.Writer, error) {
	tables, err := h.Tables(ErrReadOnly)
	if err != nil {
		return nil, err
	}
	return tables.write(ctx, h.guard)
}

// Definitions returns the store's definitions. It does not connect to a view's database.
func (h *Handle) Definitions(ctx context.Context) (schema.Definitions, error) {
	if err := h.CheckUnrestricted(); err != nil {
		return schema.Definitions{}, err
	}
	return h.store.Definitions(ctx)
}

// EditDefinitions runs edit under a lock, so that no other edit is lost, and saves its result.
func (h *Handle) EditDefinitions(ctx context.Context, edit DefinitionsEdit) error {
	if err := h.CheckUnrestricted(); err != nil {
		return err
	}
	return h.store.editDefinitions(ctx, h.guard, edit)
}

// RecordQuery counts a query towards the store's workload. A view records none.
func (h *Handle) RecordQuery(q workload.Query) {
	if !h.opened.IsView() {
		h.engine.workloads.Record(h.opened, q)
	}
}

var errNoWorkload = fault.Invalidf("is a view, which has no schema to advise on, and records no workload")

// Workloads returns the log that has the store's workload, if the handle may use it.
func (h *Handle) Workloads() (*workload.Log, error) {
	if _, err := h.Tables(errNoWorkload); err != nil {
		return nil, err
	}
	return h.engine.workloads, nil
}

// Read runs work on a snapshot of a store or a view.
func Read[T any](ctx context.Context, h *Handle, work func(Snapshot) (T, error)) (result T, err error) {
	snapshot, err := h.Read(ctx)
	if err != nil {
		return result, err
	}
	defer func() { _ = snapshot.Close() }()
	result, err = work(snapshot)
	return result, snapshot.Cause(ctx, err)
}

// ReadTables runs work on a snapshot of a whole store. For a view it returns ErrNoTables.
func ReadTables[T any](ctx context.Context, h *Handle, work func(*datamap.Snapshot) (T, error)) (result T, err error) {
	tables, err := h.Tables(ErrNoTables)
	if err != nil {
		return result, err
	}
	snapshot, err := tables.Snapshot(ctx)
	if err != nil {
		return result, err
	}
	defer func() { _ = snapshot.Close() }()
	result, err = work(snapshot)
	return result, Cause(ctx, err)
}
