package execute

import (
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// join compiles a join that is not one statement. It moves a filter or a BIND that must run in Go above the join if
// that gives the same rows. Otherwise it computes some inputs first, and joins their rows with the others in
// batches.
func (c *Compiler) join(n *plan.Join) (*Operator, error) {
	for i, input := range n.Inputs {
		if c.isSQL(input) {
			continue
		}
		// A filter on endpoints must come first, or those that it drops would be asked.
		others := plan.NewJoin(slices.Delete(slices.Clone(n.Inputs), i, i+1)...)
		if commutes(input, plan.VarsOf(others)) && len(endpointVars(others)) == 0 {
			return c.Compile(plan.WithInput(input, plan.NewJoin(others, plan.Inputs(input)[0])))
		}
	}
	// A service comes last, since the others may say where it is.
	var services, inGo, inSQL []plan.Node
	for _, input := range n.Inputs {
		switch {
		case len(endpointVars(input)) > 0:
			services = append(services, input)
		case c.isSQL(input):
			inSQL = append(inSQL, input)
		default:
			inGo = append(inGo, input)
		}
	}
	inputs := slices.Concat(inGo, inSQL, services)
	cut := 1
	if len(services) > 0 {
		cut = len(inputs) - 1
	} else if len(inGo) == 0 {
		// The join is merely too large. Its last part must fit one statement with the rows so far.
		const lastPart = 16
		sortByConnection(inputs)
		cut = max(len(inputs)/2, len(inputs)-lastPart)
	}
	right := plan.NewJoin(inputs[cut:]...)
	return c.inBatches(n, plan.NewJoin(inputs[:cut]...), right, func(b *batch, emit Emit) error {
		return b.join(right, func(_ int, row []rdf.Term) error { return emit(row) })
	})
}

// sortByConnection reorders inputs so that each shares a variable with an earlier one, where it can. The first few
// then form no cross product.
func sortByConnection(inputs []plan.Node) {
	first, bound := plan.VarsOf(inputs[0]), map[sparql.Var]bool{}
	for i := 1; i < len(inputs); i++ {
		next := i + max(0, slices.IndexFunc(inputs[i:], func(n plan.Node) bool {
			vars := plan.VarsOf(n)
			return slices.ContainsFunc(vars.List, func(v sparql.Var) bool {
				return (bound[v] || first.Certain(v)) && vars.Certain(v)
			})
		}))
		inputs[i], inputs[next] = inputs[next], inputs[i]
		added := plan.VarsOf(inputs[i])
		for _, v := range added.List {
			bound[v] = bound[v] || added.Certain(v)
		}
	}
}

// commutes reports whether n is a Filter or an Extend that gives the same rows if it runs after a join with a node
// that has the variables other.
func commutes(n plan.Node, other *plan.Vars) bool {
	switch n := n.(type) {
	case *plan.Extend:
		if other.Has(n.Var) || plan.Volatile(n.Expr) {
			return false
		}
	case *plan.Filter:
	default:
		return false
	}
	own := plan.VarsOf(plan.Inputs(n)[0])
	for _, e := range plan.Exprs(n) {
		if slices.ContainsFunc(sparql.ExprVars(e), func(v sparql.Var) bool { return other.Has(v) && !own.Certain(v) }) {
			return false
		}
	}
	return true
}

// binary compiles an OPTIONAL, a MINUS, an EXISTS or a lateral join. These treat each row of their first input
// separately, so it can be taken in batches.
func (c *Compiler) binary(n plan.Node) (*Operator, error) {
	inputs := plan.Inputs(n)
	return c.inBatches(n, inputs[0], inputs[1], func(b *batch, emit Emit) error {
		switch n := n.(type) {
		case *plan.LeftJoin:
			return b.leftJoin(n, emit)
		case *plan.Minus:
			return b.minus(n.Right, emit)
		case *plan.Mark:
			if err := b.mark(n.Test); err != nil {
				return err
			}
			return b.each(func(int) bool { return true }, emit)
		}
		return b.apply(inputs[1], func(_ int, row []rdf.Term) error { return emit(row) })
	})
}

// inBatches gives the rows of left to work, some thousands at a time. The rows
// that work emits have the batch's columns, and then the others of right.
func (c *Compiler) inBatches(n, left, right plan.Node, work func(*batch, Emit) error) (*Operator, error) {
	input, err := c.Compile(left)
	if err != nil {
		return nil, err
	}
	vars := input.Vars
	switch n := n.(type) {
	case *plan.Minus:
	case *plan.Mark:
		vars = append(slices.Clone(vars), n.Var)
	default:
		vars = widened(vars, right)
	}
	return c.batched(n, input, vars, []plan.Node{right}, work)
}

// batched is inBatches for a left side that is compiled already, and work that emits rows of vars.
func (c *Compiler) batched(n plan.Node, input *Operator, vars []sparql.Var, rights []plan.Node,
	work func(*batch, Emit) error) (*Operator, error) {
	// The right sides are compiled for each batch. This is for explain.
	for _, right := range rights {
		if _, err := c.Compile(right); err != nil {
			return nil, err
		}
	}
	c.Residual, c.Batched = append(c.Residual, plan.Label(n)+", in batches"), true
	return &Operator{Vars: vars, run: func(r *Run, emit Emit) error {
		// A connection runs one statement at a time, so the left side must end first.
		rows := r.newSpool()
		defer rows.Close()
		if err := input.run(r, rows.Add); err != nil {
			return err
		}
		return rows.Batches(func(rows [][]rdf.Term) error {
			return work(&batch{compiler: c, run: r, vars: input.Vars, rows: rows}, emit)
		})
	}}, nil
}

// widened returns vars, and then the other variables of n.
func widened(vars []sparql.Var, n plan.Node) []sparql.Var {
	own := plan.VarsOf(n).List
	all := slices.Clone(vars)
	for i, at := range positions(own, vars) {
		if at < 0 {
			all = append(all, own[i])
		}
	}
	return all
}

func (b *batch) leftJoin(n *plan.LeftJoin, emit Emit) error {
	vars := widened(b.vars, n.Right)
	// The pairs wait, with their left row's number, because a test needs the database.
	pairs := b.run.newSpool()
	defer pairs.Close()
	err := b.join(n.Right, func(i int, row []rdf.Term) error {
		return pairs.Add(append(slices.Clip(row), numberTerm(i)))
	})
	if err != nil {
		return err
	}
	matched := make([]bool, len(b.rows))
	err = pairs.Batches(func(rows [][]rdf.Term) error {
		joined := &batch{compiler: b.compiler, run: b.run, vars: append(slices.Clone(vars), ".left"), rows: rows}
		for _, test := range n.Tests {
			if err := joined.mark(test); err != nil {
				return err
			}
		}
		conds, err := b.compiler.programs(n.Conds, joined.vars)
		for i := 0; i < len(rows) && err == nil; i++ {
			var passes bool
			if passes, err = b.run.passes(conds, rows[i]); passes {
				matched[numberOf(rows[i][len(vars)])] = true
				err = emit(rows[i][:len(vars)])
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	padding := make([]rdf.Term, len(vars)-len(b.vars))
	unmatched := func(i int) bool { return !matched[i] }
	return b.each(unmatched, func(row []rdf.Term) error { return emit(slices.Concat(row, padding)) })
}

func (b *batch) minus(right plan.Node, emit Emit) error {
	// Copies tell which variables the right side bound itself.
	var shared []int
	var copies, kept []sparql.Var
	for i, v := range b.vars {
		if !plan.VarsOf(right).Has(v) {
			continue
		}
		if kept = append(kept, v); !v.Hidden() && b.compiler.Options.Outer[v].IsZero() {
			shared, copies = append(shared, i), append(copies, ".right/"+v)
			right = &plan.Extend{Input: right, Var: ".right/" + v, Expr: v}
		}
	}
	cancelled := make([]bool, len(b.rows))
	if len(shared) > 0 {
		err := b.join(&plan.Project{Input: right, Vars: append(kept, copies...)}, func(i int, row []rdf.Term) error {
			for j, at := range shared {
				cancelled[i] = cancelled[i] || !b.rows[i][at].IsZero() && !row[len(b.vars)+j].IsZero()
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return b.each(func(i int) bool { return !cancelled[i] }, emit)
}

// mark evaluates an EXISTS for each row, and adds the answers to the batch as a column.
func (b *batch) mark(test plan.Test) error {
	found := make([]bool, len(b.rows))
	note := func(i int, _ []rdf.Term) error {
		found[i] = true
		return nil
	}
	c, values := b.inline(test.Pattern)
	var err error
	if marked := plan.NewFilter(&plan.Mark{Input: values, Test: test}, test.Var); c.isSQL(marked) {
		err = b.match(c, marked, values, plan.Unit(), note)
	} else {
		err = b.apply(test.Pattern, note)
	}
	b.vars = append(slices.Clone(b.vars), test.Var)
	for i := range b.rows {
		b.rows[i] = append(b.rows[i], rdf.NewLiteral(strconv.FormatBool(found[i]), rdf.XSDBoolean))
	}
	return err
}
