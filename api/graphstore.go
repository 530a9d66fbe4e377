package api

import (
	"context"
	"crypto/rand"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// graphStoreRoutes has each operation twice: with the graph named by a parameter, and by the request's own URL.
func graphStoreRoutes() []route {
	const path = "/stores/{name}/data"
	routes := []route{
		on("GET", path, storeReader, sends(graphOffers.registered(), getGraph), "getGraph", "Give a graph"),
		on("PUT", path, storeWriter, does(putGraph).taking(uploadTypes).orStatus(http.StatusCreated),
			"putGraph", "Replace a graph; a new one gives 201"),
		on("POST", path, storeWriter, does(postGraph).taking(uploadTypes).orStatus(http.StatusCreated),
			"postGraph", "Add to a graph; a new one gives 201"),
		on("DELETE", path, storeWriter, does(deleteGraph), "deleteGraph", "Drop a graph"),
	}
	for i, byURL := range routes {
		routes[i].versioned, byURL.versioned = true, true
		routes[i].parameters = []parameter{
			{name: "graph", description: "The graph's IRI. With no graph named, GET gives all, " +
				"and POST adds quads or makes a new graph"},
			{name: "default", description: "Names the default graph", flag: true},
		}
		byURL.parameters = []parameter{} // it reads the query string only to refuse a second name
		if byURL.method == http.MethodPut {
			routes[i].parameters = append(routes[i].parameters, allowEmptyParameter, allowIncompleteParameter)
			byURL.parameters = append(byURL.parameters, allowEmptyParameter, allowIncompleteParameter)
		}
		byURL.path += "/{path...}"
		byURL.id += "ByURL"
		byURL.summary += ". The request's URL is its name"
		routes = append(routes, byURL)
	}
	return routes
}

// targetGraph returns a graph's IRI, or relrdf.DefaultGraph, or "" if none is named.
func targetGraph(c *call) (string, error) {
	names := slices.Clone(c.query["graph"])
	if c.r.PathValue("path") != "" {
		names = append(names, c.baseURL()+c.r.URL.EscapedPath())
	}
	isDefault, err := flag(c.query, "default")
	switch {
	case err != nil:
		return "", err
	case len(names) > 1, len(names) == 1 && isDefault:
		return "", badRequestf("the request names more than one graph")
	}
	// A misspelled parameter must not send triples to another graph.
	for name := range c.query {
		known := name == "default" || name == "graph" ||
			(name == allowEmptyParameter.name || name == allowIncompleteParameter.name) && c.r.Method == http.MethodPut
		if !known && (!c.onlyReads() || len(names) == 0 && !isDefault) {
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

func oneGraph(c *call) (string, error) {
	graph, err := targetGraph(c)
	if err == nil && graph == "" {
		err = badRequestf("name a graph with ?graph=IRI or ?default")
	}
	return graph, err
}

func getGraph(c *call) error {
	graph, err := targetGraph(c)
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
	return export(c, graph, chosen)
}

func exportTask(c *call) task {
	t := task{kind: "export"}
	if !c.who.signedIn() {
		t.timeout = c.server.config.Limits.QueryTime // or strangers could keep every place
	}
	return t
}

func export(c *call, graph string, chosen offer) error {
	return c.run(exportTask(c), func(ctx context.Context) error {
		options := relrdf.ExportOptions{Format: rdf.Format(chosen.format), Graph: graph}
		onVersion := func(version string) error {
			if version += variantMark + chosen.format; c.acceptsGzip() {
				version += ".gz"
			}
			return c.serveVersion(version)
		}
		if c.r.Method == http.MethodHead { // stream will not call for the body
			version, err := exportVersion(ctx, c.store, options)
			if err == nil {
				err = onVersion(version)
			}
			if err != nil {
				return err
			}
		}
		return c.stream(ctx, chosen.mediaType, func(w io.Writer) error {
			return c.store.ExportVersioned(ctx, w, options, onVersion)
		})
	})
}

// exportVersion returns the version of what an export would write. It stops the export as soon as that is known.
func exportVersion(ctx context.Context, store *relrdf.Store, options relrdf.ExportOptions) (version string, err error) {
	err = store.ExportVersioned(ctx, io.Discard, options, func(known string) error {
		version = known
		return context.Canceled
	})
	if version != "" {
		return version, nil
	}
	return "", err
}

// storeToChange returns a handle that checks the request's preconditions against a graph when it starts to write.
func storeToChange(c *call, graph string) *relrdf.Store {
	if !c.hasPreconditions() {
		return c.store
	}
	return c.store.Guarded(graph, c.checkPreconditions)
}

func putGraph(c *call) error {
	graph, err := oneGraph(c)
	if err != nil {
		return err
	}
	options := relrdf.LoadOptions{Replace: true}
	if options.AllowEmpty, err = flag(c.query, allowEmptyParameter.name); err != nil {
		return err
	} else if options.AllowIncomplete, err = flag(c.query, allowIncompleteParameter.name); err != nil {
		return err
	}
	return writeGraph(c, graph, options)
}

func postGraph(c *call) error {
	graph, err := targetGraph(c)
	if err != nil {
		return err
	}
	if graph == "" && !sendsQuads(c) {
		graph = c.storeURL("/data/" + strings.ToLower(rand.Text()))
		c.w.Header().Set("Location", graph)
	}
	return writeGraph(c, graph, relrdf.LoadOptions{})
}

func sendsQuads(c *call) bool {
	format, _ := rdf.FormatOfMediaType(c.r.Header.Get("Content-Type"))
	return format == rdf.NQuads || format == rdf.TriG
}

func writeGraph(c *call, graph string, options relrdf.LoadOptions) error {
	if graph != "" && sendsQuads(c) {
		return problemf(http.StatusUnsupportedMediaType, "a graph takes triples; POST quads without naming a graph")
	}
	options.User = c.who.Name
	base := c.storeURL("/data")
	if graph != "" && graph != relrdf.DefaultGraph {
		options.Graph, base = graph, graph
	}
	return withDocuments(c, base, nil, func(inputs []relrdf.Input) error {
		return c.run(task{kind: "load", writes: true}, func(ctx context.Context) error {
			summary, err := storeToChange(c, graph).Load(ctx, options, inputs...)
			if len(summary.Skipped) > 0 {
				skipped := strings.Join(summary.Skipped, ", ")
				c.warn([]string{"these files are not RDF, and were left out: " + skipped})
			}
			c.warn(summary.Warnings)
			if err != nil {
				return err
			}
			reportChange(c, summary.New, summary.Deleted)
			if summary.GraphCreated {
				c.w.WriteHeader(http.StatusCreated)
			}
			return nil
		})
	})
}

func reportChange(c *call, added, deleted int64) {
	c.w.Header().Set("Relrdf-Added", strconv.FormatInt(added, 10))
	c.w.Header().Set("Relrdf-Deleted", strconv.FormatInt(deleted, 10))
}

func deleteGraph(c *call) error {
	graph, err := oneGraph(c)
	if err != nil {
		return err
	}
	return c.run(task{kind: "update", writes: true}, func(ctx context.Context) error {
		return storeToChange(c, graph).DropGraph(ctx, graph, c.who.Name)
	})
}
