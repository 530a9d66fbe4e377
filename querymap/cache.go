package querymap

import (
	"context"
	"crypto/sha256"
	"slices"
	"sync"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/querymap/internal/plancache"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Cache keeps the query plans and the ontologies of one store or view. The zero value is ready
// to use, and a Cache is safe for concurrent use.
type Cache struct {
	plans      plancache.Cache[*Query]
	mutex      sync.Mutex
	ontologies map[ontologyKey]knownOntology
}

type queryPlans = plancache.Plans[*Query]

// Prepare parses and plans a query, or returns the cached plan for it.
func (c *Cache) Prepare(ctx context.Context, snapshot Snapshot, text string, settings Settings) (*Query, error) {
	q, err := c.newRequest(ctx, snapshot, settings).prepareCached(text)
	return q.boundTo(settings.Bindings), err
}

func (r *request) prepareCached(text string) (*Query, error) {
	key, plans := r.cacheKey(text), r.cache.plans.For(&r.sources)
	if q, ok := plans.Get(key); ok && r.holds(q.basis) {
		return q, nil
	}
	q, err := r.prepareBySkeleton(plans, key)
	if err == nil && q.reusable && !r.sources.Uncommitted() {
		plans.Put(key, q, len(q.statements[0].SQL))
	}
	return q, err
}

func (r *request) cacheKey(text string) plancache.Key {
	type options struct {
		settings Settings
		switches tuning.Switches
		grant    [sha256.Size]byte
		bound    string
	}
	key, settings := plancache.Key{Text: text, Bindings: r.settings.Bindings.String()}, r.settings
	if d := settings.Dataset; d != nil {
		key.Dataset = string(spool.AppendRow(nil, slices.Concat(d.Default, []rdf.Term{{}}, d.Named)))
	}
	settings.Dataset, settings.Bindings = nil, nil // a pointer would be compared by its address
	key.Options = options{settings, r.switches, r.snapshot.Grant().Digest(), r.settings.Bindings.orNone().names}
	return key
}

// prepareBySkeleton is like prepare, but uses the plan of the query's skeleton where it can.
func (r *request) prepareBySkeleton(plans *queryPlans, key plancache.Key) (q *Query, err error) {
	defer catchPanic(&err)
	parsed, err := r.parse(key.Text)
	if err != nil {
		return nil, err
	}
	skeleton, err := r.skeleton(plans, key, parsed)
	if err != nil {
		return nil, err
	} else if skeleton == nil {
		return r.plan(parsed, nil)
	}
	shared, err := r.sharedPlan(plans, skeleton, parsed)
	if err != nil {
		return nil, err
	} else if shared == nil {
		return r.prepare(key.Text)
	}
	return r.withArguments(shared, skeleton, parsed), nil
}

// skeleton turns a parsed query into its skeleton. It returns nil, and leaves the query alone, if there is none.
func (r *request) skeleton(plans *queryPlans, key plancache.Key, parsed *sparql.Query) (*plancache.Skeleton, error) {
	known, err := r.ownOntology()
	if err != nil || r.switches.Plain || known.drifts {
		return nil, err
	}
	setting := plancache.Setting{Sources: &r.sources, Dialect: r.dialect(), Ontology: known.Ontology}
	return plans.Skeleton(key, parsed, setting), nil
}

// withArguments returns the shared plan of a skeleton as the plan of the query that it was made from.
func (r *request) withArguments(shared *Query, s *plancache.Skeleton, parsed *sparql.Query) *Query {
	own := *shared
	own.Prefixes, own.arguments = parsed.Prefixes, s.Arguments
	own.basis = r.withAbsent(shared.basis, s.Absent())
	return &own
}

// sharedPlan returns the plan of a skeleton, or nil if each of its queries needs its own.
func (r *request) sharedPlan(plans *queryPlans, s *plancache.Skeleton, parsed *sparql.Query) (*Query, error) {
	if !plans.MayShare(s) {
		return nil, nil
	}
	brief := dialect.Brief(r.ctx, r.snapshot.Tx().Dialect())
	if err := s.Resolve(func(iris []rdf.Term) ([]int64, error) { return r.snapshot.Lookup(brief, iris) }); err != nil {
		return nil, err
	}
	if q, ok := plans.GetShared(s); ok && r.holds(q.basis) {
		return q, nil
	}
	if r.sources.Uncommitted() {
		return nil, nil
	}
	q, err := r.plan(parsed, s.Parameters)
	if r.ctx.Err() != nil {
		return nil, r.ctx.Err()
	}
	// Errors and removals must name the real constants, and operators in Go need them.
	if err != nil || !q.reusable || !q.oneStatement || len(q.removals) > 0 {
		plans.NeverShare(s)
		return nil, nil //nolint:nilerr // planning the query by itself gives the error again
	}
	plans.PutShared(s, q, q.plan, len(q.statements[0].SQL))
	return q, nil
}
