// Package sqlitefunc gives SQLite the functions whose names start with rdf_. Through them, a statement computes as
// SPARQL does, and reads the columns of tables that are not ours.
package sqlitefunc

import (
	"math"

	"github.com/relrdf/relrdf/dialect/internal/termfunc"
	"github.com/relrdf/relrdf/dialect/sqlite/internal/sqlitemeter"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// Register adds the functions to a connection.
func Register(conn *sqlitemeter.Conn) error {
	e := &termfunc.Evaluator{}
	value := func(expression string, args ...any) (any, error) {
		result, err := e.Within(conn.Memory()).Value(expression, args...)
		if text, ok := result.(string); ok {
			err = conn.Keep("rdf_eval(", len(text))
		}
		return result, err
	}
	truth := func(expression string, args ...any) (any, error) {
		return e.Within(conn.Memory()).Truth(expression, args...)
	}
	pure := map[string]any{
		"rdf_eval":         value,
		"rdf_test":         truth,
		"rdf_sort_key":     termfunc.SortKey,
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
	for name, function := range termfunc.Aggregates {
		start := func() *termfunc.Aggregator { return termfunc.NewAggregator(function, conn.Memory()) }
		if err := conn.RegisterAggregator(name, start, true); err != nil {
			return err
		}
	}
	if err := conn.RegisterAggregator("rdf_sum_doubles", func() *doubleSum { return &doubleSum{} }, true); err != nil {
		return err
	}
	return conn.RegisterFunc("rdf_draw", value, false)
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

// doubleSum adds doubles one by one.
type doubleSum struct {
	total   float64
	started bool
}

// Step takes a row.
func (s *doubleSum) Step(arg any) {
	if summand, ok := arg.(float64); ok {
		s.total, s.started = s.total+summand, true
	}
}

// Done gives the sum, or NULL if there was nothing to add.
func (s *doubleSum) Done() any {
	if !s.started {
		return nil
	}
	return s.total
}
