// Package termfunc has the functions by which SPARQL's semantics run inside an
// embedded database. Terms pass in and out as termcode's packed text, with nil
// for unbound.
package termfunc

import (
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Aggregates has the set function for each name that package sqlprint calls.
var Aggregates = map[string]sparql.SetFunction{
	"rdf_sum": sparql.Sum, "rdf_min": sparql.Min, "rdf_max": sparql.Max, "rdf_concat": sparql.GroupConcat,
}

func unpack(arg any) (rdf.Term, error) {
	if packed, ok := arg.(string); ok {
		return termcode.Unpack(packed)
	}
	return rdf.Term{}, nil
}

func pack(term rdf.Term, err error) (any, error) {
	if err != nil || term.IsZero() {
		return nil, err
	}
	return termcode.Encode(term).Packed(), nil
}

// SortKey gives bytes in the order of ORDER BY.
func SortKey(arg any) ([]byte, error) {
	term, err := unpack(arg)
	return eval.AppendSortKey(nil, term), err
}
