package rules

import (
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// maxBindings keeps the columns of one read within what a statement can return.
const maxBindings = 1200

// keyed returns n if it is a scan that reads one row for each graph and subject, and otherwise nil. That rules out a
// predicate with rows in the remainder, which needs a second read, and a default graph that merges several.
func keyed(n plan.Node) *plan.Scan {
	if scan, ok := n.(*plan.Scan); ok && len(scan.Reads) == 1 && scan.Reads[0].Key.Table != "" {
		return scan
	}
	return nil
}

// beyondKey returns the bindings of a keyed scan other than those of its graph and subject.
func beyondKey(scan *plan.Scan) []plan.Binding {
	return slices.DeleteFunc(slices.Clone(scan.Reads[0].Bindings), func(b plan.Binding) bool { return b.Common })
}

// bindsOneVar reports whether all that a keyed scan does with its row is to bind one variable.
func bindsOneVar(scan *plan.Scan) bool {
	bindings := beyondKey(scan)
	return len(bindings) == 1 && len(scan.Reads[0].Columns) == 0 && bindings[0].Node.IsVar()
}

func hasRoom(scan *plan.Scan) bool { return len(scan.Reads[0].Bindings) < maxBindings }

func combine(scan, other *plan.Scan, bindings []plan.Binding) *plan.Scan {
	read := scan.Reads[0]
	read.Bindings = slices.Concat(read.Bindings, bindings)
	read.Columns = slices.Concat(read.Columns, other.Reads[0].Columns)
	return &plan.Scan{
		Reads:    []plan.Read{read},
		Patterns: slices.Concat(scan.Patterns, other.Patterns),
		Reasons:  slices.Concat(scan.Reasons, other.Reasons),
	}
}

// mergeReads reads a row once for all the patterns of a join that need it.
func mergeReads(n plan.Node) plan.Node {
	join, ok := n.(*plan.Join)
	if !ok {
		return n
	}
	var inputs []plan.Node
	first := map[plan.RowKey]int{}
	for _, input := range join.Inputs {
		if scan := keyed(input); scan != nil {
			if i, seen := first[scan.Reads[0].Key]; seen && hasRoom(inputs[i].(*plan.Scan)) {
				merged := combine(inputs[i].(*plan.Scan), scan, beyondKey(scan))
				merged.Reads[0].Rows = min(merged.Reads[0].Rows, scan.Reads[0].Rows)
				inputs[i] = merged
				continue
			}
			first[scan.Reads[0].Key] = len(inputs)
		}
		inputs = append(inputs, input)
	}
	return plan.WithInputs(n, inputs...)
}

// optionalColumn turns an OPTIONAL on a row that is read anyway into a nullable
// column of that read. The pattern must bind one new variable and test nothing:
// a second column could be NULL where the first is not.
func optionalColumn(n plan.Node) plan.Node {
	optional, ok := n.(*plan.LeftJoin)
	if !ok || len(optional.Conds) > 0 || keyed(optional.Right) == nil || plan.Overlong(n) {
		return n
	}
	right := keyed(optional.Right)
	bindings := beyondKey(right)
	if !bindsOneVar(right) || plan.Mentioned(optional.Left)[bindings[0].Node.Var] {
		return n
	}
	bindings[0].Optional = true
	if left := addToRead(optional.Left, right, bindings); left != nil {
		return left
	}
	return n
}

// addToRead adds bindings to a read of the same row as right, which every solution of n must go through. It returns
// nil if there is no such read.
func addToRead(n plan.Node, right *plan.Scan, bindings []plan.Binding) plan.Node {
	if scan := keyed(n); scan != nil && scan.Reads[0].Key == right.Reads[0].Key && hasRoom(scan) {
		return combine(scan, right, bindings)
	}
	for i, input := range plan.Carried(n) {
		if found := addToRead(input, right, bindings); found != nil {
			return plan.WithInputAt(n, i, found)
		}
	}
	return nil
}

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
			column := plan.Binding{Map: link.Map, Node: sparql.Node{Var: key}, Optional: true}
			if left := addToRead(optional.Left, from, []plan.Binding{column}); left != nil {
				same := &sparql.Call{Op: sparql.OpSameTerm, Args: []sparql.Expr{key, link.Node.Var}}
				conds := append(slices.Clone(optional.Conds), same)
				return &plan.LeftJoin{Left: left, Right: to, Tests: optional.Tests, Conds: conds}
			}
		}
		return n
	})
}

// onlyLinks reports whether the read from does nothing but give the key of the row that the read to needs.
func onlyLinks(from, to *plan.Scan) bool {
	bindings := beyondKey(from)
	if !bindsOneVar(from) || bindings[0].Optional || bindings[0].Map.Kind != source.Built {
		return false
	}
	return slices.ContainsFunc(to.Reads[0].Bindings, func(b plan.Binding) bool {
		return b.Common && b.Node == bindings[0].Node && b.Map.Template == bindings[0].Map.Template
	})
}
