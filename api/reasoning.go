package api

import (
	"cmp"
	"context"

	"github.com/relrdf/relrdf"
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
	return []route{
		{method: "GET", path: reasoning, need: wholeStoreReader, handle: (*call).showReasoning,
			id: "getReasoning", summary: "Give a store's default entailment, attached ontologies and virtual graphs", gives: relrdf.Definitions{}},
		{method: "PATCH", path: reasoning, need: storeAdmin, handle: (*call).changeReasoning,
			id: "changeReasoning", summary: "Set a store's default entailment", takes: reasoningChange{}, gives: relrdf.Definitions{}},
		{method: "PUT", path: ontology, need: storeAdmin, handle: (*call).attachOntology,
			id: "attachOntology", summary: "Attach an ontology, in place of one of that name", takes: uploadTypes, gives: relrdf.AttachedOntology{}},
		{method: "DELETE", path: ontology, need: storeAdmin, handle: (*call).detachOntology, id: "detachOntology", summary: "Detach an ontology"},
		{method: "PUT", path: virtual, need: storeAdmin, handle: (*call).putVirtualGraph,
			id: "putVirtualGraph", summary: "Create or replace a virtual graph", parameters: graph, takes: virtualGraphRequest{}},
		{method: "DELETE", path: virtual, need: storeAdmin, handle: (*call).dropVirtualGraph,
			id: "dropVirtualGraph", summary: "Drop a virtual graph", parameters: graph},
	}
}

func (c *call) showReasoning() error { return c.reply(c.store.Definitions(c.ctx)) }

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
	if change.Entailment != "" {
		if err := c.redefine(func(ctx context.Context) error { return c.store.SetEntailment(ctx, change.Entailment) }); err != nil {
			return err
		}
	}
	return c.showReasoning()
}

func (c *call) attachOntology() error {
	return c.withDocuments(func(inputs []relrdf.Input) error {
		for i := range inputs {
			inputs[i].Base = c.storeURL("/data")
		}
		return c.redefine(func(ctx context.Context) error {
			return c.reply(c.store.AttachOntology(ctx, c.r.PathValue("ontology"), inputs...))
		})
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
