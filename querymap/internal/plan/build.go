package plan

import (
	"slices"
	"strconv"
	"time"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Dataset says which stored graphs a query sees.
type Dataset struct {
	// Default lists the graphs to merge into the default graph. The zero term
	// is the store's own default graph.
	Default []rdf.Term
	// Union makes the default graph the merge of all the store's graphs, instead of those in Default.
	Union bool
	// Named lists the named graphs, unless AllNamed is set.
	Named    []rdf.Term
	AllNamed bool
	// StoredDefault keeps virtual graphs out of the default graph. StoredRange keeps them out of the graphs
	// that GRAPH ?g ranges over.
	StoredDefault, StoredRange bool
}

// Builder turns the algebra into a plan.
type Builder struct {
	// Alpha returns the sources that may hold matches for a triple pattern.
	Alpha func(schema.Pattern) source.Choice
	// Graphs is the table of named graphs, whose Graph term map gives their names. A view has no such table.
	Graphs source.Source
	// IDOf returns a term's dictionary id, or 0 if the term is not in the dictionary.
	IDOf    func(rdf.Term) int64
	Dataset Dataset
	Now     time.Time
	// Plain turns off the optimisations that plan a pattern with the help of the patterns around it.
	Plain bool
	// Lateral is set if the database can pass the rows of a join into a union, as a lateral join does.
	// LateralPaths is set if it can pass them into a recursive path.
	Lateral, LateralPaths bool
	// Stopped reports whether the plan is no longer wanted. It is then left incomplete.
	Stopped func() bool
	// UsedNow is set once a plan holds the value of NOW(), and UsedVirtual once a pattern may match a virtual graph.
	UsedNow, UsedVirtual bool
	// Ontology, if set, makes patterns also match the triples that it entails. It must have passed
	// CheckOntology.
	Ontology *reason.Ontology
	Inquiries
	// Virtual lists the virtual graphs that the reader may use.
	Virtual []Virtual
	// Err is set if the query exceeds a limit or reads a faulty virtual graph. The plan must not be run.
	Err error

	counter, unfoldings int
	// outermost needs no renaming, since nothing is outside it.
	outermost sparql.Pattern
}

// context is what a pattern inherits from those around it.
type context struct {
	// graph is zero in the default graph.
	graph sparql.Node
	// rename gives the plan's name for a variable of the query.
	rename func(sparql.Var) sparql.Var
	// joined are patterns, in the same graph and scope, that the solutions will later be joined with.
	joined []sparql.Pattern
	// steps are like joined, but are the other steps of an enclosing path, with their variables already renamed.
	steps []sparql.TriplePattern
}

// beside returns the context of a pattern that is matched against left's solutions.
func (c context) beside(left sparql.Pattern) context {
	c.joined = []sparql.Pattern{left}
	return c
}

func (c context) node(n sparql.Node) sparql.Node {
	if n.IsVar() {
		n.Var = c.rename(n.Var)
	}
	return n
}

func (c context) vars(vars []sparql.Var) []sparql.Var {
	renamed := make([]sparql.Var, len(vars))
	for i, v := range vars {
		renamed[i] = c.rename(v)
	}
	return renamed
}

// Build plans a pattern.
func (b *Builder) Build(pattern sparql.Pattern) Node {
	for b.outermost = pattern; isModifier(b.outermost); {
		b.outermost = sparql.Inputs(b.outermost)[0]
	}
	return b.build(pattern, context{rename: func(v sparql.Var) sparql.Var { return v }})
}

func isModifier(pattern sparql.Pattern) bool {
	switch pattern.(type) {
	case *sparql.Slice, *sparql.Distinct, *sparql.Reduced:
		return true
	}
	return false
}

func (b *Builder) suffix() sparql.Var {
	b.counter++
	return sparql.Var("/" + strconv.Itoa(b.counter))
}

func (b *Builder) fresh(role sparql.Var) sparql.Var { return "." + role + b.suffix() }

func (b *Builder) build(pattern sparql.Pattern, c context) Node {
	switch p := pattern.(type) {
	case *sparql.BGP:
		scans := make([]Node, len(p.Triples))
		for i, t := range p.Triples {
			scans[i] = b.triple(c.node(t.Subject), c.node(t.Predicate), c.node(t.Object), c.graph)
		}
		return NewJoin(scans...)
	case *sparql.PathPattern:
		return b.path(c.node(p.Subject), p.Path, c.node(p.Object), c)
	case *sparql.Values:
		return &Values{Vars: c.vars(p.Vars), Rows: p.Rows}
	case *sparql.Join:
		const nearest = 32
		c.joined = append(slices.Clip(c.joined[max(0, len(c.joined)-nearest):]), p)
		return NewJoin(b.buildAll(p.Inputs, c)...)
	case *sparql.Union:
		return b.union(b.buildAll(b.mergeBranches(p.Inputs), c), c.graph)
	case *sparql.LeftJoin:
		return b.leftJoin(p, c)
	case *sparql.Minus:
		return &Minus{Left: b.anchored(b.build(p.Left, c), c.graph), Right: b.build(p.Right, c.beside(p.Left))}
	case *sparql.Graph:
		return b.graph(p, c)
	case *sparql.Service:
		names := map[string]sparql.Var{}
		for _, v := range written(sparql.InScope(p.Input)) {
			names[string(v)] = c.rename(v)
		}
		query := p.Prologue + "SELECT * WHERE " + p.Text
		return &Service{Endpoint: c.node(p.Endpoint), Query: query, Names: names, Silent: p.Silent}
	case *sparql.Filter:
		input := b.build(p.Input, c)
		conds := conjuncts(p.Cond)
		for i, cond := range conds {
			conds[i] = b.stableExpr(&input, cond, c.beside(p.Input))
		}
		return NewFilter(input, conds...)
	case *sparql.Extend:
		input := b.build(p.Input, c)
		e := b.markedExpr(&input, p.Expr, c.beside(p.Input))
		if Volatile(e) {
			input = b.anchored(input, c.graph)
		}
		return &Extend{Input: input, Var: c.rename(p.Var), Expr: e}
	}
	c.joined = nil
	return b.modifier(pattern, c)
}

func (b *Builder) buildAll(patterns []sparql.Pattern, c context) []Node {
	nodes := make([]Node, len(patterns))
	for i, pattern := range patterns {
		nodes[i] = b.build(pattern, c)
	}
	return nodes
}

func written(vars []sparql.Var) []sparql.Var { return slices.DeleteFunc(vars, sparql.Var.Hidden) }

func (b *Builder) leftJoin(p *sparql.LeftJoin, c context) Node {
	n := &LeftJoin{Left: b.anchored(b.build(p.Left, c), c.graph), Right: b.build(p.Right, c.beside(p.Left))}
	for _, cond := range conjuncts(p.Cond) {
		n.Conds = append(n.Conds, b.expr(cond, c.beside(p.Left), func(test Test) { n.Tests = append(n.Tests, test) }))
	}
	return n
}

// modifier plans the operators that work on a whole sequence of solutions.
func (b *Builder) modifier(pattern sparql.Pattern, c context) Node {
	switch p := pattern.(type) {
	case *sparql.Group:
		return b.group(p, c)
	case *sparql.OrderBy:
		n := &Order{Input: b.build(p.Input, c)}
		for _, key := range p.Keys {
			key.Expr = b.stableExpr(&n.Input, key.Expr, c)
			n.Keys = append(n.Keys, key)
		}
		return n
	case *sparql.Project:
		inner := c
		if pattern != b.outermost {
			inner = b.subquery(p.Vars, c)
		}
		input := b.build(p.Input, inner)
		return &Project{Input: input, Vars: withGraph(c.vars(p.Vars), input, c.graph)}
	case *sparql.Distinct:
		return &Distinct{Input: b.build(p.Input, c)}
	case *sparql.Slice:
		return b.perGraph(&Slice{Input: b.build(p.Input, c), Offset: p.Offset, Limit: p.Limit}, c.graph)
	}
	return b.build(pattern.(*sparql.Reduced).Input, c)
}

// subquery returns the context inside a subquery, which renames all variables except the projected ones.
func (b *Builder) subquery(projected []sparql.Var, c context) context {
	names := make(map[sparql.Var]sparql.Var, len(projected))
	for _, v := range projected {
		names[v] = c.rename(v)
	}
	suffix := b.suffix()
	c.rename = func(v sparql.Var) sparql.Var {
		if name, ok := names[v]; ok {
			return name
		}
		return v + suffix
	}
	return c
}

func (b *Builder) group(p *sparql.Group, c context) Node {
	n := &Group{Input: b.build(p.Input, c), Keys: c.vars(p.Keys)}
	for _, aggregate := range p.Aggregates {
		if aggregate.Var = c.rename(aggregate.Var); aggregate.Expr != nil {
			aggregate.Expr = b.stableExpr(&n.Input, aggregate.Expr, c)
		}
		n.Aggregates = append(n.Aggregates, aggregate)
	}
	if len(n.Keys) == 0 {
		return b.perGraph(n, c.graph)
	}
	n.Keys = withGraph(n.Keys, n.Input, c.graph)
	return n
}

// expr renames the variables of an expression and fixes the value of NOW(). It replaces each EXISTS by a variable,
// and passes its test to addTest.
func (b *Builder) expr(e sparql.Expr, c context, addTest func(Test)) sparql.Expr {
	return sparql.MapExpr(e, func(e sparql.Expr) sparql.Expr {
		switch e := e.(type) {
		case sparql.Var:
			return c.rename(e)
		case *sparql.Exists:
			test := Test{Var: b.fresh("exists"), Pattern: b.build(e.Pattern, c)}
			addTest(test)
			return test.Var
		case *sparql.Call:
			if e.Op == sparql.OpNow {
				b.UsedNow = true
				now := b.Now.UTC().Truncate(time.Microsecond).Format(time.RFC3339Nano)
				return sparql.Constant{Term: rdf.NewLiteral(now, rdf.XSDDateTime)}
			}
		}
		return e
	})
}

// markedExpr is like expr, but wraps the operator's input in a Mark for each test.
func (b *Builder) markedExpr(input *Node, e sparql.Expr, c context) sparql.Expr {
	return b.expr(e, c, func(test Test) { *input = &Mark{Input: b.anchored(*input, c.graph), Test: test} })
}

// stableExpr is like markedExpr, but binds a volatile expression to a variable in the input, so that it is evaluated
// once for each solution.
func (b *Builder) stableExpr(input *Node, e sparql.Expr, c context) sparql.Expr {
	if e = b.markedExpr(input, e, c); !Volatile(e) {
		return e
	}
	drawn := b.fresh("drawn")
	*input = &Extend{Input: *input, Var: drawn, Expr: e}
	return drawn
}
