package relrdf

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Axioms is an ontology under which queries are compared. The zero value is no entailment.
type Axioms struct{ ontology *reason.Ontology }

// ReadAxioms reads an ontology for the entailment "none", "rdfs" (the default) or "owl".
func ReadAxioms(ctx context.Context, entailment string, inputs ...Input) (Axioms, error) {
	level, err := reason.ParseLevel(cmp.Or(entailment, "rdfs"))
	if err != nil {
		return Axioms{}, fault.Invalid(err)
	}
	var triples []rdf.Quad
	err = eachAxiom(ctx, level, inputs, func(axiom rdf.Quad) error {
		triples = append(triples, axiom)
		return nil
	})
	if err != nil {
		return Axioms{}, err
	}
	return newAxioms(level, triples), nil
}

func newAxioms(level reason.Level, triples []rdf.Quad) Axioms {
	if level == reason.None {
		return Axioms{}
	}
	return Axioms{reason.NewOntology(level, triples)}
}

// eachAxiom visits once each triple of the inputs that is an axiom at the level,
// whatever its graph.
func eachAxiom(ctx context.Context, level reason.Level, inputs []Input, visit func(rdf.Quad) error) error {
	predicates, seen := level.Predicates(), map[rdf.Quad]bool{}
	begin := func(string) func([]rdf.Quad) error {
		keep := newTermKeeper()
		return func(batch []rdf.Quad) error {
			for _, quad := range batch {
				i := slices.Index(predicates, quad.Predicate.Value)
				if i < 0 {
					continue
				}
				axiom := rdf.Quad{Subject: keep(quad.Subject), Predicate: rdf.NewIRI(predicates[i]), Object: keep(quad.Object)}
				if seen[axiom] {
					continue
				}
				seen[axiom] = true
				if err := visit(axiom); err != nil {
					return err
				}
			}
			return nil
		}
	}
	for _, input := range inputs {
		if _, err := input.read(ctx, nil, begin); err != nil {
			return err
		}
	}
	return nil
}

// newTermKeeper returns a function that copies one document's terms out of the
// reader's buffers, and gives its blank nodes labels of their own. These start at
// random, since a view's labels come from its data and can be anything.
func newTermKeeper() func(rdf.Term) rdf.Term {
	scope, blanks := "o"+rand.Text()+"_", map[string]rdf.Term{}
	return func(t rdf.Term) rdf.Term {
		if t.Kind != rdf.Blank {
			return rdf.Term{Kind: t.Kind, Value: strings.Clone(t.Value), Datatype: strings.Clone(t.Datatype), Lang: strings.Clone(t.Lang)}
		}
		blank, known := blanks[t.Value]
		if !known {
			blank = rdf.NewBlank(scope + strconv.Itoa(len(blanks)))
			blanks[strings.Clone(t.Value)] = blank
		}
		return blank
	}
}
