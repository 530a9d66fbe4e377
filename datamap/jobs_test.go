package datamap

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestRunsKeepTheirOrderAndStopAtAFailure(t *testing.T) {
	broken := errors.New("broken")
	release := make(chan struct{})
	var j jobs
	var ran []int
	var first *run
	for i, outcome := range []error{nil, nil, broken, nil} {
		j.add(func(context.Context) error {
			<-release
			ran = append(ran, i)
			return outcome
		})
		if j.start(t.Context()); i == 0 {
			first = j.latest()
		}
	}
	close(release)
	if err := j.waitFor(first); err != nil {
		t.Errorf("the first run gives %v", err)
	}
	j.add(func(context.Context) error { return errors.New("ran after a failure") })
	if err := j.finish(t.Context()); !errors.Is(err, broken) || !slices.Equal(ran, []int{0, 1, 2}) {
		t.Errorf("ran %v with the error %v", ran, err)
	}
}

func TestAbandonCancelsEveryRun(t *testing.T) {
	var j jobs
	for range 3 {
		j.add(func(ctx context.Context) error {
			<-ctx.Done()
			return nil
		})
		j.start(t.Context())
	}
	if j.abandon(); j.latest() != nil {
		t.Error("a run is left")
	}
}
