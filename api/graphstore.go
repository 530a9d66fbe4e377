package api

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

func graphStoreRoutes() []route {
	indirect := []route{
		{method: "GET", need: storeReader, handle: (*call).getGraph, id: "getGraph", summary: "Give a graph", gives: graphOffers.registered()},
		{method: "PUT", need: storeWriter, handle: (*call).putGraph, id: "putGraph", summary: "Replace a graph; a new one gives 201",
			takes: uploadTypes, orEmpty: http.StatusCreated},
		{method: "POST", need: storeWriter, handle: (*call).postGraph, id: "postGraph", summary: "Add to a graph; a new one gives 201",
			takes: uploadTypes, orEmpty: http.StatusCreated},
		{method: "DELETE", need: storeWriter, handle: (*call).deleteGraph, id: "deleteGraph", summary: "Drop a graph"},
	}
	direct := slices.Clone(indirect)
	for i := range indirect {
		indirect[i].path, direct[i].path = "/stores/{name}/data", "/stores/{name}/data/{path...}"
		indirect[i].parameters = []parameter{
			{name: "graph", description: "The graph's IRI. With no graph named, GET gives all, and POST adds quads or makes a new graph"},
			{name: "default", description: "Names the default graph", flag: true},
		}
		indirect[i].versioned, direct[i].versioned = true, true
		direct[i].id += "ByURL"
		direct[i].summary += ". The request's URL is its name"
	}
	return append(indirect, direct...)
}

// targetGraph returns a graph's IRI, or relrdf.DefaultGraph, or "" if none is named.
func (c *call) targetGraph() (string, error) {
	parameters, err := c.parameters()
	if err != nil {
		return "", err
	}
	names := slices.Clone(parameters["graph"])
	if c.r.PathValue("path") != "" {
		names = append(names, c.baseURL()+c.r.URL.EscapedPath())
	}
	isDefault, err := flag(parameters, "default")
	switch {
	case err != nil:
		return "", err
	case len(names) > 1, len(names) == 1 && isDefault:
		return "", badRequestf("the request names more than one graph")
	}
	// A misspelled parameter must not send triples to another graph.
	for name := range parameters {
		if name != "default" && name != "graph" && (!c.onlyReads() || len(names) == 0 && !isDefault) {
			return "", badRequestf("unknown parameter %.40q; name a graph with ?graph=IRI or ?default", name)
		}
	}
	if isDefault {
		return relrdf.DefaultGraph, nil
	} else if len(names) == 0 {
		return "", nil
	}
	if err := iri.Check(names[0]); err != nil {
		return "", badRequestf("bad graph name: %v", err)
	}
	return names[0], nil
}

func (c *call) oneGraph() (string, error) {
	graph, err := c.targetGraph()
	if err == nil && graph == "" {
		err = badRequestf("name a graph with ?graph=IRI or ?default")
	}
	return graph, err
}

func (c *call) getGraph() error {
	graph, err := c.targetGraph()
	if err != nil {
		return err
	}
	all := graphOffers
	if graph == "" {
		all = datasetOffers
	}
	chosen, err := c.negotiate(all, "")
	if err != nil {
		return err
	}
	return c.export(graph, chosen)
}

func (c *call) export(graph string, chosen offer) error {
	t := task{kind: "export"}
	if !c.who.signedIn() {
		t.timeout = c.server.config.Limits.QueryTime // or strangers could keep every place
	}
	return c.run(t, func(ctx context.Context) error {
		options := relrdf.ExportOptions{Format: rdf.Format(chosen.format), Graph: graph}
		onVersion := func(version string) error {
			if version += variantMark + chosen.format; c.acceptsGzip() {
				version += ".gz"
			}
			if err := c.serveVersion(version); err != nil || c.r.Method != http.MethodHead {
				return err
			}
			return errHeadersKnown
		}
		write := func(w io.Writer) error { return c.store.ExportVersioned(ctx, w, options, onVersion) }
		if c.r.Method == http.MethodHead {
			if err := write(io.Discard); !errors.Is(err, errHeadersKnown) {
				return err
			}
		}
		return c.stream(ctx, chosen.mediaType, write)
	})
}

var errHeadersKnown = errors.New("the headers are known")

// storeToChange returns the store, which checks the request's preconditions against a graph as it starts to write.
func (c *call) storeToChange(graph string) *relrdf.Store {
	if !c.hasPreconditions() {
		return c.store
	}
	return c.store.Guarded(graph, c.checkPreconditions)
}

func (c *call) putGraph() error {
	graph, err := c.oneGraph()
	if err != nil {
		return err
	}
	return c.writeGraph(graph, true)
}

func (c *call) postGraph() error {
	graph, err := c.targetGraph()
	if err != nil {
		return err
	}
	if graph == "" && !c.sendsQuads() {
		graph = c.storeURL("/data/" + strings.ToLower(rand.Text()))
		c.w.Header().Set("Location", graph)
	}
	err = c.writeGraph(graph, false)
	if err != nil {
		c.w.Header().Del("Location")
	}
	return err
}

func (c *call) sendsQuads() bool {
	format, _ := rdf.FormatOfMediaType(c.r.Header.Get("Content-Type"))
	return format == rdf.NQuads || format == rdf.TriG
}

func (c *call) writeGraph(graph string, replace bool) error {
	if graph != "" && c.sendsQuads() {
		return problemf(http.StatusUnsupportedMediaType, "a graph takes triples; POST quads without naming a graph")
	}
	options, base := relrdf.LoadOptions{Replace: replace, User: c.who.Name}, c.storeURL("/data")
	if graph != "" && graph != relrdf.DefaultGraph {
		options.Graph, base = graph, graph
	}
	return c.withDocuments(func(inputs []relrdf.Input) error {
		for i := range inputs {
			inputs[i].Base = base
		}
		return c.run(task{kind: "load", writes: true}, func(ctx context.Context) error {
			summary, err := c.storeToChange(graph).Load(ctx, options, inputs...)
			if len(summary.Skipped) > 0 {
				c.warn([]string{"these files are not RDF, and were left out: " + strings.Join(summary.Skipped, ", ")})
			}
			c.warn(summary.Warnings)
			if err == nil && summary.GraphCreated {
				c.w.WriteHeader(http.StatusCreated)
				return nil
			}
			return c.done(err)
		})
	})
}

func (c *call) deleteGraph() error {
	graph, err := c.oneGraph()
	if err != nil {
		return err
	}
	return c.done(c.run(task{kind: "update", writes: true}, func(ctx context.Context) error {
		return c.storeToChange(graph).DropGraph(ctx, graph, c.who.Name)
	}))
}
