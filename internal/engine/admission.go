package engine

import (
	"context"
	"errors"

	"github.com/relrdf/relrdf/dialect"
)

// ErrAccountsChanged says that a query was admitted by accounts that are out of date. Nothing has come of it.
var ErrAccountsChanged = errors.New("the accounts have changed")

// Admission says that a query was admitted by the accounts as they were last read, which spares it a round trip. They
// are confirmed by the query's glance, or else before anything is run.
type Admission struct {
	// Revision is as from catalog.Catalog.AccountsRevision.
	Revision int64
	// Confirmed is set once the catalog has been seen to have that revision still.
	Confirmed bool
}

type admissionKey struct{}

// WithAdmission returns the context for a query that must confirm an admission.
func WithAdmission(ctx context.Context, a *Admission) context.Context {
	return context.WithValue(ctx, admissionKey{}, a)
}

// unconfirmed returns nil if the context has nothing to confirm.
func unconfirmed(ctx context.Context) *Admission {
	if a, _ := ctx.Value(admissionKey{}).(*Admission); a != nil && !a.Confirmed {
		return a
	}
	return nil
}

func (a *Admission) compare(revision int64) error {
	if a.Confirmed = revision == a.Revision; !a.Confirmed {
		return ErrAccountsChanged
	}
	return nil
}

// confirmAdmission asks the catalog, if the context has an admission to confirm.
func (e *Engine) confirmAdmission(ctx context.Context) error {
	a := unconfirmed(ctx)
	if a == nil {
		return nil
	}
	revision, err := e.catalog.AccountsRevision(ctx)
	if err != nil {
		return err
	}
	return a.compare(revision)
}

// confirmIn has a glance at a database confirm the context's admission, if the catalog is there. The function is to be
// called once the glance has succeeded. If the catalog is elsewhere, confirmIn asks it at once.
func (e *Engine) confirmIn(ctx context.Context, db *dialect.DB, g *dialect.Glance) (func() error, error) {
	a := unconfirmed(ctx)
	if a == nil || db != e.home || !e.catalog.Glances() {
		return func() error { return nil }, e.confirmAdmission(ctx)
	}
	revision := e.catalog.CheckRevision(g)
	return func() error { return a.compare(revision()) }, nil
}
