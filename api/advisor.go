package api

import (
	"context"

	"github.com/relrdf/relrdf"
)

type adviceRequest struct {
	Name    string                 `json:"name,omitempty" jsonschema:"The schema's name; by default advised"`
	Queries []relrdf.WorkloadQuery `json:"queries,omitempty" jsonschema:"Takes the place of the recorded workload"`

	Trial   bool   `json:"trial,omitempty" jsonschema:"Measures the advice on temporary copies of the store"`
	Timeout string `json:"timeout,omitempty" jsonschema:"Bounds each query of the trial, up to the server's limit"`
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

// advisorRoutes are only for a store's administrators, since a workload holds the queries of all its users.
func advisorRoutes() []route {
	const workload = storePath + "/workload"
	return []route{
		on("POST", storePath+"/advice", storeAdmin, exchanges(largeBody, advise),
			"advise", "Propose a schema for the store's data and queries, and change nothing"),
		on("GET", workload, storeAdmin, gives(getWorkload), "getWorkload", "List the recorded queries, by skeleton"),
		on("PATCH", workload, storeAdmin, takes(smallBody, changeWorkload),
			"changeWorkload", "Turn the recording of queries on or off"),
		on("DELETE", workload, storeAdmin, does(clearWorkload), "clearWorkload", "Forget the recorded queries"),
	}
}

func advise(c *call, request adviceRequest) (adviceAnswer, error) {
	limits := c.server.config.Limits
	timeout, err := parseTimeout(request.Timeout, limits.QueryTime)
	if err != nil {
		return adviceAnswer{}, err
	}
	for i, q := range request.Queries {
		request.Queries[i].Base = c.queryBase(q.Base)
	}
	options := relrdf.AdviseOptions{
		Name: request.Name, Queries: request.Queries, Trial: request.Trial,
		Timeout: timeout, Memory: limits.QueryMemory,
	}
	// The task has no timeout, because its time grows with the store, as an export's does.
	return compute(c, task{kind: "advice"}, func(ctx context.Context) (adviceAnswer, error) {
		advice, err := c.store.Advise(ctx, options)
		if err != nil {
			return adviceAnswer{}, err
		}
		return adviceAnswer{advice.Schema.String(), advice.Reasons, advice.Quads, advice.Queries, advice.Trial}, nil
	})
}

func getWorkload(c *call) (relrdf.Workload, error) { return c.store.Workload(c.ctx) }

func changeWorkload(c *call, change workloadChange) error {
	if change.Recording == nil {
		return badRequestf("the body needs the member recording: true or false")
	}
	return c.store.RecordWorkload(c.ctx, *change.Recording)
}

func clearWorkload(c *call) error { return c.store.ClearWorkload(c.ctx) }
