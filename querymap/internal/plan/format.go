package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// maxListed is the most tables or reasons that one line of a plan names.
const maxListed = 8

// Format prints a plan as an indented tree.
func Format(n Node) string {
	var out strings.Builder
	format(&out, n, 0)
	return out.String()
}

func format(out *strings.Builder, n Node, depth int) {
	const maxDepth = 40
	indent := strings.Repeat("  ", min(depth, maxDepth))
	out.WriteString(indent + Label(n) + "\n")
	if scan, ok := n.(*Scan); ok {
		var tables []string
		for _, read := range scan.Reads {
			tables = append(tables, cmp.Or(read.Source.Table, "constants"))
		}
		out.WriteString(indent + "  reads " + shortList(slices.Compact(tables), ", ") + "\n")
		if slices.ContainsFunc(scan.Reads, func(r Read) bool { return r.FirstGraph || r.Unless != nil }) {
			out.WriteString(indent + "  keeps the first copy of each triple\n")
		}
		if len(scan.Reasons) > 0 {
			out.WriteString(indent + "  " + shortList(slices.Compact(slices.Clone(scan.Reasons)), " ") + "\n")
		}
	}
	for _, input := range Inputs(n) {
		format(out, input, depth+1)
	}
}

func shortList(items []string, separator string) string {
	if len(items) <= maxListed {
		return strings.Join(items, separator)
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:maxListed], separator), len(items)-maxListed)
}

// formatChoice says to which terms a scan keeps a variable, since its SQL has only their ids.
func formatChoice(v sparql.Var, terms []rdf.Term) string {
	names := make([]string, len(terms))
	for i := range min(len(terms), maxListed) {
		names[i] = terms[i].String()
	}
	return "?" + string(v) + " is one of " + shortList(names, ", ") + "."
}

// Label describes a node, without its inputs, in one line.
func Label(n Node) string {
	var words []string
	switch n := n.(type) {
	case *Scan:
		words = []string{"Scan", strings.Join(n.Patterns, " . ")}
	case *Values:
		words = []string{"Values", formatVars(n.Vars), fmt.Sprintf("(%d rows)", len(n.Rows))}
	case *Join:
		words = []string{"Join"}
	case *LeftJoin:
		words = []string{"Optional", formatExprs(n.Conds)}
	case *Minus:
		words = []string{"Minus"}
	case *Apply:
		words = []string{"For each"}
	case *Match:
		if words = []string{"Join by key", formatExprs(Exprs(n))}; n.Optional {
			words[0] = "Optional by key"
		} else if n.Var != "" {
			words[0] = "Exists as ?" + string(n.Var) + " by key"
		}
	case *Union:
		words = []string{"Union"}
	case *Filter:
		words = []string{"Filter", formatExprs(n.Conds)}
	case *Extend:
		words = []string{"Bind", "?" + string(n.Var), "to", sparql.FormatExpr(n.Expr)}
	case *Mark:
		words = []string{"Exists as", "?" + string(n.Var)}
	case *Closure:
		words = []string{"Closure from", formatNode(n.Start), "to", formatNode(n.End)}
	case *Cover:
		words = []string{"Any term as", "?" + string(n.Var)}
	case *Service:
		words = []string{"Service", remote.Redacted(n.Endpoint.Term.Value)}
		if n.Endpoint.IsVar() {
			words[1] = formatNode(n.Endpoint)
		}
	case *Group:
		words = []string{"Group", formatVars(n.Keys)}
		for _, aggregate := range n.Aggregates {
			words = append(words, formatAggregate(aggregate))
		}
	case *Order:
		words = []string{"Order by"}
		for _, key := range n.Keys {
			if words = append(words, sparql.FormatExpr(key.Expr)); key.Descending {
				words = append(words, "descending")
			}
		}
	case *Project:
		words = []string{"Project", formatVars(n.Vars)}
	case *Distinct:
		words = []string{"Distinct"}
	case *Slice:
		if words = []string{"Slice", fmt.Sprint("offset ", n.Offset)}; n.Limit >= 0 {
			words = append(words, fmt.Sprint("limit ", n.Limit))
		}
	}
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
}

func formatNode(n sparql.Node) string {
	if n.IsVar() {
		return "?" + string(n.Var)
	}
	return n.Term.String()
}

func formatVars(vars []sparql.Var) string {
	names := make([]string, len(vars))
	for i, v := range vars {
		names[i] = "?" + string(v)
	}
	return strings.Join(names, " ")
}

func formatExprs(exprs []sparql.Expr) string {
	texts := make([]string, len(exprs))
	for i, e := range exprs {
		texts[i] = sparql.FormatExpr(e)
	}
	return strings.Join(texts, " && ")
}

func formatAggregate(a sparql.Aggregate) string {
	argument := "*"
	if a.Expr != nil {
		argument = sparql.FormatExpr(a.Expr)
	}
	if a.Distinct {
		argument = "DISTINCT " + argument
	}
	return fmt.Sprintf("(%s(%s) AS ?%s)", a.Function, argument, a.Var)
}
