package generate

import (
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Answer is what an engine gives for a query. Only the fields of the query's
// form are read.
type Answer struct {
	// Vars names the columns of Rows, in any order. A zero term is unbound.
	Vars    []string
	Rows    [][]rdf.Term
	Boolean bool
	Triples []rdf.Quad
}

// Engine is an empty store under test, made with the case's schema.
type Engine struct {
	Load   func(nQuads string) error
	Query  func(text string) (Answer, error)
	Update func(text string) error
	// Quads returns the store's contents.
	Quads func() ([]rdf.Quad, error)
}

// Run loads the case into an engine and takes its steps. It returns one error
// for each step that went wrong, and stops once the contents are wrong.
func (c *Case) Run(engine Engine) []error {
	for i, load := range c.Loads {
		if err := engine.Load(load); err != nil {
			return []error{fmt.Errorf("seed %d, load %d: %w", c.Seed, i, err)}
		}
	}
	if err := engine.holds(c.Loaded); err != nil {
		return []error{fmt.Errorf("seed %d, after loading: %w", c.Seed, err)}
	}
	var faults []error
	for i, step := range c.Steps {
		if err := step.Run(engine); err != nil {
			faults = append(faults, fmt.Errorf("seed %d, step %d:\n%s\n%w", c.Seed, i, step.Text, err))
			if step.Query == nil {
				break
			}
		}
	}
	return faults
}

func (e Engine) holds(want []rdf.Quad) error {
	got, err := e.Quads()
	if err != nil {
		return err
	}
	return CheckQuads(got, want)
}

// Run takes one step on an engine that has taken all earlier updates.
func (s Step) Run(engine Engine) error {
	if s.Query != nil {
		got, err := engine.Query(s.Text)
		if err != nil {
			return err
		}
		return s.Check(got)
	}
	switch err := engine.Update(s.Text); {
	case err != nil && !s.Fails:
		return err
	case err == nil && s.Fails:
		return errors.New("the update should have been refused")
	}
	return engine.holds(s.After)
}

// CheckQuads compares quads up to the labels of blank nodes. None may come twice.
func CheckQuads(got, want []rdf.Quad) error {
	if err := rdftest.CheckGraph(got, want); err != nil {
		return err
	}
	if len(got) != len(want) {
		return fmt.Errorf("some quads come twice: got %d, want %d", len(got), len(want))
	}
	return nil
}

// Check compares an answer with the step's. Rows compare as bags of terms, up
// to the labels of blank nodes, and in order as far as ORDER BY fixes it.
// Triples compare as sets.
func (s Step) Check(got Answer) error {
	switch s.Query.Form {
	case sparql.Select:
		want := rdftest.Table{Rows: s.Want.Rows}
		for _, v := range s.Want.Vars {
			want.Vars = append(want.Vars, string(v))
		}
		_, reduced := s.Query.Pattern.(*sparql.Reduced)
		if !reduced {
			want.Ranks = s.Want.Ranks
		}
		return rdftest.CheckRows(rdftest.Table{Vars: got.Vars, Rows: got.Rows}, want, reduced)
	case sparql.Ask:
		if got.Boolean != s.Want.Boolean {
			return fmt.Errorf("got %t, want %t", got.Boolean, s.Want.Boolean)
		}
		return nil
	}
	return rdftest.CheckGraph(got.Triples, s.Want.Triples)
}
