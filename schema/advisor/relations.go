package advisor

import (
	"cmp"
	"slices"

	"github.com/relrdf/relrdf/schema"
)

const (
	// defaultMinRows is the size from which the presets give a predicate a table.
	defaultMinRows = 1000
	// maxOwnTables bounds the predicates that get a relation of their own.
	maxOwnTables = 200
	// A table of all triples doubles a store. It is advised if minOpenShare of the
	// runs have a variable predicate, which would read minOpenReads tables and
	// columns. A union of fewer is about as fast.
	minOpenShare = 0.25
	minOpenReads = 128
)

var (
	anyTriple        = schema.Pattern{{Var: "s"}, {Var: "p"}, {Var: "o"}}
	subjectAttribute = termAttribute("s", schema.Sub)
)

func termAttribute(name string, position schema.Position) schema.Attribute {
	return schema.Attribute{Name: name, Position: position, Type: schema.TypeTerm}
}

func newRelation(name string) schema.Relation {
	attributes := []schema.Attribute{subjectAttribute}
	return schema.Relation{Name: name, MinRows: 1, MaxTables: schema.DefaultMaxTables, Attributes: attributes}
}

func (a *adviser) addWideTable(g *group) {
	predicates := make([]*predicate, len(g.columns))
	for i, c := range g.columns {
		predicates[i] = c.predicate
	}
	r := newRelation(a.names.For(cmp.Or(a.census.commonClass(predicates), g.columns[0].iri+"_group")))
	// The graph column is g.
	taken, names := schema.Identifiers{subjectAttribute.Name: true, "g": true}, map[*column]string{}
	for _, c := range g.columns {
		names[c] = taken.For(c.iri)
		r.Patterns = append(r.Patterns, schema.WithPredicate(c.iri))
		r.Attributes = append(r.Attributes,
			schema.Attribute{Name: names[c], Position: schema.Obj, Type: c.datatype, Predicate: c.iri})
	}
	a.explainWideTable(r.Name, g)
	a.explainTypes(r.Name, g.columns...)
	for _, x := range a.findIndexes(g) {
		var attributes []string
		for _, c := range x.columns {
			attributes = append(attributes, names[c])
		}
		attributes = append(attributes, subjectAttribute.Name)
		r.Indexes = append(r.Indexes, attributes)
		a.explainIndex(r.Name, attributes, x)
	}
	a.Logical.Relations = append(a.Logical.Relations, r)
}

// addNarrowTables lays out the predicates that are in no wide table.
func (a *adviser) addNarrowTables() {
	var rest []*column
	own := 0
	for _, c := range a.columns {
		switch {
		case c.group != nil:
		case own < maxOwnTables && a.needsOwnTable(c):
			own++
			a.addOwnTable(c)
		default:
			rest = append(rest, c)
		}
	}
	reads := len(a.columns) - len(rest) + a.addRest(rest)
	d := a.demand
	if d.openRuns > 0 && float64(d.openRuns) >= minOpenShare*float64(d.runs) && reads >= minOpenReads {
		r := newRelation(a.names.For("Triples"))
		r.Patterns = []schema.Pattern{anyTriple}
		r.Attributes = append(r.Attributes, termAttribute("p", schema.Pre), termAttribute("o", schema.Obj))
		a.Logical.Relations = append(a.Logical.Relations, r)
		a.explainTriples(r.Name, reads)
	}
}

// needsOwnTable picks the queried predicates, and the large ones of mixed types,
// whose first quads could mislead the type auto. A rare predicate gains only from a
// native column, since the remainder has the same indexes on ids.
func (a *adviser) needsOwnTable(c *column) bool {
	if c.quads < defaultMinRows {
		return a.demand.reads[c.iri] > 0 && c.datatype != schema.TypeTerm
	}
	return a.demand.reads[c.iri] > 0 || len(c.types) > 1
}

func (a *adviser) addOwnTable(c *column) {
	r := newRelation(a.names.For(c.iri))
	r.Patterns = []schema.Pattern{schema.WithPredicate(c.iri)}
	r.Attributes = append(r.Attributes, schema.Attribute{Name: "o", Position: schema.Obj, Type: c.datatype})
	a.Logical.Relations = append(a.Logical.Relations, r)
	a.explainOwnTable(r.Name, c)
	a.explainTypes(r.Name, c)
}

// addRest adds the relation for all other predicates, and returns the number of its
// tables. These go to whichever predicate comes first, so its threshold is raised
// until only the most frequent ones pass.
func (a *adviser) addRest(rest []*column) (tables int) {
	r := newRelation(schema.Pre.Placeholder())
	r.Patterns, r.Otherwise, r.MinRows = []schema.Pattern{anyTriple}, len(a.Logical.Relations) > 0, defaultMinRows
	r.Attributes = append(r.Attributes, schema.Attribute{Name: "o", Position: schema.Obj, Type: schema.TypeAuto})
	slices.SortStableFunc(rest, func(c, d *column) int { return cmp.Compare(d.quads, c.quads) })
	if len(rest) > r.MaxTables {
		r.MinRows = max(r.MinRows, int(rest[r.MaxTables].quads)+1)
	}
	for tables < len(rest) && rest[tables].quads >= int64(r.MinRows) {
		tables++
	}
	a.Logical.Relations = append(a.Logical.Relations, r)
	a.explainRest(&r, tables, len(rest)-tables)
	return tables
}
