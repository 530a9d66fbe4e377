package api

import (
	"context"
	"errors"

	"github.com/relrdf/relrdf"
)

// locateAnswer has a fault in the pattern as part of the answer, so that a client
// can ask while its user types.
type locateAnswer struct {
	Location *relrdf.Location `json:"location,omitempty"`
	Error    string           `json:"error,omitempty" jsonschema:"Why the pattern cannot be read"`
}

func layoutRoutes() []route {
	return []route{
		{method: "GET", path: storePath + "/sizes", need: wholeStoreReader, handle: (*call).showSizes,
			id: "getSizes", summary: "Give the rows and bytes of each table", gives: relrdf.Sizes{}},
		{method: "GET", path: storePath + "/locate", need: wholeStoreReader, handle: (*call).locatePattern,
			id: "locatePattern", summary: "Find the tables and columns that a triple pattern reads", gives: locateAnswer{},
			parameters: []parameter{{name: "pattern", description: "Such as ?s rdf:type ?o, with the prefixes of the schema and the loaded files"}}},
		{method: "POST", path: storePath + "/relayout", need: storeAdmin, handle: (*call).relayoutStore, id: "relayoutStore",
			summary: "Move a store to another schema or backend, while it answers queries", takes: relayoutRequest{}, gives: relrdf.RelayoutSummary{}},
	}
}

func (c *call) showSizes() error {
	return c.run(task{kind: "count", timeout: c.server.config.Limits.QueryTime}, func(ctx context.Context) error {
		return c.reply(c.store.Sizes(ctx))
	})
}

func (c *call) locatePattern() error {
	parameters, err := c.parameters()
	if err != nil {
		return err
	}
	location, err := c.store.Locate(c.ctx, parameters.Get("pattern"))
	if errors.Is(err, relrdf.ErrInvalid) {
		return c.reply(locateAnswer{Error: err.Error()}, nil)
	}
	return c.reply(locateAnswer{Location: &location}, err)
}
