package api

import (
	"context"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/precondition"
)

type reasoningChange struct {
	Entailment string `json:"entailment,omitempty" jsonschema:"none, rdfs or owl, for the requests that choose none"`
}

type virtualGraphRequest struct {
	Query string `json:"query" jsonschema:"A CONSTRUCT query"`
	Base  string `json:"base,omitempty" jsonschema:"Resolves relative IRIs; by default the store's endpoint"`
}

func reasoningRoutes() []route {
	const reasoning, ontology = storePath + "/reasoning", storePath + "/ontologies/{ontology}"
	const virtual = storePath + "/virtual-graphs"
	graph := parameter{name: "graph", description: "The virtual graph's IRI"}
	all := editable{readReasoning, relrdf.Definitions{}}
	attached := editable{readOntology, relrdf.AttachedOntology{}}
	defined := editable{readVirtualGraph, relrdf.VirtualGraph{}}
	return []route{
		on("GET", reasoning, wholeStoreReader, all.show(),
			"getReasoning", "Give a store's default entailment, attached ontologies and virtual graphs"),
		on("PATCH", reasoning, storeAdmin, all.change(takes(smallBody, changeReasoning)),
			"changeReasoning", "Set a store's default entailment"),
		on("GET", ontology, wholeStoreReader, attached.show(), "getOntology", "Describe an attached ontology"),
		on("PUT", ontology, storeAdmin, attached.change(does(attachOntology).taking(uploadTypes)),
			"attachOntology", "Attach an ontology, in place of one of that name"),
		on("DELETE", ontology, storeAdmin, attached.guard(does(detachOntology)),
			"detachOntology", "Detach an ontology"),
		on("GET", virtual, wholeStoreReader, defined.show(), "getVirtualGraph", "Give a virtual graph's query", graph),
		on("PUT", virtual, storeAdmin, defined.guard(takes(smallBody, putVirtualGraph)),
			"putVirtualGraph", "Create or replace a virtual graph", graph),
		on("DELETE", virtual, storeAdmin, defined.guard(does(dropVirtualGraph)),
			"dropVirtualGraph", "Drop a virtual graph", graph),
	}
}

// readDefinitions reads the digests first, so that a change between the two reads gives a version that matches nothing.
func readDefinitions(c *call) (d relrdf.Definitions, digests map[string]string, err error) {
	if digests, err = c.store.OntologyDigests(c.ctx); err == nil {
		d, err = c.store.Definitions(c.ctx)
	}
	return d, digests, err
}

func readReasoning(c *call) (resource, error) {
	d, digests, err := readDefinitions(c)
	return resourceOf(d, digests), err
}

func readOntology(c *call) (resource, error) {
	d, digests, err := readDefinitions(c)
	if err != nil {
		return resource{}, err
	}
	name := c.r.PathValue("ontology")
	missing := catalog.NotFound("ontology", name)
	ontology, err := first(d.Ontologies, func(o relrdf.AttachedOntology) bool { return o.Name == name }, missing)
	return resourceOf(ontology, digests[name]).in(resourceOf(d, digests)), err
}

func readVirtualGraph(c *call) (resource, error) {
	iri, err := virtualGraphIRI(c)
	if err != nil {
		return resource{}, err
	}
	d, digests, err := readDefinitions(c)
	if err != nil {
		return resource{}, err
	}
	missing := catalog.NotFound("virtual graph", iri)
	graph, err := first(d.VirtualGraphs, func(g relrdf.VirtualGraph) bool { return g.IRI == iri }, missing)
	return resourceOf(graph).in(resourceOf(d, digests)), err
}

// defaultEntailment reads through the unrestricted handle, since the setting also governs the queries of users who may
// read only some graphs.
func defaultEntailment(ctx context.Context, c *call) (string, error) {
	whole, err := c.server.stores.get(ctx, c.server.db, c.state.Revision, c.store.Name())
	if err != nil {
		return "", err
	}
	definitions, err := whole.Definitions(ctx)
	return definitions.Entailment, err
}

// redefine changes the store's definitions. It queues with the updates, since it needs the store's write lock.
func redefine(c *call, work func(context.Context) error) error {
	return c.run(task{kind: "definition", writes: true}, work)
}

func changeReasoning(c *call, change reasoningChange) error {
	if change.Entailment == "" {
		return precondition.Check(c.ctx)
	}
	return redefine(c, func(ctx context.Context) error { return c.store.SetEntailment(ctx, change.Entailment) })
}

func attachOntology(c *call) error {
	return withDocuments(c, c.storeURL("/data"), nil, func(inputs []relrdf.Input) error {
		return redefine(c, func(ctx context.Context) error {
			_, err := c.store.AttachOntology(ctx, c.r.PathValue("ontology"), inputs...)
			return err
		})
	})
}

func detachOntology(c *call) error {
	name := c.r.PathValue("ontology")
	return redefine(c, func(ctx context.Context) error { return c.store.DetachOntology(ctx, name) })
}

func virtualGraphIRI(c *call) (string, error) {
	if len(c.query["graph"]) != 1 {
		return "", badRequestf("name one virtual graph with ?graph=IRI")
	}
	return c.query.Get("graph"), nil
}

func putVirtualGraph(c *call, request virtualGraphRequest) error {
	graph, err := virtualGraphIRI(c)
	if err != nil {
		return err
	}
	query := c.queryText("query", request.Query, request.Base)
	return redefine(c, func(ctx context.Context) error { return c.store.SetVirtualGraph(ctx, graph, query) })
}

func dropVirtualGraph(c *call) error {
	graph, err := virtualGraphIRI(c)
	if err != nil {
		return err
	}
	return redefine(c, func(ctx context.Context) error { return c.store.DropVirtualGraph(ctx, graph) })
}
