// Package plan is the relational form of a query: SPARQL's algebra with its
// patterns replaced by reads of tables. It knows sources, and nothing of SQL.
//
// Scopes are resolved: a variable that a subquery does not project has a name of
// its own, the active graph is a hidden variable or a condition on each read,
// and no expression holds an EXISTS. A node is never changed once made.
package plan

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
)

// Node is an operator. Its result is a bag of solutions.
type Node interface{ cache() *derived }

// derived remembers what has been worked out about a node.
type derived struct {
	vars *Vars
	size *Size
}

func (d *derived) cache() *derived { return d }

// Binding matches one term map of a row against a constant or a variable.
type Binding struct {
	Map  *schema.TermMap
	Node sparql.Node
	// Optional keeps the rows that have no term here.
	Optional bool
	// Common marks the subject and the graph, which all quads of a row share.
	Common bool
}

// Among requires a term map to give one of Terms, or any term if there are none.
type Among struct {
	Map   *schema.TermMap
	Terms []rdf.Term
}

// Columns are the ways in which a row matches one pattern. Each binds the same
// variables, and gives a solution of its own.
type Columns [][]Binding

// Restriction requires an integer column to be, or not to be, one of Values.
type Restriction struct {
	Column  string
	Values  []int64
	Negated bool
}

// RowKey names a row. Reads with the same key, within one solution, are of the
// same row.
type RowKey struct {
	Table          string
	RowSet         int
	Graph, Subject sparql.Node
}

// Read gives a solution for each matching row of a table.
type Read struct {
	// Source is where the table comes from. Without a table there is one row.
	Source   *schema.Source
	Where    []Restriction
	Among    []Among
	Bindings []Binding
	Columns  []Columns
	// Repeats and Clash are as in a source, but for this pattern's solutions.
	Repeats bool
	Clash   int
	// Key is the zero key if the pattern does not identify a row.
	Key RowKey
	// Rows estimates the rows before the bindings are matched.
	Rows float64
}

// Test binds Var to whether Pattern has a solution, given the one at hand.
type Test struct {
	Var     sparql.Var
	Pattern Node
}

type (
	// Scan has the solutions of all its reads, which bind the same variables.
	Scan struct {
		derived
		Reads []Read
		// Patterns and Reasons explain the scan.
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

	// LeftJoin is OPTIONAL. Tests and then Conds see both sides.
	LeftJoin struct {
		derived
		Left, Right Node
		Tests       []Test
		Conds       []sparql.Expr
	}

	// Minus is MINUS. Hidden variables must agree, but do not count as shared.
	Minus struct {
		derived
		Left, Right Node
	}

	// Apply joins each solution of Left with what Right gives when it sees that
	// solution as the pattern of an EXISTS does.
	Apply struct {
		derived
		Left, Right Node
	}

	// Match pairs the solutions of Left and Right that are compatible, and for which
	// Equal and all of Conds are true. Equal compares an expression over Left with one
	// over Right, whose values are the keys of a hash table. It always runs in Go.
	Match struct {
		derived
		Left, Right Node
		Equal       *sparql.Call
		Conds       []sparql.Expr
		// Loose is set if Equal is of one variable on both sides, and holds too where that is unbound.
		Loose bool
		// Optional keeps the solutions of Left that have no partner.
		Optional bool
		// Var, if set, is bound to whether a solution of Left has one, in place of the pairs.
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

	// Mark binds the variable of a test.
	Mark struct {
		derived
		Input Node
		Test
	}

	// Closure has each pair that one or more steps link, once. Step leads from
	// the variable From to To, within the graph in Graph, if that is set.
	Closure struct {
		derived
		Step            Node
		From, To, Graph sparql.Var
		Start, End      sparql.Node
		// Seeds each bind Start or End to at least the terms that a join is going to
		// keep. They are not inputs: they only spare walking from every node.
		Seeds []Node
		// Repeats lets a solution come more than once.
		Repeats bool
	}

	// Cover stands for any term in Var, where a join is going to keep only those
	// that Input has too. So where that term is known, Input need not be read.
	Cover struct {
		derived
		Input Node
		Var   sparql.Var
	}

	// Service has what another endpoint answers to Query. Names maps the
	// variables of that answer to the plan's.
	Service struct {
		derived
		Endpoint sparql.Node
		Query    string
		Names    map[string]sparql.Var
		Silent   bool
	}

	// Group is as in the algebra.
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

	// Project keeps Vars alone.
	Project struct {
		derived
		Input Node
		Vars  []sparql.Var
	}

	// Distinct keeps the first of equal solutions.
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

// Unit returns the one empty solution.
func Unit() Node { return &Values{Rows: [][]rdf.Term{nil}} }

// NewJoin joins any number of inputs, and takes nested joins apart.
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

// NewFilter filters by any number of conditions.
func NewFilter(input Node, conds ...sparql.Expr) Node {
	if len(conds) == 0 {
		return input
	}
	return &Filter{Input: input, Conds: conds}
}
