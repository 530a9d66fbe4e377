package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// Bounds on what splitByTemplate copies.
const (
	maxSplitInputs = 400
	maxSplitRows   = 1000
)

// splitByTemplate turns a join on a variable that several templates build into a
// union of joins, one for each template. Each then compares key columns, where
// the whole could only compare built text.
func splitByTemplate(n plan.Node) plan.Node {
	join, ok := n.(*plan.Join)
	if !ok {
		return n
	}
	var copied, others []plan.Node
	for _, input := range join.Inputs {
		if isCheapToCopy(input) {
			copied = append(copied, input)
		} else {
			others = append(others, input)
		}
	}
	room := maxSplitInputs / max(1, len(copied))
	branches := splitJoin(copied, &room)
	if len(branches) < 2 {
		return n
	}
	return plan.NewJoin(append(others, &plan.Union{Inputs: branches})...)
}

func isCheapToCopy(n plan.Node) bool {
	switch n := n.(type) {
	case *plan.Distinct:
		return isCheapToCopy(n.Input)
	case *plan.Values:
		return len(n.Rows) <= maxSplitRows
	}
	_, isScan := n.(*plan.Scan)
	return isScan
}

// splitJoin returns the branches of a union that equals the join of the inputs. It adds at most room branches to the
// first, and reduces room by those that it adds.
func splitJoin(inputs []plan.Node, room *int) []plan.Node {
	at, parts := findSplit(inputs)
	if len(parts) < 2 || len(parts) > *room {
		return []plan.Node{plan.NewJoin(inputs...)}
	}
	*room -= len(parts) - 1
	var branches []plan.Node
	for _, reads := range parts {
		branch := slices.Clone(inputs)
		branch[at] = inputs[at].(*plan.Scan).With(reads)
		pruned := plan.Rewrite(pruneSources(&plan.Join{Inputs: branch}), dropDistinct)
		branches = append(branches, splitJoin(plan.Inputs(pruned), room)...)
	}
	return branches
}

// findSplit returns the index of a scan that builds a shared variable by several templates, and that scan's reads
// grouped by template.
func findSplit(inputs []plan.Node) (at int, parts [][]plan.Read) {
	uses := map[sparql.Var]int{}
	for _, input := range inputs {
		for _, v := range plan.VarsOf(input).List {
			uses[v]++
		}
	}
	for i, input := range inputs {
		scan, ok := input.(*plan.Scan)
		if !ok || len(scan.Reads) < 2 {
			continue
		}
		for _, v := range plan.VarsOf(scan).List {
			if uses[v] > 1 {
				if parts := byTemplate(scan.Reads, v); len(parts) > 1 {
					return i, parts
				}
			}
		}
	}
	return 0, nil
}

// byTemplate groups reads by the template that builds v. The reads that use no template for v form one group.
func byTemplate(reads []plan.Read, v sparql.Var) [][]plan.Read {
	var parts [][]plan.Read
	part := map[*source.Template]int{}
	for _, read := range reads {
		template := read.MapOf(v).Template
		i, seen := part[template]
		if !seen {
			i, part[template], parts = len(parts), len(parts), append(parts, nil)
		}
		parts[i] = append(parts[i], read)
	}
	return parts
}

// dropImpliedJoin leaves out a read that only asks whether a row exists, where
// another input has its subject from a foreign key that the database enforces.
func dropImpliedJoin(n plan.Node) plan.Node {
	join, ok := n.(*plan.Join)
	if !ok {
		return n
	}
	inputs := join.Inputs
	for i := len(inputs) - 1; i >= 0; i-- {
		scan := keyed(inputs[i])
		if scan == nil || len(beyondKey(scan)) > 0 {
			continue
		}
		read := &scan.Reads[0]
		key := read.Key
		if key.RowSet == 0 || !key.Subject.IsVar() || key.Graph.IsVar() || len(read.Columns)+len(read.Among) > 0 {
			continue
		}
		others := slices.Delete(slices.Clone(inputs), i, i+1)
		if slices.ContainsFunc(others, func(other plan.Node) bool { return refersTo(other, read.Key) }) {
			inputs = others
		}
	}
	return plan.WithInputs(n, inputs...)
}

// refersTo reports whether every solution of n names a row by an enforced key.
func refersTo(n plan.Node, key plan.RowKey) bool {
	switch n := n.(type) {
	case *plan.Scan:
		return !slices.ContainsFunc(n.Reads, func(read plan.Read) bool {
			return !slices.ContainsFunc(read.Bindings, func(b plan.Binding) bool {
				return b.Node == key.Subject && !b.Optional && b.Map.References == key.RowSet
			})
		})
	case *plan.Distinct:
		return refersTo(n.Input, key)
	}
	return slices.ContainsFunc(plan.Carried(n), func(input plan.Node) bool { return refersTo(input, key) })
}
