package api

import (
	"io"
	"slices"

	"github.com/relrdf/relrdf/rdf"
)

const (
	descriptionNamespace = "http://www.w3.org/ns/sparql-service-description#"
	formatNamespace      = "http://www.w3.org/ns/formats/"
	regimeNamespace      = "http://www.w3.org/ns/entailment/"
)

// describeService says what the endpoint can do, and nothing of the store's data.
func describeService(c *call) error {
	chosen, err := c.negotiate(graphOffers, "")
	if err != nil {
		return err
	}
	entailment, err := defaultEntailment(c.ctx, c)
	if err != nil {
		return err
	}
	endpoint := rdf.NewIRI(c.storeURL("/sparql"))
	service := rdf.NewIRI(descriptionNamespace + "Service")
	quads := []rdf.Quad{{Subject: endpoint, Predicate: rdf.NewIRI(rdf.RDFType), Object: service}}
	state := func(property, namespace string, names ...string) {
		predicate := rdf.NewIRI(descriptionNamespace + property)
		for _, name := range names {
			object := rdf.NewIRI(namespace + name)
			quads = append(quads, rdf.Quad{Subject: endpoint, Predicate: predicate, Object: object})
		}
	}
	state("endpoint", "", endpoint.Value)
	state("supportedLanguage", descriptionNamespace, "SPARQL10Query", "SPARQL11Query")
	syntaxes := []string{"Turtle", "N-Triples", "RDF_XML", "JSON-LD", "N-Quads", "TriG"}
	state("resultFormat", formatNamespace+"SPARQL_Results_", "JSON", "XML", "CSV", "TSV")
	state("resultFormat", formatNamespace, syntaxes...)
	if !c.store.Info().View {
		state("supportedLanguage", descriptionNamespace, "SPARQL11Update")
		state("inputFormat", formatNamespace, syntaxes...)
		state("feature", descriptionNamespace, "EmptyGraphs")
	}
	if c.store.Info().UnionDefaultGraph {
		state("feature", descriptionNamespace, "UnionDefaultGraph")
	}
	if slices.ContainsFunc(c.server.config.Allow, isHTTP) {
		state("feature", descriptionNamespace, "BasicFederatedQuery")
	}
	regime := "Simple"
	if entailment != "none" {
		regime = "RDFS" // also for owl, which entails less than any of OWL's regimes
	}
	state("defaultEntailmentRegime", regimeNamespace, regime)
	// The vocabulary has no term for a regime that a request may choose, so it is a feature.
	state("feature", regimeNamespace, "RDFS")
	return c.stream(c.ctx, chosen.mediaType, func(w io.Writer) error {
		prefixes := map[string]string{"sd": descriptionNamespace, "formats": formatNamespace}
		return writeQuads(w, rdf.Format(chosen.format), prefixes, quads)
	})
}
