package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// pruneSources drops the reads whose terms the rest of the query rules out: a
// table of literals where the variable is also a subject, the table of a predicate
// that a filter does not list, or a template that builds other IRIs. Each drop can
// narrow another variable.
func pruneSources(n plan.Node) plan.Node {
	known := inference{}
	const maxRounds = 64
	for range maxRounds {
		pruned := known.prune(n, nil)
		if pruned == n {
			break
		}
		n = pruned
	}
	return n
}

// prune may drop the solutions that bind a variable outside its wanted domain.
func (known inference) prune(n plan.Node, wanted domains) plan.Node {
	inputs := slices.Clone(plan.Inputs(n))
	if slices.ContainsFunc(inputs, plan.Overlong) {
		// The domains of all its variables, at each link, would grow with the square.
		for i, input := range inputs {
			inputs[i] = known.prune(input, nil)
		}
		return plan.WithInputs(n, inputs...)
	}
	if extend, ok := n.(*plan.Extend); ok {
		return plan.WithInputs(n, known.prune(extend.Input, wanted))
	}
	wanted = wanted.within(plan.VarsOf(n).List, nil)
	// others is what is wanted of all inputs but the first.
	others := wanted
	switch n := n.(type) {
	case *plan.Scan:
		return pruneScan(n, wanted)
	case *plan.Join:
		wanted.narrowAll(known.of(n))
	case *plan.LeftJoin, *plan.Minus, *plan.Mark, *plan.Apply:
		// Dropping a solution on the right is safe only where none on the left
		// that is wanted could have matched it.
		left := plan.VarsOf(inputs[0])
		others = wanted.within(left.List, left.Certain).narrowAll(known.of(inputs[0]))
	case *plan.Filter:
		for _, cond := range n.Conds {
			narrowByCondition(wanted, cond)
		}
	case *plan.Slice, *plan.Closure:
		wanted = nil
	}
	for i := range inputs {
		inputs[i], wanted = known.prune(inputs[i], wanted), others
	}
	return plan.WithInputs(n, inputs...)
}

func narrowByCondition(wanted domains, cond sparql.Expr) {
	if v, terms := allowedTerms(cond); v != "" {
		wanted.narrow(v, domainOfTerms(terms...))
	} else if call, ok := cond.(*sparql.Call); ok && plan.ClassTests[call.Op] != 0 {
		if v, ok := call.Args[0].(sparql.Var); ok {
			wanted.narrow(v, domain{classes: plan.ClassTests[call.Op]})
		}
	}
}

func pruneScan(scan *plan.Scan, wanted domains) plan.Node {
	constants := map[rdf.Term]domain{}
	isRuledOut := func(read plan.Read) bool {
		return slices.ContainsFunc(read.Bindings, func(binding plan.Binding) bool {
			d, known := wanted[binding.Node.Var]
			if term := binding.Node.Term; !binding.Node.IsVar() {
				if d, known = constants[term]; !known {
					d, known = domainOfTerms(term), true
					constants[term] = d
				}
			}
			return known && !binding.Optional && !d.admits(binding.Map)
		})
	}
	if !slices.ContainsFunc(scan.Reads, isRuledOut) {
		return scan
	}
	var reads []plan.Read
	for _, read := range scan.Reads {
		if !isRuledOut(read) {
			reads = append(reads, read)
		}
	}
	if len(reads) == 0 {
		return &plan.Values{Vars: plan.VarsOf(scan).List}
	}
	return scan.With(reads)
}

// dropDistinct stops looking for duplicates once the reads that could give them are gone.
func dropDistinct(n plan.Node) plan.Node {
	if distinct, ok := n.(*plan.Distinct); ok {
		if scan, ok := distinct.Input.(*plan.Scan); ok && !scan.MayRepeat() {
			return scan
		}
	}
	return n
}
