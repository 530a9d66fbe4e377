package execute

import (
	"slices"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// stageLinks is the most joins and tests in a stage of a chain. Servers take far longer to plan more.
const stageLinks = 20

// isLongChain reports whether n, which is not one statement, is best run in stages.
func isLongChain(n plan.Node) bool {
	switch n.(type) {
	case *plan.Join, *plan.LeftJoin, *plan.Minus, *plan.Mark:
		// The order of a join matters too much to be cut up before it must be.
		below := plan.SizeOf(n).Links - len(plan.Inputs(n))
		return (plan.Overlong(n) || below > 4*stageLinks) && len(endpointVars(n)) == 0
	}
	return false
}

// chain compiles a long chain in stages. Each stage is one statement that takes the rows of the stage before.
func (c *Compiler) chain(n plan.Node, wanted []sparql.Var) (*Operator, error) {
	base, links := c.unchain(n)
	// after says how many links follow the last that names a variable.
	after := map[sparql.Var]int{}
	for i, link := range links {
		for v := range plan.Mentioned(plan.WithInput(link, plan.Unit())) {
			after[v] = len(links) - 1 - i
		}
	}
	isWanted := map[sparql.Var]bool{}
	for _, v := range wanted {
		isWanted[v] = true
	}
	isAhead := func(v sparql.Var) bool {
		following, named := after[v]
		return named && following < len(links)
	}
	live := func(vars []sparql.Var) []sparql.Var {
		return slices.DeleteFunc(slices.Clone(vars), func(v sparql.Var) bool { return !isWanted[v] && !isAhead(v) })
	}
	var finished baggage
	if plan.SizeOf(base).Links == 0 {
		first := stage(links)
		base, links = onto(base, first), links[len(first):]
	}
	op, err := c.Compile(&plan.Project{Input: base, Vars: live(plan.VarsOf(base).List)})
	for len(links) > 0 && err == nil {
		var extends []*plan.Extend
		for ; len(links) > 0 && isExtend(links[0]); links = links[1:] {
			extends = append(extends, links[0].(*plan.Extend))
		}
		if len(extends) > 0 {
			op, err = c.extend(op, extends)
		} else {
			op = finished.stow(op, slices.DeleteFunc(live(op.Vars), func(v sparql.Var) bool { return !isAhead(v) }),
				slices.DeleteFunc(live(op.Vars), isAhead))
			next := stage(links)
			links = links[len(next):]
			op, err = c.staged(op, next, live)
		}
	}
	if err != nil {
		return nil, err
	}
	return project(finished.unpack(op), wanted), nil
}

func isExtend(n plan.Node) bool {
	_, ok := n.(*plan.Extend)
	return ok
}

// unchain splits a chain into the node that gives its first rows, and its links in order. A link is a node whose
// first input is to be replaced by the rows so far.
func (c *Compiler) unchain(n plan.Node) (base plan.Node, links []plan.Node) {
	for plan.SizeOf(n).Links > 0 && plan.Carried(n) != nil {
		if join, ok := n.(*plan.Join); ok {
			inputs := c.inChainOrder(join.Inputs)
			for _, input := range slices.Backward(inputs[1:]) {
				links = append(links, &plan.Join{Inputs: []plan.Node{nil, input}})
			}
			n = inputs[0]
		} else {
			links, n = append(links, n), plan.Inputs(n)[0]
		}
	}
	slices.Reverse(links)
	return n, links
}

// inChainOrder orders the inputs of a join. It starts with the longest chain among them or, if there is none, with
// the input that has the fewest rows.
func (c *Compiler) inChainOrder(inputs []plan.Node) []plan.Node {
	inputs = slices.Clone(inputs)
	first := 0
	for i, input := range inputs {
		if plan.SizeOf(input).Links > plan.SizeOf(inputs[first]).Links {
			first = i
		}
	}
	if plan.SizeOf(inputs[first]).Links == 0 {
		for i, input := range inputs {
			if c.Options.Costs.Estimate(input).Rows < c.Options.Costs.Estimate(inputs[first]).Rows {
				first = i
			}
		}
	}
	inputs[0], inputs[first] = inputs[first], inputs[0]
	sortByConnection(inputs)
	return inputs
}

// stage returns the links for the next statement. It never splits consecutive Extends, because they share the labels
// of BNODE.
func stage(links []plan.Node) []plan.Node {
	count := min(len(links), stageLinks)
	for count > 0 && isExtend(links[count-1]) {
		count--
	}
	return links[:count]
}

func onto(n plan.Node, links []plan.Node) plan.Node {
	for _, link := range links {
		n = plan.WithInput(link, n)
	}
	return n
}

// staged sends the rows of input back to the database, and runs some links on them there. It keeps only the
// variables that live returns.
func (c *Compiler) staged(input *Operator, links []plan.Node, live func([]sparql.Var) []sparql.Var) (*Operator, error) {
	var sides []plan.Node
	for _, link := range links {
		for _, side := range plan.Inputs(link)[1:] {
			sides = append(sides, &plan.Project{Input: side})
		}
	}
	alone := onto(plan.Unit(), links)
	given := &plan.Project{Input: alone, Vars: live(plan.VarsOf(alone).List)}
	return c.batched(&plan.Join{}, input, widened(input.Vars, given), sides, func(b *batch, emit Emit) error {
		c, values := b.inline(alone)
		return b.match(c, onto(values, links), values, given, func(_ int, row []rdf.Term) error { return emit(row) })
	})
}

// baggageVar is the column that holds a baggage's terms.
const baggageVar sparql.Var = ".baggage"

// baggage lists the variables of a chain that no later stage reads, but that the result needs. Their terms travel
// together in one column, because each stage would otherwise write and read all of them again.
type baggage struct{ vars []sparql.Var }

// stow returns the rows of input with only the columns kept and the baggage, to which it adds the columns stowed.
func (b *baggage) stow(input *Operator, kept, stowed []sparql.Var) *Operator {
	b.vars = append(b.vars, stowed...)
	vars := append(slices.Clone(kept), baggageVar)
	at, stowedAt := positions(vars, input.Vars), positions(stowed, input.Vars)
	return &Operator{Vars: vars, run: func(r *Run, emit Emit) error {
		var out, more []rdf.Term
		return input.run(r, func(row []rdf.Term) error {
			out, more = pick(out[:0], row, at), pick(more[:0], row, stowedAt)
			out[len(kept)] = rdf.Term{Kind: rdf.Literal, Value: out[len(kept)].Value + keyOf(more)}
			return emit(out)
		})
	}}
}

// unpack adds the baggage's columns to the rows of input.
func (b *baggage) unpack(input *Operator) *Operator {
	at := slices.Index(input.Vars, baggageVar)
	if at < 0 {
		return input
	}
	return &Operator{Vars: slices.Concat(input.Vars, b.vars), run: func(r *Run, emit Emit) error {
		var out []rdf.Term
		return input.run(r, func(row []rdf.Term) (err error) {
			if out, err = spool.ParseTerms(append(out[:0], row...), row[at].Value, len(b.vars)); err != nil {
				return err
			}
			return emit(out)
		})
	}}
}
