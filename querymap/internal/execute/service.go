package execute

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// serviceCall identifies a request to an endpoint, so that a run sends it only once.
type serviceCall struct {
	node     *plan.Service
	endpoint rdf.Term
}

// endpointVars returns the variables that name a service within n, and that n
// leaves to others to bind.
func endpointVars(n plan.Node) []sparql.Var {
	var vars []sparql.Var
	plan.Walk(n, func(inner plan.Node) {
		service, ok := inner.(*plan.Service)
		if ok && service.Endpoint.IsVar() && !plan.VarsOf(n).Certain(service.Endpoint.Var) {
			vars = append(vars, service.Endpoint.Var)
		}
	})
	return vars
}

func (c *Compiler) service(n *plan.Service) *Operator {
	c.note(n)
	call := serviceCall{node: n, endpoint: n.Endpoint.Term}
	if n.Endpoint.IsVar() {
		call.endpoint = c.Options.Outer[n.Endpoint.Var]
	}
	vars := plan.VarsOf(n).List
	imposed := make([]rdf.Term, len(vars))
	for i, v := range vars {
		imposed[i] = c.Options.Outer[v]
	}
	return &Operator{Vars: vars, run: func(r *Run, emit Emit) error {
		answer, err := r.answer(call, vars)
		if err != nil {
			return err
		}
		return answer.Each(func(row []rdf.Term) error {
			if !slices.EqualFunc(row, imposed, compatible) {
				return nil
			}
			return emit(row)
		})
	}}
}

// answer fetches a whole answer before any of it is used, so that SILENT can
// take the place of one that fails half way.
func (r *Run) answer(call serviceCall, vars []sparql.Var) (*spool.Spool, error) {
	if answer, ok := r.answers[call]; ok {
		return answer, nil
	}
	answer := new(r.newSpool())
	if r.answers == nil {
		r.answers = map[serviceCall]*spool.Spool{}
	}
	r.answers[call] = answer
	err := r.fetch(call, vars, answer)
	if err != nil && call.node.Silent && r.Context.Err() == nil {
		answer.Close()
		err = answer.Add(make([]rdf.Term, len(vars)))
	}
	return answer, err
}

func (r *Run) fetch(call serviceCall, vars []sparql.Var, rows *spool.Spool) error {
	if call.endpoint.Kind != rdf.IRI {
		return fault.Invalidf("SERVICE ?%s: the patterns before it must bind that variable to an IRI",
			call.node.Endpoint.Var)
	}
	var at []int
	blankPrefix := eval.FreshBlank().Value
	err := r.Remote.Select(r.Context, call.endpoint.Value, call.node.Query, func(names []string, row []rdf.Term) error {
		if at == nil {
			theirs := make([]sparql.Var, len(names))
			for i, name := range names {
				theirs[i] = call.node.Names[name]
			}
			at = positions(vars, theirs)
		}
		row = pick(nil, row, at)
		for i, term := range row {
			if term.Kind == rdf.Blank {
				row[i].Value = fmt.Sprintf("%s_%x", blankPrefix, term.Value)
			}
		}
		return rows.Add(row)
	})
	if err != nil {
		return fmt.Errorf("SERVICE <%s>: %w", remote.Redacted(call.endpoint.Value), remote.Blame(err))
	}
	return nil
}
