package execute

import (
	"slices"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

func (c *Compiler) closure(n *plan.Closure) (*Operator, error) {
	// The database may be able to follow the path, though it cannot remove duplicates among long terms.
	if walk := plan.Rewrite(n, withRepeats); c.isSQL(walk) {
		c.note(&plan.Distinct{Input: walk})
		op, err := c.Compile(walk)
		if err != nil {
			return nil, err
		}
		return distinct(op), nil
	}
	step, err := c.Compile(n.Step)
	if err != nil {
		return nil, err
	}
	c.note(n)
	step = project(step, []sparql.Var{n.From, n.To, n.Graph})
	nodes, vars := [3]sparql.Node{n.Start, n.End, {Var: n.Graph}}, plan.VarsOf(n).List
	var imposed [3]rdf.Term
	for i, node := range nodes {
		if imposed[i] = node.Term; node.IsVar() {
			imposed[i] = c.Options.Outer[node.Var]
		}
	}
	at := positions(vars, []sparql.Var{n.Start.Var, n.End.Var, n.Graph})
	return &Operator{Vars: vars, run: func(r *Run, emit Emit) error {
		var out []rdf.Term
		return walkEdges(r, step, imposed[0], func(path []rdf.Term) error {
			if !slices.EqualFunc(path, imposed[:], compatible) || n.Start == n.End && path[0] != path[1] {
				return nil
			}
			out = pick(out[:0], path, at)
			return emit(out)
		})
	}}, nil
}

// withRepeats lets a part of a path give duplicate solutions, which is safe where only the set of them matters.
func withRepeats(n plan.Node) plan.Node {
	switch n := n.(type) {
	case *plan.Distinct:
		return n.Input
	case *plan.Closure:
		repeating := *n
		repeating.Repeats = true
		return &repeating
	}
	return n
}

// walkEdges reads the rows (from, to, graph) of step into memory, and emits such a row for each pair of nodes that a
// path connects. Paths begin at start, unless that is zero.
func walkEdges(r *Run, step *Operator, start rdf.Term, emit Emit) error {
	type place struct{ node, graph rdf.Term }
	var origins []place
	edges, held := map[place][]rdf.Term{}, &holding{run: r, what: "a property path"}
	defer held.release()
	err := step.run(r, func(row []rdf.Term) error {
		from := place{row[0], row[2]}
		if edges[from] == nil && compatible(from.node, start) {
			origins = append(origins, from)
		}
		edges[from] = append(edges[from], row[1])
		return held.add(entrySize + spool.Size(row))
	})
	for i := 0; i < len(origins) && err == nil; i++ {
		origin, seen := origins[i], map[rdf.Term]bool{}
		for queue := slices.Clone(edges[origin]); len(queue) > 0 && err == nil; queue = queue[1:] {
			if node := queue[0]; !seen[node] {
				seen[node], queue = true, append(queue, edges[place{node, origin.graph}]...)
				if err = r.Context.Err(); err == nil {
					err = emit([]rdf.Term{origin.node, node, origin.graph})
				}
			}
		}
	}
	return err
}
