package querymap

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap/internal/execute"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql/reason"
)

const (
	maxAxioms           = 500_000
	maxCachedOntologies = 4
)

type ontologyKey struct {
	grant [sha256.Size]byte
	level reason.Level
}

// knownOntology is an ontology, with what it was made of. It never changes.
type knownOntology struct {
	*reason.Ontology
	stated   []rdf.Quad
	attached []schema.AttachedOntology
	// instance and version are those of the latest layout that was seen to give it.
	instance string
	version  int64
	// ids has those of a store's classes and properties in that version.
	ids *execute.Terms
	// drifts is set if a view's rows may change it while the version stands.
	drifts bool
}

// Ontology returns the axioms from the store's attached ontology files and from all the stored graphs that the
// reader may see. It returns nil if the level asks for no entailment.
func (c *Cache) Ontology(ctx context.Context, snapshot Snapshot, level reason.Level) (*reason.Ontology, error) {
	known, err := c.ontology(ctx, snapshot, level)
	return known.Ontology, err
}

func (c *Cache) ontology(ctx context.Context, snapshot Snapshot, level reason.Level) (knownOntology, error) {
	if level == reason.None {
		return knownOntology{}, nil
	}
	layout, key := snapshot.Sources(), ontologyKey{snapshot.Grant().Digest(), level}
	c.mutex.Lock()
	earlier := c.ontologies[key]
	c.mutex.Unlock()
	if earlier.Ontology != nil && !earlier.drifts && earlier.instance == layout.Instance && earlier.version == layout.Version {
		return earlier, nil
	}
	known := knownOntology{attached: layout.Definitions.Ontologies, instance: layout.Instance, version: layout.Version}
	if err := known.read(ctx, snapshot, level); err != nil {
		return knownOntology{}, err
	}
	if earlier.Ontology != nil && slices.Equal(earlier.stated, known.stated) && slices.EqualFunc(earlier.attached, known.attached, samePacked) {
		known.Ontology, known.stated = earlier.Ontology, earlier.stated
	} else if err := known.build(level); err != nil {
		return knownOntology{}, err
	}
	if layout.Dictionary != "" {
		ids := newTerms(ctx, snapshot)
		if ids.Fetch(slices.Concat(known.Classes(), known.Properties())); ids.Err() != nil {
			return knownOntology{}, ids.Err()
		}
		known.ids = ids.Frozen()
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if _, replaces := c.ontologies[key]; c.ontologies == nil || !replaces && len(c.ontologies) >= maxCachedOntologies {
		c.ontologies = map[ontologyKey]knownOntology{}
	}
	c.ontologies[key] = known
	return known, nil
}

// inquire runs a plan of one variable for the planner itself.
func (p *planner) inquire(ctx context.Context, snapshot Snapshot, n plan.Node, memory int64, visit func(rdf.Term)) error {
	p.drifts = p.drifts || p.DataDrifts
	compiler := execute.Compiler{Options: p.compiler.Options, Terms: p.compiler.Terms, Context: ctx}
	op, err := compiler.Compile(n)
	if err != nil {
		return blameLimits(err)
	}
	return blameLimits(newRun(ctx, snapshot, remote.Policy{}, memory).Each(op, func(row []rdf.Term) error {
		visit(row[0])
		return nil
	}))
}

func samePacked(a, b schema.AttachedOntology) bool { return string(a.Packed) == string(b.Packed) }

// read finds the stated axioms.
func (k *knownOntology) read(ctx context.Context, snapshot Snapshot, level reason.Level) error {
	var branches []string
	for _, predicate := range level.Predicates() {
		branches = append(branches, fmt.Sprintf("{ ?s <%s> ?o BIND(<%[1]s> AS ?p) }", predicate))
	}
	text := "SELECT ?s ?p ?o { " + strings.Join(branches, " UNION ") + " }"
	q, _, err := new(Cache).prepare(ctx, snapshot, text, Settings{UnionDefaultGraph: true})
	if err != nil {
		return err
	}
	k.drifts = snapshot.Sources().Dictionary == "" && (len(q.residual) > 0 || len(q.statements[0].Tables) > 0)
	room := maxAxioms
	for _, attached := range k.attached {
		room -= attached.Axioms
	}
	return newRun(ctx, snapshot, remote.Policy{}, 0).Each(q.operator, func(row []rdf.Term) error {
		if len(k.stated) >= room {
			return fault.Invalidf("the ontology has more than the limit of %d axioms", maxAxioms)
		}
		k.stated = append(k.stated, rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2]})
		return nil
	})
}

func (k *knownOntology) build(level reason.Level) error {
	axioms := slices.Clip(k.stated)
	for _, attached := range k.attached {
		more, err := attached.Unpack()
		if err != nil {
			return err
		}
		axioms = append(axioms, more...)
	}
	k.Ontology = reason.NewOntology(level, axioms)
	if err := plan.CheckOntology(k.Ontology); err != nil {
		return fault.Invalid(err)
	}
	return nil
}
