package querymap

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/reason"
)

const (
	maxAxioms           = 500_000
	maxCachedOntologies = 4
)

type ontologyKey struct {
	instance string
	version  int64
	grant    [sha256.Size]byte
	level    reason.Level
}

// isView reports whether the data can change while the version stands.
func isView(snapshot Snapshot) bool { return snapshot.Layout().Dictionary == "" }

// ontology is readOntology, but remembers a store's until its next write.
func (c *Cache) ontology(ctx context.Context, snapshot Snapshot, level reason.Level) (*reason.Ontology, error) {
	if level == reason.None || isView(snapshot) {
		return readOntology(ctx, snapshot, level)
	}
	layout := snapshot.Layout()
	key := ontologyKey{layout.Instance, layout.Version, snapshot.Grant().Digest(), level}
	c.mutex.Lock()
	ontology := c.ontologies[key]
	c.mutex.Unlock()
	if ontology != nil {
		return ontology, nil
	}
	ontology, err := readOntology(ctx, snapshot, level)
	if err != nil {
		return nil, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for old := range c.ontologies {
		if old.version != key.version || len(c.ontologies) >= maxCachedOntologies {
			delete(c.ontologies, old)
		}
	}
	if c.ontologies == nil {
		c.ontologies = map[ontologyKey]*reason.Ontology{}
	}
	c.ontologies[key] = ontology
	return ontology, nil
}

// readOntology reads the axioms of all the graphs that the reader may see. Without
// entailment there is no ontology.
func readOntology(ctx context.Context, snapshot Snapshot, level reason.Level) (*reason.Ontology, error) {
	if level == reason.None {
		return nil, nil
	}
	var branches []string
	for _, predicate := range level.Predicates() {
		branches = append(branches, fmt.Sprintf("{ ?s <%s> ?o BIND(<%[1]s> AS ?p) }", predicate))
	}
	text := "SELECT ?s ?p ?o { " + strings.Join(branches, " UNION ") + " }"
	q, _, err := new(Cache).prepare(ctx, snapshot, text, Settings{UnionDefaultGraph: true})
	if err != nil {
		return nil, err
	}
	var axioms []rdf.Quad
	err = newRun(ctx, snapshot, remote.Policy{}, 0).Each(q.operator, func(row []rdf.Term) error {
		if len(axioms) == maxAxioms {
			return fault.Invalidf("the ontology has more than the limit of %d axioms", maxAxioms)
		}
		axioms = append(axioms, rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2]})
		return nil
	})
	if err != nil {
		return nil, err
	}
	ontology := reason.NewOntology(level, axioms)
	if err := plan.CheckOntology(ontology); err != nil {
		return nil, fault.Invalid(err)
	}
	return ontology, nil
}
