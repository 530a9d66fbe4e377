package api

import (
	"cmp"
	"context"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/precondition"
)

type reasoningChange struct {
	Entailment string `json:"entailment,omitempty" jsonschema:"none, rdfs or owl: holds for the queries and updates that do not choose their own"`
}

type virtualGraphRequest struct {
	Query string `json:"query" jsonschema:"A CONSTRUCT query"`
	Base  string `json:"base,omitempty" jsonschema:"Resolves relative IRIs; by default the store's endpoint"`
}

func reasoningRoutes() []route {
	const reasoning, ontology, virtual = storePath + "/reasoning", storePath + "/ontologies/{ontology}", storePath + "/virtual-graphs"
	graph := []parameter{{name: "graph", description: "The virtual graph's IRI"}}
	all := reader((*call).readReasoning)
	attached, defined := reader((*call).readOntology), reader((*call).readVirtualGraph)
	return []route{
		{method: "GET", path: reasoning, need: wholeStoreReader, handle: all.show, versioned: true,
			id: "getReasoning", summary: "Give a store's default entailment, attached ontologies and virtual graphs", gives: relrdf.Definitions{}},
		{method: "PATCH", path: reasoning, need: storeAdmin, handle: all.guard((*call).changeReasoning),
			versioned: true, id: "changeReasoning", summary: "Set a store's default entailment",
			takes: reasoningChange{}, gives: relrdf.Definitions{}},
		{method: "GET", path: ontology, need: wholeStoreReader, handle: attached.show, versioned: true,
			id: "getOntology", summary: "Describe an attached ontology", gives: relrdf.AttachedOntology{}},
		{method: "PUT", path: ontology, need: storeAdmin, handle: attached.guard((*call).attachOntology),
			versioned: true, id: "attachOntology", summary: "Attach an ontology, in place of one of that name",
			takes: uploadTypes, gives: relrdf.AttachedOntology{}},
		{method: "DELETE", path: ontology, need: storeAdmin, handle: attached.guard((*call).detachOntology),
			versioned: true, id: "detachOntology", summary: "Detach an ontology"},
		{method: "GET", path: virtual, need: wholeStoreReader, handle: defined.show, versioned: true,
			id: "getVirtualGraph", summary: "Give a virtual graph's query", parameters: graph,
			gives: relrdf.VirtualGraph{}},
		{method: "PUT", path: virtual, need: storeAdmin, handle: defined.guard((*call).putVirtualGraph),
			versioned: true, id: "putVirtualGraph", summary: "Create or replace a virtual graph",
			parameters: graph, takes: virtualGraphRequest{}},
		{method: "DELETE", path: virtual, need: storeAdmin, handle: defined.guard((*call).dropVirtualGraph),
			versioned: true, id: "dropVirtualGraph", summary: "Drop a virtual graph", parameters: graph},
	}
}

// definitions reads the digests first, so that a change in between gives a version that matches nothing.
func (c *call) definitions() (d relrdf.Definitions, digests map[string]string, err error) {
	if digests, err = c.store.OntologyDigests(c.ctx); err == nil {
		d, err = c.store.Definitions(c.ctx)
	}
	return d, digests, err
}

func (c *call) readReasoning() (resource, error) {
	d, digests, err := c.definitions()
	return resourceOf(d, digests), err
}

func (c *call) readOntology() (resource, error) {
	d, digests, err := c.definitions()
	if err != nil {
		return resource{}, err
	}
	name := c.r.PathValue("ontology")
	missing := catalog.NotFound("ontology", name)
	ontology, err := first(d.Ontologies, func(o relrdf.AttachedOntology) bool { return o.Name == name }, missing)
	return resourceOf(ontology, digests[name]).in(resourceOf(d, digests)), err
}

func (c *call) readVirtualGraph() (resource, error) {
	iri, err := c.virtualGraphIRI()
	if err != nil {
		return resource{}, err
	}
	d, digests, err := c.definitions()
	if err != nil {
		return resource{}, err
	}
	missing := catalog.NotFound("virtual graph", iri)
	graph, err := first(d.VirtualGraphs, func(g relrdf.VirtualGraph) bool { return g.IRI == iri }, missing)
	return resourceOf(graph).in(resourceOf(d, digests)), err
}

// defaultEntailment serves readers of some graphs too, whose queries it governs.
func (c *call) defaultEntailment(ctx context.Context) (string, error) {
	whole, err := c.server.stores.get(ctx, c.server.db, c.state.Revision, c.store.Name())
	if err != nil {
		return "", err
	}
	definitions, err := whole.Definitions(ctx)
	return definitions.Entailment, err
}

// redefine takes its turn among the store's updates, whose lock it needs.
func (c *call) redefine(work func(context.Context) error) error {
	return c.run(task{kind: "definition", writes: true}, work)
}

func (c *call) changeReasoning() error {
	var change reasoningChange
	if err := c.decode(smallBody, &change); err != nil {
		return err
	}
	all := reader((*call).readReasoning)
	if change.Entailment == "" {
		return all.answer(c, precondition.Check(c.ctx))
	}
	return all.answer(c, c.redefine(func(ctx context.Context) error {
		return c.store.SetEntailment(ctx, change.Entailment)
	}))
}

func (c *call) attachOntology() error {
	return c.withDocuments(func(inputs []relrdf.Input) error {
		for i := range inputs {
			inputs[i].Base = c.storeURL("/data")
		}
		return reader((*call).readOntology).answer(c, c.redefine(func(ctx context.Context) error {
			_, err := c.store.AttachOntology(ctx, c.r.PathValue("ontology"), inputs...)
			return err
		}))
	})
}

func (c *call) detachOntology() error {
	return c.done(c.redefine(func(ctx context.Context) error { return c.store.DetachOntology(ctx, c.r.PathValue("ontology")) }))
}

func (c *call) virtualGraphIRI() (string, error) {
	parameters, err := c.parameters()
	if err == nil && len(parameters["graph"]) != 1 {
		err = badRequestf("name one virtual graph with ?graph=IRI")
	}
	return parameters.Get("graph"), err
}

func (c *call) queryText(name, text, base string) relrdf.QueryText {
	return relrdf.QueryText{Name: name, Text: text, Base: cmp.Or(base, c.storeURL("/sparql"))}
}

func (c *call) putVirtualGraph() error {
	graph, err := c.virtualGraphIRI()
	if err != nil {
		return err
	}
	var request virtualGraphRequest
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	query := c.queryText("query", request.Query, request.Base)
	return c.done(c.redefine(func(ctx context.Context) error { return c.store.SetVirtualGraph(ctx, graph, query) }))
}

func (c *call) dropVirtualGraph() error {
	graph, err := c.virtualGraphIRI()
	if err != nil {
		return err
	}
	return c.done(c.redefine(func(ctx context.Context) error { return c.store.DropVirtualGraph(ctx, graph) }))
}
