package querymap

import "github.com/relrdf/relrdf/sparql"

// makeDeterminate rewrites the choices that SPARQL leaves open in a virtual graph's pattern, so that each copy of it
// makes the same ones. A LIMIT or an OFFSET gets an order without ties, and SAMPLE takes the highest value.
func makeDeterminate(pattern sparql.Pattern) {
	sparql.WalkPattern(pattern, func(p sparql.Pattern) bool {
		switch p := p.(type) {
		case *sparql.Slice:
			breakTies(&p.Input, sparql.InScope(p.Input))
		case *sparql.Group:
			for i := range p.Aggregates {
				if p.Aggregates[i].Function == sparql.Sample {
					p.Aggregates[i].Function = sparql.Max
				}
			}
		}
		return true
	})
}

// breakTies adds keys to the ORDER BY that lies under the other solution modifiers, or makes one.
func breakTies(place *sparql.Pattern, vars []sparql.Var) {
	order := &sparql.OrderBy{Input: *place}
	switch p := (*place).(type) {
	case *sparql.Reduced:
		*place = &sparql.Distinct{Input: p.Input}
		breakTies(place, vars)
		return
	case *sparql.Distinct:
		breakTies(&p.Input, vars)
		return
	case *sparql.Project:
		breakTies(&p.Input, vars)
		return
	case *sparql.OrderBy:
		order = p
	}
	for _, v := range vars {
		// Terms of one value, such as 1, 01 and 1.0, tie in the first key.
		for _, key := range []sparql.Expr{
			v, &sparql.Call{Op: sparql.OpStr, Args: []sparql.Expr{v}}, &sparql.Call{Op: sparql.OpDatatype, Args: []sparql.Expr{v}},
		} {
			order.Keys = append(order.Keys, sparql.OrderKey{Expr: key})
		}
	}
	if len(order.Keys) > 0 {
		*place = order
	}
}
