package sparqltest

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/sparql"
)

// alignNumbers spells the numbers of got and of a W3C test's answer alike where
// the standard leaves the spelling open: in the columns that the query computes.
//
// All other columns of got stay as they are, so that an engine which respells
// its data fails. Some result files do respell the data; there the answer gets
// the data's spelling back.
func alignNumbers(test *Test, got Answer) (alignedGot, alignedWant Answer) {
	computed := computedVars(test.Query.Pattern)
	spellings := map[rdf.Term][]rdf.Term{}
	for _, quad := range test.Data {
		if value := canonical(quad.Object); !slices.Contains(spellings[value], quad.Object) {
			spellings[value] = append(spellings[value], quad.Object)
		}
	}
	alignedGot = got.mapCells(func(name string, term rdf.Term) rdf.Term {
		if computed[sparql.Var(name)] {
			return canonical(term)
		}
		return term
	})
	alignedWant = test.Want.mapCells(func(name string, term rdf.Term) rdf.Term {
		if computed[sparql.Var(name)] {
			return canonical(term)
		}
		if inData := spellings[canonical(term)]; len(inData) == 1 {
			return inData[0]
		}
		return term
	})
	return alignedGot, alignedWant
}

// computedVars returns the variables that may hold a term made by the query.
func computedVars(pattern sparql.Pattern) map[sparql.Var]bool {
	var inner []sparql.Pattern
	sparql.WalkPattern(pattern, func(p sparql.Pattern) bool {
		inner = append(inner, p)
		return true
	})
	computed := map[sparql.Var]bool{}
	for _, p := range slices.Backward(inner) { // inputs first
		switch p := p.(type) {
		case *sparql.Extend:
			computed[p.Var] = computed[p.Var] || computes(p.Expr, computed)
		case *sparql.Group:
			for _, a := range p.Aggregates {
				computed[a.Var] = !a.Function.Chooses() || computes(a.Expr, computed)
			}
		}
	}
	return computed
}

// computes reports whether e may make a term, rather than pass one on.
func computes(e sparql.Expr, computed map[sparql.Var]bool) bool {
	anyComputes := func(args []sparql.Expr) bool {
		return slices.ContainsFunc(args, func(arg sparql.Expr) bool { return computes(arg, computed) })
	}
	switch e := e.(type) {
	case sparql.Var:
		return computed[e]
	case *sparql.Call:
		if e.Op == sparql.OpIf {
			return anyComputes(e.Args[1:])
		}
		return e.Op != sparql.OpCoalesce || anyComputes(e.Args)
	}
	return false
}

// canonical returns a number in its canonical spelling, and any other term as it is.
func canonical(term rdf.Term) rdf.Term {
	switch term.Datatype {
	case rdf.XSDInteger:
		if digits, ok := xsd.ScanInteger(term.Value); ok {
			term.Value = digits.IntegerString()
		}
	case rdf.XSDDecimal:
		if digits, ok := xsd.ScanDecimal(term.Value); ok {
			term.Value = digits.DecimalString()
		}
	case rdf.XSDFloat:
		if value, ok := xsd.ParseFloat(term.Value); ok {
			term.Value = xsd.FormatFloat(value)
		}
	case rdf.XSDDouble:
		if value, ok := xsd.ParseDouble(term.Value); ok {
			term.Value = xsd.FormatDouble(value)
		}
	}
	return term
}
