package rules

import (
	"slices"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// domain covers the terms that a variable can have. It is never changed.
type domain struct {
	classes termcode.Classes
	// terms, unless nil, lists all that none of templates builds.
	terms     map[rdf.Term]bool
	templates []*source.Template
}

func domainOfTerms(terms ...rdf.Term) domain {
	d := domain{terms: make(map[rdf.Term]bool, len(terms))}
	for _, term := range terms {
		d.classes |= termcode.Encode(term).Class.Set()
		d.terms[term] = true
	}
	return d
}

func (d domain) admits(m *source.TermMap) bool {
	switch {
	case !d.classes.Meets(m.Profile.Classes):
		return false
	case m.Kind == source.Constant:
		return d.admitsTerm(m.Term)
	}
	return m.Kind != source.Built || d.admitsTemplate(m.Template)
}

func (d domain) admitsTerm(term rdf.Term) bool {
	return d.terms == nil || d.terms[term] || slices.ContainsFunc(d.templates, func(t *source.Template) bool { return t.Admits(term) })
}

func (d domain) admitsTemplate(template *source.Template) bool {
	if d.terms == nil || slices.Contains(d.templates, template) || slices.ContainsFunc(d.templates, template.Overlaps) {
		return true
	}
	for term := range d.terms {
		if template.Admits(term) {
			return true
		}
	}
	return false
}

func (d domain) intersect(other domain) domain {
	classes := d.classes & other.classes
	if d.terms == nil {
		d, other = other, d
	}
	if d.classes = classes; other.terms == nil {
		return d
	}
	both := domain{classes: classes, terms: map[rdf.Term]bool{}}
	for _, pair := range [...][2]domain{{d, other}, {other, d}} {
		for term := range pair[0].terms {
			if pair[1].admitsTerm(term) {
				both.terms[term] = true
			}
		}
	}
	for _, template := range d.templates {
		if slices.Contains(other.templates, template) || slices.ContainsFunc(other.templates, template.Overlaps) {
			both.templates = append(both.templates, template)
		}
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
			switch m := binding.Map; {
			case d.terms == nil:
			case m.Kind == source.Constant:
				d.terms[m.Term] = true
			case m.Kind != source.Built:
				d.terms, d.templates = nil, nil
			case !slices.Contains(d.templates, m.Template):
				d.templates = append(d.templates, m.Template)
			}
			all[binding.Node.Var] = d
		}
	}
	return all
}
