package rdf4j

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/precondition"
)

// MaxOpen is the number of transactions that one user may have open on one store.
const MaxOpen = 100

var errShutdown = errors.New("the server is shutting down")

// Owner says whose a transaction is. UserCreated tells a user from an earlier one of the same name.
type Owner struct {
	Store, User string
	UserCreated int64
}

// Transactions keeps the transactions that last from one request to the next. It is safe for concurrent use.
type Transactions struct {
	// IdleTime is how long a transaction may go without a request, and Lifetime how long it may last in all.
	IdleTime, Lifetime time.Duration

	mutex sync.Mutex
	// byOwner also has some that have ended without their client's knowledge, so that it can be told why.
	byOwner map[Owner]map[string]*Transaction
	closing bool
}

// Transaction is one of Transactions. It takes its store's lock only for its first statement, because clients begin
// transactions that they never use, and work beside them.
type Transaction struct {
	ID    string
	owner Owner
	all   *Transactions
	// life ends, with the reason as its cause, when the transaction does.
	life context.Context
	stop context.CancelCauseFunc
	// turn is held while tx is begun.
	turn chan struct{}
	tx   atomic.Pointer[relrdf.Tx]
	// idle runs while there are no requests. The mutex of all guards both.
	idle     *time.Timer
	requests int
}

// Begin opens a transaction, and returns its id.
func (all *Transactions) Begin(owner Owner) (string, error) {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	own := all.byOwner[owner]
	if len(own) >= MaxOpen {
		maps.DeleteFunc(own, func(_ string, t *Transaction) bool { return t.Err() != nil })
	}
	switch {
	case all.closing:
		return "", fault.Mark(errShutdown, relrdf.ErrUnavailable)
	case len(own) >= MaxOpen:
		return "", fmt.Errorf("%w: a user may have %d open transactions on a store", relrdf.ErrLimit, MaxOpen)
	case all.byOwner == nil:
		all.byOwner = map[Owner]map[string]*Transaction{}
	}
	if own == nil {
		own = map[string]*Transaction{}
		all.byOwner[owner] = own
	}
	t := &Transaction{ID: rand.Text(), owner: owner, all: all, turn: make(chan struct{}, 1)}
	t.life, t.stop = context.WithCancelCause(context.Background())
	t.idle = time.AfterFunc(all.IdleTime, func() {
		t.stop(fmt.Errorf("it was rolled back after %v without a request", all.IdleTime))
	})
	expiry := time.AfterFunc(all.Lifetime, func() {
		t.stop(fmt.Errorf("it was rolled back at the limit of %v", all.Lifetime))
	})
	context.AfterFunc(t.life, func() { expiry.Stop() })
	own[t.ID] = t
	return t.ID, nil
}

// Use returns the owner's transaction of that id, or nil. It is not idle until it has been released.
func (all *Transactions) Use(owner Owner, id string) *Transaction {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	t := all.byOwner[owner][id]
	if t != nil {
		t.requests++
		t.idle.Stop()
	}
	return t
}

// Locking returns the owner's transaction that holds the store's lock, or nil. That does not count as a use, since the
// request may come from another of the owner's programs, which would keep an abandoned transaction open.
func (all *Transactions) Locking(owner Owner) *Transaction {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	for _, t := range all.byOwner[owner] {
		if t.Started() != nil && t.Err() == nil {
			return t
		}
	}
	return nil
}

// Release ends a request's use of the transaction.
func (t *Transaction) Release() {
	t.all.mutex.Lock()
	defer t.all.mutex.Unlock()
	if t.requests--; t.requests > 0 || t.life.Err() != nil {
		return
	} else if t.all.closing {
		t.stop(errShutdown)
	} else {
		t.idle.Reset(t.all.IdleTime)
	}
}

// Drain refuses new transactions, and rolls each open one back as soon as no request uses it.
func (all *Transactions) Drain() {
	all.mutex.Lock()
	defer all.mutex.Unlock()
	all.closing = true
	for _, t := range all.list() {
		if t.requests == 0 {
			t.stop(errShutdown)
		}
	}
}

// Close rolls all transactions back, and returns once their stores are free.
func (all *Transactions) Close() {
	all.mutex.Lock()
	all.closing = true
	open := all.list()
	all.mutex.Unlock()
	for _, t := range open {
		t.End()
	}
}

func (all *Transactions) list() (list []*Transaction) {
	for _, own := range all.byOwner {
		list = slices.AppendSeq(list, maps.Values(own))
	}
	return list
}

// Err returns nil while the transaction is open, and then an error that says why it has ended.
func (t *Transaction) Err() error {
	if t.life.Err() != nil {
		return fmt.Errorf("%w: %w", relrdf.ErrTxDone, context.Cause(t.life))
	} else if tx := t.Started(); tx != nil {
		return tx.Err()
	}
	return nil
}

// Started returns the store's transaction, or nil if there has been no statement yet.
func (t *Transaction) Started() *relrdf.Tx { return t.tx.Load() }

// Start waits for the store's lock, unless the transaction has it. Ending ctx stops only the wait.
func (t *Transaction) Start(ctx context.Context, store *relrdf.Store) error {
	select {
	case t.turn <- struct{}{}:
		defer func() { <-t.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if t.Started() != nil {
		return nil
	}
	life, abandon := context.WithCancel(precondition.WithPermit(t.life, precondition.PermitOf(ctx)))
	keep := context.AfterFunc(ctx, abandon)
	// A request may take long to arrive, so it is this package that knows when the transaction is idle.
	tx, err := store.Begin(life, relrdf.TxOptions{User: t.owner.User, IdleTimeout: t.all.Lifetime})
	if !keep() || err != nil {
		abandon()
		return errors.Join(err, ctx.Err())
	}
	t.tx.Store(tx)
	return nil
}

// End rolls back what has not been committed, and forgets the transaction.
func (t *Transaction) End() {
	t.stop(errors.New("its client has ended it"))
	if tx := t.Started(); tx != nil {
		_ = tx.Rollback() // If the database cannot be told, the connection is dropped.
	}
	t.all.mutex.Lock()
	defer t.all.mutex.Unlock()
	t.idle.Stop()
	if delete(t.all.byOwner[t.owner], t.ID); len(t.all.byOwner[t.owner]) == 0 {
		delete(t.all.byOwner, t.owner)
	}
}
