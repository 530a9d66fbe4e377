package api

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestSmallUpdatesShareAPlaceUntilAnotherStoreWantsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		only := newPlaces("writes", 1)
		busy, other := newWriteTurns(only), newWriteTurns(only)
		// enter returns once a write has gone ahead or is waiting. The channel gets its outcome.
		enter := func(ctx context.Context, store *writeTurns, grouped bool) chan error {
			outcome := make(chan error, 1)
			go func() { outcome <- store.take(ctx, &runningTask{client: new(clientWait)}, grouped, time.Hour) }()
			synctest.Wait()
			return outcome
		}
		expect := func(what string, outcome chan error, ahead bool) {
			t.Helper()
			if synctest.Wait(); (len(outcome) == 1 && <-outcome == nil) != ahead {
				t.Fatalf("%s: going ahead should be %v", what, ahead)
			}
		}
		expect("the first update", enter(t.Context(), busy, true), true)
		expect("the second update", enter(t.Context(), busy, true), true)

		ctx, cancel := context.WithCancel(t.Context())
		load := enter(ctx, busy, false)
		expect("a load behind updates", load, false)
		if cancel(); !errors.Is(<-load, context.Canceled) {
			t.Error("a cancelled write went ahead")
		}

		elsewhere := enter(t.Context(), other, true)
		third := enter(t.Context(), busy, true)
		expect("an update behind another store's", third, false)
		busy.leave(true)
		busy.leave(true)
		expect("the other store's update", elsewhere, true)
		other.leave(true)
		expect("the third update", third, true)
		if busy.leave(true); only.count() != 0 {
			t.Error("a place is still taken")
		}
	})
}
