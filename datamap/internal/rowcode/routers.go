package rowcode

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

// maxCachedRouters bounds the memory that a store with many predicates takes.
const maxCachedRouters = 10_000

// Routers caches the routers of one physical schema by predicate.
type Routers map[rdf.Term]*physical.Router

// For returns the router for a predicate. Every call must pass the same schema.
func (r Routers) For(p *physical.Schema, predicate rdf.Term) *physical.Router {
	router := r[predicate]
	if router == nil {
		if len(r) == maxCachedRouters {
			clear(r)
		}
		router = p.Router(predicate)
		r[predicate] = router
	}
	return router
}
