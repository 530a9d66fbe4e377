package querymap

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func numberedTriple(i, padding int) rdf.Quad {
	return rdf.Quad{Subject: rdf.NewIRI("urn:s"), Predicate: rdf.NewIRI("urn:p"),
		Object: rdf.NewString(fmt.Sprint(i, strings.Repeat(" ", padding)))}
}

func TestTripleSetPassesEachTripleOnce(t *testing.T) {
	const count = 300
	// The padding makes the waiting triples too large for the spools' memory.
	for _, c := range []struct{ limit, padding int }{{1, 0}, {count - 1, 0}, {count, 0}, {10, 40_000}} {
		set, passed := tripleSet{limit: c.limit}, map[rdf.Quad]int{}
		visit := func(triple rdf.Quad) error {
			passed[triple]++
			return nil
		}
		for i := range 2 * count {
			check(t, set.add(numberedTriple(i%count, c.padding), visit))
		}
		if len(passed) != c.limit || len(set.seen) != c.limit {
			t.Errorf("%+v: %d passed at once, and %d are remembered", c, len(passed), len(set.seen))
		}
		check(t, set.finish(t.Context(), visit))
		set.close()
		for i := range count {
			if times := passed[numberedTriple(i, c.padding)]; times != 1 || len(passed) != count {
				t.Fatalf("%+v: triple %d passed %d times, among %d", c, i, times, len(passed))
			}
		}
	}
}

func TestTripleSetStopsWithItsContext(t *testing.T) {
	set := tripleSet{limit: 1}
	defer set.close()
	ctx, cancel := context.WithCancel(t.Context())
	visit := func(rdf.Quad) error { return nil }
	for i := range 10 {
		check(t, set.add(numberedTriple(i, 0), visit))
	}
	cancel()
	if err := set.finish(ctx, visit); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
