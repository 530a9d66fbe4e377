package relrdf

import (
	"cmp"
	"context"
	"iter"
	"strconv"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/query"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
)

// ErrTxDone matches the error of a statement that has ended its transaction, and of every later one.
var ErrTxDone = query.ErrTxDone

// TxOptions configures a transaction. The zero value is usable.
type TxOptions struct {
	// IdleTimeout is how long the transaction may go unused before it is rolled back. 0 means a minute.
	IdleTimeout time.Duration
	// User is recorded in the log of updates, where the transaction is one entry. It is as in UpdateOptions.
	User string
}

// Tx is a transaction: queries and changes that see each other's writes, which no one else sees before Commit. It holds
// the store's write lock from Begin to its end, so other writers wait, and readers do not. It is safe for concurrent
// use, and runs one statement at a time.
//
// A statement that is refused before it runs, as for a syntax error or an invalid term, leaves the transaction as it
// was. One that fails or is cancelled while it runs rolls the transaction back, and its error also matches ErrTxDone.
type Tx struct{ tx *query.Tx }

// Begin waits for the store's write lock, and starts a transaction, which the caller must commit or roll back. It is
// rolled back when ctx ends.
func (s *Store) Begin(ctx context.Context, options TxOptions) (*Tx, error) {
	if options.IdleTimeout < 0 {
		return nil, fault.Invalidf("a transaction's idle timeout cannot be negative")
	}
	tx, err := query.Begin(ctx, s.handle, options.User, cmp.Or(options.IdleTimeout, time.Minute))
	if err != nil {
		return nil, err
	}
	return &Tx{tx}, nil
}

// Query is like [Store.Query], but it runs the query to its end, and keeps a large answer in a temporary file. The
// result stays as it is, whatever the transaction does next, and can be read after that has ended.
func (t *Tx) Query(ctx context.Context, text string, options QueryOptions) (*Result, error) {
	request, err := options.request(text)
	if err != nil {
		return nil, err
	}
	answer, err := t.tx.Query(ctx, request)
	if err != nil {
		return nil, err
	}
	return &Result{answer}, nil
}

// Update is like [Store.Update]. The option User is ignored.
func (t *Tx) Update(ctx context.Context, text string, options UpdateOptions) (UpdateSummary, error) {
	request, err := options.request(text)
	if err != nil {
		return UpdateSummary{}, err
	}
	return updateSummary(t.tx.Update(ctx, request, options.DefaultGraphAlias))
}

// Quads gives access to the quads as the transaction sees them.
func (t *Tx) Quads() Quads { return Quads{tx: t.tx} }

// Err returns nil while the transaction is open, and then an error that matches ErrTxDone and says why it has ended.
func (t *Tx) Err() error { return t.tx.Err() }

// Commit keeps all changes and ends the transaction. If it fails, it rolls back.
func (t *Tx) Commit(ctx context.Context) error { return t.tx.Commit(ctx) }

// Rollback undoes all changes and frees the store. It stops a statement that is running. After the transaction has
// ended it does nothing, so it can be deferred.
func (t *Tx) Rollback() error { return t.tx.Rollback() }

// Quads reads and changes the quads of a store or of a transaction, without SPARQL. On a store, each call is a
// transaction of its own. A blank node is the store's node of that label: the same in every call, and in results.
type Quads struct {
	handle *engine.Handle
	tx     *query.Tx
}

// Quads gives access to the store's quads. With a restricted handle or a view, they can only be read.
func (s *Store) Quads() Quads { return Quads{handle: s.handle} }

// Pattern selects quads. A zero subject, predicate or object matches any term, so the zero Pattern matches all quads.
type Pattern struct {
	Subject, Predicate, Object rdf.Term
	// Graphs lists the graphs to look in, where the zero term is the default graph. If it is empty, all are meant.
	Graphs []rdf.Term
}

// MatchOptions configures Match and Count. The zero value gives the quads that are stated.
type MatchOptions struct {
	// Entailed adds those that follow from them at the store's default level of entailment.
	Entailed bool
	// Memory and Temp are as in QueryOptions.
	Memory, Temp int64
}

// Change removes quads and then adds quads, all or nothing. Each sequence may be nil. All are read to their end, into
// a temporary file if they are long, before anything changes. So they may read the store or the transaction.
type Change struct {
	// RemoveMatching removes the stated quads that match any of its patterns.
	RemoveMatching iter.Seq2[Pattern, error]
	Remove, Add    iter.Seq2[rdf.Quad, error]
	// Replace, unless it is nil, makes some graphs hold just the quads that Add has for them. Only the difference is
	// written and counted.
	Replace *Replacement
	// Prefixes gives some of the store's prefixes their namespaces, and removes those whose namespace is empty. It is
	// read after the sequences, which may add to it.
	Prefixes map[string]string
	// Temp and User are as in UpdateOptions.
	Temp int64
	User string
}

// Replacement says which graphs a Change replaces.
type Replacement struct {
	// Graphs is as in Pattern, so if it is empty, all are meant.
	Graphs []rdf.Term
	// NewBlanks treats the blank nodes of Add as a load treats those of a file. Each is a new node, or takes the place
	// of a stored one that has the same surroundings.
	NewBlanks bool
}

// Listed returns a sequence of some items, for a Change.
func Listed[T any](items ...T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, item := range items {
			if !yield(item, nil) {
				return
			}
		}
	}
}

// Add adds those of the quads that the store lacks.
func (q Quads) Add(ctx context.Context, quads ...rdf.Quad) (UpdateSummary, error) {
	return q.Change(ctx, Change{Add: Listed(quads...)})
}

// Remove removes those of the quads that the store has. A quad without a graph leaves only the default graph.
func (q Quads) Remove(ctx context.Context, quads ...rdf.Quad) (UpdateSummary, error) {
	return q.Change(ctx, Change{Remove: Listed(quads...)})
}

// Change makes a change. An invalid quad or pattern is ErrInvalid, and an error of a sequence is returned as it is.
func (q Quads) Change(ctx context.Context, c Change) (_ UpdateSummary, err error) {
	if _, err := (QueryOptions{Temp: c.Temp}).request(""); err != nil {
		return UpdateSummary{}, err
	}
	change := query.QuadChange{
		Remove: c.Remove, Add: c.Add, Replace: (*query.Replacement)(c.Replace), Prefixes: c.Prefixes, Temp: c.Temp,
	}
	if c.RemoveMatching != nil {
		change.RemoveMatching = func(yield func(query.Pattern, error) bool) {
			c.RemoveMatching(func(p Pattern, err error) bool { return yield(query.Pattern(p), err) })
		}
	}
	var counts datamap.Summary
	if q.tx != nil {
		counts, err = q.tx.ChangeQuads(ctx, change)
	} else {
		counts, err = query.ChangeQuads(ctx, q.handle, change, c.User)
	}
	return updateSummary(counts, new(querymap.Update), err)
}

// Match yields each quad that matches a pattern, from one snapshot, and then the error, if there is one. It reads a
// virtual graph only if the pattern names it.
func (q Quads) Match(ctx context.Context, p Pattern, options MatchOptions) iter.Seq2[rdf.Quad, error] {
	return sequence(func(visit func(rdf.Quad) error) error {
		return q.rows(ctx, query.Pattern(p).Matches, options, func(row []rdf.Term) error {
			return visit(spool.QuadOf(row))
		})
	})
}

// Count returns the number of quads that Match would yield.
func (q Quads) Count(ctx context.Context, p Pattern, options MatchOptions) (count int64, err error) {
	err = q.rows(ctx, query.Pattern(p).Count, options, func(row []rdf.Term) (err error) {
		count, err = strconv.ParseInt(row[0].Value, 10, 64)
		return err
	})
	return count, err
}

func (q Quads) rows(
	ctx context.Context, build func() (query.Request, error), o MatchOptions, visit func([]rdf.Term) error,
) error {
	request, err := build()
	if _, badLimit := (QueryOptions{Memory: o.Memory, Temp: o.Temp}).request(""); cmp.Or(err, badLimit) != nil {
		return cmp.Or(err, badLimit)
	}
	request.Settings.StoreEntailment, request.Settings.Memory, request.Temp = o.Entailed, o.Memory, o.Temp
	var answer *query.Answer
	if q.tx != nil {
		answer, err = q.tx.Query(ctx, request)
	} else {
		answer, err = query.Start(ctx, q.handle, request)
	}
	if err != nil {
		return err
	}
	return answer.Rows(visit)
}

// Prefixes returns the store's prefixes, with their namespaces. A restricted handle has none.
func (q Quads) Prefixes(ctx context.Context) (prefixes map[string]string, err error) {
	if q.tx != nil {
		prefixes, err = q.tx.Prefixes(ctx)
	} else {
		prefixes, err = engine.Read(ctx, q.handle, func(state engine.Snapshot) (map[string]string, error) {
			return state.Prefixes(), nil
		})
	}
	return copyPrefixes(prefixes), err
}
