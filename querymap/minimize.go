package querymap

import (
	"context"
	"time"

	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason/contain"
)

const (
	minimizeRule = "minimize"
	// minimizeBudget keeps the search, whose worst case is exponential, to milliseconds.
	minimizeBudget = 10_000
)

// minimize returns the query's pattern without its redundant parts, and a sentence about each part that it removed.
func (p *planner) minimize(query *sparql.Query) (sparql.Pattern, []string) {
	if p.switches.Skips(minimizeRule) {
		return query.Pattern, nil
	}
	options := p.assumptions()
	options.Budget = minimizeBudget
	smaller := contain.Minimize(query, options)
	return smaller.Pattern, smaller.Sentences(query)
}

func (p *planner) assumptions() contain.Options {
	options := contain.Options{Ontology: p.builder.Ontology}
	// A virtual graph has triples that no source gives, and that keep no constraint.
	if p.isView() && len(p.builder.Virtual) == 0 {
		options.Constraints = &viewConstraints{alpha: p.alpha}
	}
	return options
}

// Assumptions returns the ontology and the constraints under which the planner minimises queries.
func (c *Cache) Assumptions(ctx context.Context, snapshot Snapshot, settings Settings) (contain.Options, error) {
	p, err := c.newRequest(ctx, snapshot, settings).newPlanner(settings.dataset(nil), time.Now(), nil)
	if err != nil {
		return contain.Options{}, err
	}
	return p.assumptions(), nil
}
