package sqltree

import (
	"slices"
	"testing"
)

// Printers number their aliases as they rewrite, so the order shows in the SQL.
func TestRewriteVisitsAnAggregatesArgumentsBeforeItsOrder(t *testing.T) {
	var visited []Expr
	Rewrite(&Aggregate{Func: JoinText, Args: []Expr{Int(1)}, OrderBy: []Order{{Expr: Int(2)}}}, func(e Expr) Expr {
		if Is[Int](e) {
			visited = append(visited, e)
		}
		return nil
	})
	if !slices.Equal(visited, []Expr{Int(1), Int(2)}) {
		t.Errorf("visited %v", visited)
	}
}
