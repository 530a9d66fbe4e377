package feed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/rdf"
)

// Patch applies one patch. The caller sets the fields down to Warn, and calls Apply once.
type Patch struct {
	// Store is called for each commit, so a store that it creates is not made for a patch that cannot be read.
	Store      func() (*engine.Handle, error)
	Name, User string
	// Force applies the first transaction from a change log, wherever the store stands.
	Force bool
	// Warn may be nil.
	Warn func(string)

	// Summary says what has been committed, also after an error.
	Summary Summary

	// waiting has the transactions that are complete and not yet applied.
	waiting []*transaction
}

// Summary has the fields of relrdf.PatchSummary.
type Summary struct {
	Transactions, Skipped       int64
	Inserted, Deleted, Excluded int64
	Position                    string
	Warnings                    []string
}

// Apply applies the transactions of a patch in order, up to the first that is faulty. Those that have arrived together
// share a commit, and none waits for input that has not arrived.
func (p *Patch) Apply(ctx context.Context, content io.Reader) error {
	err := input.Stream(p.Name, content, func(text io.Reader) error {
		r := transactionReader{take: func(t *transaction) { p.waiting = append(p.waiting, t) }}
		r.rows = rdf.NewPatchReader(pausingReader{text, func() error { return p.commit(ctx) }}, p.Name)
		err := r.readAll()
		return cmp.Or(p.commit(ctx), err)
	})
	if err != nil && p.Summary.Transactions > 0 {
		err = fmt.Errorf("%w (transactions applied before that: %d)", err, p.Summary.Transactions)
	}
	return err
}

// pausingReader calls a function before each read, since any of them may have to wait.
type pausingReader struct {
	from   io.Reader
	before func() error
}

func (r pausingReader) Read(buffer []byte) (int, error) {
	const most = 256 << 10 // This bounds the transactions that wait.
	if err := r.before(); err != nil {
		return 0, err
	}
	return r.from.Read(buffer[:min(len(buffer), most)])
}

var errNothingToApply = errors.New("no transaction is to be applied")

// commit applies the waiting transactions. If one of them is refused, those before it are still committed.
func (p *Patch) commit(ctx context.Context) error {
	waiting := p.waiting
	if p.waiting = nil; len(waiting) == 0 {
		return ctx.Err()
	}
	defer func() {
		for _, t := range waiting {
			t.close()
		}
	}()
	return p.commitTogether(ctx, waiting)
}

// commitTogether finds a transaction that the store cannot take by halving the list.
func (p *Patch) commitTogether(ctx context.Context, waiting []*transaction) error {
	h, err := p.Store()
	if err != nil {
		return err
	}
	f := &follower{force: p.Force, store: h.Name()}
	counts, err := h.Commit(ctx, engine.Change{
		User: p.User, Alone: true,
		Apply: func(ctx context.Context, w *datamap.Writer) error { return f.applyAll(ctx, w, waiting) },
	})
	switch invalid := errors.Is(err, fault.ErrInvalid); {
	case invalid && len(waiting) == 1:
		return fault.Invalidf("%s", waiting[0].describe(err.Error()))
	case invalid:
		if err := p.commitTogether(ctx, waiting[:len(waiting)/2]); err != nil {
			return err
		}
		return p.commitTogether(ctx, waiting[len(waiting)/2:])
	case err != nil && !errors.Is(err, errNothingToApply):
		return engine.Cause(ctx, err)
	}
	s := &p.Summary
	s.Transactions, s.Skipped, s.Position, p.Force = s.Transactions+f.applied, s.Skipped+f.skipped, f.position, f.force
	s.Inserted, s.Deleted, s.Excluded = s.Inserted+counts.New, s.Deleted+counts.Deleted, s.Excluded+counts.Excluded
	if f.warning != "" {
		if s.Warnings = append(s.Warnings, f.warning); p.Warn != nil {
			p.Warn(f.warning)
		}
	}
	return f.refusal
}
