package advisor

import (
	"cmp"
	"maps"
	"slices"
)

// What makes predicates a wide table.
const (
	// Each column has an index, and MySQL allows a table 64.
	maxColumns = 32
	// maxGroups bounds the wide tables.
	maxGroups = 100
	// minSubjects is the least that two predicates must share, for that to be no accident.
	minSubjects = 10
	// minColumnFill is the part of the rows in which each column must have a value.
	minColumnFill = 0.1
	// The part of all cells that must have a value: less where queries ask for the table.
	minQueriedFill = 0.35
	minFill        = 0.6
	// minContained is the part of the rarer predicate's subjects that must have the
	// other too, unless queries ask for both.
	minContained = 0.8
)

// group is the columns of a wide table, the fullest first.
type group struct {
	columns []*column
	// rows may overstate, since subjects are counted only for pairs of predicates.
	rows, values int64
}

func (g *group) fill() float64 { return float64(g.values) / float64(g.rows) / float64(len(g.columns)) }

// bond is a pair of columns that might go in one table.
type bond [2]*column

func newBond(a, b *column) bond {
	if a.place > b.place {
		a, b = b, a
	}
	return bond{a, b}
}

// strongestFirst breaks ties by frequency, so that the advice is always the same.
func strongestFirst(bonds map[bond]float64) []bond {
	return slices.SortedFunc(maps.Keys(bonds), func(a, b bond) int {
		return cmp.Or(cmp.Compare(bonds[b], bonds[a]),
			cmp.Compare(a[0].place, b[0].place), cmp.Compare(a[1].place, b[1].place))
	})
}

// findGroups joins first the predicates that queries read together, and then those
// that only occur together. It returns the largest groups first.
func (a *adviser) findGroups() []*group {
	for _, b := range strongestFirst(a.queriedBonds()) {
		a.merge(b, minQueriedFill)
	}
	for _, b := range strongestFirst(a.occurringBonds()) {
		a.merge(b, minFill)
	}
	var groups []*group
	for _, c := range a.columns {
		if c.group != nil && c.group.columns[0] == c {
			groups = append(groups, c.group)
		}
	}
	slices.SortStableFunc(groups, func(g, h *group) int {
		return cmp.Or(cmp.Compare(a.runsOver(h), a.runsOver(g)), cmp.Compare(h.values, g.values))
	})
	for _, g := range groups[min(len(groups), maxGroups):] {
		for _, c := range g.columns {
			c.group = nil
		}
	}
	return groups[:min(len(groups), maxGroups)]
}

// runsOver counts the reads of a group's columns.
func (a *adviser) runsOver(g *group) (runs int64) {
	for _, c := range g.columns {
		runs += a.demand.reads[c.iri]
	}
	return runs
}

// rowColumns returns the columns of a star that could share a row.
func (a *adviser) rowColumns(s *star) []*column {
	var columns []*column
	for _, arm := range s.arms {
		if c := a.byIRI[arm.predicate]; c != nil && !s.merged && c.fitsRow() && !slices.Contains(columns, c) {
			columns = append(columns, c)
		}
	}
	return columns
}

// queriedBonds weighs pairs by the runs that would save a join.
func (a *adviser) queriedBonds() map[bond]float64 {
	bonds := map[bond]float64{}
	for _, s := range a.demand.stars {
		columns := slices.DeleteFunc(a.rowColumns(s), func(c *column) bool { return a.scanned[c] })
		for i, c := range columns {
			for _, other := range columns[:i] {
				if a.census.together(c.predicate, other.predicate) >= minSubjects {
					bonds[newBond(c, other)] += float64(s.query.Runs)
				}
			}
		}
	}
	return bonds
}

// findScanned returns the text that is searched by itself at least as often as it
// is read with other columns. No index covers text, so the search would pay for
// the whole width of a row.
func (a *adviser) findScanned() map[*column]bool {
	shared, alone := map[*column]int64{}, map[*column]int64{}
	for _, s := range a.demand.stars {
		switch columns := a.rowColumns(s); {
		case len(columns) > 1:
			for _, c := range columns {
				shared[c] += s.query.Runs
			}
		case len(columns) == 1 && s.scans():
			alone[columns[0]] += s.query.Runs
		}
	}
	scanned := map[*column]bool{}
	for c, runs := range shared {
		scanned[c] = c.isText() && alone[c] >= runs
	}
	return scanned
}

// occurringBonds weighs pairs by the likeness of their subjects. A predicate that
// queries read only by itself is best left in a narrow table.
func (a *adviser) occurringBonds() map[bond]float64 {
	if a.mergesGraphs {
		return nil
	}
	var free []*column
	for _, c := range a.columns {
		unread := a.demand.reads[c.iri] == 0
		if c.fitsRow() && (c.group != nil || unread && !c.isProse()) {
			free = append(free, c)
		}
	}
	least := min(max(a.census.subjects/100, minSubjects), defaultMinRows)
	bonds := map[bond]float64{}
	for i, c := range free {
		for _, other := range free[:i] {
			shared := a.census.together(c.predicate, other.predicate)
			if shared < least || float64(shared) < minContained*float64(min(c.subjects, other.subjects)) {
				continue
			}
			likeness := float64(shared) / float64(c.subjects+other.subjects-shared)
			if c.isText() != other.isText() {
				likeness /= 2 // where there is a table of each sort, a column joins its own
			}
			bonds[newBond(c, other)] = likeness
		}
	}
	return bonds
}

// textHinders reports whether text columns would slow the queries on a table, either because no query reads them, or
// because they spread out the numbers and links that queries search. A table without text can also be stored in the
// order of its key.
func (a *adviser) textHinders(g *group) bool {
	var text, unread, sifted bool
	for _, c := range g.columns {
		if c.isText() {
			text, unread = true, unread || a.demand.reads[c.iri] == 0
		} else {
			sifted = sifted || a.demand.sifted[c.iri]
		}
	}
	return text && sifted || unread && a.runsOver(g) > 0
}

// merge puts the tables of two columns together, if the result is full enough.
func (a *adviser) merge(b bond, leastFill float64) {
	if b[0].group != nil && b[0].group == b[1].group {
		return
	}
	g := new(group)
	for _, c := range b {
		if c.group != nil {
			g.columns = append(g.columns, c.group.columns...)
		} else {
			g.columns = append(g.columns, c)
		}
	}
	if len(g.columns) > maxColumns || a.textHinders(g) {
		return
	}
	slices.SortFunc(g.columns, func(c, d *column) int {
		return cmp.Or(cmp.Compare(d.subjects, c.subjects), cmp.Compare(c.iri, d.iri))
	})
	for i, c := range g.columns {
		var counted int64
		for _, earlier := range g.columns[:i] {
			counted = max(counted, a.census.together(c.predicate, earlier.predicate))
		}
		g.rows, g.values = g.rows+c.subjects-counted, g.values+c.subjects
	}
	g.rows = min(g.rows, a.census.subjects)
	rarest := g.columns[len(g.columns)-1]
	if g.fill() < leastFill || float64(rarest.subjects) < minColumnFill*float64(g.rows) {
		return
	}
	for _, c := range g.columns {
		c.group = g
	}
}
