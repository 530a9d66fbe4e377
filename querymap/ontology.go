package querymap

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/tuning"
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

// knownOntology is an ontology, together with the axioms that it was built from. It is immutable.
type knownOntology struct {
	*reason.Ontology
	stated   []rdf.Quad
	attached []schema.AttachedOntology
	// plans stands for the proofs of the sources that gave it, and basis for the rows that hold its axioms.
	plans *queryPlans
	basis *basis
	// ids has those of a store's classes and properties in the version of the basis. present has those that last.
	ids, present *execute.Terms
	// drifts is set if a view's rows may change it while the version stands.
	drifts bool
}

// Ontology returns the axioms from the store's attached ontology files and from all the stored graphs that the
// reader may see. It returns nil if the level asks for no entailment.
func (c *Cache) Ontology(ctx context.Context, snapshot Snapshot, level reason.Level) (*reason.Ontology, error) {
	known, err := c.newRequest(ctx, snapshot, Settings{}).ontology(level)
	return known.Ontology, err
}

func (r *request) ontology(level reason.Level) (knownOntology, error) {
	if level == reason.None {
		return knownOntology{}, nil
	}
	c, sources, key := r.cache, &r.sources, ontologyKey{r.snapshot.Grant().Digest(), level}
	c.mutex.Lock()
	earlier := c.ontologies[key]
	c.mutex.Unlock()
	plans := c.plans.For(sources)
	if earlier.plans == plans && !earlier.drifts && r.holds(earlier.basis) {
		if earlier.basis.version != sources.Version {
			earlier.ids = earlier.present
		}
		return earlier, nil
	}
	known := knownOntology{attached: sources.Definitions.Ontologies, plans: plans}
	if err := known.read(*r, level); err != nil {
		return knownOntology{}, err
	}
	if earlier.Ontology != nil && earlier.hasSameAxioms(known) {
		known.Ontology, known.stated = earlier.Ontology, earlier.stated
	} else if err := known.build(level); err != nil {
		return knownOntology{}, err
	}
	if !r.isView() {
		ids := r.newTerms(nil)
		if ids.Fetch(slices.Concat(known.Classes(), known.Properties())); ids.Err() != nil {
			return knownOntology{}, ids.Err()
		}
		known.ids, known.present = ids.Frozen(), ids.Present()
	}
	if sources.Uncommitted() {
		return known, nil // A writer's state is seen only once.
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if _, replaces := c.ontologies[key]; c.ontologies == nil || !replaces && len(c.ontologies) >= maxCachedOntologies {
		c.ontologies = map[ontologyKey]knownOntology{}
	}
	c.ontologies[key] = known
	return known, nil
}

func (k *knownOntology) hasSameAxioms(other knownOntology) bool {
	samePacked := func(a, b schema.AttachedOntology) bool { return bytes.Equal(a.Packed, b.Packed) }
	return slices.Equal(k.stated, other.stated) && slices.EqualFunc(k.attached, other.attached, samePacked)
}

// read finds the stated axioms.
func (k *knownOntology) read(r request, level reason.Level) error {
	var branches []string
	for _, predicate := range level.Predicates() {
		branches = append(branches, fmt.Sprintf("{ ?s <%s> ?o BIND(<%[1]s> AS ?p) }", predicate))
	}
	text := "SELECT ?s ?p ?o { " + strings.Join(branches, " UNION ") + " }"
	r.settings, r.switches = Settings{UnionDefaultGraph: true}, tuning.Switches{}
	q, err := r.prepare(text)
	if err != nil {
		return err
	}
	k.drifts = r.isView() && (len(q.residual) > 0 || len(q.statements[0].Tables) > 0)
	k.basis = r.withAbsent(q.basis, nil)
	k.basis.useRows(q.plan)
	room := maxAxioms
	for _, attached := range k.attached {
		room -= attached.Axioms
	}
	return r.run(q.operator, remote.Policy{}, func(row []rdf.Term) error {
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
