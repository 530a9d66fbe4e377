package reference

import (
	"fmt"
	"slices"
	"time"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Result is the answer to a query.
type Result struct {
	// Vars and Rows answer a SELECT. A zero term is unbound.
	Vars []sparql.Var
	Rows [][]rdf.Term
	// Ranks has a number for each row, and never falls. Rows of one rank may come
	// in any order: ORDER BY ties them, or parts them only by blank node labels.
	Ranks []int
	// Boolean answers an ASK.
	Boolean bool
	// Triples answers a CONSTRUCT or a DESCRIBE.
	Triples []rdf.Quad
	// Undetermined is set if a correct engine might answer otherwise, because
	// LIMIT or OFFSET parted different rows of one rank, MIN or MAX chose among
	// blank nodes, or a floating-point sum may depend on the order of its terms.
	// SAMPLE, GROUP_CONCAT, REDUCED and the random functions do not set it.
	Undetermined bool
}

// run is the state of one request.
type run struct {
	store        *Store
	now          time.Time
	work, blanks int
	undetermined bool
	expressions  map[sparql.Expr]*expression
	paths        map[pathQuestion][]pair
	// named are the named graphs of the current dataset.
	named []rdf.Term
}

func (s *Store) newRun() *run {
	return &run{store: s, now: time.Now(), blanks: s.blanks, expressions: map[sparql.Expr]*expression{}}
}

// failure carries an error from fail up to attempt.
type failure struct{ err error }

func fail(err error) { panic(failure{err}) }

func attempt(action func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.err
		default:
			err = fmt.Errorf("internal error in the reference evaluator: %v", cause)
		}
	}()
	action()
	return nil
}

func must[T any](value T, err error) T {
	if err != nil {
		fail(err)
	}
	return value
}

func (r *run) spend(steps int) {
	if r.work += steps; r.store.MaxWork > 0 && r.work > r.store.MaxWork {
		fail(ErrTooMuchWork)
	}
}

// open makes a dataset the current one, and returns the scope of its default graph.
func (r *run) open(dataset *sparql.Dataset) scope {
	r.paths = map[pathQuestion][]pair{}
	unlisted := func(name rdf.Term) bool { return !slices.Contains(dataset.Named, name) }
	r.named = slices.DeleteFunc(r.store.Graphs(), unlisted)
	merged := newGraph()
	for _, name := range dataset.Default {
		merged.add(r.store.triples(name)...)
	}
	return scope{graph: merged}
}

// datasetOr returns the given dataset, or else the store's with one graph as the default.
func (s *Store) datasetOr(given *sparql.Dataset, defaultGraph rdf.Term) *sparql.Dataset {
	if given != nil {
		return given
	}
	return &sparql.Dataset{Default: []rdf.Term{defaultGraph}, Named: s.Graphs()}
}

// Query answers a query. REDUCED removes nothing.
func (s *Store) Query(q *sparql.Query) (*Result, error) {
	r, result := s.newRun(), new(Result)
	err := attempt(func() {
		top := r.open(s.datasetOr(q.Dataset, rdf.Term{}))
		rows := r.sequence(q.Pattern, top)
		switch q.Form {
		case sparql.Select:
			result.Vars = q.Vars
			for _, row := range rows {
				result.Rows = append(result.Rows, row.row(q.Vars))
				result.Ranks = append(result.Ranks, row.rank)
			}
		case sparql.Ask:
			result.Boolean = len(rows) > 0
		case sparql.Construct:
			template := make([]sparql.QuadPattern, len(q.Template))
			for i, t := range q.Template {
				template[i].TriplePattern = t
			}
			result.Triples = r.instantiate(template, withoutRanks(rows))
		case sparql.Describe:
			result.Triples = describe(top.graph, q.Resources, withoutRanks(rows))
		}
	})
	if err != nil {
		return nil, err
	}
	result.Undetermined = r.undetermined
	return result, nil
}

// freshBlanks returns a function that gives each blank node a new one, the same
// at each call. The labels are numbered, so that runs repeat.
func (r *run) freshBlanks() func(rdf.Term) rdf.Term {
	fresh := map[rdf.Term]rdf.Term{}
	return func(t rdf.Term) rdf.Term {
		if t.Kind != rdf.Blank {
			return t
		}
		if fresh[t].IsZero() {
			r.blanks++
			fresh[t] = rdf.NewBlank(fmt.Sprint("reference-", r.blanks))
		}
		return fresh[t]
	}
}

// instantiate fills a template with each solution, leaving out what is not a legal quad.
func (r *run) instantiate(template []sparql.QuadPattern, solutions []solution) []rdf.Quad {
	r.spend(len(template) * len(solutions))
	var quads []rdf.Quad
	for _, s := range solutions {
		rename := r.freshBlanks()
		fill := func(n sparql.Node) rdf.Term {
			if n.IsVar() {
				return s[n.Var]
			}
			return rename(n.Term)
		}
		for _, p := range template {
			q := rdf.Quad{Subject: fill(p.Subject), Predicate: fill(p.Predicate), Object: fill(p.Object)}
			q.Graph = fill(p.Graph)
			graphIsLegal := isResource(q.Graph) || p.Graph == sparql.Node{}
			if isResource(q.Subject) && q.Predicate.Kind == rdf.IRI && !q.Object.IsZero() && graphIsLegal {
				quads = append(quads, q)
			}
		}
	}
	return unique(quads)
}

func isResource(t rdf.Term) bool { return t.Kind == rdf.IRI || t.Kind == rdf.Blank }

// describe returns the resources' outgoing triples, and those of every blank
// node that they lead to.
func describe(g *graph, resources []sparql.Node, solutions []solution) []rdf.Quad {
	described := newGraph()
	visited := map[rdf.Term]bool{}
	var visit func(rdf.Term)
	visit = func(subject rdf.Term) {
		if visited[subject] {
			return
		}
		visited[subject] = true
		for _, t := range g.triples {
			if t[0] != subject {
				continue
			}
			described.add(t)
			if t[2].Kind == rdf.Blank {
				visit(t[2])
			}
		}
	}
	for _, n := range resources {
		visit(n.Term)
		for _, s := range solutions {
			visit(s.resolve(n))
		}
	}
	return described.quads(rdf.Term{})
}
