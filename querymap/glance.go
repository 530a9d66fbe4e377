package querymap

import (
	"context"
	"errors"
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/plancache"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

const (
	// maxGlanceText keeps a long query, which is seldom a look-up, from being parsed twice.
	maxGlanceText = 16 << 10
	// maxDoubts bounds the absent terms that one glance looks for.
	maxDoubts = 128
)

// Recalled is a cached plan that is presumed to suit the database. The caller runs its Glance, and then has Confirm
// find out whether the presumption was right. Nothing is planned or cached before that.
type Recalled struct {
	Glance *dialect.Glance
	// Terms lists the terms whose ids the glance must find.
	Terms []rdf.Term
	// Plan may be that of the query's skeleton. It tells which tables are read, and must not be run.
	Plan *Query

	request *request
	plans   *queryPlans
	key     plancache.Key
	// skeleton and parsed are nil if the plan was found by the query's text.
	skeleton *plancache.Skeleton
	parsed   *sparql.Query
}

// Recall returns the cached plan for a query if that is a look-up, and otherwise nil. The snapshot is one that can run
// no statement.
func (c *Cache) Recall(ctx context.Context, presumed Snapshot, text string, settings Settings) *Recalled {
	r := c.newRequest(ctx, presumed, settings)
	if len(text) > maxGlanceText || r.switches.Plain {
		return nil
	}
	recalled := &Recalled{request: r, plans: c.plans.For(&r.sources), key: r.cacheKey(text)}
	r.doubts = new([]rdf.Term)
	if err := recalled.find(); err != nil || recalled.Glance == nil {
		return nil // Planning the query in a transaction gives the error again.
	}
	if len(*r.doubts) <= maxDoubts {
		recalled.Terms = append(recalled.Terms, *r.doubts...)
	}
	return recalled
}

// find sets Plan and Glance, if there is a plan.
func (c *Recalled) find() (err error) {
	defer catchPanic(&err)
	r := c.request
	if q, ok := c.plans.Get(c.key); ok && r.holds(q.basis) {
		return c.use(q, q.arguments.Values, 0)
	}
	if c.parsed, err = r.parse(c.key.Text); err != nil {
		return err
	}
	if c.skeleton, err = r.skeleton(c.plans, c.key, c.parsed); err != nil || c.skeleton == nil {
		return err
	}
	if err := c.skeleton.Resolve(c.plans.FrequentIDs); err != nil {
		return err
	}
	shared, ok := c.plans.GetShared(c.skeleton)
	if !ok || !r.holds(shared.basis) {
		return nil
	}
	values, hashed := slices.Clone(c.skeleton.Values), uint64(0)
	for number, term := range c.skeleton.IDs() {
		if c.Terms = append(c.Terms, term); values[number] == int64(0) {
			values[number], hashed = termcode.HashOf(term), hashed|1<<number
		}
	}
	return c.use(shared, values, hashed)
}

func (c *Recalled) use(q *Query, values []any, hashed uint64) (err error) {
	if c.Plan = q; q.glanceable.IsLookup() {
		c.Glance, err = q.glanceable.Glance(values, hashed)
	}
	return err
}

// Failed records that the glance has ended in an error, so that the plan's next run is in a transaction.
func (c *Recalled) Failed() { c.Plan.glanceable.Failed() }

// Confirm takes the state that the glance has read, and the ids that the Terms have there. It returns the query, which
// then gives the rows of the glance, or nil if its plan does not hold in that state.
func (c *Recalled) Confirm(found Snapshot, ids []int64) *Query {
	c.Plan.glanceable.Succeeded(c.Glance)
	known := glanced{found, c.Terms, ids}
	r := c.request.cache.newRequest(c.request.ctx, known, c.request.settings)
	if r.cache.plans.For(&r.sources) != c.plans || !r.holds(c.Plan.basis) {
		return nil
	}
	q := c.Plan
	if c.skeleton != nil {
		if c.skeleton.Resolve(known.idsOf) != nil {
			return nil
		}
		// If an argument turns out to be frequent, the rows are right all the same, but it wants another plan.
		q = r.withArguments(c.Plan, c.skeleton, c.parsed)
		if suited, _ := c.plans.GetShared(c.skeleton); suited == c.Plan {
			c.plans.Put(c.key, q, len(q.statements[0].SQL))
		}
	}
	own := *q
	own.glanced = &c.Glance.Query
	return own.boundTo(r.settings.Bindings)
}

// glanced is the state that a glance has read. It knows the ids of only some terms.
type glanced struct {
	Snapshot
	terms []rdf.Term
	ids   []int64
}

var errNotGlanced = errors.New("the glance has not looked for this term")

func (g glanced) Lookup(_ context.Context, terms []rdf.Term) ([]int64, error) { return g.idsOf(terms) }

func (g glanced) idsOf(terms []rdf.Term) ([]int64, error) {
	ids := make([]int64, len(terms))
	for i, term := range terms {
		at := slices.Index(g.terms, term)
		if at < 0 {
			return nil, errNotGlanced
		}
		ids[i] = g.ids[at]
	}
	return ids, nil
}
