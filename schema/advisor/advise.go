package advisor

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/schema"
)

// Options holds the advisor's inputs other than the data.
type Options struct {
	// Name is the name of the proposed schema.
	Name    string
	Queries []Query
	// UnionDefaultGraph is set if future queries will use the union of all graphs as their default graph.
	UnionDefaultGraph bool
	// Prefixes are offered for abbreviating IRIs in the schema. They are preferred to the prefixes of the
	// queries.
	Prefixes map[string]string
	// Exclude is passed on to the schema.
	Exclude []schema.Pattern
}

// Advice is a proposed schema and the reasons for it.
type Advice struct {
	Logical *schema.Logical
	Reasons []Reason
	// Quads counts the distinct quads.
	Quads int64
}

// Reason explains one choice.
type Reason struct {
	// Kind is "wide-table", "index", "table", "type", "left-out" or "rest".
	Kind string `json:"kind"`
	// Relation is the one that the choice concerns. It is empty for "left-out".
	Relation string `json:"relation,omitempty"`
	Text     string `json:"text"`
}

// adviser holds the state of one call of Advise.
type adviser struct {
	Advice
	census *Census
	demand *demand
	// columns has the queried predicates first, and within each part the most frequent.
	columns []*column
	byIRI   map[string]*column
	scanned map[*column]bool
	// mergesGraphs is set if the default graph is the union of several.
	mergesGraphs bool
	// prefixes are those that the schema may use.
	prefixes map[string]string
	names    schema.Identifiers
}

// Advise proposes a schema. The census cannot be used again afterwards.
func Advise(ctx context.Context, census *Census, options Options) (*Advice, error) {
	logical := &schema.Logical{Name: options.Name, Exclude: options.Exclude, Prefixes: map[string]string{}}
	a := &adviser{
		Advice: Advice{Logical: logical},
		census: census, demand: newDemand(options.Queries, census.namedGraphs),
		byIRI: map[string]*column{}, prefixes: map[string]string{}, names: schema.Identifiers{},
		mergesGraphs: options.UnionDefaultGraph && census.namedGraphs,
	}
	for _, q := range slices.Backward(options.Queries) {
		maps.Copy(a.prefixes, q.Parsed.Prefixes)
	}
	maps.Copy(a.prefixes, options.Prefixes)

	predicates := census.byFrequency()
	reads := a.demand.reads
	slices.SortStableFunc(predicates, func(p, q *predicate) int { return cmp.Compare(reads[q.iri], reads[p.iri]) })
	if err := census.tally(ctx, predicates[:min(len(predicates), maxCandidates)]); err != nil {
		return nil, err
	}
	a.Quads = census.quads
	for _, p := range predicates {
		c := newColumn(p, a.demand)
		a.columns, a.byIRI[p.iri] = append(a.columns, c), c
	}
	a.scanned = a.findScanned()
	for _, g := range a.findGroups() {
		a.addWideTable(g)
	}
	a.addNarrowTables()
	a.explainLeftOut()
	return &a.Advice, a.Logical.Validate()
}
