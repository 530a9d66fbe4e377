package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine/connect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/view"
)

// compilationLife bounds the age of a view's estimates of rows.
const compilationLife = 5 * time.Minute

// View is a read-only store over the tables of an existing database. It keeps its mapping compiled, and compiles it
// again when the catalog's entry or the definitions of those tables change.
type View struct {
	engine *Engine
	entry  migrations.Store
	latest atomic.Pointer[compilation]
}

// compilation is a view's mapping, compiled for one state of its database's tables.
type compilation struct {
	view        *view.View
	definition  view.Definition
	definitions schema.Definitions
	// row is the catalog's entry that was compiled, at the time made.
	row  migrations.View
	made time.Time
	// url is that of the database. It may hold a password.
	url string
	// tables notices changes to the definitions of view.Tables.
	tables *foreign.Watch
	// viewChanges and revision date from before the catalog's entry was read.
	viewChanges int64
	revision    *revisionWatch
	// number is unique in the process, and is part of the key of cached plans.
	number int64
}

var compilations atomic.Int64

func (e *Engine) newView(entry migrations.Store) *View { return &View{engine: e, entry: entry} }

func notAView(name string) error { return fault.Invalidf("store %q is not a view", name) }

func (v *View) failure(ctx context.Context, err error) error {
	return Cause(ctx, fmt.Errorf("view %q: %w", v.entry.Name, err))
}

// Entry implements Store.
func (v *View) Entry() migrations.Store { return v.entry }

// row reads the view's definition from the catalog, where a refresh may have changed it.
func (v *View) row(ctx context.Context) (migrations.View, error) {
	row, err := v.engine.catalog.View(ctx, v.entry.Name)
	if err != nil {
		return row, err
	}
	entry, err := v.engine.catalog.Store(ctx, v.entry.Name)
	if err == nil && !entry.CreatedAt.Equal(v.entry.CreatedAt) {
		err = catalog.NotFound("view", v.entry.Name) // A later view has taken the name.
	}
	return row, err
}

// Definitions implements Store.
func (v *View) Definitions(ctx context.Context) (schema.Definitions, error) {
	row, err := v.row(ctx)
	if err != nil {
		return schema.Definitions{}, err
	}
	return v.decodeDefinitions(row.Definitions)
}

func (v *View) decodeDefinitions(text string) (d schema.Definitions, err error) {
	if err := json.Unmarshal([]byte(text), &d); err != nil {
		return d, fmt.Errorf("view %q: its entry in the catalog is damaged: %w", v.entry.Name, err)
	}
	return d, nil
}

// editDefinitions asks no guard, because a view has no lock of its own.
func (v *View) editDefinitions(ctx context.Context, _ Guard, edit DefinitionsEdit) error {
	err := v.engine.catalog.Change(ctx, func(e *catalog.Editor) error {
		return e.EditViewDefinitions(v.entry, func(text string) (string, error) {
			definitions, err := v.decodeDefinitions(text)
			if err == nil {
				definitions, err = edit(definitions)
			}
			if err != nil {
				return "", err
			}
			return encodeJSON(definitions)
		})
	})
	if err == nil {
		v.engine.viewChanges.Add(1)
	}
	return err
}

func (v *View) read(ctx context.Context, grant *datamap.Grant) (Snapshot, error) {
	snapshot, err := v.snapshot(ctx, grant)
	if err != nil {
		return nil, err
	}
	return snapshot, nil
}

// current returns the latest compilation if that still fits the catalog, and otherwise nil.
func (v *View) current(ctx context.Context) *compilation {
	c := v.latest.Load()
	if c == nil || time.Since(c.made) >= compilationLife || c.viewChanges != v.engine.viewChanges.Load() {
		return nil
	} else if !c.revision.unchanged(ctx, revisionLife) {
		return v.renew(ctx, c)
	}
	return c
}

// renew returns a compilation for a later revision of the catalog, or nil if the view's own entry has changed. Most
// revisions are about something else, such as a saved query, and must not cost the view its plans.
func (v *View) renew(ctx context.Context, c *compilation) *compilation {
	revision, err := v.engine.watchRevision(ctx)
	if err != nil {
		return nil
	} else if row, err := v.row(ctx); err != nil || row != c.row {
		return nil
	} else if url, err := v.engine.databaseURL(ctx, row.URL, v.entry.Backend); err != nil || url != c.url {
		return nil
	}
	renewed := *c
	renewed.revision = revision
	v.latest.CompareAndSwap(c, &renewed)
	return &renewed
}

// snapshot uses the latest compilation if that still fits the catalog and the database.
func (v *View) snapshot(ctx context.Context, grant *datamap.Grant) (*ViewSnapshot, error) {
	c := v.current(ctx)
	if c == nil {
		return v.recompile(ctx, grant)
	}
	tx, err := v.begin(ctx, c)
	if err != nil {
		return nil, err
	}
	// If the check fails, compiling tells why.
	if unchanged, err := c.tables.Unchanged(ctx, tx); err == nil && unchanged {
		return &ViewSnapshot{owner: v, tx: tx, compiled: c, grant: grant}, nil
	}
	_ = tx.Rollback()
	return v.recompile(ctx, grant)
}

// pool returns the connections that all views of one database share.
func (v *View) pool(ctx context.Context, c *compilation) (*dialect.DB, error) {
	pool, err := v.engine.viewPools.Get(c.url, func() (*dialect.DB, error) { return connect.ReadOnly(ctx, c.url) })
	if err != nil {
		return nil, v.failure(ctx, err)
	}
	return pool, nil
}

func (v *View) begin(ctx context.Context, c *compilation) (*dialect.Tx, error) {
	pool, err := v.pool(ctx, c)
	if err != nil {
		return nil, err
	}
	tx, err := pool.BeginReadWithMoment(ctx)
	if err != nil {
		return nil, v.failure(ctx, err)
	}
	tx.Assume(strconv.FormatInt(c.number, 10))
	return tx, nil
}

// recompile is like compile, but later snapshots will use the new compilation too.
func (v *View) recompile(ctx context.Context, grant *datamap.Grant, irregular ...string) (*ViewSnapshot, error) {
	snapshot, err := v.compile(ctx, grant, irregular...)
	if err == nil {
		v.latest.Store(snapshot.compiled)
	} else if ctx.Err() == nil {
		v.latest.Store(nil)
	}
	return snapshot, err
}

// compile opens a snapshot with a compilation of its own. The irregular tables are as in view.Definition.
func (v *View) compile(ctx context.Context, grant *datamap.Grant, irregular ...string) (*ViewSnapshot, error) {
	c := &compilation{viewChanges: v.engine.viewChanges.Load(), number: compilations.Add(1), made: time.Now()}
	var err error
	if c.revision, err = v.engine.watchRevision(ctx); err != nil {
		return nil, Cause(ctx, err)
	}
	row, err := v.row(ctx)
	if err != nil {
		return nil, err
	}
	c.row = row
	if c.definitions, err = v.decodeDefinitions(row.Definitions); err != nil {
		return nil, err
	}
	if c.definition, err = definitionOf(row); err == nil {
		c.url, err = v.engine.databaseURL(ctx, row.URL, v.entry.Backend)
	}
	if err != nil {
		return nil, v.failure(ctx, err)
	}
	c.definition.Irregular = irregular
	tx, err := v.begin(ctx, c)
	if err != nil {
		return nil, err
	}
	if c.view, err = compileView(ctx, tx, c.definition); err == nil {
		c.tables, err = foreign.NewWatch(ctx, tx, c.view.Tables)
	}
	if err == nil {
		return &ViewSnapshot{owner: v, tx: tx, compiled: c, grant: grant}, nil
	}
	_ = tx.Rollback()
	if errors.Is(err, fault.ErrInvalid) && ctx.Err() == nil {
		// Only the text of the cause is kept, since this is no fault of the request.
		return nil, fmt.Errorf("view %q %w: %s; to accept the source as it is now, run 'relrdf view refresh %[1]s'",
			v.entry.Name, ErrDatabaseChanged, err.Error())
	}
	return nil, v.failure(ctx, err)
}

// compileView refuses a view without a table, since its every answer would be empty.
func compileView(ctx context.Context, tx *dialect.Tx, definition view.Definition) (*view.View, error) {
	compiled, err := view.Compile(ctx, tx, definition)
	if err != nil {
		return nil, err
	}
	return compiled, compiled.CheckHasTable(ctx, tx)
}

// Describe reads the view's definition from the catalog. It does not connect to the view's database.
func (v *View) Describe(ctx context.Context) (ViewEntry, error) {
	row, err := v.row(ctx)
	if err != nil {
		return ViewEntry{}, err
	}
	return v.engine.viewEntry(ctx, v.entry, row)
}

// Compile returns the mapping as compiled just now, with fresh estimates. The caller has it to itself.
func (v *View) Compile(ctx context.Context) (*view.View, error) {
	snapshot, err := v.compile(ctx, nil)
	if err != nil {
		return nil, err
	}
	irregular, err := snapshot.View().Irregular(ctx, snapshot.tx, snapshot.View().Tables)
	if _ = snapshot.Close(); err != nil || irregular == nil {
		return snapshot.View(), err
	}
	if snapshot, err = v.compile(ctx, nil, irregular...); err != nil {
		return nil, err
	}
	_ = snapshot.Close()
	return snapshot.View(), nil
}
