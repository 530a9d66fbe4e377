package api

import (
	"context"
	"io"
	"slices"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/rdf4j"
)

// requestOptions are what queries and updates share, in REST and in the protocol.
type requestOptions struct {
	Base    string `json:"base,omitempty" jsonschema:"Resolves relative IRIs; by default the store's endpoint"`
	Timeout string `json:"timeout,omitempty" jsonschema:"A duration such as 30s, up to the server's limit"`

	DefaultGraphs     []string `json:"defaultGraphs,omitempty" jsonschema:"The graphs to merge into the default graph"`
	NamedGraphs       []string `json:"namedGraphs,omitempty"`
	UnionDefaultGraph bool     `json:"unionDefaultGraph,omitempty"`

	Entailment string `json:"entailment,omitempty" jsonschema:"none, rdfs or owl; by default the store's"`

	Bindings map[string]string `json:"bindings,omitempty" jsonschema:"Terms for variables, as N-Triples spells them"`

	window rdf4j.Window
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
		on("POST", storePath+"/query", storeReader, takes(largeBody, postQuery).sending(answerTypes).presuming(),
			"query", "Answer a query"),
		on("POST", storePath+"/explain", wholeStoreReader, exchanges(largeBody, postExplain),
			"explain", "Give a query's plan, tables and SQL"),
		on("POST", storePath+"/update", storeWriter, exchanges(largeBody, postUpdate),
			"update", "Carry out an update, all or nothing"),
		on("GET", "/api/v1/queries", signedIn, gives(listQueries),
			"listQueries", "List the running queries of the caller, and of the stores that the caller administers"),
		on("DELETE", "/api/v1/queries/{id}", signedIn, does(killQuery), "killQuery", "Stop one of those queries"),
	}
}

func postQuery(c *call, request queryRequest) error {
	choose := func(all offers) (offer, error) { return c.negotiate(all, request.Format) }
	return answerQuery(c, request.Query, request.requestOptions, choose)
}

func postExplain(c *call, request explainRequest) (explanation *relrdf.Explanation, err error) {
	explain := c.store.Explain
	if request.Analyze {
		explain = c.store.Analyze
	}
	t := task{kind: "explain", text: request.Query}
	err = runSPARQL(c, t, request.requestOptions, func(ctx context.Context, options relrdf.QueryOptions) (err error) {
		if explanation, err = explain(ctx, request.Query, options); err == nil && !c.who.Admin {
			explanation = explanation.ForReaders()
		}
		return err
	})
	return explanation, err
}

func postUpdate(c *call, request updateRequest) (relrdf.UpdateSummary, error) {
	return runUpdate(c, request.Update, "", request.requestOptions)
}

// answerQuery streams a query's result, in the format that choose picks from those for its query form.
func answerQuery(c *call, text string, given requestOptions, choose func(offers) (offer, error)) error {
	answer := func(ctx context.Context, options relrdf.QueryOptions) error {
		result, err := c.target().Query(c.queryContext(ctx), text, options)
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
		return c.stream(ctx, chosen.mediaType, func(w io.Writer) error {
			return given.window.Write(w, result, chosen.format, options.Memory)
		})
	}
	return c.confirming(func() error { return runSPARQL(c, task{kind: "query", text: text}, given, answer) })
}

func runUpdate(c *call, text, defaultAlias string, given requestOptions) (summary relrdf.UpdateSummary, err error) {
	t := task{kind: "update", text: text, writes: true, grouped: len(text) <= groupedText}
	err = runSPARQL(c, t, given, func(ctx context.Context, o relrdf.QueryOptions) (err error) {
		summary, err = c.target().Update(ctx, text, relrdf.UpdateOptions{
			Name: o.Name, Base: o.Base, UnionDefaultGraph: o.UnionDefaultGraph, Allow: o.Allow, Dataset: o.Dataset,
			Memory: o.Memory, Temp: o.Temp, Entailment: o.Entailment, User: c.who.Name, DefaultGraphAlias: defaultAlias,
			Bindings: o.Bindings,
		})
		return err
	})
	return summary, err
}

type sparqlWork func(context.Context, relrdf.QueryOptions) error

// runSPARQL runs a task with the request's options, within the server's limits and the caller's rights.
func runSPARQL(c *call, t task, given requestOptions, work sparqlWork) (err error) {
	limits := c.server.config.Limits
	if t.timeout, err = parseTimeout(given.Timeout, limits.QueryTime); err != nil {
		return err
	}
	options := relrdf.QueryOptions{
		Name: "query", Base: c.queryBase(given.Base), UnionDefaultGraph: given.UnionDefaultGraph,
		Allow: c.server.config.Allow, Memory: limits.QueryMemory, Temp: limits.QueryTemp, Entailment: given.Entailment,
	}
	if options.Bindings, err = parseBindings(given.Bindings); err != nil {
		return err
	}
	if t.writes {
		options.Name = t.kind
	}
	if !c.who.Admin {
		options.Allow = slices.DeleteFunc(slices.Clone(options.Allow), func(p string) bool { return !isHTTP(p) })
	}
	if len(given.DefaultGraphs)+len(given.NamedGraphs) > 0 {
		options.Dataset = &relrdf.Dataset{Default: given.DefaultGraphs, Named: given.NamedGraphs}
	}
	return c.run(t, func(ctx context.Context) error { return work(ctx, options) })
}
