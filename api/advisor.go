package api

import (
	"cmp"
	"context"

	"github.com/relrdf/relrdf"
)

type adviceRequest struct {
	Name    string                 `json:"name,omitempty" jsonschema:"The schema's name; by default advised"`
	Queries []relrdf.WorkloadQuery `json:"queries,omitempty" jsonschema:"Takes the place of the recorded workload"`
	Trial   bool                   `json:"trial,omitempty" jsonschema:"Measures the advice on temporary copies of the store"`
	Timeout string                 `json:"timeout,omitempty" jsonschema:"Bounds each query of the trial, up to the server's limit"`
}

type adviceAnswer struct {
	Schema  string                `json:"schema" jsonschema:"The schema's file, in YAML"`
	Reasons []relrdf.AdviceReason `json:"reasons"`
	Quads   int64                 `json:"quads"`
	Queries int                   `json:"queries"`
	Trial   *relrdf.Trial         `json:"trial,omitempty"`
}

type workloadChange struct {
	Recording *bool `json:"recording"`
}

// advisorRoutes are for a store's administrators, since a workload has the queries of
// all its users.
func advisorRoutes() []route {
	return []route{
		{method: "POST", path: storePath + "/advice", need: storeAdmin, handle: (*call).postAdvice,
			id: "advise", summary: "Propose a schema for the store's data and queries, and change nothing", takes: adviceRequest{}, gives: adviceAnswer{}},
		{method: "GET", path: storePath + "/workload", need: storeAdmin, handle: (*call).showWorkload,
			id: "getWorkload", summary: "List the recorded queries, by shape", gives: relrdf.Workload{}},
		{method: "PATCH", path: storePath + "/workload", need: storeAdmin, handle: (*call).changeWorkload,
			id: "changeWorkload", summary: "Turn the recording of queries on or off", takes: workloadChange{}},
		{method: "DELETE", path: storePath + "/workload", need: storeAdmin, handle: (*call).clearWorkload,
			id: "clearWorkload", summary: "Forget the recorded queries"},
	}
}

func (c *call) postAdvice() error {
	limits := c.server.config.Limits
	var request adviceRequest
	if err := c.decode(limits.RequestBytes, &request); err != nil {
		return err
	}
	timeout, err := parseTimeout(request.Timeout, limits.QueryTime)
	if err != nil {
		return err
	}
	for i, q := range request.Queries {
		request.Queries[i].Base = cmp.Or(q.Base, c.storeURL("/sparql"))
	}
	options := relrdf.AdviseOptions{Name: request.Name, Queries: request.Queries, Trial: request.Trial, Timeout: timeout, Memory: limits.QueryMemory}
	// Like an export, it takes as long as the store is large.
	return c.run(task{kind: "advice"}, func(ctx context.Context) error {
		advice, err := c.store.Advise(ctx, options)
		if err != nil {
			return err
		}
		return c.reply(adviceAnswer{advice.Schema.String(), advice.Reasons, advice.Quads, advice.Queries, advice.Trial}, nil)
	})
}

func (c *call) showWorkload() error { return c.reply(c.store.Workload(c.ctx)) }

func (c *call) changeWorkload() error {
	var change workloadChange
	if err := c.decode(smallBody, &change); err != nil {
		return err
	} else if change.Recording == nil {
		return badRequestf("the body needs the member recording: true or false")
	}
	return c.done(c.store.RecordWorkload(c.ctx, *change.Recording))
}

func (c *call) clearWorkload() error { return c.done(c.store.ClearWorkload(c.ctx)) }
