package sqlshard

import (
	"maps"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
)

// joiner adds the tables and conditions of one SELECT to a flow.
type joiner struct {
	*flow
	tables []sql.From
	conds  []sql.Expr
}

func (f *flow) newJoiner(s *sql.Select) *joiner {
	j := &joiner{flow: f, tables: slices.Clone(s.From)}
	for i, from := range j.tables {
		if !from.Left {
			j.conds, j.tables[i].On = append(j.conds, sql.Conjuncts(from.On)...), nil
		}
	}
	j.conds = append(j.conds, sql.Conjuncts(s.Where...)...)
	return j
}

// join keeps to the order of the tables, but finishes a star before it leaves it.
func (f *flow) join(s *sql.Select) {
	j := f.newJoiner(s)
	for j.extendStar(); len(j.tables) > 0; j.extendStar() {
		j.filter(func(cond sql.Expr) bool { return !isVolatile(cond) })
		from := j.tables[0]
		j.tables = j.tables[1:]
		j.joinOther(from)
	}
	j.filter(func(sql.Expr) bool { return true })
}

func (j *joiner) isLocal(cond sql.Expr) bool { return !sql.ReadsTables(cond) && !isVolatile(cond) }

// filter applies the wanted conditions whose columns are there.
func (j *joiner) filter(wanted func(sql.Expr) bool) {
	var distant []sql.Expr
	j.conds = slices.DeleteFunc(j.conds, func(cond sql.Expr) bool {
		if !wanted(cond) || !j.knows(cond) {
			return false
		}
		if test := j.testInPlace(cond); test != nil {
			j.require(test)
		} else {
			distant = append(distant, cond)
		}
		return true
	})
	j.prepare(distant...)
	for _, cond := range distant {
		j.require(j.resolve(cond))
	}
}

// testInPlace returns a condition in the stage's terms, or nil if the workers
// cannot test it by themselves. They can test for a star on the stage's key.
func (j *joiner) testInPlace(cond sql.Expr) sql.Expr {
	if !sql.ReadsTables(cond) {
		return j.resolve(cond)
	}
	if call, ok := cond.(*sql.Call); ok && call.Func == sql.NotFunc {
		if test := j.testInPlace(call.Args[0]); test != nil {
			return sql.Not(test)
		}
	}
	subquery, ok := cond.(*sql.Subquery)
	if !ok || !subquery.Exists || j.key == nil {
		return nil
	}
	s, plain := asPlainJoin(subquery.Query)
	if !plain || len(s.From) == 0 || s.From[0].Left {
		return nil
	}
	inner := &stage{columns: maps.Clone(j.columns), ready: j.ready, sharded: true, key: j.key, keys: maps.Clone(j.keys)}
	star := (&flow{j.planner, inner}).newJoiner(s)
	if star.extendStar(); len(star.tables)+len(star.conds) > 0 {
		return nil
	}
	return &sql.Subquery{Exists: true, Query: &sql.Select{From: star.from, Where: star.where}}
}

// extendStar joins the tables that lie with the stage's rows.
func (j *joiner) extendStar() {
	j.filter(j.isLocal)
	for i := 0; i < len(j.tables) && j.key != nil; i++ {
		from := j.tables[i]
		if _, walking := j.walks[from.Table]; walking || from.Left && (i > 0 || !j.isLocal(from.On) || j.readsUnion()) {
			continue
		}
		table, key, colocated := j.choose(from)
		conds := j.conds
		if from.Left {
			conds = sql.Conjuncts(from.On)
		}
		if !colocated || !slices.ContainsFunc(equalsOf(key, conds), j.isKey) {
			continue
		}
		// Citus must be shown the equality of the two keys themselves.
		isStageKey := func(e sql.Expr) bool { return j.isKey(e) && j.resolve(e) == j.key }
		shown := slices.ContainsFunc(equalsOf(key, conds), isStageKey)
		if from.Table = table; from.Left {
			from.On = unfoldable(conds, key)
		}
		if j.add(from); !shown && from.Left {
			last := &j.from[len(j.from)-1]
			last.On = sql.And(sql.Eq(key, j.key), last.On)
		} else if !shown {
			j.require(sql.Eq(key, j.key))
		}
		j.keys[key] = true
		j.tables, i = slices.Delete(j.tables, i, i+1), -1
		j.filter(j.isLocal)
	}
}

// unfoldable joins conditions so that PostgreSQL cannot find them false in advance,
// which would take from Citus the equality of the keys too. An id is never negative.
func unfoldable(conds []sql.Expr, id sql.Column) sql.Expr {
	conds = slices.Clone(conds)
	for i, cond := range conds {
		call, isCall := cond.(*sql.Call)
		if !isCall || !slices.ContainsFunc(call.Args, sql.Is[sql.Column]) || call.Func == sql.IsNullFunc {
			conds[i] = sql.Or(cond, sql.Apply(sql.Less, id, sql.Int(0)))
		}
	}
	return sql.And(conds...)
}

func (j *joiner) isKey(e sql.Expr) bool { return j.isLocal(e) && j.knows(e) && j.keys[j.resolve(e)] }

// equalsOf lists what conditions require a column to equal.
func equalsOf(column sql.Expr, conds []sql.Expr) (equals []sql.Expr) {
	for _, cond := range conds {
		if a, b, ok := equality(cond); ok && a == column {
			equals = append(equals, b)
		} else if ok && b == column {
			equals = append(equals, a)
		}
	}
	return equals
}

// choose returns a table or its copy, and the key of that. The copy is taken where
// its key spares a stage or picks one shard, and the table's own key does neither.
func (j *joiner) choose(from sql.From) (table string, key sql.Column, colocated bool) {
	if from.Query != nil {
		name := j.unionKey(from)
		return "", sql.Column{Table: from.Alias, Name: name}, name != ""
	}
	placement := j.placement(from.Table)
	key = sql.Column{Table: from.Alias, Name: placement.Key}
	copyKey := sql.Column{Table: from.Alias, Name: placement.CopyKey}
	if placement.Copy == "" {
		return from.Table, key, placement.Colocated
	}
	conds := append(sql.Conjuncts(from.On), j.conds...)
	for _, other := range j.tables {
		conds = append(conds, sql.Conjuncts(other.On)...)
	}
	places := func(e sql.Expr) bool {
		return !sql.ReadsRows(e) || j.isKey(e) || slices.ContainsFunc(j.tables, func(other sql.From) bool {
			return other.Table != "" && e == sql.Column{Table: other.Alias, Name: j.placement(other.Table).Key}
		})
	}
	if !slices.ContainsFunc(equalsOf(key, conds), places) && slices.ContainsFunc(equalsOf(copyKey, conds), places) {
		return placement.Copy, copyKey, true
	}
	return from.Table, key, placement.Colocated
}

// unionKey names the column by which a union of colocated tables lies, if it is
// inner-joined and has one. Such a union is read like a table.
func (j *joiner) unionKey(from sql.From) (name string) {
	union, ok := from.Query.(*sql.UnionAll)
	if !ok || from.Left || j.isCorrelated(union) {
		return ""
	}
	for _, branch := range union.Branches {
		_, plain := asPlainJoin(branch)
		exprs := append(branch.Output(), branch.Where...)
		if !plain || len(branch.From) != 1 || slices.ContainsFunc(exprs, sql.ReadsTables) {
			return ""
		}
		table := branch.From[0]
		if table.Table == "" {
			return ""
		}
		key := sql.Column{Table: table.Alias, Name: j.placement(table.Table).Key}
		isKey := func(item sql.Item) bool { return item.Expr == key && (name == "" || item.Name == name) }
		i := slices.IndexFunc(branch.Items, isKey)
		if !j.placement(table.Table).Colocated || i < 0 {
			return ""
		}
		name = branch.Items[i].Name
	}
	return name
}

// joinOther joins a table that does not lie with the stage's rows.
func (j *joiner) joinOther(from sql.From) {
	walk, walking := j.walks[from.Table]
	correlated := from.Query != nil && j.isCorrelated(from.Query)
	s, plain := asPlainJoin(from.Query)
	switch {
	case from.Left && (from.Query == nil || correlated || !j.isLocal(from.On)):
		j.joinMatches(from)
	case plain && !from.Left && (correlated || len(j.from) == 0):
		j.merge(s, from.Alias)
	case correlated:
		j.joinLateral(from)
	case from.Query != nil && (len(j.from) > 0 || j.unionKey(from) == ""):
		// Citus joins a union in place with sharded tables only.
		j.joinQuery(from)
	case walking:
		if j.add(sql.From{Table: walk.frontier, Alias: from.Alias}); walk.outer != nil {
			j.require(j.resolve(sql.Eq(sql.Column{Table: from.Alias, Name: originColumn}, walk.outer.number())))
		}
	case from.Query == nil && j.placement(from.Table).Key == "":
		j.add(from)
	default:
		j.startStar(from)
	}
}

// startStar begins a stage, in which each worker joins its shards with the rows so far.
func (j *joiner) startStar(from sql.From) {
	if j.sharded || len(j.from) > 1 || len(j.where) > 0 {
		j.gather()
	}
	table, key, colocated := j.choose(from)
	from.Table = table
	if j.add(from); colocated {
		j.key, j.keys = key, map[sql.Expr]bool{key: true}
	}
	j.sharded = true
}

// merge takes the tables of a subquery for the join's own.
func (f *flow) merge(s *sql.Select, alias string) {
	f.join(s)
	f.prepare(s.Output()...)
	current := f.stage
	current.only, current.computes = nil, true
	current.columns[alias] = func(name string) sql.Expr {
		i := slices.IndexFunc(s.Items, func(item sql.Item) bool { return item.Name == name })
		return current.resolve(s.Items[i].Expr)
	}
}
