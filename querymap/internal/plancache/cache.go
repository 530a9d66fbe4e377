// Package plancache keeps compiled plans, so that a query is not translated each time that it is asked.
//
// A plan is found by the text of its query, or else by the query's [Skeleton], which is the query with parameters in
// place of some constants. Queries that differ only in those constants share one plan.
//
// Every write raises a store's version, but most leave its [source.Proofs] as they are. A cache keeps its plans for as
// long as the proofs match. A plan may also rely on something else, such as a count or a term being absent, and the
// caller checks that for each plan. A view has no proofs, so its plans last until its mapping is compiled again.
package plancache

import (
	"sync"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// Bounds on the plans that are kept by text, and again on those that are kept by skeleton.
const (
	maxPlans = 256
	maxText  = 64 << 10 // bytes of one query
	maxSQL   = 4 << 20  // bytes of all statements
)

// Cache keeps plans of type P for one store or view. The zero value is ready to use. A Cache is safe for concurrent
// use, and so are its Plans.
type Cache[P any] struct {
	mutex  sync.Mutex
	latest *Plans[P]
	// instance and version are those of the last sources that latest was found to suit.
	instance string
	version  int64
}

// Plans holds the plans for the versions of a store whose proofs match, or for one version of a view.
type Plans[P any] struct {
	// proofs are those of the first such version, so that estimates cannot drift away in small steps.
	proofs             source.Proofs
	byText, bySkeleton shelf[P]
	// skews has an entry for each skeleton that has been planned. It is nil if its queries cannot share a plan.
	skews      shelf[skew]
	singledOut func() func(rdf.Term) bool
	// frequent has the id of each frequent term that has been an argument.
	frequent sync.Map
}

// Key identifies a query, together with everything outside its text that affects its plan.
type Key struct {
	Text, Dataset string
	// Bindings spells the terms that were put into the text. A skeleton has them among its constants instead.
	Bindings string
	// Options must be comparable.
	Options any
}

// For returns the plans that suit the given sources, and forgets those that do not. The uncommitted state of a writer
// makes it forget none, and the caller must add no plan that was made for such a state.
func (c *Cache[P]) For(sources *source.Set) *Plans[P] {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	same := c.instance == sources.Instance && c.version == sources.Version
	if c.latest == nil || !same && (sources.Proofs == nil || !sources.Proofs.Match(c.latest.proofs)) {
		if sources.Uncommitted() {
			return newPlans[P](sources)
		}
		c.latest = newPlans[P](sources)
	}
	c.instance, c.version = sources.Instance, sources.Version
	return c.latest
}

func newPlans[P any](sources *source.Set) *Plans[P] {
	return &Plans[P]{proofs: sources.Proofs, singledOut: sync.OnceValue(sources.SingledOut)}
}

// Get returns the plan that is kept for a query's text.
func (p *Plans[P]) Get(key Key) (plan P, ok bool) { return p.byText.get(key) }

// Put keeps a plan for a query's text, unless one of them is too large. The size is that of the plan's SQL.
func (p *Plans[P]) Put(key Key, plan P, size int) { p.byText.put(key, plan, size) }

// shelf is a map that starts afresh when it is full.
type shelf[T any] struct {
	mutex   sync.Mutex
	entries map[Key]T
	size    int
}

func (s *shelf[T]) get(key Key) (T, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	entry, ok := s.entries[key]
	return entry, ok
}

func (s *shelf[T]) put(key Key, entry T, size int) {
	if len(key.Text)+len(key.Dataset)+len(key.Bindings) > maxText || size > maxSQL/4 {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.size += size; s.entries == nil || len(s.entries) >= maxPlans || s.size > maxSQL {
		s.entries, s.size = map[Key]T{}, size
	}
	s.entries[key] = entry
}
