package api

import (
	"context"
	"net/http"
	"slices"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/precondition"
)

const storePath = "/api/v1/stores/{name}"

// storeEntry is a store, and what the caller may do with it.
type storeEntry struct {
	relrdf.StoreInfo
	Public   bool        `json:"public"`
	Role     access.Role `json:"role"`
	Graphs   []string    `json:"graphs,omitempty" jsonschema:"The graphs to which the caller's role is limited"`
	Endpoint string      `json:"endpoint" jsonschema:"The URL of the SPARQL Protocol"`
}

type newStore struct {
	Name              string `json:"name"`
	Schema            string `json:"schema,omitempty" jsonschema:"A preset or a schema of the catalog; by default vertical"`
	Backend           string `json:"backend,omitempty" jsonschema:"By default the catalog's own database"`
	UnionDefaultGraph bool   `json:"unionDefaultGraph,omitempty"`
	TrackSources      bool   `json:"trackSources,omitempty"`
	Entailment        string `json:"entailment,omitempty" jsonschema:"The default of its queries: none unless given, rdfs or owl"`
	Public            bool   `json:"public,omitempty"`
}

type storeChange struct {
	Public *bool `json:"public,omitempty"`
}

type checkReport struct {
	Faults []relrdf.Fault `json:"faults"`
}

func storeRoutes() []route {
	store := reader((*call).readStore)
	return []route{
		{method: "GET", path: "/api/v1/stores", need: signedIn, handle: (*call).listStores,
			id: "listStores", summary: "List the stores that the caller may read", gives: []storeEntry{}},
		{method: "POST", path: "/api/v1/stores", need: administrator, handle: (*call).createStore,
			id: "createStore", summary: "Create an empty store", takes: newStore{}, gives: storeEntry{}, status: http.StatusCreated},
		{method: "GET", path: storePath, need: storeReader, handle: store.show, versioned: true,
			id: "getStore", summary: "Describe a store", gives: storeEntry{}},
		{method: "PATCH", path: storePath, need: storeAdmin, handle: store.guard((*call).changeStore), versioned: true,
			id: "changeStore", summary: "Change a store's settings", takes: storeChange{}, gives: storeEntry{}},
		{method: "DELETE", path: storePath, need: storeAdmin, handle: store.guard((*call).dropStore), versioned: true,
			id: "dropStore", summary: "Delete a store with all its data"},
		{method: "GET", path: storePath + "/physical-schema", need: wholeStoreReader, handle: (*call).showPhysicalSchema,
			id: "getPhysicalSchema", summary: "List a store's tables and columns", gives: relrdf.StoreDescription{}},
		{method: "GET", path: storePath + "/statistics", need: storeReader, handle: (*call).showStatistics, id: "getStatistics",
			summary: "Count the quads of each graph, class and predicate", parameters: []parameter{limitParameter}, gives: relrdf.Statistics{}},
		{method: "GET", path: storePath + "/export", need: storeReader, handle: (*call).exportStore,
			id: "export", summary: "Stream a snapshot of the store", gives: graphOffers.registered(), parameters: []parameter{
				{name: "format", description: "nq, trig, jsonld, nt, ttl or rdfxml; takes the place of the Accept header"},
				{name: "graph", description: "Only this graph: its IRI, or default"},
			}},
		{method: "POST", path: storePath + "/check", need: storeAdmin, handle: (*call).checkStore,
			id: "checkStore", summary: "Verify that tables, dictionary and catalog agree", gives: checkReport{}},
		{method: "POST", path: storePath + "/compact", need: storeAdmin, handle: (*call).compactStore,
			id: "compactStore", summary: "Remove unused terms and empty tables", gives: relrdf.CompactSummary{}},
	}
}

func (c *call) entryOf(info relrdf.StoreInfo) storeEntry {
	role, graphs := c.rightsOn(info.Name)
	return storeEntry{info, c.state.Public(info.Name), role, graphs, c.baseURL() + "/stores/" + info.Name + "/sparql"}
}

func (c *call) listStores() error {
	stores, err := c.server.db.Stores(c.ctx)
	entries := []storeEntry{}
	for _, info := range stores {
		if entry := c.entryOf(info); entry.Role != access.None {
			entries = append(entries, entry)
		}
	}
	return c.reply(entries, err)
}

func (c *call) createStore() (err error) {
	var request newStore
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	options := relrdf.StoreOptions{
		Backend: request.Backend, UnionDefaultGraph: request.UnionDefaultGraph, TrackSources: request.TrackSources, Entailment: request.Entailment,
	}
	if request.Schema != "" {
		if options.Schema, err = c.server.db.Schema(c.ctx, request.Schema); err != nil {
			return missingInBody(err)
		}
	}
	if c.store, err = c.server.db.CreateStore(c.ctx, request.Name, options); err != nil {
		return missingInBody(err)
	}
	return c.createdStore(request.Public)
}

func (c *call) createdStore(public bool) error {
	if public {
		if err := c.setPublic(true); err != nil {
			return err
		}
	}
	return c.created("/api/v1/stores/"+c.store.Name(), c.entryOf(c.store.Info()))
}

// missingInBody keeps 404 for what the path names.
func missingInBody(err error) error {
	if problemOf(err).Status == http.StatusNotFound {
		return badRequestf("%v", err)
	}
	return err
}

func (c *call) setPublic(public bool) error {
	return c.refresh(c.server.accounts.SetPublic(c.ctx, c.store.Name(), public))
}

// refresh reads the accounts again after a change, unless that has failed.
func (c *call) refresh(err error) error {
	if err == nil {
		c.state, err = c.server.accounts.State(c.ctx)
	}
	return err
}

// readStore has a version for the settings, which are the same for all callers. Their triples are no part of it.
func (c *call) readStore() (resource, error) {
	stores, err := c.server.db.Stores(c.ctx)
	if err != nil {
		return resource{}, err
	}
	name := c.store.Name()
	info, err := first(stores, func(s relrdf.StoreInfo) bool { return s.Name == name }, catalog.NotFound("store", name))
	entry := c.entryOf(info)
	return resource{value: entry, version: versionOf(info, entry.Public) + variantMark + versionOf(entry)}, err
}

func (c *call) changeStore() error {
	var change storeChange
	if err := c.decode(smallBody, &change); err != nil {
		return err
	}
	store := reader((*call).readStore)
	if change.Public == nil {
		return store.answer(c, precondition.Check(c.ctx))
	}
	return store.answer(c, c.setPublic(*change.Public))
}

func (c *call) dropStore() error { return c.done(c.server.db.DropStore(c.ctx, c.r.PathValue("name"))) }

func (c *call) showPhysicalSchema() error { return c.reply(c.store.Describe(c.ctx)) }

func (c *call) showStatistics() error {
	limit, err := c.limit()
	if err != nil {
		return err
	}
	return c.run(task{kind: "count", timeout: c.server.config.Limits.QueryTime}, func(ctx context.Context) error {
		return c.reply(c.store.Statistics(ctx, limit))
	})
}

func (c *call) exportStore() error {
	parameters, err := c.parameters()
	if err != nil {
		return err
	}
	chosen, err := c.negotiate(slices.Concat(datasetOffers, graphOffers), parameters.Get("format"))
	if err != nil {
		return err
	}
	return c.export(parameters.Get("graph"), chosen)
}

func (c *call) checkStore() error {
	return c.run(task{kind: "check"}, func(ctx context.Context) error {
		faults, err := c.server.db.Check(ctx, c.store.Name())
		return c.reply(checkReport{list(faults)}, err)
	})
}

func (c *call) compactStore() error {
	if err := c.requireWritable(); err != nil {
		return err
	}
	return c.run(task{kind: "compaction", writes: true}, func(ctx context.Context) error { return c.reply(c.store.Compact(ctx)) })
}
