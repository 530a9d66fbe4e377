package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
)

// maxBindings keeps the columns of one read within what a statement can return.
const maxBindings = 1200

// keyed returns n if it is a scan that reads one row for each key. A predicate
// with remainder rows has a second read, and a merged graph gives no key.
func keyed(n plan.Node) *plan.Scan {
	if scan, ok := n.(*plan.Scan); ok && len(scan.Reads) == 1 && scan.Reads[0].Key.Table != "" {
		return scan
	}
	return nil
}

// beyondKey returns the bindings that say more than which row is read.
func beyondKey(scan *plan.Scan) []plan.Binding {
	return slices.DeleteFunc(slices.Clone(scan.Reads[0].Bindings), func(b plan.Binding) bool { return b.Common })
}

func hasRoom(scan *plan.Scan) bool { return len(scan.Reads[0].Bindings) < maxBindings }

func combine(scan, other *plan.Scan, bindings []plan.Binding) *plan.Scan {
	read := scan.Reads[0]
	read.Bindings, read.Columns = slices.Concat(read.Bindings, bindings), slices.Concat(read.Columns, other.Reads[0].Columns)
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
	if len(bindings) != 1 || len(right.Reads[0].Columns) > 0 || !bindings[0].Node.IsVar() || plan.Mentioned(optional.Left)[bindings[0].Node.Var] {
		return n
	}
	bindings[0].Optional = true
	if left := addToRead(optional.Left, right, bindings); left != nil {
		return left
	}
	return n
}

// addToRead finds a read of the same row that every solution of n goes through.
// It returns nil if there is none.
func addToRead(n plan.Node, right *plan.Scan, bindings []plan.Binding) plan.Node {
	inputs := slices.Clone(plan.Inputs(n))
	candidates := 0
	switch n.(type) {
	case *plan.Scan:
		if scan := keyed(n); scan != nil && scan.Reads[0].Key == right.Reads[0].Key && hasRoom(scan) {
			return combine(scan, right, bindings)
		}
	case *plan.Join:
		candidates = len(inputs)
	case *plan.LeftJoin, *plan.Minus, *plan.Filter, *plan.Extend, *plan.Mark:
		candidates = 1
	}
	for i := range candidates {
		if found := addToRead(inputs[i], right, bindings); found != nil {
			inputs[i] = found
			return plan.WithInputs(n, inputs...)
		}
	}
	return nil
}
