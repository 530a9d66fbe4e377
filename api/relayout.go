package api

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf"
)

type relayoutRequest struct {
	Schema  string  `json:"schema,omitempty" jsonschema:"A preset or, for administrators, a schema of the catalog; by default the store's"`
	Backend *string `json:"backend,omitempty" jsonschema:"For administrators: a backend, or empty for the catalog's own database; by default the store's"`
}

func (c *call) relayoutStore() error {
	if err := c.requireWritable(); err != nil {
		return err
	}
	var request relayoutRequest
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	options, err := c.relayoutOptions(request)
	if err != nil {
		return missingInBody(err)
	}
	return c.run(task{kind: "relayout", writes: true}, func(ctx context.Context) error { return c.reply(c.store.Relayout(ctx, options)) })
}

func (c *call) relayoutOptions(request relayoutRequest) (options relrdf.RelayoutOptions, err error) {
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
