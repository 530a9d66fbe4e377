package spool

import (
	"context"
	"fmt"
	"sync"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

// Relay passes rows from a producer that never waits to a reader that may be slow.
type Relay struct {
	ctx  context.Context
	stop context.CancelFunc
	// news has a token if waiting may have changed, and ended is closed once err is set.
	news, ended chan struct{}
	err         error

	mutex   sync.Mutex
	waiting backlog
}

// backlog has its first rows as they are, since a reader that keeps up needs no more.
type backlog struct {
	terms  []rdf.Term
	widths []int
	size   int
	rest   Spool
}

// StartRelay runs produce in the background. The caller must close the relay.
func StartRelay(ctx context.Context, produce func(ctx context.Context, add func([]rdf.Term) error) error) *Relay {
	r := &Relay{news: make(chan struct{}, 1), ended: make(chan struct{})}
	r.ctx, r.stop = context.WithCancel(ctx)
	r.waiting.rest.Account = quota.TempOf(ctx)
	go func() {
		defer close(r.ended)
		defer func() {
			// The caller's own recovery cannot reach this goroutine.
			if cause := recover(); cause != nil {
				r.err = fmt.Errorf("internal error: %v", cause)
			}
		}()
		r.err = produce(r.ctx, r.add)
	}()
	return r
}

func (r *Relay) add(row []rdf.Term) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	b := &r.waiting
	if b.size >= inMemory {
		return b.rest.Add(row)
	} else if b.size == 0 {
		select {
		case r.news <- struct{}{}:
		default:
		}
	}
	b.terms, b.widths, b.size = append(b.terms, row...), append(b.widths, len(row)), b.size+Size(row)
	return nil
}

// Each calls visit with each row, which is valid only during the call, and then returns the producer's error.
func (r *Relay) Each(visit func([]rdf.Term) error) error {
	taken := backlog{rest: Spool{Account: quota.TempOf(r.ctx)}}
	for ended := false; !ended; {
		select {
		case <-r.news:
		case <-r.ended:
			ended = true
		}
		r.mutex.Lock()
		taken, r.waiting = r.waiting, taken
		r.mutex.Unlock()
		err := taken.drain(func(row []rdf.Term) error {
			if err := r.ctx.Err(); err != nil {
				return err
			}
			return visit(row)
		})
		if err != nil {
			return err
		}
	}
	return r.err
}

func (b *backlog) drain(visit func([]rdf.Term) error) error {
	defer b.rest.Close()
	terms, widths := b.terms, b.widths
	b.terms, b.widths, b.size = terms[:0], widths[:0], 0
	for _, width := range widths {
		if err := visit(terms[:width:width]); err != nil {
			return err
		}
		terms = terms[width:]
	}
	return b.rest.Each(visit)
}

// Close stops the producer, waits for it, and releases the rows.
func (r *Relay) Close() {
	r.stop()
	<-r.ended
	r.waiting.rest.Close()
}
