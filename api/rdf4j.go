package api

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/rdf4j"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/results"
)

const repositoryPath, plainType = "/repositories/{name}", "text/plain"

var (
	plainTypes      = mediaTypes{plainType}
	inferParameter  = parameter{name: "infer", description: "With false, nothing entailed is matched", flag: true}
	baseParameter   = parameter{name: "baseURI", description: "Resolves relative IRIs"}
	rdf4jParameters = []parameter{
		{name: "query", description: "The query. A parameter $name binds that variable to a term"},
		{name: "default-graph-uri", description: "A graph to merge into the default graph", repeats: true},
		{name: "named-graph-uri", description: "A named graph", repeats: true},
		{name: "timeout", description: "In seconds"}, inferParameter, baseParameter,
		{name: "distinct", description: "Leaves out repeated rows", flag: true},
		{name: "offset", description: "Then leaves out this many rows or triples"},
		{name: "limit", description: "Then gives at most this many; 0 gives all"},
	}
)

// rdf4jRoutes serves RDF4J's REST protocol, in which a store or a view is a repository.
func rdf4jRoutes() []route {
	query := sends(answerTypes, repositoryQuery).presuming()
	routes := slices.Concat([]route{
		on("GET", "/protocol", anyone, sends(plainTypes, func(c *call) error { return sendPlain(c, rdf4j.Version) }),
			"rdf4jVersion", "Give the version of RDF4J's protocol"),
		on("GET", "/repositories", signedIn, sends(rowOffers.registered(), listRepositories),
			"rdf4jRepositories", "List the stores that the caller may read"),
		on("GET", repositoryPath, storeReader, query, "rdf4jQuery", "Answer a query", rdf4jParameters...),
		on("POST", repositoryPath, storeReader, query.taking(mediaTypes{formType, queryType}),
			"rdf4jPostQuery", "Answer a query", rdf4jParameters...),
	}, strictly(
		on("PUT", repositoryPath, administrator, does(createRepository).taking(uploadTypes),
			"rdf4jCreate", "Create an empty store; the configuration in the body is not used"),
		on("DELETE", repositoryPath, storeAdmin, does(dropStore), "rdf4jDrop", "Delete a store with all its data"),
	), statementRoutes(), strictly(namespaceRoutes()...), transactionRoutes(), repositoryGraphRoutes())
	for i, r := range routes {
		routes[i].handle = func(c *call) (any, error) { return nil, serveRDF4J(c, r) }
		routes[i].parameters = list(r.parameters) // so that the query string is read
	}
	return routes
}

// serveRDF4J runs the handler of a route, with what all routes of the protocol have in common.
func serveRDF4J(c *call, r route) error {
	if accept := c.query["Accept"]; accept != nil {
		c.r.Header["Accept"] = accept
		c.query.Del("Accept")
	}
	preferExactRows(c.r.Header)
	if r.method == http.MethodDelete && c.r.ContentLength != 0 {
		return badRequestf("a DELETE takes no body; to remove the statements of a document, use a transaction")
	}
	_, err := r.handle(c)
	err = c.confirmFailure(err)
	if _, isSyntax := errors.AsType[*rdf.SyntaxError](err); !isSyntax || c.w.status != 0 {
		return err
	}
	// The Java client chooses its exception by these words.
	kind := "MALFORMED DATA: "
	if _, inSPARQL := errors.AsType[*sparql.SyntaxError](err); inSPARQL {
		kind = "MALFORMED QUERY: "
	}
	return c.send(http.StatusBadRequest, plainType, []byte(kind+c.explain(err).Detail))
}

// preferExactRows puts JSON and XML ahead of the formats that have the same weight in the Accept header. The Java
// client lists all that it can read in any order, and would lose the terms' types to CSV.
func preferExactRows(header http.Header) {
	accepted := preferences(header.Values("Accept"))
	for _, mediaType := range []string{results.XML.MediaType(), results.JSON.MediaType()} {
		if weight, _ := weigh(accepted, mediaType); weight > 0 {
			header["Accept"] = append([]string{fmt.Sprintf("%s;q=%g", mediaType, weight)}, header["Accept"]...)
		}
	}
}

// onlyParameters refuses any other parameter. A misspelt one would otherwise widen what is read or deleted.
func onlyParameters(c *call, known ...parameter) error {
	names := make([]string, len(known))
	for i, p := range known {
		names[i] = p.name
	}
	for _, name := range slices.Sorted(maps.Keys(c.query)) {
		if !slices.Contains(names, name) {
			return badRequestf("unknown parameter %.40q; this request takes %s", name,
				cmp.Or(strings.Join(names, ", "), "none"))
		}
	}
	return nil
}

// strictly makes routes refuse the parameters that they do not list.
func strictly(routes ...route) []route {
	for i, r := range routes {
		routes[i].handle = func(c *call) (any, error) {
			if err := onlyParameters(c, r.parameters...); err != nil {
				return nil, err
			}
			return r.handle(c)
		}
	}
	return routes
}

func sendPlain(c *call, text string) error { return c.send(http.StatusOK, plainType, []byte(text)) }

// sendRows replies with a table, as if it were the answer to a SELECT.
func sendRows(c *call, vars []string, rows [][]rdf.Term) error {
	chosen, err := c.negotiate(rowOffers, "")
	if err != nil {
		return err
	}
	return c.stream(c.ctx, chosen.mediaType, func(w io.Writer) error {
		writer := results.NewWriter(w, results.Format(chosen.format), vars, results.Options{})
		for _, row := range rows {
			if err := writer.Write(row); err != nil {
				return err
			}
		}
		return writer.Close()
	})
}

func listRepositories(c *call) error {
	stores, err := listStores(c)
	if err != nil {
		return err
	}
	boolean := func(value bool) rdf.Term { return rdf.NewLiteral(strconv.FormatBool(value), rdf.XSDBoolean) }
	var rows [][]rdf.Term
	for _, store := range stores {
		name := rdf.NewString(store.Name)
		rows = append(rows, []rdf.Term{
			rdf.NewIRI(c.baseURL() + "/repositories/" + store.Name), name, name,
			boolean(true), boolean(store.Role >= access.Write && !store.View),
		})
	}
	return sendRows(c, []string{"uri", "id", "title", "readable", "writable"}, rows)
}

func createRepository(c *call) error {
	c.warn([]string{"the store has the default schema and no entailment; RDF4J's configuration was not used"})
	_, err := createStore(c, newStore{Name: c.name()})
	return err
}

func repositoryQuery(c *call) error {
	if c.r.Method == http.MethodPost {
		if err := readSPARQLBody(c); err != nil {
			return err
		}
	}
	return rdf4jSPARQL(c, "query")
}

// infers reads the parameter infer, which is true unless it is given.
func infers(c *call) (bool, error) {
	infer, err := flag(c.query, "infer")
	return infer || !c.query.Has("infer"), err
}

// rdf4jSPARQL turns the parameters of a "query" or an "update" into those of the SPARQL Protocol, and carries it out.
func rdf4jSPARQL(c *call, kind string) error {
	given := c.query
	infer, err := infers(c)
	switch language := given.Get("queryLn"); {
	case err != nil:
		return err
	case !given.Has(kind):
		return badRequestf("the request has no %s; a query goes to the repository, an update to its statements", kind)
	case language != "" && !strings.EqualFold(language, "SPARQL"):
		return badRequestf("the query language must be SPARQL, not %.40q", language)
	case given.Has("explain"):
		return badRequestf("the parameter explain is not supported")
	case rdf4j.NamesNil(given.Get(kind)):
		return badRequestf("rdf4j:nil and sesame:nil cannot be used in the text of SPARQL; " +
			"send default-graph-uri=null or using-graph-uri=null")
	case !infer:
		given.Set("entailment", "none")
	}
	if _, err := strconv.Atoi(given.Get("timeout")); err == nil {
		given.Set("timeout", given.Get("timeout")+"s")
	}
	// In RDF4J, a query that names no dataset reads all graphs.
	if !given.Has("union-default-graph") {
		given.Set("union-default-graph", "true")
	}
	for _, graphs := range [][]string{given["default-graph-uri"], given["using-graph-uri"]} {
		for i, name := range graphs {
			if rdf4j.MeansDefaultGraph(name) {
				graphs[i] = relrdf.DefaultGraph
			}
		}
	}
	options := requestOptions{Base: rdf4j.BaseOf(given)}
	if options.window, err = rdf4j.WindowOf(given); err != nil {
		return err
	} else if options.window.Distinct, err = flag(given, "distinct"); err != nil {
		return err
	}
	given.Del("infer")
	given.Del("baseURI")
	return sparqlOperation(c, options)
}

// repositoryGraphRoutes are those of the Graph Store Protocol at RDF4J's paths. There a graph that does not exist is an
// empty one.
func repositoryGraphRoutes() []route {
	routes := graphStoreRoutes()
	for i, r := range routes {
		if routes[i].path = repositoryPath + "/rdf-graphs/service"; strings.HasSuffix(r.path, "...}") {
			routes[i].path = repositoryPath + "/rdf-graphs/{path...}"
		}
		routes[i].id = r.id + "OfRepository"
		routes[i].handle = func(c *call) (any, error) {
			_, err := r.handle(c)
			if graph, _ := targetGraph(c); graph == "" || !errors.Is(err, relrdf.ErrNotFound) {
				return nil, err
			} else if r.method == http.MethodPut || r.method == http.MethodPost {
				return nil, err // These need no graph, so it is the store that has gone.
			} else if _, err := c.store.Quads().Prefixes(c.ctx); err != nil {
				return nil, err
			} else if c.onlyReads() {
				return nil, sendMatches(c, graphOffers, relrdf.Pattern{Graphs: []rdf.Term{rdf.NewIRI(graph)}}, false)
			}
			return nil, nil
		}
	}
	return routes
}
