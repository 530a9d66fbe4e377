// Package generate makes seeded test cases for a store: a logical schema, data,
// and queries and updates with the answers of package reference.
//
// Every answer is determined by the standard and by package eval. A request
// whose answer might depend on blank node labels or on the order of solutions
// is dropped, as is one that is too much work for the reference.
package generate

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Steps is the number of steps in a case.
const Steps = 50

const (
	maxWork = 150_000
	// Updates keep the store between these sizes, so that later queries have
	// answers and stay cheap. Only the last few steps may empty it.
	minQuads, maxQuads = 20, 160
	lastSteps          = 4
)

// Case is a schema, data and a sequence of requests, all generated from one seed.
type Case struct {
	Seed uint64
	// Tame is set if, as loaded, each predicate has objects of one type, no value is too large for its native column,
	// and no term holds a NUL.
	Tame bool
	// Schema is a logical schema's YAML.
	Schema string
	// Loads holds one to three N-Quads documents, and Loaded holds all their quads.
	Loads  []string
	Loaded []rdf.Quad
	Steps  []Step
	// Dropped counts the requests that were made up and not used.
	Dropped Dropped
}

// Dropped counts unused requests by cause.
type Dropped struct {
	TooMuchWork, Undetermined int
	// Dull counts queries with no answer, and updates that change nothing, make tame data mixed, or change too much.
	// Some of all but the last kind are kept.
	Dull int
}

// Step is a query or an update, with what it must give.
type Step struct {
	Text string
	// Query is the parsed query, or nil for an update. Want is its answer.
	Query *sparql.Query
	Want  *reference.Result
	// Fails is set if the update must be refused. After is the store's contents
	// once it has run.
	Fails bool
	After []rdf.Quad
}

// generator holds the state from which one case is drawn.
type generator struct {
	*rand.Rand
	vocabulary
	store   *reference.Store
	dropped Dropped
	// serial numbers the variables of the current request.
	serial int
	// written is the predicate that most writes of an interleaved case have.
	written rdf.Term
}

// New returns the case of a seed. An error is a fault in the generator, the
// parsers or the reference.
func New(seed uint64) (*Case, error) { return newCase(seed, Steps, (*generator).step) }

func newCase(seed uint64, steps int, next func(g *generator, number int) (Step, error)) (*Case, error) {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), store: &reference.Store{MaxWork: maxWork}}
	g.chooseVocabulary()
	c := &Case{Seed: seed, Tame: g.tame}
	for _, quads := range g.loads() {
		g.store.Add(quads...)
		c.Loads = append(c.Loads, nQuads(quads))
	}
	c.Loaded = g.store.Quads()
	var err error
	if c.Schema, err = (schemaWriter{g}).schema(); err != nil {
		return nil, fmt.Errorf("seed %d: %w", seed, err)
	}
	for len(c.Steps) < steps {
		step, err := next(g, len(c.Steps))
		if err != nil {
			return nil, fmt.Errorf("seed %d: %w\n%s", seed, err, step.Text)
		}
		c.Steps = append(c.Steps, step)
	}
	c.Dropped = g.dropped
	return c, nil
}

// verdict says whether a request is fit for a case.
type verdict uint8

const (
	fit verdict = iota
	undetermined
	dull
)

func (g *generator) step(number int) (Step, error) {
	// The first queries see the data as it was loaded.
	isUpdate := number >= Steps/4 && g.chance(22)
	for {
		g.serial = 0
		var step Step
		var v verdict
		var err error
		if isUpdate {
			step.Text = prologue + updateWriter{g}.update()
			v, err = g.tryUpdate(&step, number >= Steps-lastSteps)
		} else {
			step.Text = prologue + g.query()
			v, err = g.tryQuery(&step)
		}
		switch {
		case errors.Is(err, reference.ErrTooMuchWork):
			g.dropped.TooMuchWork++
		case err != nil || v == fit:
			return step, err
		case v == undetermined:
			g.dropped.Undetermined++
		default:
			g.dropped.Dull++
		}
	}
}

func (g *generator) tryQuery(step *Step) (v verdict, err error) {
	if step.Query, err = sparql.ParseQuery(step.Text, sparql.Options{}); err != nil {
		return v, err
	}
	if _, err := sparql.ParseQuery(step.Text, sparql.Options{Check: eval.Check}); err != nil {
		return dull, nil // it is refused before it runs
	}
	switch step.Want, err = g.store.Query(step.Query); {
	case err != nil:
		return v, err
	case step.Want.Undetermined:
		return undetermined, nil
	case step.Empty() && g.chance(85):
		return dull, nil
	}
	return fit, nil
}

func (g *generator) tryUpdate(step *Step, mayEmpty bool) (verdict, error) {
	update, err := sparql.ParseUpdate(step.Text, sparql.Options{})
	if err != nil {
		return fit, err
	}
	_, err = sparql.ParseUpdate(step.Text, sparql.Options{Check: eval.Check})
	for _, operation := range update.Operations {
		if modify, ok := operation.(*sparql.Modify); ok && err == nil {
			err = eval.BindingsOf(modify.Where).CheckReplacement(modify)
		}
	}
	if err != nil {
		return dull, nil // it is refused before it runs
	}
	before, next := g.store.Quads(), g.store.Clone()
	open, err := next.TryUpdate(update)
	step.Fails = errors.Is(err, reference.ErrNoGraph) || errors.Is(err, reference.ErrGraphExists)
	if err != nil && !step.Fails {
		return fit, err
	}
	step.After = next.Quads()
	size := len(step.After)
	switch {
	// The standard does not say whether a template may name a graph by a blank node.
	case open || slices.ContainsFunc(next.Graphs(), func(name rdf.Term) bool { return name.Kind == rdf.Blank }):
		return undetermined, nil
	case size > max(maxQuads, len(before)),
		!mayEmpty && inDefaultGraph(step.After) < min(minQuads, inDefaultGraph(before)),
		g.tame && strays(step.After) > strays(before) && g.chance(90),
		slices.Equal(before, step.After) && g.chance(60):
		return dull, nil
	}
	g.store = next
	return fit, nil
}

// strays counts the datatypes that predicates have beyond their first.
func strays(quads []rdf.Quad) int {
	predicates, pairs := map[string]bool{}, map[[2]string]bool{}
	for _, q := range quads {
		predicates[q.Predicate.Value] = true
		pairs[[2]string{q.Predicate.Value, q.Object.Datatype}] = true
	}
	return len(pairs) - len(predicates)
}

func inDefaultGraph(quads []rdf.Quad) (count int) {
	for _, q := range quads {
		if q.Graph.IsZero() {
			count++
		}
	}
	return count
}

// Empty reports whether the step is a query whose answer has nothing in it, or
// nothing but the zeros of aggregates over no solutions.
func (s Step) Empty() bool {
	if s.Want == nil || len(s.Want.Rows) > 1 || len(s.Want.Triples) > 0 || s.Want.Boolean {
		return false
	}
	hasValue := func(t rdf.Term) bool { return t.Value != "" && t.Value != "0" }
	return !slices.ContainsFunc(slices.Concat(s.Want.Rows...), hasValue)
}

func nQuads(quads []rdf.Quad) string {
	var text strings.Builder
	for _, q := range quads {
		fmt.Fprintln(&text, q)
	}
	return text.String()
}
