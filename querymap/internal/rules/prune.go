package rules

import (
	"slices"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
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

// prune drops reads within n whose solutions would bind a variable outside its domain in wanted.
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
			if term := binding.Node.Term; !binding.Node.IsVar() && !plan.IsPlaceholder(term) {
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
	reads := slices.DeleteFunc(slices.Clone(scan.Reads), isRuledOut)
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

// domain is a superset of the terms that a variable can have. It is immutable.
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
	return d.terms == nil || d.terms[term] ||
		slices.ContainsFunc(d.templates, func(t *source.Template) bool { return t.Admits(term) })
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

// domains maps variables to their domains. It has no entry for a variable of which nothing is known.
type domains map[sparql.Var]domain

func (all domains) narrow(v sparql.Var, d domain) {
	if known, ok := all[v]; ok {
		d = known.intersect(d)
	}
	all[v] = d
}

// within returns the domains of those of vars that keep accepts. A nil keep accepts all.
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
