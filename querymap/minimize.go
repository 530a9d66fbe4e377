package querymap

import (
	"context"
	"slices"
	"time"

	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason/contain"
)

const (
	minimizeRule = "minimize"
	// minimizeBudget keeps the search, whose worst case is exponential, to milliseconds.
	minimizeBudget = 10_000
)

// minimize returns the pattern to plan for a query, and says what went from it and why.
func (p *planner) minimize(query *sparql.Query) (sparql.Pattern, []string) {
	if p.Plain || slices.Contains(p.rulesOff, minimizeRule) {
		return query.Pattern, nil
	}
	options := p.assumptions()
	options.Budget = minimizeBudget
	smaller := contain.Minimize(query, options)
	return smaller.Pattern, smaller.Sentences(query)
}

func (p *planner) assumptions() contain.Options {
	options := contain.Options{Ontology: p.Ontology}
	// A virtual graph has triples that no source gives, and that keep no constraint.
	if isView := p.Graphs.Table == ""; isView && len(p.Virtual) == 0 {
		options.Constraints = &viewConstraints{alpha: p.Alpha}
	}
	return options
}

// Assumptions returns the ontology and the constraints under which the planner minimises queries.
func (c *Cache) Assumptions(ctx context.Context, snapshot Snapshot, settings Settings) (contain.Options, error) {
	p, err := c.newPlanner(ctx, snapshot, settings.dataset(nil), time.Now(), settings)
	if err != nil {
		return contain.Options{}, err
	}
	return p.assumptions(), nil
}
