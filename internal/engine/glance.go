package engine

import (
	"context"
	"strconv"

	"github.com/relrdf/relrdf/querymap"
)

// Glance answers a look-up in one round trip, if it has a cached plan that turns out to hold. The query then has its
// rows already, and the snapshot only describes the state that they are from. Otherwise the query is nil, and the
// caller goes on with Read, which also reports any failure of the database. Either way, the context's [Admission] has
// been confirmed unless there is an error.
func (h *Handle) Glance(
	ctx context.Context, text string, settings querymap.Settings,
) (snapshot Snapshot, q *querymap.Query, err error) {
	switch store := h.store.(type) {
	case *Tables:
		snapshot, q, err = store.glance(ctx, h, text, settings)
	case *View:
		snapshot, q, err = store.glance(ctx, h, text, settings)
	}
	if err == nil && q == nil {
		err = h.engine.confirmAdmission(ctx)
	}
	return snapshot, q, Cause(ctx, err)
}

func (t *Tables) glance(
	ctx context.Context, h *Handle, text string, settings querymap.Settings,
) (Snapshot, *querymap.Query, error) {
	place := t.place.Load()
	presumed := place.data.Presumed(h.grant)
	if presumed == nil || presumed.Schema().Move.HasTwin() {
		return nil, nil, nil
	}
	recalled := h.plans.Recall(ctx, presumed, text, settings)
	if recalled == nil {
		return nil, nil, nil
	}
	confirm, err := t.engine.confirmIn(ctx, place.connection, recalled.Glance)
	if err != nil {
		return nil, nil, err
	}
	found, ids, err := place.data.Glance(ctx, presumed, recalled.Glance, recalled.Terms)
	if err != nil {
		return nil, nil, giveUp(ctx, recalled)
	} else if err := confirm(); err != nil || !place.stillHolds(ctx, found.Schema(), revisionLife) {
		return nil, nil, err
	}
	return tablesSnapshot{found}, recalled.Confirm(found, ids), nil
}

func (v *View) glance(
	ctx context.Context, h *Handle, text string, settings querymap.Settings,
) (Snapshot, *querymap.Query, error) {
	c := v.current(ctx)
	if c == nil {
		return nil, nil, nil
	}
	pool, err := v.pool(ctx, c)
	if err != nil || !pool.Glances() {
		return nil, nil, err
	}
	s := &ViewSnapshot{owner: v, tx: pool.Unstarted(), compiled: c, grant: h.grant}
	recalled := h.plans.Recall(ctx, s, text, settings)
	if recalled == nil {
		return nil, nil, nil
	}
	// This fails if the rows of a table would have to be checked.
	tables := s.tablesOf(recalled.Plan, text)
	if _, err := c.view.Irregular(ctx, s.tx, tables); err != nil {
		return nil, nil, ctx.Err()
	} else if err := v.engine.confirmAdmission(ctx); err != nil {
		return nil, nil, err
	}
	recalled.Glance.Assumed = strconv.FormatInt(c.number, 10)
	passed := c.tables.Guard(pool.Dialect(), recalled.Glance, tables)
	if err := pool.Glance(ctx, recalled.Glance); err != nil {
		return nil, nil, giveUp(ctx, recalled)
	} else if !passed() {
		return nil, nil, nil
	}
	return s, recalled.Confirm(s, nil), nil
}

// giveUp deals with a glance that has failed. It returns an error only if the request has ended.
func giveUp(ctx context.Context, recalled *querymap.Recalled) error {
	if ctx.Err() == nil {
		recalled.Failed()
	}
	return ctx.Err()
}
