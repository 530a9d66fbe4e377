package sparql

import (
	"fmt"
	"strings"
)

// Past these limits FormatPattern abbreviates, so that its text grows no faster
// than the query.
const (
	deepestIndent = 40
	shownRows     = 20
)

// FormatPattern writes pattern as an indented tree, one operator a line, for
// people to read. Every line ends in a newline.
func FormatPattern(pattern Pattern) string {
	var f formatter
	f.pattern(pattern, 0)
	return string(f.out[1:]) + "\n"
}

func (f *formatter) line(depth int) {
	f.write("\n", strings.Repeat("  ", min(depth, deepestIndent)))
	if depth > deepestIndent {
		f.out = fmt.Appendf(f.out, "[%d] ", depth)
	}
}

func (f *formatter) pattern(pattern Pattern, depth int) {
	var exists []Pattern
	f.exists = &exists
	f.line(depth)
	f.operator(pattern, depth+1)
	for _, input := range Inputs(pattern) {
		f.pattern(input, depth+1)
	}
	for i, inner := range exists {
		f.line(depth + 1)
		f.out = fmt.Appendf(f.out, "exists #%d", i+1)
		f.pattern(inner, depth+2)
	}
}

// operator writes pattern without its inputs; any further lines are at depth.
func (f *formatter) operator(pattern Pattern, depth int) {
	switch p := pattern.(type) {
	case *BGP:
		f.write("bgp")
		for _, triple := range p.Triples {
			f.line(depth)
			f.nodes(triple.Subject, triple.Predicate, triple.Object)
		}
	case *PathPattern:
		f.write("path ")
		f.linked(p)
	case *Join:
		f.write("join")
	case *LeftJoin:
		f.write("leftjoin")
		if p.Cond != nil {
			f.write(" ")
			f.expr(p.Cond, bindsOr)
		}
	case *Minus:
		f.write("minus")
	case *Union:
		f.write("union")
	case *Filter:
		f.write("filter ")
		f.expr(p.Cond, bindsOr)
	case *Graph:
		f.write("graph ")
		f.nodes(p.Name)
	case *Extend:
		f.vars("extend", p.Var)
		f.write(" := ")
		f.expr(p.Expr, bindsOr)
	case *Values:
		f.values(p, depth)
	case *Service:
		f.write("service ")
		if p.Silent {
			f.write("silent ")
		}
		f.nodes(p.Endpoint)
	case *Group:
		f.vars("group", p.Keys...)
		for _, aggregate := range p.Aggregates {
			f.line(depth)
			f.variable(aggregate.Var)
			f.write(" := ")
			f.setFunction(aggregate)
		}
	case *OrderBy:
		f.write("order")
		f.orderKeys(p.Keys)
	case *Project:
		f.vars("project", p.Vars...)
	case *Distinct:
		f.write("distinct")
	case *Reduced:
		f.write("reduced")
	case *Slice:
		f.write("slice")
		if p.Offset > 0 {
			f.out = fmt.Appendf(f.out, " offset %d", p.Offset)
		}
		if p.Limit >= 0 {
			f.out = fmt.Appendf(f.out, " limit %d", p.Limit)
		}
	}
}

func (f *formatter) orderKeys(keys []OrderKey) {
	for _, key := range keys {
		if key.Descending {
			f.write(" DESC")
		} else {
			f.write(" ASC")
		}
		f.arguments([]Expr{key.Expr})
	}
}

func (f *formatter) linked(p *PathPattern) {
	f.nodes(p.Subject)
	f.write(" ")
	f.path(p.Path)
	f.write(" ")
	f.nodes(p.Object)
}

func (f *formatter) vars(operator string, vars ...Var) {
	f.write(operator)
	for _, v := range vars {
		f.write(" ")
		f.variable(v)
	}
}

func (f *formatter) nodes(nodes ...Node) {
	for i, node := range nodes {
		if i > 0 {
			f.write(" ")
		}
		if node.IsVar() {
			f.variable(node.Var)
		} else {
			f.term(node.Term)
		}
	}
}

func (f *formatter) values(values *Values, depth int) {
	f.vars("values", values.Vars...)
	for i, row := range values.Rows {
		f.line(depth)
		if i == shownRows {
			f.out = fmt.Appendf(f.out, "... %d rows in all", len(values.Rows))
			return
		}
		f.write("(")
		for j, term := range row {
			if j > 0 {
				f.write(" ")
			}
			f.term(term)
		}
		f.write(")")
	}
}

func (f *formatter) setFunction(aggregate Aggregate) {
	f.write(string(aggregate.Function), "(")
	if aggregate.Distinct {
		f.write("DISTINCT ")
	}
	if aggregate.Expr == nil {
		f.write("*")
	} else {
		f.expr(aggregate.Expr, bindsOr)
	}
	if aggregate.Function == GroupConcat {
		f.write("; SEPARATOR=")
		f.quoted(aggregate.Separator)
	}
	f.write(")")
}

func (f *formatter) path(path Path) {
	switch p := path.(type) {
	case *Link:
		f.term(p.Predicate)
	case *Inverse:
		f.write("^")
		f.paths("", p.Path)
	case *Sequence:
		f.paths("/", p.Steps...)
	case *Alternative:
		f.paths("|", p.Choices...)
	case *Repeat:
		f.paths("", p.Path)
		switch {
		case p.Zero && p.Many:
			f.write("*")
		case p.Many:
			f.write("+")
		default:
			f.write("?")
		}
	case *Negated:
		f.write("!(")
		for i, predicate := range p.Predicates {
			if i > 0 {
				f.write("|")
			}
			f.term(predicate)
		}
		f.write(")")
	}
}

// paths writes the operands of a path, in brackets where they have operators.
func (f *formatter) paths(separator string, paths ...Path) {
	for i, path := range paths {
		if i > 0 {
			f.write(separator)
		}
		switch path.(type) {
		case *Link, *Negated:
			f.path(path)
		default:
			f.write("(")
			f.path(path)
			f.write(")")
		}
	}
}
