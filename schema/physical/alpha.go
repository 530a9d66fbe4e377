package physical

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// Costs, in rows read, by which alpha compares relations.
const (
	tableCost = 50
	// columnCost is the share that each stored position adds to a row's cost.
	columnCost = 0.1
)

// Holding is a source together with the index of the relation whose quads it holds.
type Holding struct {
	source.Source
	Relation int
	table    *Table
}

// Alpha returns the sources that hold the quads matching a pattern.
func (p *Schema) Alpha(pattern schema.Pattern) source.Choice {
	holdings, overlap, reason := newPatternSearch(p, pattern).choose()
	choice := source.Choice{Overlap: overlap, Reason: reason, Sources: make([]source.Source, len(holdings))}
	for i := range holdings {
		choice.Sources[i] = holdings[i].Source
	}
	return choice
}

// Holdings is like Alpha, but is for the code that reads and changes stored quads. If the holdings overlap,
// they include the one for each quad's home, which Router.Route defines.
func (p *Schema) Holdings(pattern schema.Pattern) (holdings []Holding, overlap bool) {
	holdings, overlap, _ = newPatternSearch(p, pattern).choose()
	return holdings, overlap
}

// PossibleHoldings is like Holdings, but does not use statistics to rule tables out. Its result therefore stays
// valid, whatever is written, until a table is added.
func (p *Schema) PossibleHoldings(pattern schema.Pattern) (holdings []Holding, overlap bool) {
	search := newPatternSearch(p, pattern)
	search.assumed = &Stats{Rows: 1}
	for i, classes := range [...]termcode.Classes{termcode.Resources, termcode.IRI.Set(), termcode.Any} {
		search.assumed.Positions[i].Profile.Classes = classes
	}
	holdings, overlap, _ = search.choose()
	return holdings, overlap
}

// Waiting returns the holdings for the rows of the remainder that belong to a relation and may match a pattern.
func (p *Schema) Waiting(relation int, pattern schema.Pattern) []Holding {
	return newPatternSearch(p, pattern).appendHolding(nil, p.Remainder, relation, nil)
}

// candidate is a relation that overlaps the pattern.
type candidate struct {
	relation int
	// patterns are those of its patterns that do so.
	patterns []schema.Pattern
	holdings []Holding
}

// choose picks the holdings for the pattern. If some relations hold all its matches, it takes the cheapest of them.
// Otherwise it takes every relation that may hold a match, and the remainder's rows that belong to no relation.
func (s *patternSearch) choose() (holdings []Holding, overlap bool, reason string) {
	candidates := s.candidates()
	var subsuming []candidate
	for i, c := range candidates {
		if s.subsumes(c, i == 0) {
			c.holdings = s.holdingsOf(c.relation)
			subsuming = append(subsuming, c)
		}
	}
	if len(subsuming) > 0 {
		best := s.cheapest(subsuming)
		return best.holdings, false, s.explainSubsuming(best, len(subsuming))
	}
	var used []candidate
	for _, c := range candidates {
		if c.holdings = s.holdingsOf(c.relation); len(c.holdings) > 0 {
			used, holdings = append(used, c), append(holdings, c.holdings...)
		}
	}
	tagged := len(holdings)
	holdings = s.appendHolding(holdings, s.Remainder, NoRelation, nil)
	return holdings, s.overlap(used), s.explainUnion(used, len(holdings) > tagged)
}

// patternSearch holds the state of Alpha for one pattern.
type patternSearch struct {
	*Schema
	pattern schema.Pattern
	// coded has the pattern's constants.
	coded [3]termcode.Coded
	// assumed, if set, stands for the statistics of every table.
	assumed *Stats
}

func newPatternSearch(p *Schema, pattern schema.Pattern) *patternSearch {
	s := &patternSearch{Schema: p, pattern: pattern}
	for i, slot := range pattern {
		if slot.Var == "" {
			s.coded[i] = termcode.Encode(slot.Term)
		}
	}
	return s
}

func (s *patternSearch) constant(position schema.Position) bool { return s.pattern[position].Var == "" }

func (s *patternSearch) candidates() []candidate {
	var candidates []candidate
	for _, entry := range s.patterns.near(s.pattern) {
		r := &s.Logical.Relations[entry.relation]
		if !entry.pattern.Overlaps(s.pattern) || s.constant(schema.Obj) && !r.AdmitsObject(s.pattern[schema.Obj].Term) {
			continue
		}
		patterns := []schema.Pattern{entry.pattern}
		if r.AutoCluster {
			if patterns = s.clusteredPatterns(entry.relation); len(patterns) == 0 {
				continue
			}
		}
		if last := len(candidates) - 1; last >= 0 && candidates[last].relation == entry.relation {
			candidates[last].patterns = append(candidates[last].patterns, patterns...)
		} else {
			candidates = append(candidates, candidate{relation: entry.relation, patterns: patterns})
		}
	}
	return candidates
}

// clusteredPatterns returns a pattern for each column of an AutoCluster relation that the searched pattern may
// match.
func (s *patternSearch) clusteredPatterns(relation int) []schema.Pattern {
	var patterns []schema.Pattern
	s.eachClusterColumn(relation, func(_ *Table, column *Column) {
		patterns = append(patterns, schema.WithPredicate(column.Predicate))
	})
	return patterns
}

func (s *patternSearch) eachClusterColumn(relation int, visit func(*Table, *Column)) {
	if s.constant(schema.Pre) {
		if at, ok := s.directory.byCluster[clusterKey{relation, s.pattern[schema.Pre].Term.Value}]; ok {
			visit(s.Tables[at.table], &s.Tables[at.table].Columns[at.column])
		}
		return
	}
	for _, number := range s.directory.byRelation[relation] {
		t := s.Tables[number]
		for i := range t.Columns {
			if t.Columns[i].Predicate != "" {
				visit(t, &t.Columns[i])
			}
		}
	}
}

func (s *patternSearch) subsumes(c candidate, first bool) bool {
	r := &s.Logical.Relations[c.relation]
	if r.Otherwise && !first {
		return false
	}
	admitsAll := len(r.Objects) == 0 || s.constant(schema.Obj) ||
		slices.Contains(r.Objects, schema.ObjectIRI) && slices.Contains(r.Objects, schema.ObjectBlank) &&
			slices.Contains(r.Objects, schema.ObjectLiteral)
	return admitsAll && slices.ContainsFunc(c.patterns, func(p schema.Pattern) bool { return p.Subsumes(s.pattern) })
}

// cheapest compares relations that all hold the same matches. It prefers those
// that waste no reads, then few and narrow tables, then small ones.
func (s *patternSearch) cheapest(candidates []candidate) candidate {
	if len(candidates) == 1 {
		return candidates[0]
	}
	type price struct{ matches, wasted, tables, columns, size float64 }
	prices := make([]price, len(candidates))
	for i, c := range candidates {
		for _, h := range c.holdings {
			matches, read, columns := s.estimate(&h.Source)
			prices[i].matches += matches
			prices[i].wasted += read - matches
			if !h.table.IsRemainder() {
				prices[i].tables++
				prices[i].columns = max(prices[i].columns, columns)
			}
			prices[i].size += float64(cmp.Or(s.assumed, s.totalOf(h.table, h.Relation)).Rows)
		}
		if prices[i].tables == 0 && len(c.holdings) > 0 {
			prices[i].tables, prices[i].columns = 1, 4
		}
	}
	matches := slices.MinFunc(prices, func(a, b price) int { return cmp.Compare(a.matches, b.matches) }).matches
	cost := func(p price) float64 {
		// A little waste is worth a narrower table.
		return matches*(1+columnCost*p.columns) + max(0, p.wasted-tableCost) + tableCost*p.tables
	}
	best := 0
	for i, p := range prices {
		if cmp.Or(cmp.Compare(cost(p), cost(prices[best])), cmp.Compare(p.size, prices[best].size)) < 0 {
			best = i
		}
	}
	return candidates[best]
}

// estimate returns the rows of a source that match the pattern, those that are
// read to find them, and the number of positions that have a column.
func (s *patternSearch) estimate(src *source.Source) (matches, read, columns float64) {
	matches, read = src.Rows, src.Rows
	for position, m := range src.Triple() {
		if m.Kind == source.Constant {
			continue
		}
		columns++
		if s.constant(schema.Position(position)) {
			if matches /= m.Distinct; m.Indexed {
				read /= m.Distinct
			}
		}
	}
	return matches, read, columns
}

// overlap reports whether two of the relations can share a match.
func (s *patternSearch) overlap(used []candidate) bool {
	if len(used) < 2 {
		return false
	}
	earlier := map[int]*candidate{}
	for i := range used {
		c := &used[i]
		if !s.Logical.Relations[c.relation].Otherwise && slices.ContainsFunc(c.patterns, func(p schema.Pattern) bool {
			return s.meetsAny(c.relation, p, earlier)
		}) {
			return true
		}
		earlier[c.relation] = c
	}
	return false
}

func (s *patternSearch) meetsAny(relation int, pattern schema.Pattern, others map[int]*candidate) bool {
	if len(others) == 0 {
		return false
	}
	for position := schema.Sub; position <= schema.Obj; position++ {
		if s.constant(position) && pattern[position].Var != "" {
			pattern = pattern.Bind(position, s.pattern[position].Term)
		}
	}
	for _, entry := range s.patterns.near(pattern) {
		other := others[entry.relation]
		if other == nil || !entry.pattern.Overlaps(pattern) {
			continue
		}
		a, b := &s.Logical.Relations[relation], &s.Logical.Relations[entry.relation]
		if b.AutoCluster && !slices.ContainsFunc(other.patterns, pattern.Overlaps) {
			continue
		}
		if object := cmp.Or(pattern[schema.Obj].Term, entry.pattern[schema.Obj].Term); !object.IsZero() {
			if a.AdmitsObject(object) && b.AdmitsObject(object) {
				return true
			}
		} else if objectsMeet(a.Objects, b.Objects) {
			return true
		}
	}
	return false
}

func objectsMeet(a, b []string) bool {
	isLiteral := func(object string) bool { return object != schema.ObjectIRI && object != schema.ObjectBlank }
	return len(a) == 0 || len(b) == 0 ||
		slices.ContainsFunc(a, func(object string) bool { return slices.Contains(b, object) }) ||
		slices.Contains(a, schema.ObjectLiteral) && slices.ContainsFunc(b, isLiteral) ||
		slices.Contains(b, schema.ObjectLiteral) && slices.ContainsFunc(a, isLiteral)
}

func (s *patternSearch) explainSubsuming(c candidate, rivals int) string {
	name := s.Logical.Relations[c.relation].Name
	if len(c.holdings) == 0 {
		return "The relation " + name + " would hold every match, and has none."
	}
	reason := "The relation " + name + " holds every match"
	if rivals > 1 {
		reason += fmt.Sprintf(", and is the cheapest of %d that do", rivals)
	}
	switch last := len(c.holdings) - 1; {
	case !c.holdings[last].table.IsRemainder():
		return reason + "."
	case last == 0:
		return reason + "; its rows for this pattern are in the remainder."
	default:
		return reason + "; some of its rows are in the remainder."
	}
}

func (s *patternSearch) explainUnion(used []candidate, untagged bool) string {
	const maxNamed = 8
	var names []string
	for _, c := range used[:min(len(used), maxNamed)] {
		names = append(names, s.Logical.Relations[c.relation].Name)
	}
	if len(used) > maxNamed {
		names = append(names, fmt.Sprintf("%d more relations", len(used)-maxNamed))
	}
	if untagged {
		names = append(names, "the untagged remainder")
	}
	if len(names) == 0 {
		return "No table has rows that can match."
	}
	return "No relation subsumes the pattern, so all that can match are read: " + strings.Join(names, ", ") + "."
}

// terms returns the pattern's constants.
func (s *patternSearch) terms() [3]rdf.Term {
	return [3]rdf.Term{s.pattern[schema.Sub].Term, s.pattern[schema.Pre].Term, s.pattern[schema.Obj].Term}
}
