package execute

import (
	"slices"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// baggageVar is the column that holds a baggage's terms.
const baggageVar sparql.Var = ".baggage"

// baggage lists the variables that only the end of a chain wants. They travel as one
// text, since each stage would else write and read all of them again.
type baggage struct{ vars []sparql.Var }

// stow gives the rows of input with only the columns kept, and more in the baggage.
func (b *baggage) stow(input *Operator, kept, stowed []sparql.Var) *Operator {
	b.vars = append(b.vars, stowed...)
	vars := append(slices.Clone(kept), baggageVar)
	at, stowedAt := positions(vars, input.Vars), positions(stowed, input.Vars)
	return &Operator{Vars: vars, run: func(r *Run, emit Emit) error {
		var out, more []rdf.Term
		return input.run(r, func(row []rdf.Term) error {
			out, more = pick(out[:0], row, at), pick(more[:0], row, stowedAt)
			out[len(kept)] = rdf.Term{Kind: rdf.Literal, Value: out[len(kept)].Value + keyOf(more)}
			return emit(out)
		})
	}}
}

// unpack adds the baggage's columns to the rows of input.
func (b *baggage) unpack(input *Operator) *Operator {
	at := slices.Index(input.Vars, baggageVar)
	if at < 0 {
		return input
	}
	return &Operator{Vars: slices.Concat(input.Vars, b.vars), run: func(r *Run, emit Emit) error {
		var out []rdf.Term
		return input.run(r, func(row []rdf.Term) (err error) {
			if out, err = spool.ParseTerms(append(out[:0], row...), row[at].Value, len(b.vars)); err != nil {
				return err
			}
			return emit(out)
		})
	}}
}
