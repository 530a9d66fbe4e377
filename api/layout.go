package api

import (
	"context"
	"errors"
	"slices"

	"github.com/relrdf/relrdf"
)

// locateAnswer reports a fault in the pattern as part of the answer, so that a client can ask while its user types.
type locateAnswer struct {
	Location *relrdf.Location `json:"location,omitempty"`
	Error    string           `json:"error,omitempty" jsonschema:"Why the pattern cannot be read"`
}

type relayoutRequest struct {
	Schema  string  `json:"schema,omitempty"`
	Backend *string `json:"backend,omitempty"`
}

func layoutRoutes() []route {
	return []route{
		on("GET", storePath+"/sizes", wholeStoreReader, gives(getSizes),
			"getSizes", "Give the rows and bytes of each table"),
		on("GET", storePath+"/locate", wholeStoreReader, gives(locatePattern),
			"locatePattern", "Find the tables and columns that a triple pattern reads", parameter{name: "pattern",
				description: "Such as ?s rdf:type ?o, with the prefixes of the schema and the loaded files"}),
		on("POST", storePath+"/relayout", storeAdmin, gives(relayoutStore).taking(relayoutRequest{}),
			"relayoutStore", "Move a store to another schema or backend, while it answers queries"),
		renameRoute(),
	}
}

func getSizes(c *call) (relrdf.Sizes, error) {
	return compute(c, c.timedTask("count", ""), c.store.Sizes)
}

func locatePattern(c *call) (locateAnswer, error) {
	location, err := c.store.Locate(c.ctx, c.query.Get("pattern"))
	if errors.Is(err, relrdf.ErrInvalid) {
		return locateAnswer{Error: err.Error()}, nil
	}
	return locateAnswer{Location: &location}, err
}

func relayoutStore(c *call) (summary relrdf.RelayoutSummary, err error) {
	if err := c.requireWritable(); err != nil {
		return summary, err
	}
	var request relayoutRequest
	if err := c.decode(smallBody, &request); err != nil {
		return summary, err
	}
	options, err := relayoutOptions(c, request)
	if err != nil {
		return summary, missingInBody(err)
	}
	return compute(c, task{kind: "relayout", writes: true}, func(ctx context.Context) (relrdf.RelayoutSummary, error) {
		return c.store.Relayout(ctx, options)
	})
}

func relayoutOptions(c *call, request relayoutRequest) (options relrdf.RelayoutOptions, err error) {
	if request.Schema == "" && request.Backend == nil {
		return options, badRequestf("say where the store is to go: give a schema, a backend, or both")
	}
	// Only administrators may learn what schemas and backends the catalog has.
	if request.Backend != nil || !slices.Contains(relrdf.Presets(), request.Schema) {
		if err := c.require(administrator); err != nil {
			return options, err
		}
	}
	if options.Backend = request.Backend; options.Backend != nil && *options.Backend != "" {
		_, err = c.server.db.Backend(c.ctx, *options.Backend)
	}
	if err == nil && request.Schema != "" {
		options.Schema, err = c.server.db.Schema(c.ctx, request.Schema)
	}
	return options, err
}
