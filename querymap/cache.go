package querymap

import (
	"context"
	"crypto/sha256"
	"sync"

	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// Bounds on the plans that are kept by text, and again on those kept by shape.
const (
	maxCachedPlans = 256
	maxCachedText  = 64 << 10 // of one query
	maxCachedSQL   = 4 << 20  // of all
)

// Cache keeps the query plans for the latest version of one store or view. The zero value is ready to use, and
// a Cache is safe for concurrent use.
//
// Every write raises a store's version, so a plan may rely on everything that the planner saw, even on a term
// being absent. A view gets a new version each time its mapping is compiled.
type Cache struct {
	mutex      sync.Mutex
	latest     *plans
	ontologies map[ontologyKey]knownOntology
}

// plans are those of one version.
type plans struct {
	instance string
	version  int64
	byText   shelf[*Query]
	// byShape has nil where a shape's queries cannot share a plan.
	byShape shelf[*Query]
	skews   shelf[skew]
	singled func() (map[rdf.Term]bool, bool)
}

type cacheKey struct {
	text, dataset string
	grant         [sha256.Size]byte
	// settings has no Dataset, which is a pointer.
	settings Settings
}

// shelf is a map that starts afresh when it is full.
type shelf[T any] struct {
	mutex   sync.Mutex
	entries map[cacheKey]T
	size    int
}

func (s *shelf[T]) get(key cacheKey) (T, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	entry, ok := s.entries[key]
	return entry, ok
}

// put takes the size of the SQL that the entry keeps in memory.
func (s *shelf[T]) put(key cacheKey, entry T, size int) {
	if len(key.text)+len(key.dataset) > maxCachedText || size > maxCachedSQL/4 {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.size += size; s.entries == nil || len(s.entries) >= maxCachedPlans || s.size > maxCachedSQL {
		s.entries, s.size = map[cacheKey]T{}, size
	}
	s.entries[key] = entry
}

func (c *Cache) plansOf(layout source.Set) *plans {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.latest == nil || c.latest.instance != layout.Instance || c.latest.version != layout.Version {
		c.latest = &plans{instance: layout.Instance, version: layout.Version}
		if layout.SingledOut != nil {
			c.latest.singled = sync.OnceValues(layout.SingledOut)
		}
	}
	return c.latest
}

// Prepare parses and plans a query, or returns the cached plan for it.
func (c *Cache) Prepare(ctx context.Context, snapshot Snapshot, text string, settings Settings) (*Query, error) {
	settings.RulesOff, settings.Plain = tuning.RulesOff(ctx), tuning.Plain(ctx)
	key := cacheKey{text, datasetKey(settings.Dataset), snapshot.Grant().Digest(), settings}
	key.settings.Dataset = nil
	known := c.plansOf(snapshot.Sources())
	if q, ok := known.byText.get(key); ok {
		return q, nil
	}
	q, reusable, err := c.prepareByShape(ctx, snapshot, known, key, settings)
	if err == nil && reusable {
		known.byText.put(key, q, len(q.statements[0].SQL))
	}
	return q, err
}
