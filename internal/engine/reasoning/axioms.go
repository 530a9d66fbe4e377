package reasoning

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/load"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
	"github.com/relrdf/relrdf/sparql/reason"
	"github.com/relrdf/relrdf/sparql/reason/contain"
)

// ReadOntology reads the axioms of some inputs for a level of entailment, by default RDFS. It returns nil for the level
// "none".
func ReadOntology(ctx context.Context, entailment string, inputs []load.Input) (*reason.Ontology, error) {
	level, err := reason.ParseLevel(cmp.Or(entailment, "rdfs"))
	if err != nil {
		return nil, fault.Invalid(err)
	}
	axioms, err := readAxioms(ctx, level, inputs, func(rdf.Quad) error { return nil })
	if err != nil || level == reason.None {
		return nil, err
	}
	return reason.NewOntology(level, axioms), nil
}

// StoreOntology is like ReadOntology for the axioms of a store, with those of its attached ontologies.
func StoreOntology(ctx context.Context, h *engine.Handle, entailment string) (*reason.Ontology, error) {
	if err := h.CheckUnrestricted(); err != nil {
		return nil, err
	}
	level, err := reason.ParseLevel(cmp.Or(entailment, "rdfs"))
	if err != nil {
		return nil, fault.Invalid(err)
	}
	return engine.Read(ctx, h, func(snapshot engine.Snapshot) (*reason.Ontology, error) {
		return h.Plans().Ontology(ctx, snapshot, level)
	})
}

// readAxioms returns the distinct triples of the inputs that are axioms at the level, whatever their graphs. It stops
// if admit refuses one.
func readAxioms(
	ctx context.Context, level reason.Level, inputs []load.Input, admit func(rdf.Quad) error,
) (axioms []rdf.Quad, err error) {
	predicates, seen := level.Predicates(), map[rdf.Quad]bool{}
	keeper := termKeeper{prefix: "o" + rand.Text() + "_", blanks: map[documentLabel]rdf.Term{}}
	_, err = load.EachQuad(ctx, inputs, func(document int, q rdf.Quad) error {
		i := slices.Index(predicates, q.Predicate.Value)
		if i < 0 {
			return nil
		}
		subject, object := keeper.keep(document, q.Subject), keeper.keep(document, q.Object)
		axiom := rdf.Quad{Subject: subject, Predicate: rdf.NewIRI(predicates[i]), Object: object}
		if seen[axiom] {
			return nil
		}
		seen[axiom], axioms = true, append(axioms, axiom)
		return admit(axiom)
	})
	return axioms, err
}

// termKeeper copies terms out of a reader's buffers, and gives each document's blank nodes labels of their own.
type termKeeper struct {
	// prefix is random, because a view's labels come from its data and can be anything.
	prefix string
	blanks map[documentLabel]rdf.Term
}

type documentLabel struct {
	document int
	label    string
}

func (k termKeeper) keep(document int, t rdf.Term) rdf.Term {
	t.Value, t.Datatype, t.Lang = strings.Clone(t.Value), strings.Clone(t.Datatype), strings.Clone(t.Lang)
	if t.Kind != rdf.Blank {
		return t
	}
	key := documentLabel{document, t.Value}
	if _, known := k.blanks[key]; !known {
		k.blanks[key] = rdf.NewBlank(k.prefix + strconv.Itoa(len(k.blanks)))
	}
	return k.blanks[key]
}

// Parse parses a query that is to be reasoned about. The name stands for it in a syntax error.
func Parse(text, name, base string) (*sparql.Query, error) {
	parsed, err := sparql.ParseQuery(text, sparql.Options{Name: name, Base: base, Check: eval.Check})
	return parsed, fault.Invalid(err)
}

// Minimize returns the text of a query without the patterns that the rest implies, and a sentence for each removal. If
// it removes nothing, the text is empty. The warnings say why the query may not be as small as it could be.
func Minimize(parsed *sparql.Query, options contain.Options) (text string, removals, warnings []string) {
	smaller := contain.Minimize(parsed, options)
	if smaller.OverBudget {
		const warning = "the budget of %d steps ran out, so more may be redundant"
		warnings = append(warnings, fmt.Sprintf(warning, contain.DefaultBudget))
	}
	if len(smaller.Removals) == 0 {
		return "", nil, warnings
	}
	removals = smaller.Sentences(parsed)
	parsed.Pattern = smaller.Pattern
	text, err := sparql.FormatQuery(parsed)
	if err != nil {
		return "", nil, append(warnings, "the query is left as it is: "+err.Error())
	}
	return text, removals, warnings
}
