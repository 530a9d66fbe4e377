package advisor

import (
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/sparql"
)

// Query is one query of a workload.
type Query struct {
	// Name identifies the query in the reasons.
	Name   string
	Parsed *sparql.Query
	// Runs is how often the query ran, which is its weight against the others. It is at least 1.
	Runs int64
	// UnionDefaultGraph is set if the query's default graph is the union of all graphs.
	UnionDefaultGraph bool
}

// demand summarises how a workload reads the data.
type demand struct {
	stars []*star
	// runs counts those of all queries, and openRuns those with a variable predicate.
	runs, openRuns int64
	// reads counts by predicate the runs that read it.
	reads map[string]int64
	// compared has the predicates whose objects are used in expressions.
	compared map[string]bool
	// sifted has those that are read for many subjects, and not only for a given one.
	sifted map[string]bool
}

// star is the patterns of one query that share their subject.
type star struct {
	query *Query
	arms  []arm
	// fixed is set if the subject is a constant, and linked if another pattern leads to it.
	fixed, linked bool
	// merged is set if the patterns may match in different graphs, and so in different rows.
	merged bool
}

// arm is one pattern of a star that has a constant predicate. Its flags describe the object.
type arm struct {
	predicate string
	// joined is set for a variable that another pattern has too, and filtered for one in a FILTER.
	constant, joined, filtered bool
	optional                   bool
}

func newDemand(queries []Query, namedGraphs bool) *demand {
	d := &demand{reads: map[string]int64{}, compared: map[string]bool{}, sifted: map[string]bool{}}
	for i := range queries {
		q := &queries[i]
		r := &reading{query: q, uses: map[sparql.Var]int{}, reached: map[sparql.Node]bool{},
			predicates: map[string]bool{},
			filtered:   map[sparql.Var]bool{}, computed: map[sparql.Var]bool{}, open: q.Parsed.Form == sparql.Describe}
		merged := q.UnionDefaultGraph && namedGraphs
		if dataset := q.Parsed.Dataset; dataset != nil {
			merged = len(dataset.Default) > 1
		}
		r.walk(q.Parsed.Pattern, scope{merged: merged})
		r.addTo(d)
	}
	return d
}

// scope is a place in a query. Patterns can share a row only within one branch.
type scope struct {
	branch           int
	graph            sparql.Node
	merged, optional bool
}

type scopedPattern struct {
	sparql.TriplePattern
	scope
}

// reading gathers the patterns of one query.
type reading struct {
	query    *Query
	patterns []scopedPattern
	branches int
	// uses counts the patterns and inline tables that have a variable.
	uses map[sparql.Var]int
	// reached has the objects, and the subjects that a variable predicate leads to from a constant.
	reached            map[sparql.Node]bool
	predicates         map[string]bool
	filtered, computed map[sparql.Var]bool
	open               bool
}

func (r *reading) branch(at scope) scope {
	r.branches++
	at.branch, at.optional = r.branches, false
	return at
}

func (r *reading) walk(pattern sparql.Pattern, at scope) {
	r.walkExpressions(pattern, at)
	switch p := pattern.(type) {
	case *sparql.BGP:
		for _, triple := range p.Triples {
			r.addTriple(triple, at)
		}
	case *sparql.PathPattern:
		r.addPath(p.Subject, p.Path, p.Object, at)
	case *sparql.Values:
		for _, v := range p.Vars {
			r.uses[v]++
		}
	case *sparql.Service:
	case *sparql.Graph:
		at.graph, at.merged = p.Name, false
		r.walk(p.Input, at)
	case *sparql.LeftJoin:
		r.walk(p.Left, at)
		at.optional = true
		r.walk(p.Right, at)
	case *sparql.Minus:
		r.walk(p.Left, at)
		r.walk(p.Right, r.branch(at))
	case *sparql.Union, *sparql.Project:
		for _, input := range sparql.Inputs(p) {
			r.walk(input, r.branch(at))
		}
	default:
		for _, input := range sparql.Inputs(p) {
			r.walk(input, at)
		}
	}
}

func (r *reading) walkExpressions(pattern sparql.Pattern, at scope) {
	_, isFilter := pattern.(*sparql.Filter)
	for _, e := range sparql.Exprs(pattern) {
		sparql.WalkExpr(e, func(e sparql.Expr) bool {
			switch e := e.(type) {
			case sparql.Var:
				r.computed[e], r.filtered[e] = true, r.filtered[e] || isFilter
			case *sparql.Exists:
				r.walk(e.Pattern, r.branch(at))
			}
			return true
		})
	}
}

func (r *reading) addTriple(triple sparql.TriplePattern, at scope) {
	r.uses[triple.Subject.Var]++
	r.uses[triple.Object.Var]++
	r.reached[triple.Object] = true
	if triple.Predicate.IsVar() {
		r.open = true
		r.reached[triple.Subject] = r.reached[triple.Subject] || !triple.Object.IsVar()
		return
	}
	r.predicates[triple.Predicate.Term.Value] = true
	r.patterns = append(r.patterns, scopedPattern{triple, at})
}

// addPath takes the fixed steps of a path as triple patterns.
func (r *reading) addPath(from sparql.Node, path sparql.Path, to sparql.Node, at scope) {
	switch path := path.(type) {
	case *sparql.Link:
		r.addTriple(sparql.TriplePattern{Subject: from, Predicate: sparql.Node{Term: path.Predicate}, Object: to}, at)
	case *sparql.Inverse:
		r.addPath(to, path.Path, from, at)
	case *sparql.Sequence:
		for i, step := range path.Steps {
			next := to
			if i < len(path.Steps)-1 {
				r.branches++
				next = sparql.Node{Var: sparql.Var(".step" + strconv.Itoa(r.branches))}
			}
			r.addPath(from, step, next, at)
			from = next
		}
	case *sparql.Alternative:
		for _, choice := range path.Choices {
			r.addPath(from, choice, to, r.branch(at))
		}
	case *sparql.Repeat:
		r.addPath(from, path.Path, to, r.branch(at))
	case *sparql.Negated:
		r.open = true
	}
}

func (r *reading) addTo(d *demand) {
	if d.runs += r.query.Runs; r.open {
		d.openRuns += r.query.Runs
	}
	for predicate := range r.predicates {
		d.reads[predicate] += r.query.Runs
	}
	type centre struct {
		subject, graph sparql.Node
		branch         int
	}
	stars := map[centre]*star{}
	for _, p := range r.patterns {
		key := centre{p.Subject, p.graph, p.branch}
		s := stars[key]
		if s == nil {
			s = &star{query: r.query, fixed: !p.Subject.IsVar(), linked: r.reached[p.Subject], merged: p.merged}
			stars[key], d.stars = s, append(d.stars, s)
		}
		a := arm{predicate: p.Predicate.Term.Value, optional: p.optional, constant: !p.Object.IsVar()}
		if v := p.Object.Var; !a.constant {
			a.joined, a.filtered = r.uses[v] > 1, r.filtered[v]
			d.compared[a.predicate] = d.compared[a.predicate] || r.computed[v]
		}
		d.sifted[a.predicate] = d.sifted[a.predicate] || !s.fixed
		s.arms = append(s.arms, a)
	}
}

// scans reports whether a star can be evaluated only by reading all the triples of a predicate.
func (s *star) scans() bool {
	return !s.fixed && !s.linked &&
		!slices.ContainsFunc(s.arms, func(a arm) bool { return !a.optional && (a.constant || a.joined) })
}
