// Package plancache keeps compiled plans, so that a query is not translated each time that it is asked.
//
// A plan is found by the text of its query, or else by the query's [Skeleton], which is the query with parameters in
// place of some constants. Queries that differ only in those constants share one plan.
//
// Every write raises a store's version, and a view gets a new version each time that its mapping is compiled. A cache
// keeps only the plans of one version. A plan may therefore rely on everything that the planner saw, even on a term
// being absent. [Cache.For] is the one place that decides whether plans are still valid.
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
}

// Plans holds the plans for one version of a store or view.
type Plans[P any] struct {
	instance           string
	version            int64
	byText, bySkeleton shelf[P]
	// skews has an entry for each skeleton that has been planned. It is nil if its queries cannot share a plan.
	skews      shelf[skew]
	singledOut func() (map[rdf.Term]bool, bool)
}

// Key identifies a query, together with everything outside its text that affects its plan.
type Key struct {
	Text, Dataset string
	// Options must be comparable.
	Options any
}

// For returns the plans that are valid for the given sources. It forgets those of any other version.
func (c *Cache[P]) For(sources *source.Set) *Plans[P] {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.latest == nil || c.latest.instance != sources.Instance || c.latest.version != sources.Version {
		c.latest = &Plans[P]{instance: sources.Instance, version: sources.Version}
		if sources.SingledOut != nil {
			c.latest.singledOut = sync.OnceValues(sources.SingledOut)
		}
	}
	return c.latest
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
	if len(key.Text)+len(key.Dataset) > maxText || size > maxSQL/4 {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.size += size; s.entries == nil || len(s.entries) >= maxPlans || s.size > maxSQL {
		s.entries, s.size = map[Key]T{}, size
	}
	s.entries[key] = entry
}
