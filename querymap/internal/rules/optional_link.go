package rules

import (
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// optionalLink turns an OPTIONAL that follows a foreign key, from a row that is read
// anyway, into an outer join on that key. The row is then not read again.
func optionalLink(n plan.Node) plan.Node {
	links := 0
	return plan.Rewrite(n, func(n plan.Node) plan.Node {
		optional, ok := n.(*plan.LeftJoin)
		if !ok {
			return n
		}
		join, ok := optional.Right.(*plan.Join)
		if !ok || len(join.Inputs) != 2 || plan.Overlong(n) {
			return n
		}
		for i := range 2 {
			from, to := keyed(join.Inputs[i]), keyed(join.Inputs[1-i])
			if from == nil || to == nil || !onlyLinks(from, to) {
				continue
			}
			// The query's own variable stays unbound unless the whole OPTIONAL matches.
			links++
			link, key := beyondKey(from)[0], sparql.Var(".link"+strconv.Itoa(links))
			if left := addToRead(optional.Left, from, []plan.Binding{{Map: link.Map, Node: sparql.Node{Var: key}, Optional: true}}); left != nil {
				same := &sparql.Call{Op: sparql.OpSameTerm, Args: []sparql.Expr{key, link.Node.Var}}
				return &plan.LeftJoin{Left: left, Right: to, Tests: optional.Tests, Conds: append(slices.Clone(optional.Conds), same)}
			}
		}
		return n
	})
}

// onlyLinks reports whether all that one read does is to give the key of another's row.
func onlyLinks(from, to *plan.Scan) bool {
	bindings := beyondKey(from)
	if len(bindings) != 1 || len(from.Reads[0].Columns) > 0 || !bindings[0].Node.IsVar() || bindings[0].Optional || bindings[0].Map.Kind != source.Built {
		return false
	}
	return slices.ContainsFunc(to.Reads[0].Bindings, func(b plan.Binding) bool {
		return b.Common && b.Node == bindings[0].Node && b.Map.Template == bindings[0].Map.Template
	})
}
