package reference

import (
	"errors"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// evaluateAfter evaluates the right side of a join. Only a SERVICE whose
// endpoint is a variable looks at the left side, to learn the endpoints.
func (r *run) evaluateAfter(left []solution, p sparql.Pattern, in scope) []solution {
	service, ok := p.(*sparql.Service)
	if !ok || !service.Endpoint.IsVar() {
		return r.evaluate(p, in)
	}
	v := service.Endpoint.Var
	var endpoints []rdf.Term
	for _, s := range left {
		endpoints = append(endpoints, s.merge(in.outer)[v])
	}
	var solutions []solution
	for _, endpoint := range unique(endpoints) {
		answers := r.evaluate(service, scope{graph: in.graph, outer: in.outer.with(v, endpoint)})
		solutions = append(solutions, r.join(answers, []solution{solution{}.with(v, endpoint)})...)
	}
	return solutions
}

func (r *run) service(p *sparql.Service, endpoint rdf.Term) []solution {
	var result *Result
	err := errors.New("SERVICE has no endpoint to call")
	if r.store.Service != nil && endpoint.Kind == rdf.IRI {
		vars := sparql.InScope(p.Input)
		query := &sparql.Query{Form: sparql.Select, Vars: vars, Pattern: &sparql.Project{Input: p.Input, Vars: vars}}
		result, err = r.store.Service(endpoint, query)
	}
	if err != nil && p.Silent {
		return []solution{{}}
	}
	result = must(result, err)
	rename := r.freshBlanks()
	solutions := solutionsOf(result.Vars, result.Rows)
	for _, s := range solutions {
		for v, t := range s {
			s[v] = rename(t)
		}
	}
	return solutions
}
