package advisor

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/schema"
)

// Options is what the advisor knows beside the data.
type Options struct {
	// Name is that of the schema.
	Name    string
	Queries []Query
	// UnionDefaultGraph is set if that holds of queries to come, too.
	UnionDefaultGraph bool
	// Prefixes may be used to spell the schema, before those of the queries.
	Prefixes map[string]string
	// Exclude is passed on to the schema.
	Exclude []schema.Pattern
}

// Advice is a schema, and why it is as it is.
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

// adviser is the work on one piece of advice.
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

// Advise proposes a schema. It uses the census up.
func Advise(ctx context.Context, census *Census, options Options) (*Advice, error) {
	a := &adviser{
		Advice: Advice{Logical: &schema.Logical{Name: options.Name, Exclude: options.Exclude, Prefixes: map[string]string{}}},
		census: census, demand: newDemand(options.Queries, census.namedGraphs),
		byIRI: map[string]*column{}, prefixes: map[string]string{}, names: schema.Identifiers{},
		mergesGraphs: options.UnionDefaultGraph && census.namedGraphs,
	}
	for _, q := range slices.Backward(options.Queries) {
		maps.Copy(a.prefixes, q.Parsed.Prefixes)
	}
	maps.Copy(a.prefixes, options.Prefixes)

	predicates := census.byFrequency()
	slices.SortStableFunc(predicates, func(p, q *predicate) int { return cmp.Compare(a.demand.reads[q.iri], a.demand.reads[p.iri]) })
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
