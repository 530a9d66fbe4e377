package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap"
)

// ErrNotAllowed is the cause of the error when SERVICE or LOAD names a place
// that the options do not allow.
var ErrNotAllowed = remote.ErrNotAllowed

// QueryOptions configures a query. The zero value is usable.
type QueryOptions struct {
	// Name names the query in a syntax error, which is an *rdf.SyntaxError.
	Name string
	// Base resolves relative IRIs. Without a base they are errors.
	Base string
	// UnionDefaultGraph makes the default graph the union of all the store's
	// graphs, unless the query has a FROM clause.
	UnionDefaultGraph bool
	// Allow lists the HTTP URLs that SERVICE may reach, each with what lies
	// below it. By default it reaches none.
	Allow []string

	// plain turns the optimisations off.
	plain bool
}

// Query plans a SPARQL query on a snapshot of the store. The query runs when its
// result is read, and ending ctx stops it in the database. The caller must read
// the result or close it.
func (s *Store) Query(ctx context.Context, text string, options QueryOptions) (*Result, error) {
	policy, err := remote.NewPolicy(options.Allow)
	if err != nil {
		return nil, err
	}
	snapshot, err := s.data.Read(ctx)
	if err != nil {
		return nil, storeError(s.Name(), err)
	}
	result := &Result{ctx: ctx, snapshot: snapshot, policy: policy}
	if result.query, err = s.plans.Prepare(ctx, snapshot, text, s.settings(options)); err != nil {
		result.Close()
		return nil, result.cause(err)
	}
	return result, nil
}

func (s *Store) settings(options QueryOptions) querymap.Settings {
	return querymap.Settings{
		Name: options.Name, Base: options.Base, Plain: options.plain,
		UnionDefaultGraph: options.UnionDefaultGraph || s.entry.UnionDefaultGraph,
	}
}
