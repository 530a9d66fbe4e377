package lower

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
)

func (l *lowerer) values(n *plan.Values, s scope) *block {
	b := newBlock()
	if len(n.Rows) == 0 {
		return emptyBlock()
	}
	if len(n.Rows) == 1 {
		for i, v := range n.Vars {
			l.bind(b, v, sqlterm.Constant(n.Rows[0][i]), s)
		}
		return b
	}
	rows, alias := &sql.Rows{Cells: make([][]any, len(n.Rows))}, l.Alias()
	b = newBlock(sql.From{Query: rows, Alias: alias})
	for i, v := range n.Vars {
		column := make([]*sqlterm.Value, len(n.Rows))
		for j, row := range n.Rows {
			column[j] = sqlterm.Constant(row[i])
		}
		shared, held := l.Share(column...)
		for j, value := range held {
			for _, e := range shared.Fill(value) {
				rows.Cells[j] = append(rows.Cells[j], cellOf(e))
			}
		}
		l.bind(b, v, shared.Value(declare(&rows.Items, &shared, alias)), s)
	}
	return b
}

func cellOf(constant sql.Expr) any {
	switch e := constant.(type) {
	case sql.Param:
		return e.Value
	case sql.Int:
		return int64(e)
	case sql.Str:
		return string(e)
	}
	return nil
}

// declare appends shared columns to items, and returns them as they are
// read from the table alias.
func declare(items *[]sql.Item, shared *sqlterm.Columns, alias string) []sql.Expr {
	var columns []sql.Expr
	for _, t := range shared.Types() {
		name := columnName(len(*items))
		*items = append(*items, sql.Item{Name: name, Type: t})
		columns = append(columns, sql.Column{Table: alias, Name: name})
	}
	return columns
}
