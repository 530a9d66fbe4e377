package reasoning

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/schema"
)

// These limits would take too long to reach through a store.
func TestDefinitionsLimits(t *testing.T) {
	var full schema.Definitions
	for i := range maxVirtualGraphs {
		graph := schema.VirtualGraph{IRI: fmt.Sprint("urn:", i), Query: "CONSTRUCT WHERE { ?s ?p ?o }"}
		full.VirtualGraphs = append(full.VirtualGraphs, graph)
	}
	full.Ontologies = []schema.AttachedOntology{{Name: "a", Axioms: maxAttachedAxioms}}
	for want, change := range map[string]edit{
		"1000 virtual graphs": func(d *schema.Definitions) error {
			d.VirtualGraphs = append(d.VirtualGraphs, schema.VirtualGraph{IRI: "urn:more"})
			return nil
		},
		"500000 axioms": func(d *schema.Definitions) error {
			d.Ontologies = append(d.Ontologies, schema.AttachedOntology{Name: "b", Axioms: 1})
			return nil
		},
	} {
		if _, err := change.applyTo(full); !errors.Is(err, fault.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}
