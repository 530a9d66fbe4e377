// Package plan defines query plans, and builds them from SPARQL's algebra.
//
// A plan is a tree of [Node] operators. It resembles the algebra, but each triple pattern has become a [Scan],
// which reads the tables that may hold matches. A plan refers to sources and contains no SQL. Package querymap
// defines these words. Nodes are immutable, so a rewrite makes new ones.
//
// The [Builder] resolves scopes, so that later stages need not know about them:
//
//   - A variable that a subquery does not project is renamed, so that it cannot clash with another.
//   - The graph of a GRAPH clause becomes a condition on each read, or a hidden variable, which is one that the
//     planner adds and the query cannot name.
//   - Each EXISTS is taken out of its expression and becomes a [Test], which binds a variable to the answer.
//
// A chain is a sequence of joins and tests that each row passes through, one after another.
package plan

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// Node is an operator of a plan. Its result is a multiset of solutions.
type Node interface{ cache() *derived }

// derived remembers what has been worked out about a node.
type derived struct {
	vars *Vars
	size *Size
}

func (d *derived) cache() *derived { return d }

// Binding matches the term that a term map gives for a row against a constant, or binds a variable to it.
type Binding struct {
	Map  *source.TermMap
	Node sparql.Node
	// Optional keeps the rows for which the term map gives no term.
	Optional bool
	// Common marks the subject and the graph, which all quads of a row share.
	Common bool
}

// Among requires a term map to give one of Terms, or any term if there are none.
type Among struct {
	Map   *source.TermMap
	Terms []rdf.Term
}

// Columns lists the alternative ways in which one row can match one pattern, as when a variable predicate
// matches several columns. Each alternative binds the same variables, and gives a separate solution.
type Columns [][]Binding

// Restriction requires an integer column to be, or not to be, one of Values.
type Restriction struct {
	Column  string
	Values  []int64
	Negated bool
}

// RowKey identifies a row of a table by its graph and subject. Within one solution, reads with equal keys find
// the same row, so they can be merged.
type RowKey struct {
	Table          string
	RowSet         int
	Graph, Subject sparql.Node
}

// Read gives a solution for each matching row of a table.
type Read struct {
	// Source describes the table. A source without a table acts as a single row.
	Source   *source.Source
	Where    []Restriction
	Among    []Among
	Bindings []Binding
	Columns  []Columns
	// Repeats is set if two rows may give the same solution. Clash, unless 0, is shared by reads that may give
	// the same solution as each other.
	Repeats bool
	Clash   int
	// FirstGraph leaves out a row if the table has its triple in a graph with a lower id. Unless leaves it out if one
	// of those reads, which bind the same variables, gives its solution too.
	FirstGraph bool
	Unless     []Read
	// Key is the zero key if the pattern does not identify a row.
	Key RowKey
	// Rows estimates the rows before the bindings are matched.
	Rows float64
}

// Test is an EXISTS. It binds Var to whether Pattern has a solution, given the bindings of the current
// solution.
type Test struct {
	Var     sparql.Var
	Pattern Node
}

type (
	// Scan is the union of its reads, which all bind the same variables.
	Scan struct {
		derived
		Reads []Read
		// Patterns and Reasons are for explanations. They give the triple patterns, and why these tables were
		// chosen.
		Patterns, Reasons []string
	}

	// Values is inline data. A zero term is unbound.
	Values struct {
		derived
		Vars []sparql.Var
		Rows [][]rdf.Term
	}

	// Join joins two or more inputs, in any order.
	Join struct {
		derived
		Inputs []Node
	}

	// LeftJoin is OPTIONAL. For each pair of solutions, Tests are evaluated first and then Conds. Both can use
	// the variables of either side.
	LeftJoin struct {
		derived
		Left, Right Node
		Tests       []Test
		Conds       []sparql.Expr
	}

	// Minus is MINUS. Hidden variables must agree, but they do not count as the shared variable that MINUS
	// needs in order to remove a solution.
	Minus struct {
		derived
		Left, Right Node
	}

	// Apply is a lateral join. It evaluates Right for each solution of Left, with that solution's bindings
	// substituted as they are in an EXISTS, and joins the results to the solution.
	Apply struct {
		derived
		Left, Right Node
	}

	// Match is a hash join that always runs in Go. It pairs the compatible solutions of Left and Right for
	// which Equal and all of Conds are true. Equal compares an expression over Left with one over Right, and
	// their values are the hash keys.
	Match struct {
		derived
		Left, Right Node
		Equal       *sparql.Call
		Conds       []sparql.Expr
		// Loose is set if Equal compares the same variable on both sides. A solution that leaves the variable
		// unbound then passes Equal with every solution of the other side.
		Loose bool
		// Optional keeps the solutions of Left that have no partner.
		Optional bool
		// Var, if set, makes the result the solutions of Left instead of the pairs, with Var bound to whether
		// each has a partner.
		Var sparql.Var
	}
	// Union has the solutions of all its inputs.
	Union struct {
		derived
		Inputs []Node
	}

	// Filter keeps the solutions for which all of Conds are true.
	Filter struct {
		derived
		Input Node
		Conds []sparql.Expr
	}

	// Extend binds Var to the value of Expr.
	Extend struct {
		derived
		Input Node
		Var   sparql.Var
		Expr  sparql.Expr
	}

	// Mark evaluates a Test for each solution of Input, and binds the test's variable.
	Mark struct {
		derived
		Input Node
		Test
	}

	// Closure is a transitive closure, as in the path p+. It gives each pair of Start and End that one or more
	// steps connect, once. Step binds From and To to the two ends of a step. If Graph is set, all steps of a
	// path are in the graph that it names.
	Closure struct {
		derived
		Step            Node
		From, To, Graph sparql.Var
		Start, End      sparql.Node
		// Seeds are plans that each bind Start or End to a superset of the terms that a later join will keep.
		// They are not inputs. They only save the search from starting at every node.
		Seeds []Node
		// Repeats lets a solution come more than once.
		Repeats bool
	}

	// Cover gives the terms that Input binds to Var, and records that a later join will keep only terms that
	// Input has anyway. If the term is already known from that join, Input therefore need not be read.
	Cover struct {
		derived
		Input Node
		Var   sparql.Var
	}

	// Service is SERVICE. It sends Query to another endpoint and gives the solutions of the answer. Names maps
	// the variables of the answer to those of the plan.
	Service struct {
		derived
		Endpoint sparql.Node
		Query    string
		Names    map[string]sparql.Var
		Silent   bool
	}

	// Group is GROUP BY. It gives one solution for each group, which binds the keys and the aggregates.
	Group struct {
		derived
		Input      Node
		Keys       []sparql.Var
		Aggregates []sparql.Aggregate
	}

	// Order sorts solutions.
	Order struct {
		derived
		Input Node
		Keys  []sparql.OrderKey
	}

	// Project removes all variables except Vars.
	Project struct {
		derived
		Input Node
		Vars  []sparql.Var
	}

	// Distinct removes duplicate solutions, keeping the first of each.
	Distinct struct {
		derived
		Input Node
	}

	// Slice is OFFSET and LIMIT. A negative Limit is no limit.
	Slice struct {
		derived
		Input         Node
		Offset, Limit int64
	}
)

// Unit returns a node with a single solution that binds nothing. Joining with it changes nothing.
func Unit() Node { return &Values{Rows: [][]rdf.Term{nil}} }

// NewJoin returns the join of any number of inputs. It flattens nested joins and drops Unit inputs.
func NewJoin(inputs ...Node) Node {
	var flat []Node
	for _, input := range inputs {
		if join, ok := input.(*Join); ok {
			flat = append(flat, join.Inputs...)
		} else if values, ok := input.(*Values); !ok || len(values.Vars) > 0 || len(values.Rows) != 1 {
			flat = append(flat, input)
		}
	}
	switch len(flat) {
	case 0:
		return Unit()
	case 1:
		return flat[0]
	}
	return &Join{Inputs: flat}
}

// NewFilter returns a Filter over input, or input itself if there are no conditions.
func NewFilter(input Node, conds ...sparql.Expr) Node {
	if len(conds) == 0 {
		return input
	}
	return &Filter{Input: input, Conds: conds}
}
