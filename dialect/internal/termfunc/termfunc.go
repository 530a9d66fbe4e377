// Package termfunc has the Go functions that an embedded database calls from inside a statement, to compute as SPARQL
// does. Terms pass in and out as the packed text of package termcode, and nil stands for an unbound value.
package termfunc

import (
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Aggregates gives the set function for each name that the printers of embedded backends use.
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

// SortKey returns bytes that sort as ORDER BY sorts the terms.
func SortKey(arg any) ([]byte, error) {
	term, err := unpack(arg)
	return eval.AppendSortKey(nil, term), err
}
