package generate

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/rdf"
)

const repeatedQueries, rounds = 12, 12

// probes are queries whose plans take something from the data that a small write can change: a count, a list of
// predicates, an IRI's lack of an id, or the kinds of term in a column. $P stands for the predicate that is written to.
var probes = []string{
	"SELECT (COUNT(*) AS ?n) { ?s $P ?o }",
	"SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p",
	"SELECT * { <urn:new0> ?p ?o }",
	"SELECT * { ?s $P ?o FILTER (?s = <urn:new1> || ?o = <urn:new0>) }",
	"SELECT * { VALUES ?s { <urn:new0> <urn:new1> } ?s $P ?o }",
	"SELECT * { ?s $P ?o }",
	"SELECT * { GRAPH ?g { ?s $P ?o } }",
}

// NewInterleaved returns a case that asks the same few queries again and again, with a write of one quad before each
// round. Such a write leaves most cached plans in use, so the case finds those that have become stale.
func NewInterleaved(seed uint64) (*Case, error) {
	var queries []string
	return newCase(seed, rounds*(repeatedQueries+1), func(g *generator, number int) (Step, error) {
		if number < repeatedQueries {
			step, err := g.repeatedQuery(number)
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

// repeatedQuery returns one of the probes, and after those any query.
func (g *generator) repeatedQuery(number int) (Step, error) {
	quads := g.writable()
	if number >= len(probes) || len(quads) == 0 {
		return g.step(0)
	} else if number == 0 {
		g.written = quads[g.IntN(len(quads))].Predicate
	}
	step := Step{Text: strings.ReplaceAll(probes[number], "$P", g.written.String())}
	_, err := g.tryQuery(&step)
	return step, err
}

// writable lists the store's quads that an update can spell.
func (g *generator) writable() []rdf.Quad {
	return slices.DeleteFunc(g.store.Quads(), func(q rdf.Quad) bool {
		return q.Subject.Kind == rdf.Blank || q.Object.Kind == rdf.Blank
	})
}

// oneQuadUpdate deletes a quad, or inserts one that is mostly made of terms that the store has.
func (g *generator) oneQuadUpdate() string {
	quads := g.writable()
	if len(quads) == 0 {
		return "INSERT DATA { <urn:s> <urn:p> <urn:o> }"
	}
	verb, q, other := "INSERT", quads[g.IntN(len(quads))], quads[g.IntN(len(quads))]
	if i := slices.IndexFunc(quads, func(q rdf.Quad) bool { return q.Predicate == g.written }); i >= 0 && g.chance(60) {
		q = quads[i]
	}
	switch g.IntN(7) {
	case 0, 1:
		verb = "DELETE"
	case 2:
		q.Subject = other.Subject
	case 3:
		q.Object = other.Object
	case 4:
		q.Graph = other.Graph
	case 5, 6:
		q.Subject = rdf.NewIRI(fmt.Sprint("urn:new", g.IntN(2)))
	}
	triple := fmt.Sprint(q.Subject, " ", q.Predicate, " ", q.Object)
	if !q.Graph.IsZero() {
		triple = fmt.Sprintf("GRAPH %s { %s }", q.Graph, triple)
	}
	return verb + " DATA { " + triple + " }"
}
