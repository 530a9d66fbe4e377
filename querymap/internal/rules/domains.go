package rules

import (
	"maps"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
)

// domain covers the terms that a variable can have. It is never changed.
type domain struct {
	classes termcode.Classes
	// terms lists them all, or is nil.
	terms map[rdf.Term]bool
}

func domainOfTerms(terms ...rdf.Term) domain {
	d := domain{terms: make(map[rdf.Term]bool, len(terms))}
	for _, term := range terms {
		d.classes |= termcode.Encode(term).Class.Set()
		d.terms[term] = true
	}
	return d
}

func (d domain) admits(m *schema.TermMap) bool {
	return d.classes.Meets(m.Profile.Classes) && (m.Form != schema.Constant || d.terms == nil || d.terms[m.Term])
}

func (d domain) intersect(other domain) domain {
	both := domain{classes: d.classes & other.classes, terms: d.terms}
	switch {
	case d.terms == nil:
		both.terms = other.terms
	case other.terms != nil:
		both.terms = maps.Clone(d.terms)
		maps.DeleteFunc(both.terms, func(term rdf.Term, _ bool) bool { return !other.terms[term] })
	}
	return both
}

// domains has no entry for a variable of which nothing is known.
type domains map[sparql.Var]domain

func (all domains) narrow(v sparql.Var, d domain) {
	if known, ok := all[v]; ok {
		d = known.intersect(d)
	}
	all[v] = d
}

// within returns a copy with the variables that keep accepts.
func (all domains) within(vars []sparql.Var, keep func(sparql.Var) bool) domains {
	some := domains{}
	for _, v := range vars {
		if d, ok := all[v]; ok && (keep == nil || keep(v)) {
			some[v] = d
		}
	}
	return some
}

func (all domains) narrowAll(other domains) domains {
	for v, d := range other {
		all.narrow(v, d)
	}
	return all
}

// inference finds the domains of the variables that a node always binds.
type inference map[plan.Node]domains

func (known inference) of(n plan.Node) domains {
	if all, ok := known[n]; ok {
		return all
	}
	all := domains{}
	switch n := n.(type) {
	case *plan.Scan:
		all = scanDomains(n)
	case *plan.Values:
		for i, v := range n.Vars {
			if plan.VarsOf(n).Certain(v) {
				column := make([]rdf.Term, len(n.Rows))
				for j, row := range n.Rows {
					column[j] = row[i]
				}
				all[v] = domainOfTerms(column...)
			}
		}
	case *plan.Join:
		for _, input := range n.Inputs {
			all.narrowAll(known.of(input))
		}
	case *plan.Union, *plan.Closure, *plan.Service:
	case *plan.Project:
		all = known.of(n.Input).within(n.Vars, nil)
	case *plan.Group:
		all = known.of(n.Input).within(n.Keys, nil)
	default:
		all = known.of(plan.Inputs(n)[0])
	}
	known[n] = all
	return all
}

func scanDomains(scan *plan.Scan) domains {
	all := domains{}
	for _, read := range scan.Reads {
		for _, binding := range read.Bindings {
			if !binding.Node.IsVar() || binding.Optional {
				continue
			}
			d, seen := all[binding.Node.Var]
			if !seen {
				d.terms = map[rdf.Term]bool{}
			}
			d.classes |= binding.Map.Profile.Classes
			if binding.Map.Form != schema.Constant {
				d.terms = nil
			} else if d.terms != nil {
				d.terms[binding.Map.Term] = true
			}
			all[binding.Node.Var] = d
		}
	}
	return all
}
