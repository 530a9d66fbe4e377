package reference

import (
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// These are the errors of graph management without SILENT.
var (
	ErrNoGraph     = errors.New("the graph does not exist")
	ErrGraphExists = errors.New("the graph exists already")
)

// Update applies a request, all or nothing.
func (s *Store) Update(u *sparql.Update) error {
	_, err := s.TryUpdate(u)
	return err
}

// TryUpdate is like Update, and also reports whether a WHERE clause was undetermined in the sense of
// Result.Undetermined.
func (s *Store) TryUpdate(u *sparql.Update) (undetermined bool, err error) {
	r := s.Clone().newRun()
	err = attempt(func() {
		for _, operation := range u.Operations {
			r.apply(operation)
		}
	})
	if err == nil {
		s.graphs, s.blanks = r.store.graphs, r.blanks
	}
	return r.undetermined, err
}

func (r *run) apply(operation sparql.Operation) {
	s := r.store
	var err error
	var silent bool
	switch op := operation.(type) {
	case *sparql.InsertData:
		rename := r.freshBlanks()
		for _, q := range op.Quads {
			q.Subject, q.Object = rename(q.Subject), rename(q.Object)
			s.Add(q)
		}
	case *sparql.DeleteData:
		s.remove(op.Quads)
	case *sparql.Modify:
		solutions := r.evaluate(op.Where, r.open(s.datasetOr(op.Using, op.With)))
		s.remove(r.instantiate(op.Delete, solutions))
		s.Add(r.instantiate(op.Insert, solutions)...)
	case *sparql.Load:
		silent, err = op.Silent, errors.New("LOAD has no way to read documents")
	case *sparql.Clear:
		silent, err = op.Silent, s.clear(op)
	case *sparql.Create:
		silent, err = op.Silent, s.create(op)
	case *sparql.Transfer:
		silent, err = op.Silent, s.transfer(op)
	default:
		err = fmt.Errorf("unknown operation %T", op)
	}
	if err != nil && !silent {
		fail(err)
	}
}

func (s *Store) remove(quads []rdf.Quad) {
	for _, q := range quads {
		if g := s.graphs[q.Graph]; g != nil {
			g.remove(tripleOf(q))
		}
	}
}

func missingGraph(name rdf.Term) error { return fmt.Errorf("%v: %w", name, ErrNoGraph) }

func (s *Store) clear(op *sparql.Clear) error {
	var names []rdf.Term
	switch op.Scope {
	case sparql.OneGraph:
		if !s.exists(op.Graph) {
			return missingGraph(op.Graph)
		}
		names = []rdf.Term{op.Graph}
	case sparql.DefaultGraph:
		names = []rdf.Term{{}}
	case sparql.NamedGraphs:
		names = s.Graphs()
	case sparql.AllGraphs:
		names = append(s.Graphs(), rdf.Term{})
	}
	for _, name := range names {
		delete(s.graphs, name)
		if !op.Drop {
			s.ensure(name)
		}
	}
	return nil
}

func (s *Store) create(op *sparql.Create) error {
	if s.exists(op.Graph) {
		return fmt.Errorf("%v: %w", op.Graph, ErrGraphExists)
	}
	s.ensure(op.Graph)
	return nil
}

func (s *Store) transfer(op *sparql.Transfer) error {
	if op.From == op.To {
		return nil
	}
	if !s.exists(op.From) {
		return missingGraph(op.From)
	}
	if op.Mode != sparql.Add {
		delete(s.graphs, op.To)
	}
	s.ensure(op.To).add(s.triples(op.From)...)
	if op.Mode == sparql.Move {
		delete(s.graphs, op.From)
	}
	return nil
}
