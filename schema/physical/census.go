package physical

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/internal/termcode"
)

// Census recounts a store's quads, so that its statistics can be checked.
type Census struct {
	schema *Schema
	found  map[statsKey]*Stats
}

// NewCensus returns an empty census.
func (p *Schema) NewCensus() *Census { return &Census{p, map[statsKey]*Stats{}} }

// Add counts one quad that is stored in t for the given relation.
func (c *Census) Add(t *Table, relation int, predicate string, profiles [3]termcode.Profile) {
	key := c.schema.keyFor(t, relation, predicate)
	if key.Scope == onePredicate && c.schema.stats[key] == nil {
		// One entry for all such predicates bounds the census of a damaged store.
		key.Scope, key.Predicate = untrackedPredicates, ""
	}
	c.add(key, &profiles)
	if key.Scope != allPredicates {
		c.add(statsKey{Table: t.Number, Relation: relation}, &profiles)
	}
}

func (c *Census) add(key statsKey, profiles *[3]termcode.Profile) {
	stats := c.found[key]
	if stats == nil {
		stats = &Stats{}
		c.found[key] = stats
	}
	stats.Rows++
	for i, profile := range profiles {
		stats.Positions[i].Profile = stats.Positions[i].Profile.Union(profile)
	}
}

// Compare checks the store's statistics against the census. It calls miscounted for each count that is wrong,
// and uncovered for each profile that misses some of its terms.
func (c *Census) Compare(miscounted, uncovered func(t *Table, what string)) {
	keys := slices.AppendSeq(slices.Collect(maps.Keys(c.found)), maps.Keys(c.schema.stats))
	slices.SortFunc(keys, func(a, b statsKey) int {
		return cmp.Or(cmp.Compare(a.Table, b.Table), cmp.Compare(a.Relation, b.Relation),
			cmp.Compare(a.Scope, b.Scope), cmp.Compare(a.Predicate, b.Predicate))
	})
	for _, key := range slices.Compact(keys) {
		if key.Scope == trackedCount || key.Table < remainderNumber || key.Table >= len(c.schema.Tables) {
			continue
		}
		t, recorded, found := c.schema.Table(key.Table), c.schema.statsAt(key), cmp.Or(c.found[key], noQuads)
		if recorded.Rows != found.Rows {
			miscounted(t, fmt.Sprintf("%s: %d recorded, %d found", c.describe(key), recorded.Rows, found.Rows))
		}
		for i, name := range [...]string{"subjects", "predicates", "objects"} {
			profile := recorded.Positions[i].Profile
			if recorded.Rows > 0 && profile.Union(found.Positions[i].Profile) != profile {
				uncovered(t, "the "+name+" of "+c.describe(key))
			}
		}
	}
}

func (c *Census) describe(key statsKey) string {
	text := "all quads"
	switch key.Scope {
	case onePredicate:
		text = fmt.Sprintf("quads with the predicate %.200q", key.Predicate)
	case untrackedPredicates:
		text = "quads with other predicates"
	}
	if key.Table == remainderNumber {
		text += " in " + c.schema.DescribeRelation(key.Relation)
	}
	return text
}

// DescribeRelation names a relation, or NoRelation, in a message.
func (p *Schema) DescribeRelation(relation int) string {
	if relation < 0 || relation >= len(p.Logical.Relations) {
		return "no relation"
	}
	return "the relation " + p.Logical.Relations[relation].Name
}
