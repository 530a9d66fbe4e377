package api

import (
	"context"
	"errors"

	"github.com/relrdf/relrdf/internal/engine"
)

// Reading the accounts' revision would double the round trips of a look-up. So a route that answers queries admits its
// caller by the accounts as they were last read, and the query confirms them. Anything else that such a route does must
// call confirm first, and so must the report of an error.

// presuming marks a handler that keeps to those rules.
func (h handler) presuming() handler {
	h.presumes = true
	return h
}

// presume lets admit use the accounts as they were last read, if a query can confirm them for nothing.
func (c *call) presume() {
	if last := c.server.accounts.Last(); last != nil && c.server.catalog.Glances() {
		c.state, c.presumed = last, &engine.Admission{Revision: last.Revision}
	}
}

// confirm makes sure that the caller is judged by the accounts as they are now. If they have changed, it admits the
// caller anew, and says so.
func (c *call) confirm() (changed bool, err error) {
	presumed := c.presumed
	if c.presumed = nil; presumed == nil || presumed.Confirmed {
		return false, nil
	} else if err := c.refresh(nil); err != nil || c.state.Revision == presumed.Revision {
		return false, err
	}
	c.who, c.store = principal{}, nil
	return true, c.admit(storeReader)
}

// confirming runs a query, and runs it again if it finds that the accounts have changed.
func (c *call) confirming(query func() error) error {
	if err := query(); !errors.Is(err, engine.ErrAccountsChanged) {
		return err
	} else if _, err := c.confirm(); err != nil {
		return err
	}
	return query()
}

// queryContext has the query confirm the accounts, if they are only presumed.
func (c *call) queryContext(ctx context.Context) context.Context {
	if c.presumed == nil {
		return ctx
	}
	return engine.WithAdmission(ctx, c.presumed)
}

// admitTo is admit for a route.
func (c *call) admitTo(r route) error {
	if r.presumes {
		c.presume()
	}
	refusal := c.admit(r.need)
	if refusal != nil {
		if changed, err := c.confirm(); changed || err != nil {
			return err
		}
	}
	return refusal
}

// confirmFailure returns the error to report for a request that has failed. A caller who has lost its rights is told
// only that.
func (c *call) confirmFailure(failure error) error {
	if failure != nil && c.ctx.Err() == nil {
		if _, err := c.confirm(); err != nil {
			return err
		}
	}
	return failure
}
