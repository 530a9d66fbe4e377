package relrdf

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/feed"
)

// ErrPosition refuses a position of a change log that has expired, lies in the future or belongs to another log, and a
// patch that does not go on from where its store stands.
var ErrPosition = feed.ErrPosition

// NoPosition is the position of a follower that has nothing yet. The changes since then are the store's full state.
const NoPosition = feed.NoPosition

// KeepChanges makes the store log the quads that each commit adds and removes, and keep each commit for at least the
// given time; see docs/changes.md. Zero ends the log and deletes it.
func (s *Store) KeepChanges(ctx context.Context, keep time.Duration) error {
	return feed.Keep(ctx, s.handle, keep)
}

// ChangeLog describes a store's change log, and its place in that of another store. A position counts the commits that
// have changed something since the log began.
type ChangeLog struct {
	// Keep is zero if the store keeps no log.
	Keep time.Duration `json:"nanoseconds"`
	// The log has the commits after position Oldest, up to position Latest.
	Oldest int64 `json:"oldest"`
	Latest int64 `json:"latest"`
	// ID is the id of position Latest. It is empty if the store keeps no log.
	ID string `json:"id"`
	// Follows is the id of the position to which patches from another store's log have brought this store, or
	// NoPosition. Pass it to that store as [ChangesOptions.Since].
	Follows string `json:"follows"`
}

// ChangeLog describes the present state of the change log.
func (s *Store) ChangeLog(ctx context.Context) (ChangeLog, error) {
	status, err := feed.StatusOf(ctx, s.handle)
	status.Follows = cmp.Or(status.Follows, NoPosition)
	return ChangeLog(status), err
}

// ChangesOptions configures [Store.Changes]. The zero value gives all that is kept.
type ChangesOptions struct {
	// Since is the position after which to start: its number in decimal, its id, or NoPosition. An id is safer than a
	// number, since one from another log is refused.
	Since string
	// Follow waits for further commits, until the context ends. If the writer has a method Flush() error, that is
	// called before each wait.
	Follow bool
}

// Changes writes the change log to w as RDF Patch, one transaction for each commit, and returns the id of the position
// that it has reached. In place of a commit that was too large to be logged, it writes the store's full state. A
// restricted handle gives only the changes to its graphs.
func (s *Store) Changes(ctx context.Context, w io.Writer, options ChangesOptions) (position string, err error) {
	return feed.Send(ctx, s.handle, w, options.Since, options.Follow)
}

// PatchOptions configures [Store.Patch]. The zero value is usable.
type PatchOptions struct {
	// Name stands for the patch in errors.
	Name string
	// Force applies a patch from a change log even if it does not go on from the store's position, and lets a full
	// state replace the quads of a store that does not follow that log.
	Force bool
	// User is as in UpdateOptions.
	User string
	// Warn, if set, is told each of the summary's warnings at once.
	Warn func(warning string)
}

// PatchSummary says what a patch has changed.
type PatchSummary struct {
	// Transactions counts those that were applied, and Skipped those that the store had had before.
	Transactions int64 `json:"transactions"`
	Skipped      int64 `json:"skipped"`
	Inserted     int64 `json:"inserted"`
	Deleted      int64 `json:"deleted"`
	// Excluded counts the quads that the store's schema does not keep.
	Excluded int64 `json:"excluded"`
	// Position is [ChangeLog.Follows] after the last transaction. It is empty if the store follows no log, or the patch
	// had no transaction.
	Position string   `json:"position"`
	Warnings []string `json:"warnings"`
}

// Patch applies an RDF Patch, which may be compressed. Each transaction is all or nothing, and is committed as soon as
// it has arrived, so r may be a stream that never ends. After an error, the summary says what was applied before it.
// Blank nodes keep their labels.
func (s *Store) Patch(ctx context.Context, r io.Reader, options PatchOptions) (PatchSummary, error) {
	if _, err := s.handle.Tables(ErrReadOnly); err != nil {
		return PatchSummary{}, err
	}
	return applyPatch(ctx, r, options, func() (*engine.Handle, error) { return s.handle, nil })
}

// Patch is like [Store.Patch] for the store of some name. If there is none, the first transaction creates it with the
// default options.
func (db *DB) Patch(ctx context.Context, store string, r io.Reader, options PatchOptions) (PatchSummary, error) {
	return applyPatch(ctx, r, options, sync.OnceValues(func() (*engine.Handle, error) {
		h, err := db.engine().Store(ctx, store)
		if errors.Is(err, ErrNotFound) {
			return db.engine().CreateStore(ctx, engine.StoreSpec{Name: store})
		}
		return h, err
	}))
}

func applyPatch(
	ctx context.Context, r io.Reader, options PatchOptions, store func() (*engine.Handle, error),
) (PatchSummary, error) {
	p := feed.Patch{
		Store: store, Name: cmp.Or(options.Name, "patch"), User: options.User, Force: options.Force, Warn: options.Warn,
	}
	err := p.Apply(ctx, r)
	p.Summary.Warnings = orEmpty(p.Summary.Warnings)
	return PatchSummary(p.Summary), err
}
