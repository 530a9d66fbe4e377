package rules

import (
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// maxGrouped bounds the columns of one read, because each solution has to test which column it is for.
const maxGrouped = 100

// groupColumns reads a row of a view once for all its columns that match a pattern,
// where each had a read of its own. A column keeps its read if its index may find
// the rows: if it is matched with a constant, or with another pattern.
func groupColumns(n plan.Node) plan.Node {
	uses := map[sparql.Var]int{}
	plan.Walk(n, func(n plan.Node) {
		switch n.(type) {
		case *plan.Scan, *plan.Values, *plan.Closure:
			for _, v := range plan.VarsOf(n).List {
				uses[v]++
			}
		}
		if closure, ok := n.(*plan.Closure); ok {
			uses[closure.From]++
			uses[closure.To]++
		}
	})
	isSought := func(b plan.Binding) bool {
		return !b.Common && b.Map.Kind != source.Constant && b.Map.Indexed && (!b.Node.IsVar() || uses[b.Node.Var] > 1)
	}
	return plan.Rewrite(n, func(n plan.Node) plan.Node {
		scan, ok := n.(*plan.Scan)
		if !ok || len(scan.Reads) < 2 {
			return n
		}
		var groups [][]plan.Read
		open := map[int]int{}
		for _, read := range scan.Reads {
			rowSet := read.Source.RowSet
			if rowSet == 0 || slices.ContainsFunc(read.Bindings, isSought) {
				groups = append(groups, []plan.Read{read})
			} else if i, ok := open[rowSet]; ok && len(groups[i]) < maxGrouped {
				groups[i] = append(groups[i], read)
			} else {
				open[rowSet], groups = len(groups), append(groups, []plan.Read{read})
			}
		}
		if len(groups) == len(scan.Reads) {
			return n
		}
		reads := make([]plan.Read, len(groups))
		for i, group := range groups {
			reads[i] = oneRead(group)
		}
		return scan.With(reads)
	})
}

func oneRead(group []plan.Read) plan.Read {
	read := group[0]
	if len(group) == 1 {
		return read
	}
	columns := make(plan.Columns, len(group))
	for i, member := range group {
		columns[i] = slices.DeleteFunc(slices.Clone(member.Bindings), func(b plan.Binding) bool { return b.Common })
		read.Rows = max(read.Rows, member.Rows)
	}
	read.Bindings = slices.DeleteFunc(slices.Clone(read.Bindings), func(b plan.Binding) bool { return !b.Common })
	read.Columns = []plan.Columns{columns}
	return read
}
