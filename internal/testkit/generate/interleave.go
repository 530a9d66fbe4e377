package generate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/rdf"
)

const repeatedQueries, rounds = 10, 8

// NewInterleaved returns a case that asks the same few queries again and again, with a write of one quad before each
// round. Such a write leaves most cached plans in use, so the case finds those that have become stale.
func NewInterleaved(seed uint64) (*Case, error) {
	var queries []string
	return newCase(seed, rounds*(repeatedQueries+1), func(g *generator, number int) (Step, error) {
		if number < repeatedQueries {
			step, err := g.step(0)
			queries = append(queries, step.Text)
			return step, err
		}
		if turn := number % (repeatedQueries + 1); turn < repeatedQueries {
			step := Step{Text: queries[turn]}
			// If the writes have left its answer open or made it too much work, another write takes its turn.
			if v, err := g.tryQuery(&step); v != undetermined && !errors.Is(err, reference.ErrTooMuchWork) {
				return step, err
			}
		}
		for {
			step := Step{Text: g.oneQuadUpdate()}
			if v, err := g.tryUpdate(&step, true); err != nil || v == fit {
				return step, err
			}
		}
	})
}

// oneQuadUpdate deletes a quad, or inserts one that is mostly made of terms that the store has.
func (g *generator) oneQuadUpdate() string {
	quads := slices.DeleteFunc(g.store.Quads(), func(q rdf.Quad) bool {
		return q.Subject.Kind == rdf.Blank || q.Object.Kind == rdf.Blank
	})
	if len(quads) == 0 {
		return "INSERT DATA { <urn:s> <urn:p> <urn:o> }"
	}
	verb, q, other := "INSERT", quads[g.IntN(len(quads))], quads[g.IntN(len(quads))]
	switch g.IntN(6) {
	case 0, 1:
		verb = "DELETE"
	case 2:
		q.Subject = other.Subject
	case 3:
		q.Object = other.Object
	case 4:
		q.Graph = other.Graph
	case 5:
		q.Subject = rdf.NewIRI(fmt.Sprint("urn:new", g.IntN(10)))
	}
	triple := fmt.Sprint(q.Subject, " ", q.Predicate, " ", q.Object)
	if !q.Graph.IsZero() {
		triple = fmt.Sprintf("GRAPH %s { %s }", q.Graph, triple)
	}
	return verb + " DATA { " + triple + " }"
}
