package spool

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

// patience is how long a producer waits for the reader before it writes to a file. A reader that takes the waiting rows
// in that time is about as fast as a database, and a file would only slow both down.
const patience = 50 * time.Millisecond

// Relay passes rows from a producer to a reader that may be slow. Rows that the reader is not ready for go to a
// temporary file, so the producer never waits long.
type Relay struct {
	ctx  context.Context
	stop context.CancelFunc
	// news has a token if rows may be waiting, room has one if they may have been taken, and ended
	// is closed once err is set.
	news, room, ended chan struct{}
	err               error

	mutex   sync.Mutex
	waiting backlog
}

// backlog holds the rows that wait for the reader. The first are kept as terms, which is all that is needed while the
// reader keeps up.
type backlog struct {
	terms  []rdf.Term
	widths []int
	size   int
	// overflows is set once rows go to rest.
	overflows bool
	rest      Spool
}

// StartRelay runs produce in the background. The caller must close the relay.
func StartRelay(ctx context.Context, produce func(ctx context.Context, add func([]rdf.Term) error) error) *Relay {
	r := &Relay{news: make(chan struct{}, 1), room: make(chan struct{}, 1), ended: make(chan struct{})}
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
	for b.size >= inMemory && !b.overflows {
		r.mutex.Unlock()
		late := false
		select {
		case <-r.room:
		case <-time.After(patience):
			late = true
		}
		r.mutex.Lock()
		b.overflows = late && b.size > 0
	}
	if b.overflows {
		return b.rest.Add(row)
	} else if b.size == 0 {
		signal(r.news)
	}
	b.terms, b.widths, b.size = append(b.terms, row...), append(b.widths, len(row)), b.size+Size(row)
	return nil
}

func signal(tokens chan<- struct{}) {
	select {
	case tokens <- struct{}{}:
	default:
	}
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
		signal(r.room)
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
	b.terms, b.widths, b.size, b.overflows = terms[:0], widths[:0], 0, false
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
