package datamap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// What makes a group of predicates a cluster.
const (
	// maxValuesPerSubject is the mean up to which a predicate is single-valued.
	maxValuesPerSubject = 1.05
	// A predicate joins a more frequent one if that has minContained of its
	// subjects, and if it fills minFilled of the rows.
	minContained = 0.8
	minFilled    = 0.2

	maxClusterColumns    = 64
	maxClusterCandidates = 512
)

// clusterCandidate is a single-valued predicate without a column.
type clusterCandidate struct {
	predicate rdf.Term
	quads     []quad
	subjects  int
}

// addClusters creates the wide tables of an automatic relation that the new quads
// call for. It returns these quads and the stored ones that must move.
func (g *grower) addClusters(ctx context.Context, relation int, quads []quad) ([]quad, error) {
	r := &g.draft.Logical.Relations[relation]
	if len(quads) < r.MinRows || g.draft.TableCount(relation) >= r.MaxTables {
		return quads, nil
	}
	candidates := g.clusterCandidates(relation, quads)
	for len(candidates) > 1 && candidates[0].subjects >= r.MinRows && g.draft.TableCount(relation) < r.MaxTables {
		var group []*clusterCandidate
		if group, candidates = g.batch.companions(candidates); len(group) < 2 {
			continue
		}
		var moving movingQuads
		var predicates []string
		var sample []quad
		for _, c := range group {
			pattern := rowcode.AnyTriple.Bind(schema.Pre, c.predicate)
			holdings, _ := g.draft.Holdings(pattern)
			stored, err := g.collect(ctx, holdings, pattern)
			if err != nil {
				return nil, err
			}
			moving.add(stored)
			predicates, sample = append(predicates, c.predicate.Value), append(sample, c.quads...)
		}
		if err := g.tables.remove(ctx, moving.quads); err != nil {
			return nil, err
		}
		sample = append(sample, moving.quads...)
		if err := g.addTable(ctx, physical.TableKey{Relation: relation}, predicates, sample); err != nil {
			return nil, err
		}
		quads = append(quads, moving.quads...)
	}
	return quads, nil
}

// clusterCandidates returns the predicates that the relation could take, those with most subjects first.
func (g *grower) clusterCandidates(relation int, quads []quad) []*clusterCandidate {
	b, r := g.batch, &g.draft.Logical.Relations[relation]
	var all []*clusterCandidate
	byPredicate := map[int32]*clusterCandidate{}
	for _, s := range g.router.route(quads, true) {
		predicate := b.terms[s.predicate].Term
		takenEarlier := r.Otherwise && s.relation != physical.NoRelation && s.relation < relation
		// A resource's classes are seldom one, and are searched by themselves.
		if takenEarlier || predicate.Value == rdf.RDFType || g.draft.Clusters(relation, predicate.Value) {
			continue
		}
		c := byPredicate[s.predicate]
		if c == nil {
			c = &clusterCandidate{predicate: predicate}
			byPredicate[s.predicate], all = c, append(all, c)
		}
		for _, q := range s.quads {
			if r.AdmitsObject(b.terms[q[schema.Obj]].Term) {
				c.quads = append(c.quads, q)
			}
		}
	}
	all = byFrequency(all, func(c *clusterCandidate) int { return len(c.quads) })
	all = slices.DeleteFunc(all[:min(len(all), maxClusterCandidates)], func(c *clusterCandidate) bool {
		subjects := make(map[[2]int32]struct{}, len(c.quads))
		for _, q := range c.quads {
			subjects[[2]int32{q[schema.Sub], q[graphAt]}] = struct{}{}
		}
		c.subjects = len(subjects)
		// Stored quads have to move, so they must be no more than the new ones.
		return c.subjects == 0 || float64(len(c.quads)) > maxValuesPerSubject*float64(c.subjects) ||
			g.storedRows(c.predicate) > float64(max(len(c.quads), r.MinRows))
	})
	return byFrequency(all, func(c *clusterCandidate) int { return c.subjects })
}

// storedRows estimates how many stored rows have a predicate.
func (g *grower) storedRows(predicate rdf.Term) (rows float64) {
	holdings, _ := g.draft.Holdings(rowcode.AnyTriple.Bind(schema.Pre, predicate))
	for _, h := range holdings {
		rows += h.Rows
	}
	return rows
}

// companions splits off the first candidate and those that occur with it.
func (b *batch) companions(candidates []*clusterCandidate) (group, rest []*clusterCandidate) {
	leader := candidates[0]
	mark := func(value int32) {
		for _, q := range leader.quads {
			b.terms[q[schema.Sub]].tally = value
		}
	}
	mark(1)
	defer mark(0)
	group = append(group, leader)
	for _, c := range candidates[1:] {
		shared := 0.0
		for _, q := range c.quads {
			shared += float64(b.terms[q[schema.Sub]].tally)
		}
		if len(group) < maxClusterColumns && shared >= minContained*float64(len(c.quads)) &&
			shared >= minFilled*float64(leader.subjects) {
			group = append(group, c)
		} else {
			rest = append(rest, c)
		}
	}
	return group, rest
}
