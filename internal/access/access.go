// Package access keeps the users, grants, tokens and public stores of the HTTP
// service in the catalog, and checks credentials against them. Checking writes
// nothing, and no change waits for a load.
package access

import (
	"context"
	"errors"
	"sync/atomic"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/internal/catalog"
)

// ErrCredentials is returned for any password, token or session that is refused.
var ErrCredentials = errors.New("the credentials are wrong or have expired")

// Accounts reads and changes who may do what. It is safe for concurrent use, also
// by several processes: a change holds from everyone's next call of State.
type Accounts struct {
	catalog   *catalog.Catalog
	passwords *passwords

	state atomic.Pointer[State]
	// reloading is a lock whose waiters can give up.
	reloading chan struct{}
}

// New returns the accounts of a catalog, which must stay open while they are in use. It creates no table before the
// first change.
func New(c *catalog.Catalog) *Accounts {
	return &Accounts{catalog: c, passwords: newPasswords(), reloading: make(chan struct{}, 1)}
}

// Last returns the state as it was last read, or nil. It may be out of date.
func (a *Accounts) Last() *State { return a.state.Load() }

// State returns the current state. Unless that has changed, it costs one small query.
func (a *Accounts) State(ctx context.Context) (*State, error) {
	revision, err := a.catalog.AccountsRevision(ctx)
	if err != nil {
		return nil, err
	}
	if state := a.state.Load(); state != nil && state.Revision == revision {
		return state, nil
	}
	select {
	case a.reloading <- struct{}{}:
		defer func() { <-a.reloading }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if state := a.state.Load(); state != nil && state.Revision == revision {
		return state, nil
	}
	rows, err := a.catalog.Access(ctx)
	if err != nil {
		return nil, err
	}
	state := newState(rows, a.passwords)
	a.state.Store(state)
	return state, nil
}

// change runs edit in a transaction that raises the revision.
func (a *Accounts) change(ctx context.Context, edit func(*gorm.DB) error) error {
	return a.catalog.ChangeAccounts(ctx, func(e *catalog.Editor) error { return e.ChangeAccess(edit) })
}
