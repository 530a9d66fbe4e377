// Package sqlitefunc gives SQLite the functions that package sqlprint names
// rdf_..., so that SPARQL's semantics run inside a statement. Terms pass in and
// out as termcode's packed text, with NULL for unbound.
package sqlitefunc

import (
	"math"

	"github.com/mattn/go-sqlite3"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Register adds the functions to a connection.
func Register(conn *sqlite3.SQLiteConn) error {
	e := &evaluator{}
	pure := map[string]any{
		"rdf_eval":         e.value,
		"rdf_test":         e.truth,
		"rdf_sort_key":     sortKey,
		"rdf_hash":         unlessNull(termcode.Hash),
		"rdf_double_text":  unlessNull(xsd.FormatDouble),
		"rdf_bits":         unlessNull(func(f float64) int64 { return int64(math.Float64bits(f)) }),
		"rdf_from_bits":    unlessNull(func(n int64) float64 { return math.Float64frombits(uint64(n)) }),
		"rdf_iri_safe":     unlessNull(iri.Safe),
		"rdf_escape":       unlessNull(termcode.Escape),
		"rdf_pack":         packLiteral,
		"rdf_from_decimal": unlessNull(fromDecimal),
		"rdf_misfit":       misfit,
	}
	for name, spell := range lexicalForms {
		pure[name] = spelling(spell)
	}
	for name, function := range pure {
		if err := conn.RegisterFunc(name, function, true); err != nil {
			return err
		}
	}
	aggregates := map[string]sparql.SetFunction{
		"rdf_sum": sparql.Sum, "rdf_min": sparql.Min, "rdf_max": sparql.Max, "rdf_concat": sparql.GroupConcat,
	}
	for name, function := range aggregates {
		start := func() *aggregator { return &aggregator{function: function} }
		if err := conn.RegisterAggregator(name, start, true); err != nil {
			return err
		}
	}
	if err := conn.RegisterAggregator("rdf_sum_doubles", func() *doubleSum { return &doubleSum{} }, true); err != nil {
		return err
	}
	return conn.RegisterFunc("rdf_draw", e.value, false)
}

// unlessNull makes f give NULL for NULL, which the driver passes as nil bytes.
func unlessNull[In, Out any](f func(In) Out) func(any) any {
	return func(arg any) any {
		if value, ok := arg.(In); ok {
			return f(value)
		}
		return nil
	}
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

func sortKey(arg any) ([]byte, error) {
	term, err := unpack(arg)
	return eval.AppendSortKey(nil, term), err
}
