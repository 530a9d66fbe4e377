package querymap

import (
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
)

// Relations returns the tables and SQL queries of a view that the query reads, each once.
func (q *Query) Relations() (relations []*sqltree.Relation) {
	seen := map[*sqltree.Relation]bool{nil: true}
	plan.Walk(q.plan, func(n plan.Node) {
		if scan, ok := n.(*plan.Scan); ok {
			for i := range scan.Reads {
				if relation := scan.Reads[i].Source.Relation; !seen[relation] {
					relations, seen[relation] = append(relations, relation), true
				}
			}
		}
	})
	return relations
}
