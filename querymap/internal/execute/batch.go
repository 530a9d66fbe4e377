package execute

import (
	"maps"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// batch holds rows that Go has computed, and that are to be joined with a plan. Where it can, it sends them to the
// database as inline data.
type batch struct {
	compiler *Compiler
	run      *Run
	vars     []sparql.Var
	rows     [][]rdf.Term
}

// matches is called for each match. It receives the index of a row of the batch, and that row with the match's
// columns added.
type matches func(i int, row []rdf.Term) error

func numberTerm(i int) rdf.Term { return rdf.NewLiteral(strconv.Itoa(i), rdf.XSDInteger) }

func numberOf(term rdf.Term) int {
	i, _ := strconv.Atoi(term.Value)
	return i
}

func (b *batch) each(keep func(i int) bool, emit Emit) error {
	for i, row := range b.rows {
		if keep(i) {
			if err := emit(row); err != nil {
				return err
			}
		}
	}
	return nil
}

// relevant returns the batch's variables that n mentions.
func (b *batch) relevant(n plan.Node) []sparql.Var {
	mentioned := plan.Mentioned(n)
	return slices.DeleteFunc(slices.Clone(b.vars), func(v sparql.Var) bool { return !mentioned[v] })
}

// inline returns the columns of the batch that n needs, as inline data with an extra last column that numbers the
// rows. It also returns a compiler that knows the ids of those terms.
func (b *batch) inline(n plan.Node) (*Compiler, *plan.Values) {
	values := &plan.Values{Vars: b.relevant(n), Rows: make([][]rdf.Term, len(b.rows))}
	at := positions(values.Vars, b.vars)
	for i, row := range b.rows {
		values.Rows[i] = append(pick(nil, row, at), numberTerm(i))
	}
	// The plan may hold the numbers of an outer batch.
	number := sparql.Var(".row")
	for mentioned := plan.Mentioned(n); mentioned[number]; {
		number += "'"
	}
	values.Vars = append(values.Vars, number)
	c := b.compiler.forBatch(nil)
	c.Terms.Fetch(Resources(nil, values.Rows))
	return c, values
}

// match runs a plan that combines the batch's inline data with right.
func (b *batch) match(c *Compiler, combined plan.Node, values *plan.Values, right plan.Node, found matches) error {
	vars := widened(b.vars, right)
	number := values.Vars[len(values.Vars)-1]
	op, err := c.Compile(&plan.Project{Input: combined, Vars: append(slices.Clone(plan.VarsOf(right).List), number)})
	if err != nil {
		return err
	}
	at := positions(vars, op.Vars)
	var out []rdf.Term
	return op.run(b.run, func(row []rdf.Term) error {
		i := numberOf(row[len(row)-1])
		out = overlay(pick(out[:0], row, at), b.rows[i])
		return found(i, out)
	})
}

// overlay sets the first terms of row to those of left that are bound.
func overlay(row, left []rdf.Term) []rdf.Term {
	for i, term := range left {
		if !term.IsZero() {
			row[i] = term
		}
	}
	return row
}

// join finds the solutions of right that are compatible with each row.
func (b *batch) join(right plan.Node, found matches) error {
	if vars := endpointVars(right); len(vars) > 0 {
		return b.byValues(vars, right, found)
	}
	c, values := b.inline(right)
	core := right
	for !c.isSQL(core) && commutes(core, plan.VarsOf(values)) {
		core = plan.Inputs(core)[0]
	}
	if joined := plan.NewJoin(values, core); c.isSQL(joined) {
		return b.match(c, replaceCore(right, core, joined), values, right, found)
	}
	op, err := c.Compile(right)
	if err != nil {
		return err
	}
	all := make([]int, len(b.rows))
	for i := range all {
		all[i] = i
	}
	return b.hashJoin(all, op, right, found)
}

// replaceCore replaces the node core, which is reached from n by following first inputs.
func replaceCore(n, core, replacement plan.Node) plan.Node {
	if n == core {
		return replacement
	}
	return plan.WithInput(n, replaceCore(plan.Inputs(n)[0], core, replacement))
}

// hashJoin joins some of the batch's rows with the solutions of op, which computes right, by a hash table in memory.
func (b *batch) hashJoin(rows []int, op *Operator, right plan.Node, found matches) error {
	at := positions(widened(b.vars, right), op.Vars)
	var keys []int
	for column := range b.vars {
		if at[column] >= 0 && !slices.ContainsFunc(rows, func(i int) bool { return b.rows[i][column].IsZero() }) {
			keys = append(keys, column)
		}
	}
	index := map[string][]int{}
	for _, i := range rows {
		key := keyOf(pick(nil, b.rows[i], keys))
		index[key] = append(index[key], i)
	}
	var wide, out []rdf.Term
	return op.run(b.run, func(row []rdf.Term) error {
		wide = pick(wide[:0], row, at)
		candidates := rows
		if key := pick(nil, wide, keys); !slices.ContainsFunc(key, rdf.Term.IsZero) {
			candidates = index[keyOf(key)]
		}
		for _, i := range candidates {
			if slices.EqualFunc(b.rows[i], wide[:len(b.vars)], compatible) {
				out = overlay(append(out[:0], wide...), b.rows[i])
				if err := found(i, out); err != nil {
					return err
				}
			}
		}
		return b.run.Context.Err()
	})
}

// apply finds the solutions that right has when each row's bindings are substituted into it.
func (b *batch) apply(right plan.Node, found matches) error {
	c, values := b.inline(right)
	// A filter or a new variable sees the row just as well after the match.
	core := right
	for !c.isSQL(&plan.Apply{Left: values, Right: core}) {
		_, filters := core.(*plan.Filter)
		extend, extends := core.(*plan.Extend)
		_, marks := core.(*plan.Mark)
		if !filters && !marks && (!extends || plan.VarsOf(values).Has(extend.Var)) {
			return b.byValues(b.relevant(right), right, found)
		}
		core = plan.Inputs(core)[0]
	}
	return b.match(c, replaceCore(right, core, &plan.Apply{Left: values, Right: core}), values, right, found)
}

// byValues runs right once for each combination of terms that the batch has for vars, with those terms substituted
// into it.
func (b *batch) byValues(vars []sparql.Var, right plan.Node, found matches) error {
	at := positions(vars, b.vars)
	groups := map[string][]int{}
	for i, row := range b.rows {
		key := keyOf(pick(nil, row, at))
		groups[key] = append(groups[key], i)
	}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		outer := map[sparql.Var]rdf.Term{}
		for i, term := range pick(nil, b.rows[groups[key][0]], at) {
			if !term.IsZero() {
				outer[vars[i]] = term
			}
		}
		op, err := b.compiler.forBatch(outer).Compile(right)
		if err != nil {
			return err
		}
		if err := b.hashJoin(groups[key], op, right, found); err != nil {
			return err
		}
	}
	return nil
}
