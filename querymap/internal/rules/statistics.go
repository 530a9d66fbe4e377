package rules

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// tallies adds up the store's exact counts for the reads that have them. If key is set, it is the predicate's
// variable, and the counts are by predicate. Otherwise the total is under the zero term. It also returns the reads
// that have no counts.
func tallies(scan *plan.Scan, key sparql.Var) (counts map[rdf.Term]int64, rest []plan.Read) {
	counts = map[rdf.Term]int64{}
	for _, read := range scan.Reads {
		if own, ok := tally(&read, key); ok {
			for predicate, count := range own {
				counts[predicate] += count
			}
		} else {
			rest = append(rest, read)
		}
	}
	return counts, rest
}

func tally(read *plan.Read, key sparql.Var) (map[rdf.Term]int64, bool) {
	src := read.Source
	switch {
	case src.Tally == nil || src.Graph.Kind != source.Constant || !read.IsWhole():
		return nil, false
	case key == "":
		return map[rdf.Term]int64{{}: src.Tally.Total()}, true
	case read.MapOf(key) != &src.Predicate:
		return nil, false
	}
	return src.Tally.ByPredicate()
}

func sortedTerms(counts map[rdf.Term]int64) []rdf.Term {
	return slices.SortedFunc(maps.Keys(counts), func(a, b rdf.Term) int { return strings.Compare(a.Value, b.Value) })
}

// countFromStatistics counts a pattern's matches, in all or by predicate, without
// reading the tables whose rows the store has counted.
func countFromStatistics(n plan.Node) plan.Node {
	group, ok := n.(*plan.Group)
	if !ok || len(group.Keys) > 1 || len(group.Aggregates) == 0 {
		return n
	}
	scan, ok := group.Input.(*plan.Scan)
	if !ok || slices.ContainsFunc(group.Aggregates, func(a sparql.Aggregate) bool { return !countsRows(a, scan) }) {
		return n
	}
	var key sparql.Var
	if len(group.Keys) > 0 {
		key = group.Keys[0]
	}
	counts, rest := tallies(scan, key)
	if len(counts) == 0 {
		return n
	}
	known := &plan.Values{Vars: slices.Clone(group.Keys)}
	parts, sums := slices.Clone(group.Aggregates), slices.Clone(group.Aggregates)
	for i := range parts {
		if len(rest) > 0 {
			parts[i].Var += "/part"
			sums[i].Function, sums[i].Expr = sparql.Sum, parts[i].Var
		}
		known.Vars = append(known.Vars, parts[i].Var)
	}
	for _, predicate := range sortedTerms(counts) {
		count := rdf.NewLiteral(strconv.FormatInt(counts[predicate], 10), rdf.XSDInteger)
		keys := []rdf.Term{predicate}[:len(group.Keys)]
		known.Rows = append(known.Rows, append(keys, slices.Repeat([]rdf.Term{count}, len(parts))...))
	}
	if len(rest) == 0 {
		return known
	}
	counted := &plan.Group{Input: scan.With(rest), Keys: group.Keys, Aggregates: parts}
	return &plan.Group{Input: &plan.Union{Inputs: []plan.Node{known, counted}}, Keys: group.Keys, Aggregates: sums}
}

func countsRows(a sparql.Aggregate, input plan.Node) bool {
	v, isVar := a.Expr.(sparql.Var)
	return a.Function == sparql.Count && !a.Distinct && (a.Expr == nil || isVar && plan.VarsOf(input).Certain(v))
}

// distinctBySource finds the different terms at one position of a pattern in the
// quickest way for each table: from the statistics, by its first row, or by seeks.
func distinctBySource(n plan.Node) plan.Node {
	distinct, ok := n.(*plan.Distinct)
	if !ok {
		return n
	}
	project, ok := distinct.Input.(*plan.Project)
	if !ok || len(project.Vars) != 1 {
		return n
	}
	input := project.Input
	if triples, ok := input.(*plan.Distinct); ok {
		input = triples.Input
	}
	scan, ok := input.(*plan.Scan)
	if !ok {
		return n
	}
	v := project.Vars[0]
	part := func(reads ...plan.Read) plan.Node { return plan.WithInputs(project, scan.With(reads)) }
	var parts []plan.Node
	counts, uncounted := tallies(scan, v)
	if len(counts) > 0 {
		known := &plan.Values{Vars: project.Vars}
		for _, predicate := range sortedTerms(counts) {
			known.Rows = append(known.Rows, []rdf.Term{predicate})
		}
		if parts = append(parts, known); len(uncounted) == 0 {
			return known
		}
	}
	var rest []plan.Read
	for _, read := range uncounted {
		switch m := read.MapOf(v); {
		case len(scan.Reads) == 1 || m == nil || read.Source.Tally == nil:
			rest = append(rest, read)
		case m.Kind == source.Constant && read.IsWhole():
			parts = append(parts, &plan.Slice{Input: part(read), Limit: 1})
		case read.CanSkip(v):
			parts = append(parts, &plan.Distinct{Input: part(read)})
		default:
			rest = append(rest, read)
		}
	}
	if len(parts) == 0 {
		return n
	} else if len(rest) > 0 {
		parts = append(parts, part(rest...))
	}
	return &plan.Distinct{Input: &plan.Union{Inputs: parts}}
}
