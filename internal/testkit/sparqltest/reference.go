package sparqltest

import (
	"context"

	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/testkit/reference"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Reference is the Engine of the in-memory evaluator.
func Reference(_ context.Context, data []rdf.Quad) (Dataset, error) { return newMemory(data), nil }

type memory struct{ store reference.Store }

func newMemory(data []rdf.Quad) *memory {
	m := &memory{}
	m.store.Add(data...)
	return m
}

func (m *memory) Query(ctx context.Context, request Request) (Answer, error) {
	query, err := sparql.ParseQuery(request.Text, sparql.Options{Base: request.Base})
	if err != nil {
		return Answer{}, err
	}
	// The evaluator hands over a SERVICE's algebra; an endpoint needs its text.
	texts := map[sparql.Pattern]string{}
	sparql.WalkPattern(query.Pattern, func(pattern sparql.Pattern) bool {
		if service, ok := pattern.(*sparql.Service); ok {
			texts[service.Input] = service.Prologue + "SELECT * WHERE " + service.Text
		}
		return true
	})
	m.store.Service = func(endpoint rdf.Term, service *sparql.Query) (*reference.Result, error) {
		return askEndpoint(ctx, endpoint.Value, texts[sparql.Inputs(service.Pattern)[0]], request.Allow)
	}
	result, err := m.store.Query(query)
	if err != nil {
		return Answer{}, err
	}
	vars := convert[string](result.Vars)
	return Answer{Vars: vars, Rows: result.Rows, Boolean: result.Boolean, Quads: result.Triples}, nil
}

func askEndpoint(ctx context.Context, url, query string, allow []string) (*reference.Result, error) {
	policy, err := remote.NewPolicy(allow)
	if err != nil {
		return nil, err
	}
	result := &reference.Result{}
	return result, policy.Select(ctx, url, query, func(vars []string, row []rdf.Term) error {
		result.Vars, result.Rows = convert[sparql.Var](vars), append(result.Rows, row)
		return nil
	})
}

func convert[To, From ~string](names []From) []To {
	converted := make([]To, len(names))
	for i, name := range names {
		converted[i] = To(name)
	}
	return converted
}

func (m *memory) Update(_ context.Context, request Request) error {
	update, err := sparql.ParseUpdate(request.Text, sparql.Options{Base: request.Base})
	if err != nil {
		return err
	}
	return m.store.Update(update)
}

func (m *memory) Quads(context.Context) ([]rdf.Quad, error) { return m.store.Quads(), nil }

func (m *memory) Drop(context.Context) error { return nil }
