package api

import (
	"net/http"
	"slices"
	"strings"
)

const (
	formType   = "application/x-www-form-urlencoded"
	queryType  = "application/sparql-query"
	updateType = "application/sparql-update"

	// rdflibDefaultGraph is what rdflib's Dataset sends when it means the store's own dataset.
	rdflibDefaultGraph = "urn:x-rdflib:default"
)

func protocolRoutes() []route {
	parameters := []parameter{
		{name: "query", description: "The query. A parameter $name binds that variable to a term"},
		{name: "default-graph-uri", description: "A graph to merge into a query's default graph", repeats: true},
		{name: "named-graph-uri", description: "A named graph of a query", repeats: true},
		{name: "timeout", description: "A duration such as 30s, up to the server's limit, which 0 stands for"},
		{name: "union-default-graph", description: "Makes all graphs the default graph", flag: true},
		{name: "entailment",
			description: "none, rdfs or owl: also matches what the ontology entails; by default the store's"},
		{name: "format", description: "A format's name or media type, " +
			"which takes the place of the Accept header if it suits the query"},
	}
	postParameters := append(parameters[1:],
		parameter{name: "using-graph-uri", description: "As USING, for an update", repeats: true},
		parameter{name: "using-named-graph-uri", description: "As USING NAMED", repeats: true})
	post := sends(answerTypes, sparqlPost).taking(postTypes).orStatus(http.StatusNoContent).presuming()
	return []route{
		on("GET", "/stores/{name}/sparql", storeReader, sends(answerTypes, sparqlGet).presuming(),
			"sparqlGet", "Answer a query by the SPARQL Protocol, or without one describe the service", parameters...),
		on("POST", "/stores/{name}/sparql", storeReader, post, "sparqlPost",
			"Answer a query by the SPARQL Protocol. With the role write, carry out an update, which gives 204",
			postParameters...),
		on("GET", "/stores/{name}/feed", wholeStoreReader, sends(mediaTypes{atomType}, showFeed),
			"getFeed", "List the latest loads and updates, in Atom"),
	}
}

var postTypes = mediaTypes{formType, queryType, updateType}

func sparqlGet(c *call) error {
	switch {
	case c.query.Has("update"):
		return badRequestf("an update must be sent with POST")
	case !c.query.Has("query"):
		if _, err := c.confirm(); err != nil {
			return err
		}
		return describeService(c)
	}
	return sparqlOperation(c, requestOptions{})
}

func sparqlPost(c *call) error {
	if err := readSPARQLBody(c); err != nil {
		return err
	}
	return sparqlOperation(c, requestOptions{})
}

// readSPARQLBody adds the body to the request's parameters.
func readSPARQLBody(c *call) error {
	mediaType, err := contentType(c)
	if err != nil {
		return err
	}
	if !slices.Contains(postTypes, mediaType) {
		return problemf(http.StatusUnsupportedMediaType, "the Content-Type must be %s, %s or %s",
			formType, queryType, updateType)
	}
	if mediaType == updateType {
		if err := c.requireWritable(); err != nil {
			return err
		}
	}
	body, err := c.readAll(largeBody)
	if err != nil {
		return err
	}
	if mediaType != formType {
		c.query.Add(strings.TrimPrefix(mediaType, "application/sparql-"), string(body))
		return nil
	}
	form, err := parseParameters(string(body))
	if err != nil {
		return badRequestf("the body is not a URL-encoded form: %v", err)
	}
	for name, values := range form {
		c.query[name] = append(c.query[name], values...)
	}
	return nil
}

// sparqlOperation carries out the query or the update in the parameters, which complete the given options.
func sparqlOperation(c *call, options requestOptions) (err error) {
	if count := len(c.query["query"]) + len(c.query["update"]); count != 1 {
		return badRequestf("a request must have one parameter query or update, and this has %d; "+
			"SPARQL that is the whole body needs the Content-Type %s or %s", count, queryType, updateType)
	}
	if err := checkProtocolParameters(c.query, c.query.Has("update")); err != nil {
		return err
	}
	options.Timeout, options.Entailment = c.query.Get("timeout"), c.query.Get("entailment")
	if options.Bindings, err = bindingsOf(c.query); err != nil {
		return err
	}
	if options.UnionDefaultGraph, err = flag(c.query, "union-default-graph"); err != nil {
		return err
	}
	if c.query.Has("update") {
		if err := c.requireWritable(); err != nil {
			return err
		}
		options.setDataset(c.query["using-graph-uri"], c.query["using-named-graph-uri"])
		summary, err := runUpdate(c, c.query.Get("update"), rdflibDefaultGraph, options)
		if c.warn(summary.Warnings); err == nil {
			c.w.WriteHeader(http.StatusNoContent)
		}
		return err
	}
	options.setDataset(c.query["default-graph-uri"], c.query["named-graph-uri"])
	return answerQuery(c, c.query.Get("query"), options, func(all offers) (offer, error) {
		// Clients send the format names of other servers too, beside a proper Accept.
		if named, ok := all.named(c.query.Get("format")); ok {
			return named, nil
		}
		return c.negotiate(all, "")
	})
}

func (o *requestOptions) setDataset(defaultGraphs, namedGraphs []string) {
	o.DefaultGraphs, o.NamedGraphs = filled(defaultGraphs), filled(namedGraphs)
	if len(o.NamedGraphs) == 0 && slices.Equal(o.DefaultGraphs, []string{rdflibDefaultGraph}) {
		o.DefaultGraphs = nil
	}
}

// filled leaves out the empty fields that forms send.
func filled(values []string) []string {
	return slices.DeleteFunc(slices.Clone(values), func(value string) bool { return value == "" })
}
