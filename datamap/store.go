package datamap

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Errors about a store as a whole, to be tested with errors.Is.
var (
	ErrNoStore     = errors.New("the store does not exist")
	ErrStoreExists = errors.New("the store already exists")
)

// Store is a handle on a store. It is safe for concurrent use.
type Store struct {
	db     *dialect.DB
	name   string
	limits limits
	// layoutTable is the quoted name of the table that holds the physical schema.
	layoutTable string
	// latest is the newest physical schema that this handle has seen.
	latest atomic.Pointer[physical.Schema]
	// swept is that of the handle's last writer, if that has committed.
	swept atomic.Pointer[time.Time]
}

// At returns a handle without looking whether the store exists.
func At(db *dialect.DB, name string) *Store {
	layoutTable := db.Dialect().Quote(physical.LayoutTable(name))
	return &Store{db: db, name: name, limits: defaultLimits, layoutTable: layoutTable}
}

// Create starts the transaction that creates a store, or returns ErrStoreExists.
// The store exists once the writer commits.
func Create(ctx context.Context, db *dialect.DB, name string, logical *schema.Logical) (*Store, *Writer, error) {
	tx, err := db.BeginWrite(ctx, name)
	if err != nil {
		return nil, nil, err
	}
	s := At(db, name)
	w, err := s.create(ctx, tx, tx.Dialect(), logical, "")
	return s, w, err
}

// create returns the writer of a new store that is laid out for the target. The instance identifies the store, and is
// drawn at random if it is empty. If create fails, it ends tx.
func (s *Store) create(
	ctx context.Context, tx *dialect.Tx, target dialect.Dialect, logical *schema.Logical, instance string,
) (*Writer, error) {
	logical, err := asStored(logical)
	if err == nil {
		err = s.sweepBefore(ctx, tx, nil)
	}
	if err != nil {
		return nil, errors.Join(err, tx.Rollback())
	}
	names, err := tx.Names(ctx, physical.NamePrefix(s.name))
	if err == nil && names[physical.LayoutTable(s.name)] {
		err = ErrStoreExists
	}
	if err != nil {
		return nil, errors.Join(err, tx.Rollback())
	}
	w := newWriter(s, tx, physical.NewDraft(logical, target, s.name, names))
	w.draft.Instance = cmp.Or(instance, w.draft.Instance)
	w.queue.names = names
	w.queue.createTable(physical.LayoutDefinition(s.name), nil)
	w.queue.createTable(w.draft.GraphsDefinition(), nil)
	w.queue.createTable(w.draft.TermsDefinition(), w.draft.TermsIndexes(names))
	if err := w.Do(func() error { return w.grower.createDataTables(ctx) }); err != nil {
		return nil, errors.Join(err, w.Rollback())
	}
	return w, nil
}

// asStored returns a schema as other processes will see it, which is as parsed from the text that the store keeps.
func asStored(logical *schema.Logical) (*schema.Logical, error) {
	return schema.Parse(logical.Name, logical.YAML())
}

// Drop removes whatever is left of the store's tables. Once it has the lock, it first calls allowed, which may refuse.
// Before it commits, it calls alongside with the transaction. Either function may be nil.
func (s *Store) Drop(ctx context.Context, allowed func() error, alongside func(*dialect.Tx) error) error {
	tx, err := s.db.BeginWrite(ctx, s.name)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if allowed != nil {
		if err := allowed(); err != nil {
			return err
		}
	}
	if err := s.dropIn(ctx, tx); err != nil && !errors.Is(err, ErrNoStore) {
		return err
	}
	if alongside != nil {
		if err := alongside(tx); err != nil {
			return err
		}
	}
	return tx.Commit()
}

// dropIn removes the store's tables in a transaction that has its lock, or returns ErrNoStore.
func (s *Store) dropIn(ctx context.Context, tx *dialect.Tx) error {
	if err := s.sweepBefore(ctx, tx, nil); err != nil {
		return err
	}
	if err := checkExists(ctx, tx, s.name); err != nil {
		return err
	}
	p, err := s.physical(ctx, tx)
	if err != nil {
		return err
	}
	d, views := tx.Dialect(), sqlview.Names(p)
	if err := refuseDependents(ctx, tx, p, "drop the store", append(s.tablesOf(p), views...)); err != nil {
		return err
	}
	if d.DDLCommits() {
		return s.unpublish(ctx, tx, p)
	}
	if err := tx.OutlastReaders(ctx); err != nil {
		return err
	}
	// The layout table goes first, so that new readers wait there and old ones finish.
	statements := []string{"DROP TABLE " + s.layoutTable}
	for _, view := range views {
		statements = append(statements, "DROP VIEW IF EXISTS "+d.Quote(view))
	}
	for _, table := range s.tablesOf(p)[1:] {
		statements = append(statements, "DROP TABLE IF EXISTS "+d.Quote(table))
	}
	for _, statement := range statements {
		if _, err := tx.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

func checkExists(ctx context.Context, tx *dialect.Tx, store string) error {
	names, err := tx.Names(ctx, physical.LayoutTable(store))
	exists := names[physical.LayoutTable(store)]
	if err == nil && exists && tx.Dialect().DDLCommits() {
		exists, err = hasLayout(ctx, tx, store)
	}
	if err == nil && !exists {
		return ErrNoStore
	}
	return err
}

// Read opens a snapshot of the whole store, which the caller must close.
func (s *Store) Read(ctx context.Context) (*Snapshot, error) { return s.ReadUnder(ctx, nil) }

// Schema returns the physical schema of the store's latest state.
func (s *Store) Schema(ctx context.Context) (*physical.Schema, error) {
	snapshot, err := s.Read(ctx)
	if err != nil {
		return nil, err
	}
	return snapshot.physical, snapshot.Close()
}

// ReadUnder is like Read, but the snapshot shows only the graphs of a grant.
func (s *Store) ReadUnder(ctx context.Context, grant *Grant) (*Snapshot, error) {
	tx, err := s.db.BeginReadOf(ctx, s.name)
	if err != nil {
		return nil, err
	}
	physical, err := s.physical(ctx, tx)
	if err != nil {
		return nil, s.abandon(ctx, tx, err)
	}
	return &Snapshot{tx: tx, physical: physical, ownsTx: true, grant: grant}, nil
}

// Write waits for the store's lock and starts a transaction.
func (s *Store) Write(ctx context.Context) (*Writer, error) {
	tx, stamp, err := s.db.BeginWriteAsking(ctx, s.name, s.stampQuery())
	if err != nil {
		return nil, s.explain(ctx, err)
	}
	physical := s.latest.Load()
	if isStampOf(stamp, physical) {
		tx.Assume(assumption(physical.Instance, physical.Generation))
	} else if physical, err = s.physical(ctx, tx); err != nil {
		return nil, s.abandon(ctx, tx, err)
	}
	swept := s.swept.Swap(nil)
	if swept == nil || time.Since(*swept) > sweepInterval {
		swept, err = new(time.Now()), s.sweepBefore(ctx, tx, physical)
	}
	if err == nil {
		err = tx.IdentifyRows(ctx, func() []string { return s.tablesOf(physical) })
	}
	if err != nil {
		return nil, errors.Join(err, tx.Rollback())
	}
	w := newWriter(s, tx, physical.Edit(s.name))
	w.swept = swept
	return w, nil
}

// abandon ends a transaction that could not read the layout. It returns ErrNoStore if that is why, and else the cause.
func (s *Store) abandon(ctx context.Context, failed *dialect.Tx, cause error) error {
	_ = failed.Rollback()
	return s.explain(ctx, cause)
}

// explain returns ErrNoStore if that is why a transaction has failed, and else the cause.
func (s *Store) explain(ctx context.Context, cause error) error {
	if errors.Is(cause, fault.ErrUnavailable) {
		return cause
	}
	tx, err := s.db.BeginReadOf(ctx, s.name)
	if err != nil {
		return cause
	}
	defer func() { _ = tx.Rollback() }()
	if err := checkExists(ctx, tx, s.name); errors.Is(err, ErrNoStore) {
		return err
	}
	return cause
}

func (s *Store) stampQuery() string {
	return "SELECT version, body FROM " + s.layoutTable + " WHERE part = '" + physical.StampPart + "'"
}

// isStampOf reports whether a row of stampQuery, as text, shows the store in the state p. Either may be nil.
func isStampOf(row []string, p *physical.Schema) bool {
	if row == nil || p == nil {
		return false
	}
	stamp, err := physical.ParseStamp(row[1])
	return err == nil && precedes(p, stamp, p.Version) && row[0] == strconv.FormatInt(p.Version, 10)
}

// stamp reads the small part of the physical schema that every write changes, and the version of the store.
func (s *Store) stamp(ctx context.Context, tx *dialect.Tx) (stamp physical.Stamp, version int64, err error) {
	var body string
	err = loaders.Each(dialect.Brief(ctx, tx.Dialect()), tx, s.stampQuery(), nil, 2, func(row loaders.Row) error {
		version, body = row[0].Int, row[1].Text
		return nil
	})
	if err == nil {
		stamp, err = physical.ParseStamp(body)
	}
	if err != nil {
		return stamp, 0, s.unreadable(err)
	}
	return stamp, version, nil
}

// physical returns the physical schema as the transaction sees it.
func (s *Store) physical(ctx context.Context, tx *dialect.Tx) (*physical.Schema, error) {
	// A writer may replace this with a later version than the snapshot's, once that has been taken.
	known := s.latest.Load()
	stamp, version, err := s.stamp(ctx, tx)
	if err != nil {
		return nil, err
	}
	tx.Assume(assumption(stamp.Instance, stamp.Generation))
	if known != nil && !precedes(known, stamp, version) {
		// The store was laid out anew, made again, or put back from a backup.
		s.latest.CompareAndSwap(known, nil)
	}
	earlier, since := s.latest.Load(), int64(0)
	if !precedes(earlier, stamp, version) {
		earlier = known
	}
	if !precedes(earlier, stamp, version) {
		earlier = nil
	} else if since = earlier.Version; since == version {
		return earlier, nil
	}
	var parts []physical.Part
	query := "SELECT part, body FROM " + s.layoutTable + " WHERE version > " + tx.Dialect().Placeholder(1)
	err = loaders.Each(ctx, tx, query, []any{since}, 2, func(row loaders.Row) error {
		parts = append(parts, physical.Part{Name: row[0].Text, Body: row[1].Text})
		return nil
	})
	if err != nil {
		return nil, s.unreadable(err)
	}
	physical, err := physical.Assemble(earlier, tx.Dialect(), version, parts)
	if err == nil && physical.Sharding != nil {
		err = tx.AwaitWorkers(ctx)
	}
	if err != nil {
		return nil, s.unreadable(err)
	}
	s.remember(physical)
	return physical, nil
}

// assumption names the definitions of a store's tables, for dialect.Tx.Assume.
func assumption(instance string, generation int64) string {
	return instance + " " + strconv.FormatInt(generation, 10)
}

// precedes reports whether the parts written since p lead from p to the given version of a store.
func precedes(p *physical.Schema, stamp physical.Stamp, version int64) bool {
	return p != nil && p.Instance == stamp.Instance && p.Generation == stamp.Generation && p.Version <= version
}

// remember makes a schema the latest, unless the handle has seen that version or a later one.
func (s *Store) remember(p *physical.Schema) {
	for {
		latest := s.latest.Load()
		if latest != nil && latest.Instance == p.Instance && latest.Version >= p.Version ||
			s.latest.CompareAndSwap(latest, p) {
			return
		}
	}
}

func (s *Store) unreadable(err error) error {
	return fmt.Errorf("cannot read the store %q: %w", s.name, err)
}
