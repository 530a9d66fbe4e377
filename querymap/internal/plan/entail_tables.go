package plan

import (
	"fmt"
	"slices"
	"sync"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// Bounds on each table that a plan takes from the ontology.
const (
	maxPairs = 100_000
	// Past these it pays to ask which keys the data has: all of it, or one subject.
	manyPairs, manyPairsForOne = 10_000, 16
)

// Inquiries are callbacks through which entailment looks at the data while planning, to keep its plans small.
type Inquiries struct {
	// Fetch looks up the ids of many terms at once, so that later calls of IDOf need no query.
	Fetch func([]rdf.Term)
	// Run executes a plan that has one variable, and calls visit with each term.
	Run func(n Node, visit func(rdf.Term))
	// DataDrifts is set for a view, whose data can change at any time. A plan that relied on Run cannot then be
	// cached.
	DataDrifts bool
}

// related returns the terms that the ontology relates to a term in some way, such as its superclasses.
type related = func(rdf.Term) []rdf.Term

// paired joins a way that binds key with a table of pairs, and so binds result to each term that is related to the
// key. The list keys must have every term that has related ones.
func (b entailer) paired(way Node, subject, key, result sparql.Node, keys []rdf.Term, terms related) Node {
	if isEmpty(way) {
		return way
	}
	if b.Plain || !isStored(way) {
		return both(way, table(b.allPairs(keys, terms), key, result))
	}
	many := manyPairs
	if !subject.IsVar() && !b.DataDrifts {
		many = manyPairsForOne
	}
	rows := pairs(keys, terms, many)
	if len(rows) > many && b.Err == nil {
		var used []rdf.Term
		b.Run(once([]Node{way}, key), func(term rdf.Term) {
			if len(used) <= maxPairs && len(terms(term)) > 0 {
				used = append(used, term)
			}
		})
		rows = b.allPairs(used, terms)
	}
	return both(way, table(rows, key, result))
}

// isStored reports whether a way only reads tables. A way through a virtual graph might give other rows when it runs
// again.
func isStored(way Node) bool {
	if distinct, ok := way.(*Distinct); ok {
		way = distinct.Input
	}
	_, ok := way.(*Scan)
	return ok
}

// allPairs pairs each key with each of its terms, or sets Err if they are too many.
func (b entailer) allPairs(keys []rdf.Term, terms related) [][]rdf.Term {
	if b.Err != nil {
		return nil
	}
	rows := pairs(keys, terms, maxPairs)
	if len(rows) > maxPairs {
		b.Err = fmt.Errorf("entailment needs more than the limit of %d pairs from the ontology, "+
			"for a variable class or property or for DESCRIBE: name the class and the property, "+
			"or write a triple pattern with a named subject outside virtual graphs", maxPairs)
		return nil
	}
	return rows
}

// pairs pairs each key with each of its terms, and stops once it has more than limit pairs.
func pairs(keys []rdf.Term, terms related, limit int) (rows [][]rdf.Term) {
	for _, key := range keys {
		for _, term := range terms(key) {
			if rows = append(rows, []rdf.Term{key, term}); len(rows) > limit {
				return rows
			}
		}
	}
	return rows
}

// oneOf restricts a variable, which must occur once in a stated pattern, to some terms. None of them may be a
// literal.
func (b entailer) oneOf(way Node, node sparql.Node, terms []rdf.Term) Node {
	switch way := way.(type) {
	case *Distinct:
		input := b.oneOf(way.Input, node, terms)
		if isEmpty(input) {
			return input
		}
		return &Distinct{Input: input}
	case *Scan:
		if !slices.ContainsFunc(way.Reads, func(read Read) bool {
			m := read.MapOf(node.Var)
			return m == nil || m.Kind != source.Dictionary && m.Kind != source.Constant
		}) {
			return b.restricted(way, node.Var, terms)
		}
	}
	if isEmpty(way) {
		return way
	}
	args := []sparql.Expr{node.Var}
	for _, term := range terms {
		args = append(args, sparql.Constant{Term: term})
	}
	return NewFilter(way, call(sparql.OpIn, args...))
}

// restricted is oneOf for a scan in whose reads v is always a constant or an id. It uses a list of ids, which later
// stages only copy, whereas they would examine each term of a filter.
func (b entailer) restricted(scan *Scan, v sparql.Var, terms []rdf.Term) Node {
	ids := sync.OnceValue(func() []int64 {
		b.Fetch(terms)
		return b.ids(terms)
	})
	constants := sync.OnceValue(func() (set orderedSet[rdf.Term]) {
		set.add(terms...)
		return set
	})
	var reads []Read
	for _, read := range scan.Reads {
		if m := read.MapOf(v); m.Kind == source.Constant && constants().has[m.Term] {
			reads = append(reads, read)
		} else if m.Kind == source.Dictionary && len(ids()) > 0 {
			read.Where = append(slices.Clip(read.Where), Restriction{Column: m.Column, Values: ids()})
			read.Key, read.Rows = RowKey{}, read.Rows*m.Share(read.Rows, ids()...)
			reads = append(reads, read)
		}
	}
	if len(reads) == 0 {
		return &Values{Vars: VarsOf(scan).List}
	}
	narrowed := scan.With(reads)
	narrowed.Reasons = append([]string{formatChoice(v, terms)}, scan.Reasons...)
	return narrowed
}

// withEach joins each way with inline data that binds node to each of the terms.
func withEach(ways []Node, node sparql.Node, terms []rdf.Term) []Node {
	for i, way := range ways {
		ways[i] = both(way, column(node, terms))
	}
	return ways
}

// column matches a node against terms.
func column(node sparql.Node, terms []rdf.Term) Node {
	if !node.IsVar() && slices.Contains(terms, node.Term) {
		return Unit()
	} else if !node.IsVar() {
		return &Values{}
	}
	rows := make([][]rdf.Term, len(terms))
	for i := range terms {
		rows[i] = terms[i : i+1 : i+1]
	}
	return &Values{Vars: variables(node), Rows: rows}
}

// table matches rows of terms against nodes, which may be constants and may repeat.
func table(rows [][]rdf.Term, nodes ...sparql.Node) Node {
	values := &Values{Vars: variables(nodes...)}
	for _, row := range rows {
		solution, matches := make([]rdf.Term, len(values.Vars)), true
		for i, node := range nodes {
			if at := slices.Index(values.Vars, node.Var); at < 0 {
				matches = matches && node.Term == row[i]
			} else {
				matches = matches && (solution[at].IsZero() || solution[at] == row[i])
				solution[at] = row[i]
			}
		}
		if matches && (len(values.Vars) > 0 || len(values.Rows) == 0) {
			values.Rows = append(values.Rows, solution)
		}
	}
	return values
}
