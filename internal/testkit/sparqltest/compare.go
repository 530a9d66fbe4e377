package sparqltest

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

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
	if difference := rdftest.Diff(got.Quads, test.Want.Quads); difference != "" {
		return errors.New(difference)
	}
	return nil
}

func (test *Test) checkRows(got Answer) error {
	want := test.Want
	if !slices.Equal(slices.Sorted(slices.Values(got.Vars)), slices.Sorted(slices.Values(want.Vars))) {
		return fmt.Errorf("got the variables %v, want %v", got.Vars, want.Vars)
	}
	failure := func(cause string) error {
		return fmt.Errorf("%s\ngot %s\nwant %s", cause, listRows(got), listRows(test.Want))
	}
	compared := got
	if !test.Exact {
		compared, want = alignNumbers(test, got)
	}
	if test.Lax {
		if repeatsMore(compared, want) {
			return failure("a row comes too often")
		}
		compared, want = distinctRows(compared), distinctRows(want)
	}
	if len(compared.Rows) != len(want.Rows) || !rdftest.Isomorphic(rowGraph(compared, nil), rowGraph(want, nil)) {
		return failure("the rows differ")
	}
	if test.Ordered {
		if ranks := test.ranks(want); !rdftest.Isomorphic(rowGraph(compared, ranks), rowGraph(want, ranks)) {
			return failure("the order differs")
		}
	}
	return nil
}

// rowGraph writes rows as a graph, such that two bags of rows are equal but for
// the labels of blank nodes exactly when their graphs are isomorphic.
func rowGraph(answer Answer, ranks []int) []rdf.Quad {
	var quads []rdf.Quad
	for i, row := range answer.Rows {
		node, rank := rdf.NewBlank("row "+strconv.Itoa(i)), 0
		if ranks != nil {
			rank = ranks[i]
		}
		quads = append(quads, rdf.Quad{Subject: node, Predicate: rdf.NewIRI("row:rank"), Object: rdf.NewString(strconv.Itoa(rank))})
		for column, term := range row {
			if !term.IsZero() {
				quads = append(quads, rdf.Quad{Subject: node, Predicate: rdf.NewIRI("var:" + answer.Vars[column]), Object: term})
			}
		}
	}
	return quads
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

// rowKey does not depend on the order of the columns.
func rowKey(vars []string, row []rdf.Term) string {
	cells := make([]string, len(row))
	for i, term := range row {
		cells[i] = vars[i] + "=" + term.String()
	}
	slices.Sort(cells)
	return strings.Join(cells, " ")
}

func distinctRows(answer Answer) Answer {
	seen := map[string]bool{}
	answer.Rows = slices.DeleteFunc(slices.Clone(answer.Rows), func(row []rdf.Term) bool {
		key := rowKey(answer.Vars, row)
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
	return answer
}

func repeatsMore(got, want Answer) bool {
	unlabelled := func(term rdf.Term) rdf.Term {
		if term.Kind == rdf.Blank {
			term.Value = ""
		}
		return term
	}
	allowed := map[string]int{}
	for _, row := range want.mapTerms(unlabelled).Rows {
		allowed[rowKey(want.Vars, row)]++
	}
	for _, row := range got.mapTerms(unlabelled).Rows {
		key := rowKey(got.Vars, row)
		if allowed[key]--; allowed[key] < 0 {
			return true
		}
	}
	return false
}

func listRows(answer Answer) string {
	const shown = 40
	text := fmt.Sprintf("%d rows", len(answer.Rows))
	for _, row := range answer.Rows[:min(shown, len(answer.Rows))] {
		text += fmt.Sprintf("\n  %.300s", strings.ReplaceAll(rowKey(answer.Vars, row), rdf.XSDNamespace, "xsd:"))
	}
	return text
}
