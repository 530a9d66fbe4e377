package sparql

import "github.com/relrdf/relrdf/rdf"

// Var is a variable's name, without its question mark. Names that start with
// a dot cannot be written in a query: they stand for blank nodes in patterns,
// aggregates and unnamed group keys, and SELECT * leaves them out.
type Var string

// Hidden reports whether v was generated rather than written in the query.
func (v Var) Hidden() bool { return v != "" && v[0] == '.' }

// Node is a subject, a predicate, an object or a graph name in a pattern. It is a variable if Var is set, and otherwise
// Term.
type Node struct {
	Var  Var
	Term rdf.Term
}

// IsVar reports whether n is a variable.
func (n Node) IsVar() bool { return n.Var != "" }

// TriplePattern is a triple whose positions may be variables.
type TriplePattern struct {
	Subject, Predicate, Object Node
}

// Quad returns the terms of t, which must have no variables, as a quad in the given graph.
func (t TriplePattern) Quad(graph rdf.Term) rdf.Quad {
	return rdf.Quad{Subject: t.Subject.Term, Predicate: t.Predicate.Term, Object: t.Object.Term, Graph: graph}
}

// Pattern is an operator of the SPARQL algebra (SPARQL 1.1 Query, section 18).
type Pattern interface{ inputs() []Pattern }

type (
	// BGP is a basic graph pattern. With no triples it has one empty solution.
	BGP struct{ Triples []TriplePattern }

	// PathPattern links two nodes by a path that is more than a single IRI.
	PathPattern struct {
		Subject Node
		Path    Path
		Object  Node
	}

	// Join joins two or more patterns.
	Join struct{ Inputs []Pattern }

	// LeftJoin is OPTIONAL. Cond may be nil, and can use the variables of both sides.
	LeftJoin struct {
		Left, Right Pattern
		Cond        Expr
	}

	// Minus is MINUS. It removes each solution of Left that is compatible with a solution of Right and shares a
	// variable with it.
	Minus struct{ Left, Right Pattern }

	// Union has the solutions of two or more patterns.
	Union struct{ Inputs []Pattern }

	// Filter keeps the solutions for which Cond is true.
	Filter struct {
		Input Pattern
		Cond  Expr
	}

	// Graph matches Input in a named graph.
	Graph struct {
		Name  Node
		Input Pattern
	}

	// Extend binds Var to the value of Expr, or leaves it unbound on an error.
	Extend struct {
		Input Pattern
		Var   Var
		Expr  Expr
	}

	// Values is inline data. A zero term is UNDEF.
	Values struct {
		Vars []Var
		Rows [][]rdf.Term
	}

	// Service matches Input at another endpoint.
	Service struct {
		Endpoint Node
		Input    Pattern
		Silent   bool
		// Text is Input as it was written, with its braces, and Prologue holds the declarations that it needs. The
		// query for the endpoint is Prologue + "SELECT * WHERE " + Text.
		Prologue, Text string
	}

	// Group has one solution for each group, binding Keys and the aggregates'
	// variables. A key that is an expression is bound by an Extend in Input.
	// With no keys there is exactly one group, even of no solutions.
	Group struct {
		Input      Pattern
		Keys       []Var
		Aggregates []Aggregate
	}

	// OrderBy sorts solutions.
	OrderBy struct {
		Input Pattern
		Keys  []OrderKey
	}

	// Project removes all variables except Vars. Every SELECT has one, even SELECT *.
	Project struct {
		Input Pattern
		Vars  []Var
	}

	// Distinct drops repeated solutions.
	Distinct struct{ Input Pattern }

	// Reduced may drop repeated solutions.
	Reduced struct{ Input Pattern }

	// Slice is OFFSET and LIMIT. A negative Limit is no limit.
	Slice struct {
		Input         Pattern
		Offset, Limit int64
	}
)

func (*BGP) inputs() []Pattern         { return nil }
func (*PathPattern) inputs() []Pattern { return nil }
func (p *Join) inputs() []Pattern      { return p.Inputs }
func (p *LeftJoin) inputs() []Pattern  { return []Pattern{p.Left, p.Right} }
func (p *Minus) inputs() []Pattern     { return []Pattern{p.Left, p.Right} }
func (p *Union) inputs() []Pattern     { return p.Inputs }
func (p *Filter) inputs() []Pattern    { return []Pattern{p.Input} }
func (p *Graph) inputs() []Pattern     { return []Pattern{p.Input} }
func (p *Extend) inputs() []Pattern    { return []Pattern{p.Input} }
func (*Values) inputs() []Pattern      { return nil }
func (p *Service) inputs() []Pattern   { return []Pattern{p.Input} }
func (p *Group) inputs() []Pattern     { return []Pattern{p.Input} }
func (p *OrderBy) inputs() []Pattern   { return []Pattern{p.Input} }
func (p *Project) inputs() []Pattern   { return []Pattern{p.Input} }
func (p *Distinct) inputs() []Pattern  { return []Pattern{p.Input} }
func (p *Reduced) inputs() []Pattern   { return []Pattern{p.Input} }
func (p *Slice) inputs() []Pattern     { return []Pattern{p.Input} }

// OrderKey is one condition of ORDER BY.
type OrderKey struct {
	Expr       Expr
	Descending bool
}

// SetFunction names an aggregate function.
type SetFunction string

// These are the aggregate functions.
const (
	Count       SetFunction = "COUNT"
	Sum         SetFunction = "SUM"
	Avg         SetFunction = "AVG"
	Min         SetFunction = "MIN"
	Max         SetFunction = "MAX"
	Sample      SetFunction = "SAMPLE"
	GroupConcat SetFunction = "GROUP_CONCAT"
)

// Chooses reports whether the result of f is one of the values in the group.
func (f SetFunction) Chooses() bool { return f == Min || f == Max || f == Sample }

// Aggregate binds the hidden variable Var to a function of a group.
type Aggregate struct {
	Var      Var
	Function SetFunction
	// Expr is nil for COUNT(*). COUNT(DISTINCT *) ignores hidden variables.
	Expr     Expr
	Distinct bool
	// Separator is the separator of GROUP_CONCAT. The parser fills in the default.
	Separator string
}

// Path is a property path.
type Path interface{ path() }

type (
	// Link is a path of one predicate.
	Link struct{ Predicate rdf.Term }

	// Inverse follows Path backwards.
	Inverse struct{ Path Path }

	// Sequence follows two or more paths in turn.
	Sequence struct{ Steps []Path }

	// Alternative follows any of two or more paths.
	Alternative struct{ Choices []Path }

	// Repeat is Path? (Zero), Path+ (Many) or Path* (both).
	Repeat struct {
		Path       Path
		Zero, Many bool
	}

	// Negated is a negated property set, which follows any predicate except these in the forward direction. The
	// parser turns a set with inverse members into an Inverse, or into an Alternative of both directions.
	Negated struct{ Predicates []rdf.Term }
)

func (*Link) path()        {}
func (*Inverse) path()     {}
func (*Sequence) path()    {}
func (*Alternative) path() {}
func (*Repeat) path()      {}
func (*Negated) path()     {}
