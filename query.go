package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/workload"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// ErrNotAllowed is the cause of the error when SERVICE or LOAD names a place
// that the options do not allow.
var ErrNotAllowed = remote.ErrNotAllowed

// Dataset lists by IRI the graphs that a request reads, and it reads no others.
type Dataset struct {
	// Default is merged into the default graph.
	Default []string `json:"default,omitempty"`
	Named   []string `json:"named,omitempty"`
}

// QueryOptions configures a query. The zero value is usable.
type QueryOptions struct {
	// Name names the query in a syntax error, which is an *rdf.SyntaxError.
	Name string
	// Base resolves relative IRIs. Without a base they are errors.
	Base string
	// UnionDefaultGraph makes the default graph the union of all the store's
	// graphs, unless the query has a FROM clause.
	UnionDefaultGraph bool
	// Entailment is "rdfs" or "owl" to match also what the store's ontology
	// entails, or "none". If empty, it is the store's default.
	Entailment string
	// Allow lists the HTTP URLs that SERVICE may reach, each with what lies
	// below it. By default it reaches none.
	Allow []string
	// Dataset, if set, replaces the query's FROM and FROM NAMED clauses.
	Dataset *Dataset
	// Memory limits the bytes that the query keeps in this process, SQLite's
	// included; past it the error is ErrMemory. 0 means 512 MiB.
	Memory int64
	// Temp limits the bytes of the query's temporary files, SQLite's included;
	// past it the error is ErrLimit. 0 means 16 GiB.
	Temp int64
}

// Query plans a SPARQL query on a snapshot of the store. The query runs when its
// result is read, and ending ctx stops it in the database. The caller must read
// the result or close it.
func (s *Store) Query(ctx context.Context, text string, options QueryOptions) (*Result, error) {
	result, err := s.prepare(ctx, text, options)
	if err == nil {
		result.readAhead()
		s.record(workload.Query{Text: text, Base: options.Base, UnionDefaultGraph: options.UnionDefaultGraph, Entailment: options.Entailment})
	}
	return result, err
}

// prepare is Query for what is no part of the store's workload.
func (s *Store) prepare(ctx context.Context, text string, options QueryOptions) (*Result, error) {
	settings, policy, err := s.settings(options)
	if err != nil {
		return nil, err
	}
	ctx = quota.WithTemp(ctx, options.Temp)
	snapshot, err := s.read(ctx)
	if err != nil {
		return nil, err
	}
	result := &Result{ctx: ctx, snapshot: snapshot, policy: policy}
	if result.query, err = s.plan(ctx, snapshot, text, settings); err != nil {
		defer result.Close()
		return nil, result.cause(err)
	}
	return result, nil
}

func (s *Store) settings(options QueryOptions) (settings querymap.Settings, policy remote.Policy, err error) {
	if options.Memory < 0 || options.Temp < 0 {
		return settings, policy, fault.Invalidf("a limit on memory or on temporary files cannot be negative")
	}
	if policy, err = remote.NewPolicy(options.Allow); err != nil {
		return settings, policy, fault.Invalid(err)
	}
	settings = querymap.Settings{
		Name: options.Name, Base: options.Base, Memory: options.Memory, StoreEntailment: options.Entailment == "",
		UnionDefaultGraph: options.UnionDefaultGraph || s.entry.UnionDefaultGraph,
	}
	if settings.Entailment, err = reason.ParseLevel(options.Entailment); err != nil {
		return settings, policy, fault.Invalid(err)
	}
	if d := options.Dataset; d != nil {
		settings.Dataset = new(sparql.Dataset)
		if settings.Dataset.Default, err = graphIRIs(d.Default); err == nil {
			settings.Dataset.Named, err = graphIRIs(d.Named)
		}
	}
	return settings, policy, err
}

func graphIRIs(names []string) ([]rdf.Term, error) {
	graphs := make([]rdf.Term, len(names))
	for i, name := range names {
		if err := checkGraphIRI(name); err != nil {
			return nil, err
		}
		graphs[i] = rdf.NewIRI(name)
	}
	return graphs, nil
}
