package physical

import (
	"cmp"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// relationPattern is one pattern of gamma.
type relationPattern struct {
	relation int
	pattern  schema.Pattern
}

func byRelationNumber(a, b relationPattern) int { return cmp.Compare(a.relation, b.relation) }

// patternIndex finds the patterns that a triple may match, so that a schema can
// have thousands of relations. Each list is in the order of the relations.
type patternIndex struct {
	all, anyPredicate []relationPattern
	// byPredicate has all patterns with a constant predicate. Each of them is
	// also in anyObject or in byObject.
	byPredicate, anyObject map[string][]relationPattern
	byObject               map[string]map[rdf.Term][]relationPattern
	namedBy                [][3]bool
	clustered              []bool
	// excluded has the exclusions by their constant predicate and object, each zero for a variable.
	excluded map[[2]rdf.Term][]schema.Pattern
}

func newPatternIndex(l *schema.Logical) *patternIndex {
	x := &patternIndex{
		byPredicate: map[string][]relationPattern{}, anyObject: map[string][]relationPattern{},
		byObject: map[string]map[rdf.Term][]relationPattern{}, excluded: map[[2]rdf.Term][]schema.Pattern{},
	}
	for _, pattern := range l.Exclude {
		key := [2]rdf.Term{pattern[schema.Pre].Term, pattern[schema.Obj].Term}
		x.excluded[key] = append(x.excluded[key], pattern)
	}
	for i := range l.Relations {
		r := &l.Relations[i]
		x.namedBy = append(x.namedBy, [3]bool{r.NamedBy(schema.Sub), r.NamedBy(schema.Pre), r.NamedBy(schema.Obj)})
		x.clustered = append(x.clustered, r.AutoCluster || r.Clustered())
		for _, pattern := range r.Patterns {
			x.add(relationPattern{i, pattern})
		}
	}
	return x
}

func (x *patternIndex) add(entry relationPattern) {
	x.all = append(x.all, entry)
	if entry.pattern[schema.Pre].Var != "" {
		x.anyPredicate = append(x.anyPredicate, entry)
		return
	}
	predicate, object := entry.pattern[schema.Pre].Term.Value, entry.pattern[schema.Obj]
	x.byPredicate[predicate] = append(x.byPredicate[predicate], entry)
	if object.Var != "" {
		x.anyObject[predicate] = append(x.anyObject[predicate], entry)
		return
	}
	if x.byObject[predicate] == nil {
		x.byObject[predicate] = map[rdf.Term][]relationPattern{}
	}
	x.byObject[predicate][object.Term] = append(x.byObject[predicate][object.Term], entry)
}

// Excludes reports whether the schema's Exclude patterns keep the triple of q from being stored.
func (p *Schema) Excludes(q *rdf.Quad) bool {
	if len(p.patterns.excluded) == 0 {
		return false
	}
	for _, key := range [...][2]rdf.Term{{q.Predicate, q.Object}, {0: q.Predicate}, {1: q.Object}, {}} {
		if slices.ContainsFunc(p.patterns.excluded[key], func(each schema.Pattern) bool { return each.Matches(*q) }) {
			return true
		}
	}
	return false
}

// near returns, in order, the patterns that may overlap q.
func (x *patternIndex) near(q schema.Pattern) []relationPattern {
	if q[schema.Pre].Var != "" {
		return x.all
	}
	predicate := q[schema.Pre].Term.Value
	var near []relationPattern
	if q[schema.Obj].Var != "" {
		near = slices.Concat(x.anyPredicate, x.byPredicate[predicate])
	} else {
		near = slices.Concat(x.anyPredicate, x.anyObject[predicate], x.byObject[predicate][q[schema.Obj].Term])
	}
	slices.SortStableFunc(near, byRelationNumber)
	return near
}

// Place is where one relation stores a triple, provided that the terms fit the columns.
type Place struct {
	Relation int
	// Table is nil if the relation has no table for the triple, or if Relation is NoRelation.
	Table *Table
	// Column is the predicate's index in the Columns of a clustered table.
	Column int
}

// Router finds the places in which to store the triples of one predicate. It is valid until a table is added or
// replaced.
type Router struct {
	schema    *Schema
	predicate rdf.Term
	steps     []routeStep
	byObject  map[rdf.Term][]relationPattern
}

type routeStep struct {
	pattern schema.Pattern
	// always is set if the pattern matches every triple with the predicate, and
	// keyed if the table depends on the subject or the object.
	always, keyed bool
	place         Place
}

// Router returns the router for a predicate.
func (p *Schema) Router(predicate rdf.Term) *Router {
	r := &Router{schema: p, predicate: predicate, byObject: p.patterns.byObject[predicate.Value]}
	r.steps = r.withSteps(nil, slices.Concat(p.patterns.anyPredicate, p.patterns.anyObject[predicate.Value]))
	return r
}

func (r *Router) withSteps(steps []routeStep, entries []relationPattern) []routeStep {
	p := r.schema
	steps = slices.Clip(steps)
	for _, entry := range entries {
		named := p.patterns.namedBy[entry.relation]
		step := routeStep{
			pattern: entry.pattern, place: Place{Relation: entry.relation},
			always: entry.pattern.Subsumes(schema.WithPredicate(r.predicate.Value)),
			keyed:  named[schema.Sub] || named[schema.Obj],
		}
		if at, ok := p.directory.byCluster[clusterKey{entry.relation, r.predicate.Value}]; ok {
			step.place.Table, step.place.Column = p.Tables[at.table], at.column
		} else if p.Logical.Relations[entry.relation].AutoCluster {
			continue
		} else if !step.keyed {
			step.place.Table = p.tableFor(entry.relation, [3]rdf.Term{schema.Pre: r.predicate})
		}
		steps = append(steps, step)
	}
	slices.SortStableFunc(steps, func(a, b routeStep) int { return cmp.Compare(a.place.Relation, b.place.Relation) })
	return steps
}

func (p *Schema) tableFor(relation int, triple [3]rdf.Term) *Table {
	if number, ok := p.directory.byKey[p.KeyOf(relation, triple)]; ok {
		return p.Tables[number]
	}
	return nil
}

// Route returns the places of a triple in the order of the relations, reusing the memory of buffer. There is
// always at least one place, and the first is called the triple's home.
func (r *Router) Route(buffer []Place, subject, object *rdf.Term) []Place {
	places, steps := buffer[:0], r.steps
	if r.byObject != nil {
		if entries := r.byObject[*object]; entries != nil {
			steps = r.withSteps(steps, entries)
		}
	}
	for i := range steps {
		step := &steps[i]
		relation := &r.schema.Logical.Relations[step.place.Relation]
		if len(places) > 0 && (relation.Otherwise || places[len(places)-1].Relation == step.place.Relation) {
			continue
		}
		if len(relation.Objects) > 0 && !relation.AdmitsObject(*object) {
			continue
		}
		if !step.always && !step.pattern.Matches(rdf.Quad{Subject: *subject, Predicate: r.predicate, Object: *object}) {
			continue
		}
		place := step.place
		if step.keyed {
			place.Table = r.schema.tableFor(place.Relation, [3]rdf.Term{*subject, r.predicate, *object})
		}
		places = append(places, place)
	}
	if len(places) == 0 {
		places = append(places, Place{Relation: NoRelation})
	}
	return places
}
