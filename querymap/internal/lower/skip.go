package lower

import (
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/sparql"
)

// skipScan finds the few different terms of a column by seeking from each to the
// next in its index. It returns nil where that does not suit.
func (l *lowerer) skipScan(n *plan.Distinct, s scope) *block {
	project, ok := n.Input.(*plan.Project)
	if !ok || l.plain || !l.Dialect.SkipScan || len(project.Vars) != 1 {
		return nil
	}
	v := project.Vars[0]
	scan, ok := project.Input.(*plan.Scan)
	if !ok || len(scan.Reads) != 1 || !scan.Reads[0].CanSkip(v) ||
		slices.ContainsFunc(plan.VarsOf(scan).List, func(v sparql.Var) bool { return s.outer(v) != nil || s.hints[v] != nil }) {
		return nil
	}
	read := scan.Reads[0]
	m, graphs := read.MapOf(v), read.Where[len(read.Source.Where):]
	read.Where = read.Where[:len(read.Source.Where)]
	// next selects the lowest id above another, or NULL.
	next := func(after sql.Expr) *sql.Select {
		b := l.read(&read, scope{outer: noOuter})
		alias := b.from[0].Alias
		for _, restriction := range graphs {
			b.require(passes(sql.Apply(sql.Unindexed, sql.Column{Table: alias, Name: restriction.Column}), restriction))
		}
		id := sql.Column{Table: alias, Name: m.Column}
		if after != nil {
			b.require(sql.Compare(sql.Greater, id, after))
		}
		query := b.query()
		query.Items, query.Limit = []sql.Item{{Name: columnName(0), Type: sql.Integer, Expr: id}}, sql.Int(1)
		query.OrderBy = []sql.Order{{Expr: id, Type: sql.Integer}}
		return &sql.Select{Items: []sql.Item{{Name: columnName(0), Type: sql.Integer, Expr: ofType(&sql.Subquery{Query: query}, sql.Integer)}}}
	}
	query, found := &sql.Recursive{Name: "r" + l.Alias(), Anchor: next(nil)}, sql.Column{Table: l.Alias(), Name: columnName(0)}
	query.Step = next(found)
	query.Step.From, query.Step.Where = []sql.From{{Table: query.Name, Alias: found.Table}}, []sql.Expr{sql.NotNull(found)}

	id := sql.Column{Table: l.Alias(), Name: columnName(0)}
	b := newBlock(sql.From{Query: query, Alias: id.Table})
	b.require(sql.NotNull(id))
	b.vars[v] = sqlterm.NewValue(false, sqlterm.Encoding{Profile: m.Profile, Expr: id})
	return b
}
