package api

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf"
)

// requestOptions are what queries and updates share, in REST and in the protocol.
type requestOptions struct {
	Base              string   `json:"base,omitempty" jsonschema:"Resolves relative IRIs; by default the store's endpoint"`
	Timeout           string   `json:"timeout,omitempty" jsonschema:"A duration such as 30s, up to the server's limit"`
	DefaultGraphs     []string `json:"defaultGraphs,omitempty" jsonschema:"The graphs to merge into the default graph"`
	NamedGraphs       []string `json:"namedGraphs,omitempty"`
	UnionDefaultGraph bool     `json:"unionDefaultGraph,omitempty"`
	Entailment        string   `json:"entailment,omitempty" jsonschema:"none, rdfs or owl: also matches what the ontology entails; by default the store's"`
}

type queryRequest struct {
	Query  string `json:"query"`
	Format string `json:"format,omitempty" jsonschema:"Takes the place of the Accept header"`
	requestOptions
}

type explainRequest struct {
	Query   string `json:"query"`
	Analyze bool   `json:"analyze,omitempty" jsonschema:"Runs the query, and adds rows and times"`
	requestOptions
}

type updateRequest struct {
	Update string `json:"update"`
	requestOptions
}

var answerTypes = slices.Concat(rowOffers.registered(), graphOffers.registered())

func queryRoutes() []route {
	return []route{
		{method: "POST", path: storePath + "/query", need: storeReader, handle: (*call).postQuery,
			id: "query", summary: "Answer a query", takes: queryRequest{}, gives: answerTypes},
		{method: "POST", path: storePath + "/explain", need: wholeStoreReader, handle: (*call).postExplain,
			id: "explain", summary: "Give a query's plan, tables and SQL", takes: explainRequest{}, gives: relrdf.Explanation{}},
		{method: "POST", path: storePath + "/update", need: storeWriter, handle: (*call).postUpdate,
			id: "update", summary: "Carry out an update, all or nothing", takes: updateRequest{}, gives: relrdf.UpdateSummary{}},
		{method: "GET", path: "/api/v1/queries", need: signedIn, handle: (*call).listQueries,
			id: "listQueries", summary: "List the running queries of the caller, and of the stores that the caller administers", gives: []runningQuery{}},
		{method: "DELETE", path: "/api/v1/queries/{id}", need: signedIn, handle: (*call).killQuery,
			id: "killQuery", summary: "Stop one of those queries"},
	}
}

func (c *call) postQuery() error {
	var request queryRequest
	if err := c.decode(c.server.config.Limits.RequestBytes, &request); err != nil {
		return err
	}
	return c.answer(request.Query, request.requestOptions, func(all offers) (offer, error) { return c.negotiate(all, request.Format) })
}

func (c *call) postExplain() error {
	var request explainRequest
	if err := c.decode(c.server.config.Limits.RequestBytes, &request); err != nil {
		return err
	}
	explain := c.store.Explain
	if request.Analyze {
		explain = c.store.Analyze
	}
	return c.runSPARQL(task{kind: "explain", text: request.Query}, request.requestOptions, func(ctx context.Context, options relrdf.QueryOptions) error {
		explanation, err := explain(ctx, request.Query, options)
		if err == nil && !c.who.Admin {
			explanation = explanation.ForReaders()
		}
		return c.reply(explanation, err)
	})
}

func (c *call) postUpdate() error {
	var request updateRequest
	if err := c.decode(c.server.config.Limits.RequestBytes, &request); err != nil {
		return err
	}
	return c.reply(c.update(request.Update, "", request.requestOptions))
}

// answer streams a query's result, in the format that choose picks for its form.
func (c *call) answer(text string, given requestOptions, choose func(offers) (offer, error)) error {
	return c.runSPARQL(task{kind: "query", text: text}, given, func(ctx context.Context, options relrdf.QueryOptions) error {
		result, err := c.store.Query(ctx, text, options)
		if err != nil {
			return err
		}
		defer result.Close()
		all := rowOffers
		if result.Form() == relrdf.Construct || result.Form() == relrdf.Describe {
			all = graphOffers
		}
		chosen, err := choose(all)
		if err != nil {
			return err
		}
		c.warn(result.Warnings())
		return c.stream(ctx, chosen.mediaType, func(w io.Writer) error { return result.Write(w, chosen.format) })
	})
}

// warn puts warnings in the reply's headers.
func (c *call) warn(warnings []string) {
	const mostWarnings, mostBytes = 5, 300
	for _, warning := range warnings[:min(len(warnings), mostWarnings)] {
		c.w.Header().Add("Relrdf-Warning", strconv.QuoteToASCII(warning[:min(len(warning), mostBytes)]))
	}
}

func (c *call) update(text, defaultGraphAlias string, given requestOptions) (summary relrdf.UpdateSummary, err error) {
	err = c.runSPARQL(task{kind: "update", text: text, writes: true}, given, func(ctx context.Context, o relrdf.QueryOptions) (err error) {
		summary, err = c.store.Update(ctx, text, relrdf.UpdateOptions{
			Name: o.Name, Base: o.Base, UnionDefaultGraph: o.UnionDefaultGraph, Allow: o.Allow, Dataset: o.Dataset, Memory: o.Memory, User: c.who.Name,
			Entailment: o.Entailment, DefaultGraphAlias: defaultGraphAlias, Temp: o.Temp,
		})
		return err
	})
	return summary, err
}

func (c *call) runSPARQL(t task, given requestOptions, work func(context.Context, relrdf.QueryOptions) error) (err error) {
	limits := c.server.config.Limits
	if t.timeout, err = parseTimeout(given.Timeout, limits.QueryTime); err != nil {
		return err
	}
	options := relrdf.QueryOptions{
		Name: "query", Base: cmp.Or(given.Base, c.storeURL("/sparql")), UnionDefaultGraph: given.UnionDefaultGraph,
		Allow: c.server.config.Allow, Memory: limits.QueryMemory, Temp: limits.QueryTemp, Entailment: given.Entailment,
	}
	if t.writes {
		options.Name = t.kind
	}
	if !c.who.Admin {
		options.Allow = slices.DeleteFunc(slices.Clone(options.Allow), func(place string) bool { return !isHTTP(place) })
	}
	if len(given.DefaultGraphs)+len(given.NamedGraphs) > 0 {
		options.Dataset = &relrdf.Dataset{Default: given.DefaultGraphs, Named: given.NamedGraphs}
	}
	return c.run(t, func(ctx context.Context) error { return work(ctx, options) })
}
