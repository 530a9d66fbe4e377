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

const storesPath, storePath = "/api/v1/stores", "/api/v1/stores/{name}"

// storeEntry is a store, and what the caller may do with it.
type storeEntry struct {
	relrdf.StoreInfo
	Public   bool        `json:"public"`
	Role     access.Role `json:"role"`
	Graphs   []string    `json:"graphs,omitempty" jsonschema:"The graphs to which the caller's role is limited"`
	Endpoint string      `json:"endpoint" jsonschema:"The URL of the SPARQL Protocol"`
}

type newStore struct {
	Name    string `json:"name"`
	Schema  string `json:"schema,omitempty" jsonschema:"A preset or a schema of the catalog; by default vertical"`
	Backend string `json:"backend,omitempty" jsonschema:"By default the catalog's own database"`

	UnionDefaultGraph bool `json:"unionDefaultGraph,omitempty"`
	TrackSources      bool `json:"trackSources,omitempty"`
	storeSettings
}

// storeSettings are what new stores and new views have in common.
type storeSettings struct {
	Entailment string `json:"entailment,omitempty" jsonschema:"For its queries: none unless given, rdfs or owl"`
	Public     bool   `json:"public,omitempty"`
}

type storeChange struct {
	Public *bool `json:"public,omitempty"`
}

type checkReport struct {
	Faults []relrdf.Fault `json:"faults"`
}

func storeRoutes() []route {
	store := editable{readStore, storeEntry{}}
	return []route{
		on("GET", storesPath, signedIn, gives(listStores), "listStores", "List the stores that the caller may read"),
		on("POST", storesPath, administrator, exchanges(smallBody, createStore).withStatus(http.StatusCreated),
			"createStore", "Create an empty store"),
		on("POST", "/api/v1/sample", administrator, gives(createSample).withStatus(http.StatusCreated),
			"createSample", "Create the store sample, with a little data and shared queries"),
		on("GET", storePath, storeReader, store.show(), "getStore", "Describe a store"),
		on("PATCH", storePath, storeAdmin, store.change(takes(smallBody, changeStore)),
			"changeStore", "Change a store's settings"),
		on("DELETE", storePath, storeAdmin, store.guard(does(dropStore)),
			"dropStore", "Delete a store with all its data"),
		on("GET", storePath+"/physical-schema", wholeStoreReader, gives(getPhysicalSchema),
			"getPhysicalSchema", "List a store's tables and columns"),
		on("GET", storePath+"/statistics", storeReader, givesLimited(getStatistics),
			"getStatistics", "Count the quads of each graph, class and predicate", limitParameter),
		on("GET", storePath+"/export", storeReader, sends(graphOffers.registered(), exportStore),
			"export", "Stream a snapshot of the store", parameter{name: "format",
				description: "nq, trig, jsonld, nt, ttl or rdfxml; takes the place of the Accept header"},
			parameter{name: "graph", description: "Only this graph: its IRI, or default"}),
		on("POST", storePath+"/check", storeAdmin, gives(checkStore),
			"checkStore", "Verify that tables, dictionary and catalog agree"),
		on("POST", storePath+"/compact", storeAdmin, gives(compactStore),
			"compactStore", "Remove unused terms and empty tables"),
	}
}

func entryOf(c *call, info relrdf.StoreInfo) storeEntry {
	role, graphs := c.rightsOn(info.Name)
	return storeEntry{info, c.state.Public(info.Name), role, graphs, c.baseURL() + "/stores/" + info.Name + "/sparql"}
}

func listStores(c *call) ([]storeEntry, error) {
	stores, err := c.server.db.Stores(c.ctx)
	entries := []storeEntry{}
	for _, info := range stores {
		if entry := entryOf(c, info); entry.Role != access.None {
			entries = append(entries, entry)
		}
	}
	return entries, err
}

func createStore(c *call, request newStore) (entry storeEntry, err error) {
	options := relrdf.StoreOptions{
		Backend: request.Backend, UnionDefaultGraph: request.UnionDefaultGraph,
		TrackSources: request.TrackSources, Entailment: request.Entailment,
	}
	if request.Schema != "" {
		if options.Schema, err = c.server.db.Schema(c.ctx, request.Schema); err != nil {
			return entry, missingInBody(err)
		}
	}
	if c.store, err = c.server.db.CreateStore(c.ctx, request.Name, options); err != nil {
		return entry, missingInBody(err)
	}
	return createdStore(c, request.Public)
}

// createdStore publishes the new c.store if it is to be public, and returns the reply to its creation.
func createdStore(c *call, public bool) (storeEntry, error) {
	if public {
		if err := c.refresh(c.server.accounts.SetPublic(c.ctx, c.store.Name(), true)); err != nil {
			return storeEntry{}, err
		}
	}
	c.setLocation(storesPath + "/" + c.store.Name())
	return entryOf(c, c.store.Info()), nil
}

// missingInBody turns a 404 into a 400, since 404 is only for what the path names.
func missingInBody(err error) error {
	if problemOf(err).Status == http.StatusNotFound {
		return badRequestf("%v", err)
	}
	return err
}

// readStore gives the version of the store's settings, which is the same for all callers. Its triples do not count.
func readStore(c *call) (resource, error) {
	stores, err := c.server.db.Stores(c.ctx)
	if err != nil {
		return resource{}, err
	}
	name := c.store.Name()
	info, err := first(stores, func(s relrdf.StoreInfo) bool { return s.Name == name }, catalog.NotFound("store", name))
	entry := entryOf(c, info)
	return resource{value: entry, version: versionOf(info, entry.Public) + variantMark + versionOf(entry)}, err
}

func changeStore(c *call, change storeChange) error {
	if change.Public == nil {
		return precondition.Check(c.ctx)
	}
	return c.server.accounts.SetPublic(c.ctx, c.store.Name(), *change.Public)
}

func dropStore(c *call) error { return c.server.db.DropStore(c.ctx, c.name()) }

func getPhysicalSchema(c *call) (relrdf.StoreDescription, error) { return c.store.Describe(c.ctx) }

func getStatistics(c *call, limit int) (relrdf.Statistics, error) {
	return compute(c, c.timedTask("count", ""), func(ctx context.Context) (relrdf.Statistics, error) {
		return c.store.Statistics(ctx, limit)
	})
}

func exportStore(c *call) error {
	chosen, err := c.negotiate(slices.Concat(datasetOffers, graphOffers), c.query.Get("format"))
	if err != nil {
		return err
	}
	return export(c, c.query.Get("graph"), chosen)
}

func checkStore(c *call) (checkReport, error) {
	return compute(c, task{kind: "check"}, func(ctx context.Context) (checkReport, error) {
		faults, err := c.server.db.Check(ctx, c.store.Name())
		return checkReport{list(faults)}, err
	})
}

func compactStore(c *call) (relrdf.CompactSummary, error) {
	if err := c.requireWritable(); err != nil {
		return relrdf.CompactSummary{}, err
	}
	return compute(c, task{kind: "compaction", writes: true}, c.store.Compact)
}
