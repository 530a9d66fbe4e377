package reference

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// pair holds the ends of one match of a path.
type pair struct{ from, to rdf.Term }

// pathQuestion asks for a path's matches. A zero end is a variable.
type pathQuestion struct {
	graph *graph
	path  sparql.Path
	ends  pair
}

// admits reports whether a match has these ends, of which a zero one is free.
func (ends pair) admits(match pair) bool {
	return (ends.from.IsZero() || ends.from == match.from) && (ends.to.IsZero() || ends.to == match.to)
}

func (r *run) pathPattern(p *sparql.PathPattern, in scope) []solution {
	var solutions []solution
	for _, m := range r.follow(in.graph, p.Path, pair{p.Subject.Term, p.Object.Term}) {
		if s, ok := (solution{}).match([]sparql.Node{p.Subject, p.Object}, []rdf.Term{m.from, m.to}); ok {
			solutions = append(solutions, s)
		}
	}
	return solutions
}

// follow returns the bag of a path's matches (SPARQL 1.1 Query, section 18.4).
func (r *run) follow(g *graph, path sparql.Path, ends pair) []pair {
	question := pathQuestion{g, path, ends}
	matches, ok := r.paths[question]
	if !ok {
		matches = r.matchPath(g, path, ends)
		r.paths[question] = matches
	}
	r.spend(1 + len(matches))
	return matches
}

func (r *run) matchPath(g *graph, path sparql.Path, ends pair) []pair {
	var matches []pair
	switch path := path.(type) {
	case *sparql.Link:
		return r.edges(g, ends, func(p rdf.Term) bool { return p == path.Predicate })
	case *sparql.Negated:
		return r.edges(g, ends, func(p rdf.Term) bool { return !slices.Contains(path.Predicates, p) })
	case *sparql.Inverse:
		for _, m := range r.follow(g, path.Path, pair{ends.to, ends.from}) {
			matches = append(matches, pair{m.to, m.from})
		}
	case *sparql.Alternative:
		for _, choice := range path.Choices {
			matches = append(matches, r.follow(g, choice, ends)...)
		}
	case *sparql.Sequence:
		return r.followSteps(g, path.Steps, ends)
	case *sparql.Repeat:
		return r.repeat(g, path, ends)
	default:
		fail(fmt.Errorf("unknown path %T", path))
	}
	return matches
}

// edges has one match for each triple with an accepted predicate.
func (r *run) edges(g *graph, ends pair, accepted func(rdf.Term) bool) []pair {
	r.spend(len(g.triples))
	var matches []pair
	for _, t := range g.triples {
		if m := (pair{t[0], t[2]}); accepted(t[1]) && ends.admits(m) {
			matches = append(matches, m)
		}
	}
	return matches
}

// followSteps joins the steps of a sequence through fresh variables.
func (r *run) followSteps(g *graph, steps []sparql.Path, ends pair) []pair {
	if len(steps) == 1 {
		return r.follow(g, steps[0], ends)
	}
	first, rest := r.follow(g, steps[0], pair{from: ends.from}), r.followSteps(g, steps[1:], pair{to: ends.to})
	r.spend(len(first) * len(rest))
	var matches []pair
	for _, a := range first {
		for _, b := range rest {
			if a.to == b.from {
				matches = append(matches, pair{a.from, b.to})
			}
		}
	}
	return matches
}

func (r *run) repeat(g *graph, path *sparql.Repeat, ends pair) []pair {
	starts := []rdf.Term{ends.from}
	if ends.from.IsZero() {
		if !ends.to.IsZero() {
			backwards := &sparql.Repeat{Path: &sparql.Inverse{Path: path.Path}, Zero: path.Zero, Many: path.Many}
			return r.follow(g, &sparql.Inverse{Path: backwards}, ends)
		}
		starts = g.nodes()
	}
	var matches []pair
	for _, start := range starts {
		for _, reached := range r.reach(g, path, start) {
			if m := (pair{start, reached}); ends.admits(m) {
				matches = append(matches, m)
			}
		}
	}
	return matches
}

// reach returns each node once that the repeated path leads to from start.
func (r *run) reach(g *graph, path *sparql.Repeat, start rdf.Term) []rdf.Term {
	var reached []rdf.Term
	if path.Zero {
		reached = append(reached, start)
	}
	for queue := []rdf.Term{start}; len(queue) > 0; queue = queue[1:] {
		for _, m := range r.follow(g, path.Path, pair{from: queue[0]}) {
			if !slices.Contains(reached, m.to) {
				reached = append(reached, m.to)
				if path.Many {
					queue = append(queue, m.to)
				}
			}
		}
	}
	return reached
}
