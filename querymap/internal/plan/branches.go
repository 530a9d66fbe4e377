package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// The fewest branches that are merged. A variable predicate reads every table, so there a few are enough.
const (
	manyBranches     = 64
	manyWideBranches = 8
)

// alike is a group of a union's branches that differ only in their constants.
type alike struct {
	branches  []sparql.Pattern
	constants [][]rdf.Term
	wide      bool
}

// mergeBranches replaces many branches that are alike by one, joined with inline data that has a row of constants
// for each. The SQL then names their tables once, and not once for each branch.
func (b *Builder) mergeBranches(branches []sparql.Pattern) []sparql.Pattern {
	branches = flattened(nil, branches)
	if b.Plain || len(branches) < manyWideBranches {
		return branches
	}
	var groups []*alike
	byOutline := map[string]*alike{}
	for _, branch := range branches {
		var constants []rdf.Term
		l := b.newLifter(func(n sparql.Node) sparql.Node {
			constants = append(constants, n.Term)
			return n
		})
		outline := ""
		if l.liftBranch(branch); !l.failed {
			outline = l.outline.String()
		}
		group := byOutline[outline]
		if group == nil || l.failed {
			group = &alike{wide: l.wide}
			byOutline[outline], groups = group, append(groups, group)
		}
		group.branches, group.constants = append(group.branches, branch), append(group.constants, constants)
	}
	var merged []sparql.Pattern
	for _, group := range groups {
		if count := len(group.branches); count >= manyBranches || group.wide && count >= manyWideBranches {
			merged = append(merged, b.merge(group))
		} else {
			merged = append(merged, group.branches...)
		}
	}
	return merged
}

// flattened appends the branches to all, replacing each nested union by its own branches.
func flattened(all, branches []sparql.Pattern) []sparql.Pattern {
	for _, branch := range branches {
		if union, ok := branch.(*sparql.Union); ok {
			all = flattened(all, union.Inputs)
		} else {
			all = append(all, branch)
		}
	}
	return all
}

func (b *Builder) merge(group *alike) sparql.Pattern {
	values := &sparql.Values{Rows: make([][]rdf.Term, len(group.branches))}
	var columns [][]rdf.Term
	position := -1
	l := b.newLifter(func(n sparql.Node) sparql.Node {
		position++
		var column []rdf.Term
		for _, constants := range group.constants {
			column = append(column, constants[position])
		}
		if !slices.ContainsFunc(column, func(term rdf.Term) bool { return term != n.Term }) {
			return n
		}
		at := slices.IndexFunc(columns, func(other []rdf.Term) bool { return slices.Equal(other, column) })
		if at < 0 {
			at, columns, values.Vars = len(columns), append(columns, column), append(values.Vars, b.fresh("branch"))
			for i, term := range column {
				values.Rows[i] = append(values.Rows[i], term)
			}
		}
		return sparql.Node{Var: values.Vars[at]}
	})
	l.first = values
	merged := l.liftBranch(group.branches[0])
	// Where the rows cannot be passed into the reads, a filter is, and finds their indexes.
	for i := 0; i < len(columns) && !b.Lateral; i++ {
		if !l.matched[values.Vars[i]] {
			continue
		}
		listed := &sparql.Call{Op: sparql.OpIn, Args: []sparql.Expr{values.Vars[i]}}
		for _, term := range columns[i] {
			listed.Args = append(listed.Args, sparql.Constant{Term: term})
		}
		if l.subquery != nil {
			l.subquery.Input = &sparql.Filter{Input: l.subquery.Input, Cond: listed}
		} else {
			merged = &sparql.Filter{Input: merged, Cond: listed}
		}
	}
	return merged
}

// lifter copies a branch, and calls replace for each constant that a variable could stand for.
type lifter struct {
	replace func(sparql.Node) sparql.Node
	// first is joined with the first triple patterns of the branch, on which the rest of it builds.
	first sparql.Pattern
	// subquery is the copy of a branch that is one. Nothing outside it sees the new variables.
	subquery *sparql.Project
	// entails is set if a constant class is far cheaper to match than a variable.
	entails bool

	// outline is the branch as text, without those constants and the labels of its blank nodes.
	outline strings.Builder
	blanks  map[sparql.Var]int
	// matched has the variables in triples.
	matched map[sparql.Var]bool
	// wide is set if a predicate is a variable, and failed if the branch cannot be merged.
	wide, variableSubject, failed bool
}

func (b *Builder) newLifter(replace func(sparql.Node) sparql.Node) *lifter {
	return &lifter{
		replace: replace, entails: b.Ontology != nil, blanks: map[sparql.Var]int{}, matched: map[sparql.Var]bool{},
	}
}

func (l *lifter) note(parts ...any) { fmt.Fprintln(&l.outline, parts...) }

func (l *lifter) liftBranch(branch sparql.Pattern) sparql.Pattern {
	project, ok := branch.(*sparql.Project)
	if !ok {
		return l.lift(branch)
	}
	l.note("SELECT", project.Vars)
	l.subquery = &sparql.Project{Input: l.lift(project.Input), Vars: project.Vars}
	return l.subquery
}

func (l *lifter) lift(pattern sparql.Pattern) sparql.Pattern {
	switch p := inlined(pattern).(type) {
	case *sparql.BGP:
		return &sparql.Join{Inputs: []sparql.Pattern{l.first, l.triples(p)}}
	case *sparql.Join:
		join := &sparql.Join{Inputs: []sparql.Pattern{l.lift(p.Inputs[0])}}
		for _, input := range p.Inputs[1:] {
			join.Inputs = append(join.Inputs, l.triples(input))
		}
		return join
	case *sparql.LeftJoin:
		return &sparql.LeftJoin{Left: l.lift(p.Left), Right: l.triples(p.Right), Cond: l.expr("OPTIONAL", p.Cond)}
	case *sparql.Filter:
		return &sparql.Filter{Input: l.lift(p.Input), Cond: l.expr("FILTER", p.Cond)}
	case *sparql.Extend:
		return &sparql.Extend{Input: l.lift(p.Input), Var: p.Var, Expr: l.expr("BIND "+string(p.Var), p.Expr)}
	case *sparql.Graph:
		// The note follows those of its input, to show where the graph ends.
		defer l.note("GRAPH", formatNode(p.Name))
		return &sparql.Graph{Name: p.Name, Input: l.lift(p.Input)}
	}
	l.failed = true
	return pattern
}

func (l *lifter) triples(pattern sparql.Pattern) sparql.Pattern {
	bgp, ok := pattern.(*sparql.BGP)
	if !ok {
		l.failed = true
		return pattern
	}
	l.note("TRIPLES", len(bgp.Triples))
	lifted := &sparql.BGP{}
	for _, t := range bgp.Triples {
		l.wide, l.variableSubject = l.wide || t.Predicate.IsVar(), l.variableSubject || t.Subject.IsVar()
		t.Subject, t.Predicate = l.node(t.Subject, true), l.node(t.Predicate, false)
		t.Object = l.node(t.Object, !l.entails)
		l.matched[t.Subject.Var], l.matched[t.Object.Var] = true, true
		lifted.Triples = append(lifted.Triples, t)
	}
	return lifted
}

// node replaces only IRIs and plain strings. Such a term equals no other term, so an IN can list it.
func (l *lifter) node(n sparql.Node, liftable bool) sparql.Node {
	switch {
	case n.IsVar() && n.Var.Hidden():
		if l.blanks[n.Var] == 0 {
			l.blanks[n.Var] = len(l.blanks) + 1
		}
		l.note("BLANK", l.blanks[n.Var])
	case liftable && (n.Term.Kind == rdf.IRI || n.Term.Datatype == rdf.XSDString):
		l.note("CONSTANT", n.Term.Kind)
		return l.replace(n)
	default:
		l.note(formatNode(n))
	}
	return n
}

// expr copies an expression. It keeps the constants inside a call if the branch has a variable subject, because they
// may then save reading many rows.
func (l *lifter) expr(role string, e sparql.Expr) sparql.Expr {
	if l.note(role); e == nil {
		return nil
	}
	_, alone := e.(sparql.Constant)
	withConstants := func(replace func(sparql.Node) sparql.Node) sparql.Expr {
		return sparql.MapExpr(e, func(e sparql.Expr) sparql.Expr {
			_, exists := e.(*sparql.Exists)
			l.failed = l.failed || exists
			if constant, ok := e.(sparql.Constant); ok && (alone || !l.variableSubject) {
				if node := replace(sparql.Node{Term: constant.Term}); node.IsVar() {
					return node.Var
				}
			}
			return e
		})
	}
	if outline := withConstants(func(sparql.Node) sparql.Node { return sparql.Node{Var: "?"} }); !l.failed {
		l.note(sparql.FormatExpr(outline))
	}
	return withConstants(l.replace)
}

// inlined substitutes an IRI into triple patterns if a FILTER, a BIND or VALUES allows their variable no other term,
// and binds the variable afterwards. It returns any other pattern unchanged.
func inlined(pattern sparql.Pattern) sparql.Pattern {
	rest, v, term := splitFixed(pattern)
	bgp, ok := rest.(*sparql.BGP)
	if !ok || term.Kind != rdf.IRI {
		return pattern
	}
	triples := slices.Clone(bgp.Triples)
	for i := range triples {
		if triples[i].Predicate.Var == v {
			return pattern // branches with different predicates are not alike
		}
		for _, node := range []*sparql.Node{&triples[i].Subject, &triples[i].Object} {
			if node.Var == v {
				*node = sparql.Node{Term: term}
			}
		}
	}
	if slices.Equal(triples, bgp.Triples) {
		return pattern
	}
	return &sparql.Extend{Input: &sparql.BGP{Triples: triples}, Var: v, Expr: sparql.Constant{Term: term}}
}

// splitFixed splits a pattern into a part that fixes one variable to one term, and the rest. The rest is nil if
// there is no such part.
func splitFixed(pattern sparql.Pattern) (rest sparql.Pattern, v sparql.Var, term rdf.Term) {
	switch p := pattern.(type) {
	case *sparql.Filter:
		call, ok := p.Cond.(*sparql.Call)
		for i := 0; ok && i < 2 && (call.Op == sparql.OpEqual || call.Op == sparql.OpSameTerm); i++ {
			v, isVar := call.Args[i].(sparql.Var)
			if constant, ok := call.Args[1-i].(sparql.Constant); ok && isVar {
				return p.Input, v, constant.Term
			}
		}
	case *sparql.Join:
		for i := 0; i < 2 && len(p.Inputs) == 2; i++ {
			if v, term := onlyBinding(p.Inputs[i]); v != "" {
				return p.Inputs[1-i], v, term
			}
		}
	}
	return nil, "", rdf.Term{}
}

// onlyBinding returns the variable of a pattern that is one BIND of a constant, or VALUES with one cell.
func onlyBinding(pattern sparql.Pattern) (sparql.Var, rdf.Term) {
	switch p := pattern.(type) {
	case *sparql.Values:
		if len(p.Vars) == 1 && len(p.Rows) == 1 {
			return p.Vars[0], p.Rows[0][0]
		}
	case *sparql.Extend:
		constant, isConstant := p.Expr.(sparql.Constant)
		if bgp, ok := p.Input.(*sparql.BGP); ok && len(bgp.Triples) == 0 && isConstant {
			return p.Var, constant.Term
		}
	}
	return "", rdf.Term{}
}
