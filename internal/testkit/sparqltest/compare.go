package sparqltest

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Check returns an error that says how got differs from what test wants.
func (test *Test) Check(got Answer) error {
	if test.Format != "" {
		var document bytes.Buffer
		err := writeAnswer(&document, test.Format, test.Query.Form, got)
		if err == nil {
			got, err = readAnswer(&document, test.Format)
		}
		if err != nil {
			return err
		}
	}
	switch {
	case test.Query != nil && test.Query.Form == sparql.Select:
		return test.checkRows(got)
	case test.Query != nil && test.Query.Form == sparql.Ask:
		if got.Boolean != test.Want.Boolean {
			return fmt.Errorf("got %v, want %v", got.Boolean, test.Want.Boolean)
		}
		return nil
	}
	return rdftest.CheckGraph(got.Quads, test.Want.Quads)
}

func (test *Test) checkRows(got Answer) error {
	want := test.Want
	if !test.Exact {
		got, want = alignNumbers(test, got)
	}
	wanted := rdftest.Table{Vars: want.Vars, Rows: want.Rows}
	if test.Ordered {
		wanted.Ranks = test.ranks(want)
	}
	return rdftest.CheckRows(rdftest.Table{Vars: got.Vars, Rows: got.Rows}, wanted, test.Lax)
}

// orderKeys returns the outermost query's ORDER BY.
func orderKeys(pattern sparql.Pattern) []sparql.OrderKey {
	switch p := pattern.(type) {
	case *sparql.Slice, *sparql.Distinct, *sparql.Reduced:
		return orderKeys(sparql.Inputs(p)[0])
	case *sparql.Project:
		if order, ok := p.Input.(*sparql.OrderBy); ok {
			return order.Keys
		}
	}
	return nil
}

// ranks numbers the places of a sequence. Neighbours share a rank where their
// own terms show that ORDER BY does not decide between them.
func (test *Test) ranks(want Answer) []int {
	keys := orderKeys(test.Query.Pattern)
	ranks := make([]int, len(want.Rows))
	for i := 1; i < len(ranks); i++ {
		if ranks[i] = i; !test.Exact && tied(keys, want.Vars, want.Rows[i-1], want.Rows[i]) {
			ranks[i] = ranks[i-1]
		}
	}
	return ranks
}

func tied(keys []sparql.OrderKey, vars []string, a, b []rdf.Term) bool {
	for _, key := range keys {
		v, _ := key.Expr.(sparql.Var)
		column := slices.Index(vars, string(v))
		if column < 0 {
			return false
		}
		if a[column] != b[column] {
			return a[column].Kind == rdf.Blank && b[column].Kind == rdf.Blank
		}
	}
	return true
}
