package sqlshard

import (
	"maps"
	"slices"
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
)

// stage is one FROM clause that Citus can run as it stands.
type stage struct {
	from  []sql.From
	where []sql.Expr
	// columns says how the stage reads the columns of each alias of the query.
	columns map[string]func(name string) sql.Expr
	// ready has what stands for each look-up and subquery that has been joined.
	ready map[sql.Expr]sql.Expr
	// sharded is set once the stage reads a sharded table. Its rows then lie by key,
	// unless that is nil. Each of keys equals it, or is NULL.
	sharded bool
	key     sql.Expr
	keys    map[sql.Expr]bool
	// computes is set if some of columns are expressions.
	computes bool
	// only is set while the stage does nothing but read some gathered rows.
	only *gathered
}

// substitute is a replacement for sql.Rewrite, from the query's terms to the stage's.
func (s *stage) substitute(e sql.Expr) sql.Expr {
	switch e := e.(type) {
	case sql.Column:
		return s.columns[e.Table](e.Name)
	case *sql.Lookup, *sql.Subquery:
		return s.resolve(s.ready[e])
	}
	return nil
}

func (s *stage) resolve(e sql.Expr) sql.Expr { return sql.Rewrite(e, s.substitute) }

// add joins a table whose columns are read directly. Its condition is in the query's terms.
func (s *stage) add(from sql.From) {
	s.columns[from.Alias] = func(name string) sql.Expr { return sql.Column{Table: from.Alias, Name: name} }
	from.On = s.resolve(from.On)
	s.from, s.only = append(s.from, from), nil
}

// require adds a condition that is in the stage's terms.
func (s *stage) require(cond sql.Expr) {
	s.only = nil
	_, tables := sql.References(cond)
	if last := len(s.from) - 1; last > 0 && !s.from[last].Left && len(tables) == 0 {
		s.from[last].On = sql.And(s.from[last].On, cond)
	} else {
		s.where = append(s.where, cond)
	}
	if a, b, ok := equality(cond); ok && (s.keys[a] || s.keys[b]) {
		s.keys[a], s.keys[b] = true, true
	}
}

func equality(cond sql.Expr) (a, b sql.Expr, ok bool) {
	if call, isCall := cond.(*sql.Call); isCall && call.Func == sql.Equal {
		return call.Args[0], call.Args[1], true
	}
	return nil, nil, false
}

// readsUnion reports whether the stage joins a union in place. Citus then takes only inner
// joins of sharded tables.
func (s *stage) readsUnion() bool {
	return slices.ContainsFunc(s.from, func(from sql.From) bool { return from.Query != nil })
}

// knows reports whether the stage has all the columns that e reads.
func (s *stage) knows(e sql.Expr) bool {
	aliases, _ := sql.References(e)
	for alias := range aliases {
		if s.columns[alias] == nil {
			return false
		}
	}
	return true
}

// gathered is the rows of a finished stage, which any later one can read. It has
// only the columns that they ask for.
type gathered struct {
	name  string
	stage *stage
	query *sql.Select
	names map[sql.Column]string
}

// number stands, in the query's terms, for the number of each row.
func (g *gathered) number() sql.Column { return sql.Column{Table: g.name, Name: "number"} }

// export selects a column of the query, and returns its name among the rows.
func (g *gathered) export(column sql.Column) string {
	if g.names[column] == "" {
		g.names[column] = "c" + strconv.Itoa(len(g.names))
		g.query.Items = append(g.query.Items, sql.Item{Name: g.names[column], Expr: g.stage.resolve(column)})
	}
	return g.names[column]
}

// reader reads, from the gathered rows, the columns of one of the query's aliases.
func (g *gathered) reader(alias string) func(name string) sql.Expr {
	return func(name string) sql.Expr {
		return sql.Column{Table: g.name, Name: g.export(sql.Column{Table: alias, Name: name})}
	}
}

// flow is a join under way.
type flow struct {
	*planner
	*stage
}

// newFlow starts from some rows, or from none.
func (p *planner) newFlow(rows *gathered) *flow {
	s := &stage{columns: map[string]func(string) sql.Expr{}, ready: map[sql.Expr]sql.Expr{}, only: rows}
	if rows != nil {
		s.from, s.ready = []sql.From{{Table: rows.name, Alias: rows.name}}, maps.Clone(rows.stage.ready)
		for alias := range rows.stage.columns {
			s.columns[alias] = rows.reader(alias)
		}
	}
	return &flow{p, s}
}

// gather finishes the stage, and starts the next from its rows.
func (f *flow) gather() *gathered {
	if f.only == nil {
		query := &sql.Select{From: f.from, Where: f.where}
		rows := &gathered{stage: f.stage, query: query, names: map[sql.Column]string{}}
		rows.name = f.addSubquery(rows.query)
		f.columns[rows.name] = func(string) sql.Expr { return &sql.Aggregate{Func: sql.RowNumber} }
		f.stage = f.newFlow(rows).stage
	}
	return f.only
}

// joinQuery joins the rows of a query that depends on no outer row.
func (f *flow) joinQuery(from sql.From) {
	table := f.addSubquery(f.query(from.Query, nil))
	if from.Left && len(f.from) == 0 || f.readsUnion() {
		f.gather()
	}
	f.add(sql.From{Table: table, Alias: from.Alias, Left: from.Left, On: from.On})
}

// joinLateral joins each row with those that a query gives for it.
func (f *flow) joinLateral(from sql.From) {
	rows := f.gather()
	f.add(sql.From{
		Table: f.addSubquery(f.query(from.Query, rows)), Alias: from.Alias, Left: from.Left,
		On: sql.Eq(sql.Column{Table: from.Alias, Name: originColumn}, rows.number()),
	})
}

// joinMatches does an outer join as an inner one, which the workers can do, and
// joins the matches back.
func (f *flow) joinMatches(from sql.From) {
	rows := f.gather()
	inner := f.newFlow(rows)
	from.Left = false
	inner.join(&sql.Select{From: []sql.From{from}})
	matches := inner.gather()
	origin := matches.reader(rows.name)(rows.number().Name)
	on := sql.Eq(origin, f.resolve(rows.number()))
	f.from, f.only = append(f.from, sql.From{Table: matches.name, Alias: matches.name, Left: true, On: on}), nil
	f.columns[from.Alias] = matches.reader(from.Alias)
}
