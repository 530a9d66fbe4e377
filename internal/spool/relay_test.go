package spool

import (
	"context"
	"errors"
	"strconv"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func TestRelayKeepsOrderAndEndsWithoutItsReader(t *testing.T) {
	const rows = 50_000
	last, ended := errors.New("the producer's error"), make(chan struct{})
	relay := StartRelay(t.Context(), func(_ context.Context, add func([]rdf.Term) error) error {
		defer close(ended)
		for i := range rows {
			if err := add([]rdf.Term{rdf.NewString(strconv.Itoa(i))}); err != nil {
				return err
			}
		}
		return last
	})
	defer relay.Close()
	count := 0
	err := relay.Each(func(row []rdf.Term) error {
		if count == rows/2 {
			<-ended
		}
		if count++; row[0].Value != strconv.Itoa(count-1) {
			return errors.New("a row is out of order")
		}
		return nil
	})
	if count != rows || !errors.Is(err, last) {
		t.Errorf("got %d rows, and %v", count, err)
	}
}
