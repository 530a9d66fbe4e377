package querymap

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
	"github.com/relrdf/relrdf/sparql/reason"
)

// CheckDefinitions returns an error if the entailment level or a virtual graph is one that no query could use.
// For a graph that is also in earlier, function calls are checked only when the graph is read, so that an old
// faulty graph does not block other changes.
func CheckDefinitions(d schema.Definitions, earlier []schema.VirtualGraph) error {
	if _, err := reason.ParseLevel(d.Entailment); err != nil {
		return fault.Invalid(err)
	}
	reads := map[string][]rdf.Term{}
	for _, graph := range d.VirtualGraphs {
		check := eval.Check
		if slices.Contains(earlier, graph) {
			check = nil
		}
		query, err := parseVirtual(graph, check)
		if err != nil {
			return err
		}
		reads[graph.IRI] = graphsNamedIn(query)
	}
	finished := map[string]bool{}
	var follow func(path []string) error
	follow = func(path []string) error {
		last := path[len(path)-1]
		if first := slices.Index(path, last); first < len(path)-1 {
			return fault.Invalidf("a virtual graph cannot read itself: <%s>", strings.Join(path[first:], "> reads <"))
		}
		if finished[last] {
			return nil
		}
		for _, next := range reads[last] {
			if err := follow(append(path, next.Value)); err != nil {
				return err
			}
		}
		finished[last] = true
		return nil
	}
	for _, graph := range d.VirtualGraphs {
		if err := follow([]string{graph.IRI}); err != nil {
			return err
		}
	}
	return nil
}

func parseVirtual(graph schema.VirtualGraph, check func(*sparql.Call) error) (*sparql.Query, error) {
	query, err := sparql.ParseQuery(graph.Query, sparql.Options{Base: graph.Base, Check: check})
	if err == nil {
		err = checkUnfoldable(query)
	}
	if err != nil {
		return nil, fault.Invalid(fmt.Errorf("the virtual graph <%s>: %w", graph.IRI, err))
	}
	makeDeterminate(query.Pattern)
	return query, nil
}

// checkUnfoldable returns an error for a query of which two copies could give different triples.
func checkUnfoldable(query *sparql.Query) (err error) {
	if query.Form != sparql.Construct {
		return fmt.Errorf("its query must be a CONSTRUCT, not %s", query.Form)
	}
	for _, t := range query.Template {
		if t.Subject.Term.Kind == rdf.Blank || t.Object.Term.Kind == rdf.Blank {
			return errors.New("a blank node in its template would be a new one at each use; " +
				"build an IRI with BIND instead")
		}
	}
	sparql.WalkPattern(query.Pattern, func(p sparql.Pattern) bool {
		if _, remote := p.(*sparql.Service); remote {
			err = errors.New("it cannot use SERVICE")
		} else if slices.ContainsFunc(sparql.Exprs(p), plan.Volatile) {
			err = errors.New("it cannot use RAND, UUID, STRUUID or BNODE, which would give new terms at each use")
		}
		return err == nil
	})
	return err
}

func graphsNamedIn(query *sparql.Query) []rdf.Term {
	var graphs []rdf.Term
	if query.Dataset != nil {
		graphs = slices.Concat(query.Dataset.Default, query.Dataset.Named)
	}
	sparql.WalkPattern(query.Pattern, func(p sparql.Pattern) bool {
		if graph, ok := p.(*sparql.Graph); ok && !graph.Name.IsVar() {
			graphs = append(graphs, graph.Name.Term)
		}
		return true
	})
	return graphs
}

// virtualGraphs lists the virtual graphs that a grant allows. The grant also restricts what their queries read.
func virtualGraphs(defined []schema.VirtualGraph, grant *datamap.Grant, unionDefault bool) []plan.Virtual {
	var graphs []plan.Virtual
	for _, graph := range defined {
		name := rdf.NewIRI(graph.IRI)
		if !grant.Allows(name) {
			continue
		}
		parse := sync.OnceValues(func() (*sparql.Query, error) { return parseVirtual(graph, eval.Check) })
		graphs = append(graphs, plan.Virtual{Name: name, Open: func() (*sparql.Query, plan.Dataset, error) {
			query, err := parse()
			if err != nil {
				return nil, plan.Dataset{}, err
			}
			dataset := Settings{UnionDefaultGraph: unionDefault}.dataset(query.Dataset)
			dataset.StoredRange = dataset.AllNamed
			return query, granted(dataset, grant), nil
		}})
	}
	return graphs
}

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

// breakTies adds sort keys for vars to the ORDER BY below the other solution modifiers, and adds an ORDER BY if
// there is none.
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
			v, &sparql.Call{Op: sparql.OpStr, Args: []sparql.Expr{v}},
			&sparql.Call{Op: sparql.OpDatatype, Args: []sparql.Expr{v}},
		} {
			order.Keys = append(order.Keys, sparql.OrderKey{Expr: key})
		}
	}
	if len(order.Keys) > 0 {
		*place = order
	}
}
