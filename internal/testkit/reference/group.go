package reference

import (
	"math"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

func (r *run) group(p *sparql.Group, in scope) []solution {
	var keys []solution
	members := map[string][]solution{}
	if len(p.Keys) == 0 {
		keys = []solution{{}}
	}
	for _, s := range r.evaluate(p.Input, in) {
		key := s.project(p.Keys)
		keys = append(keys, key)
		members[key.key()] = append(members[key.key()], s)
	}
	groups := uniqueBy(keys, solution.key)
	for i, key := range groups {
		for _, a := range p.Aggregates {
			groups[i] = groups[i].with(a.Var, r.aggregate(a, members[key.key()], in))
		}
	}
	return groups
}

func (r *run) aggregate(a sparql.Aggregate, members []solution, in scope) rdf.Term {
	values := make([]rdf.Term, len(members))
	for i, s := range members {
		if a.Expr == nil {
			values[i] = rdf.NewString(s.visible().key())
		} else {
			values[i] = r.value(a.Expr, s, in)
		}
	}
	if a.Distinct {
		values = unique(values)
	}
	accumulator := eval.NewAccumulator(a.Function, a.Separator)
	for _, t := range values {
		accumulator.Add(t)
	}
	result := must(accumulator.Result())
	if !determined(a.Function, values, result) {
		r.undetermined = true
	}
	return result
}

// determined reports whether neither labels nor the order of the values can
// change the result of MIN, MAX, SUM or AVG.
func determined(f sparql.SetFunction, values []rdf.Term, result rdf.Term) bool {
	switch f {
	case sparql.Min, sparql.Max:
		return result.Kind != rdf.Blank ||
			!slices.ContainsFunc(values, func(t rdf.Term) bool { return t.Kind == rdf.Blank && t != result })
	case sparql.Sum, sparql.Avg:
		floating := result.Datatype == rdf.XSDFloat || result.Datatype == rdf.XSDDouble
		return !floating || len(values) <= 2 || addExactly(values)
	}
	return true
}

// addExactly reports whether every partial sum fits a float: the finite numbers
// are all multiples of 2^-8, and their sizes add up to less than 2^16.
func addExactly(numbers []rdf.Term) bool {
	total := 0.0
	for _, t := range numbers {
		if t.Value == "NaN" || t.Value == "INF" || t.Value == "-INF" {
			continue
		}
		f, _ := xsd.ParseDouble(t.Value)
		exact, isPlain := xsd.ScanDecimal(t.Value)
		if shortest, _ := xsd.ShortestDigits(f, 64); isPlain && shortest != exact || f*256 != math.Trunc(f*256) {
			return false
		}
		total += math.Abs(f)
	}
	return total < 1<<16
}
