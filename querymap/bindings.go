package querymap

import (
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/querymap/internal/execute"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Bindings gives terms to some variables of a request. It never changes. A nil Bindings has none.
//
// The parser puts the terms into the patterns and the expressions, so a query is planned, and shares plans, as if they
// had been written there. The columns of the bound variables are filled in as the rows come out.
type Bindings struct {
	terms map[sparql.Var]rdf.Term
	// names and text are for the keys of the cache.
	names, text string
}

// NewBindings checks some terms, whose names may start with ? or $. It returns nil if there are none.
func NewBindings(terms map[string]rdf.Term) (*Bindings, error) {
	if len(terms) == 0 {
		return nil, nil
	}
	b := &Bindings{terms: make(map[sparql.Var]rdf.Term, len(terms))}
	var names, text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(terms)) {
		term := terms[name]
		if strings.HasPrefix(name, "?") || strings.HasPrefix(name, "$") {
			name = name[1:]
		}
		if name == "" || strings.ContainsFunc(name, func(r rune) bool { return !lexical.IsVarChar(r) }) {
			return nil, fault.Invalidf("cannot bind %.80q, which is not the name of a variable", name)
		} else if err := term.Validate(); err != nil {
			return nil, fault.Invalidf("cannot bind ?%.80s: %w", name, err)
		} else if _, twice := b.terms[sparql.Var(name)]; twice {
			return nil, fault.Invalidf("cannot bind ?%.80s twice", name)
		}
		b.terms[sparql.Var(name)] = term
		names.WriteString(name + " ")
		text.WriteString(name + " " + term.String() + "\n")
	}
	b.names, b.text = names.String(), text.String()
	return b, nil
}

// orNone spares the callers a test for nil.
func (b *Bindings) orNone() Bindings {
	if b == nil {
		return Bindings{}
	}
	return *b
}

// String has a line for each variable, with its name, a space and its term as N-Triples spells it.
func (b *Bindings) String() string { return b.orNone().text }

// free returns those of the variables that are not bound.
func (b *Bindings) free(vars []sparql.Var) []sparql.Var {
	if b == nil {
		return vars
	}
	return slices.DeleteFunc(slices.Clone(vars), func(v sparql.Var) bool { return !b.terms[v].IsZero() })
}

// filling returns a function that passes rows on to emit, with the terms in the columns of their variables.
func (b *Bindings) filling(columns []sparql.Var, emit execute.Emit) execute.Emit {
	if len(b.free(columns)) == len(columns) {
		return emit
	}
	filled := make([]rdf.Term, len(columns))
	return func(row []rdf.Term) error {
		for i, v := range columns {
			if filled[i] = b.terms[v]; filled[i].IsZero() {
				filled[i] = row[i]
			}
		}
		return emit(filled)
	}
}

// boundTo returns the query with the bindings of one request, since its plan may have been made for another.
func (q *Query) boundTo(b *Bindings) *Query {
	if q == nil || b == nil {
		return q
	}
	own := *q
	own.bindings = b
	return &own
}
