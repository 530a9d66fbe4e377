package lower

import (
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// Spread describes one of several solutions that are made from each result row. It lets the database send a
// wide row once, instead of once for each of its columns.
type Spread struct {
	// Constants has an entry for each of the plan's variables. The zero term means that the variable keeps the
	// term decoded from the row.
	Constants []rdf.Term
	// Decoder, unless negative, is the index of a decoder that must give a term for the solution to exist.
	// Position, unless negative, is the index of the variable that receives that term.
	Decoder, Position int
}

// spread rewrites n so that the database sends a wide row once, and Go turns its columns into solutions. That is
// possible if no other part of the plan uses their variables. It returns the new plan, the variables to select, and
// the spreads, which are nil if nothing changed.
func spread(n plan.Node, outer map[sparql.Var]rdf.Term) (plan.Node, []sparql.Var, []Spread) {
	vars, body := plan.VarsOf(n).List, n
	if project, ok := n.(*plan.Project); ok {
		body = project.Input
	}
	body, columns := withColumnsSideBySide(body)
	if columns == nil {
		return n, vars, nil
	}
	mentioned := plan.Mentioned(body)
	isNeeded := func(b plan.Binding) bool { return mentioned[b.Node.Var] || !outer[b.Node.Var].IsZero() }
	if slices.ContainsFunc(columns[0], isNeeded) {
		return n, vars, nil
	}
	selected, spreads := slices.Clone(vars), make([]Spread, len(columns))
	for i, bindings := range columns {
		spreads[i] = Spread{Constants: make([]rdf.Term, len(vars)), Decoder: -1}
		for _, b := range bindings {
			if position := slices.Index(vars, b.Node.Var); b.Map.Kind != source.Constant {
				spreads[i].Decoder, spreads[i].Position = len(selected), position
				selected = append(selected, spreadVar(i))
			} else if position >= 0 {
				spreads[i].Constants[position] = b.Map.Term
			}
		}
	}
	return body, selected, spreads
}

func spreadVar(column int) sparql.Var { return sparql.Var(".spread" + strconv.Itoa(column)) }

// withColumnsSideBySide finds a read with Columns whose solutions n carries on, and makes each column an optional
// variable of that read. It returns the new plan and those columns, or nil if there are none.
func withColumnsSideBySide(n plan.Node) (plan.Node, plan.Columns) {
	if n, ok := n.(*plan.Scan); ok {
		if len(n.Reads) != 1 || len(n.Reads[0].Columns) == 0 ||
			slices.ContainsFunc(n.Reads[0].Columns[0], needsComparison) {
			return nil, nil
		}
		read, columns := n.Reads[0], n.Reads[0].Columns[0]
		read.Columns, read.Bindings = read.Columns[1:], slices.Clone(read.Bindings)
		for i, bindings := range columns {
			for _, b := range bindings {
				if b.Map.Kind != source.Constant {
					b = plan.Binding{Map: b.Map, Node: sparql.Node{Var: spreadVar(i)}, Optional: true}
					read.Bindings = append(read.Bindings, b)
				}
			}
		}
		return n.With([]plan.Read{read}), columns
	}
	if slices.ContainsFunc(plan.Exprs(n), plan.Volatile) {
		return nil, nil
	}
	for i, input := range plan.Carried(n) {
		if input, columns := withColumnsSideBySide(input); columns != nil {
			return plan.WithInputAt(n, i, input), columns
		}
	}
	return nil, nil
}

// needsComparison reports whether matching a column takes more than testing that one term is present.
func needsComparison(bindings []plan.Binding) bool {
	seen, varying := map[sparql.Var]bool{}, 0
	for _, b := range bindings {
		if b.Map.Kind != source.Constant {
			varying++
		}
		if !b.Node.IsVar() && (b.Map.Kind != source.Constant || b.Map.Term != b.Node.Term) || seen[b.Node.Var] {
			return true
		}
		seen[b.Node.Var] = b.Node.IsVar()
	}
	return varying > 1
}
