package api

import (
	"encoding/binary"
	"mime"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/results"
)

const (
	w3cHTTP    = "http://www.w3.org/2011/http#"
	w3cContent = "http://www.w3.org/2011/content#"
	w3cUpdate  = "http://www.w3.org/2009/sparql/tests/test-update#"
	w3cService = "http://www.w3.org/ns/sparql-service-description#"
)

// definedTests returns a manifest's tests of a type, listed in mf:entries or not.
func definedTests(t *testing.T, folder, file, testType string) (*rdftest.Graph, []rdf.Term) {
	graph := rdftest.NewGraph(rdftest.ReadFile(t, testenv.Suite(t, "rdf-tests", "sparql", "sparql11", folder, file),
		""))
	return graph, graph.Subjects(rdf.RDFType, rdf.NewIRI(rdftest.MF+testType))
}

func fragmentOf(term rdf.Term) string { return term.Value[strings.LastIndex(term.Value, "#")+1:] }

func TestW3CProtocols(t *testing.T) {
	for _, manifest := range []struct {
		folder, file, testType string
		count                  int
	}{
		{"protocol", "manifest.ttl", "ProtocolTest", 34},
		{"graph-store-protocol", "manifest-direct.ttl", "GraphStoreProtocolTest", 5},
		{"graph-store-protocol", "manifest-indirect.ttl", "GraphStoreProtocolTest", 9},
	} {
		t.Run(manifest.folder+"/"+manifest.file, func(t *testing.T) {
			graph, tests := definedTests(t, manifest.folder, manifest.file, manifest.testType)
			if len(tests) != manifest.count {
				t.Errorf("the manifest has %d tests, want %d", len(tests), manifest.count)
			}
			s := startServer(t, Config{})
			for i, test := range tests {
				t.Run(fragmentOf(test), func(t *testing.T) {
					w3cConnection{s.in(t), graph, "w3c" + strconv.Itoa(i)}.run(test)
				})
			}
		})
	}
}

// w3cConnection runs one test's requests on a store of its own.
type w3cConnection struct {
	*testServer
	manifest *rdftest.Graph
	store    string
}

func (c w3cConnection) run(test rdf.Term) {
	c.createStore(c.store)
	data := "/stores/" + c.store + "/data"
	for _, graph := range c.manifest.Objects(test, w3cUpdate+"graphData") {
		text, err := os.ReadFile(rdftest.Path(c.t, c.manifest.Object(graph, w3cUpdate+"graph")))
		if err != nil {
			c.t.Fatal(err)
		}
		name := c.manifest.Object(graph, "http://www.w3.org/2000/01/rdf-schema#label").Value
		c.must(testRequest{method: "PUT", path: data + "?graph=" + url.QueryEscape(name),
			contentType: "application/n-triples", body: string(text)})
	}
	const gsp = "http://www.example/gsp"
	inBody := []string{gsp, c.url + data}
	inPath := []string{gsp, c.url + data, url.QueryEscape(gsp), url.QueryEscape(c.url + data), "/gsp", data, "/sparql/",
		"/stores/" + c.store + "/sparql"}
	requests := c.manifest.List(c.manifest.Object(c.manifest.Object(test, rdftest.MF+"action"), w3cHTTP+"requests"))
	if len(requests) == 0 {
		c.t.Fatal("the test has no requests")
	}
	for _, node := range requests {
		rewrite := strings.NewReplacer(inBody...)
		reply := c.do(testRequest{
			method: c.manifest.Object(node, w3cHTTP+"methodName").Value,
			path:   strings.NewReplacer(inPath...).Replace(c.manifest.Object(node, w3cHTTP+"absolutePath").Value),
			header: c.headers(node),
			body:   c.body(node, rewrite),
		})
		expected := c.manifest.Object(node, w3cHTTP+"resp")
		c.checkStatus(expected, reply)
		c.checkContent(expected, reply, rewrite)
		if variable := c.manifest.Object(expected, rdftest.MF+"expectedLocation").Value; variable != "" {
			location := reply.header.Get("Location")
			if location == "" {
				c.t.Fatal("the reply has no Location")
			}
			inBody, inPath = append(inBody, variable, location), append(inPath, variable, location)
		}
	}
}

func (c w3cConnection) headers(message rdf.Term) map[string]string {
	headers := map[string]string{}
	for _, list := range c.manifest.Objects(message, w3cHTTP+"headers") {
		for _, header := range c.manifest.List(list) {
			headers[c.manifest.Object(header, w3cHTTP+"fieldName").Value] = c.manifest.Object(header,
				w3cHTTP+"fieldValue").Value
		}
	}
	return headers
}

func (c w3cConnection) body(message rdf.Term, rewrite *strings.Replacer) string {
	content := c.manifest.Object(message, w3cHTTP+"body")
	text := rewrite.Replace(c.manifest.Object(content, w3cContent+"chars").Value)
	if c.manifest.Object(content, w3cContent+"characterEncoding").Value != "UTF-16" {
		return text
	}
	var encoded []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
		encoded = binary.BigEndian.AppendUint16(encoded, unit)
	}
	return string(encoded)
}

func (c w3cConnection) checkStatus(expected rdf.Term, reply testReply) {
	var allowed []string
	for _, status := range c.manifest.Objects(expected, rdftest.MF+"expectedStatus") {
		allowed = append(allowed, fragmentOf(status))
	}
	name := strings.ReplaceAll(http.StatusText(reply.status), " ", "")
	if !slices.Contains(allowed, name) && !slices.Contains(allowed, "StatusCode"+strconv.Itoa(reply.status/100)+"xx") {
		c.t.Fatalf("status %d, want one of %v: %s", reply.status, allowed, reply.body)
	}
}

func (c w3cConnection) checkContent(expected rdf.Term, reply testReply, rewrite *strings.Replacer) {
	for name, want := range c.headers(expected) {
		if got := reply.header.Get(name); got != want {
			c.t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	if text := c.body(expected, rewrite); text != "" {
		rdftest.AssertIsomorphic(c.t, reply.quads(), rdftest.Parse(c.t, rdf.Turtle, text))
	}
	switch format := c.manifest.Object(expected, rdftest.MF+"expectedFormat").Value; format {
	case "":
	case "RDF":
		reply.quads()
	case "tabular":
		if reader := reply.results(); len(reader.Vars()) == 0 {
			c.t.Errorf("not a table: %s", reply.body)
		}
	case "boolean":
		got, ok := reply.results().Boolean()
		want := c.manifest.Object(expected, rdftest.MF+"expectedBoolean").Value
		if !ok || want != "" && want != strconv.FormatBool(got) {
			c.t.Errorf("got %s, want the boolean %s", reply.body, want)
		}
	default:
		c.t.Fatalf("unknown format %q", format)
	}
}

func (r testReply) mediaType() string {
	mediaType, _, _ := mime.ParseMediaType(r.header.Get("Content-Type"))
	return mediaType
}

// quads parses the body in the format that the reply claims.
func (r testReply) quads() []rdf.Quad {
	r.t.Helper()
	format, err := rdf.FormatOfMediaType(r.mediaType())
	if err != nil {
		r.t.Fatal(err)
	}
	return rdftest.Parse(r.t, format, r.body)
}

// results is like quads, for the answer to a SELECT or an ASK.
func (r testReply) results() *results.Reader {
	r.t.Helper()
	format, err := results.FormatOfMediaType(r.mediaType())
	if err != nil {
		r.t.Fatal(err)
	}
	reader, err := results.NewReader(strings.NewReader(r.body), format)
	if err != nil {
		r.t.Fatal(err)
	}
	return reader
}

// The manifest gives these tests in words only.
func TestW3CServiceDescription(t *testing.T) {
	_, tests := definedTests(t, "service-description", "manifest.ttl", "ServiceDescriptionTest")
	s := startServer(t, Config{})
	s.createStore("s")
	s.must(sparqlUpdate("s", "INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:p> 1 } }"))
	quads := s.expect(200, testRequest{path: "/stores/s/sparql"}).quads()
	checks := map[string]func(t *testing.T){
		"returns-rdf": func(t *testing.T) {
			if len(quads) == 0 {
				t.Error("the description is empty")
			}
		},
		"has-endpoint-triple": func(t *testing.T) {
			if len(rdftest.NewGraph(quads).Subjects(w3cService+"endpoint", rdf.NewIRI(s.url+"/stores/s/sparql"))) != 1 {
				t.Errorf("no service has this endpoint: %v", quads)
			}
		},
		"conforms-to-schema": func(t *testing.T) { checkServiceVocabulary(t, quads) },
	}
	if len(tests) != len(checks) {
		t.Fatalf("the manifest has %d tests, want %d", len(tests), len(checks))
	}
	for _, test := range tests {
		t.Run(fragmentOf(test), checks[fragmentOf(test)])
	}
}

// checkServiceVocabulary checks the terms, and what the standard demands of each class.
func checkServiceVocabulary(t *testing.T, quads []rdf.Quad) {
	vocabulary := strings.Fields(`
		endpoint feature defaultEntailmentRegime entailmentRegime defaultSupportedEntailmentProfile
		supportedEntailmentProfile extensionFunction extensionAggregate languageExtension supportedLanguage
		propertyFeature defaultDataset availableGraphs resultFormat inputFormat defaultGraph namedGraph name graph
		Service Feature Language Function Aggregate EntailmentRegime EntailmentProfile GraphCollection Dataset Graph
		NamedGraph SPARQL10Query SPARQL11Query SPARQL11Update DereferencesURIs UnionDefaultGraph RequiresDataset
		EmptyGraphs BasicFederatedQuery`)
	for _, quad := range quads {
		for _, term := range []rdf.Term{quad.Predicate, quad.Object} {
			if name, ok := strings.CutPrefix(term.Value, w3cService); ok && !slices.Contains(vocabulary, name) {
				t.Errorf("sd:%s is not in the vocabulary", name)
			}
		}
		if strings.HasPrefix(quad.Predicate.Value, w3cService) && quad.Object.Datatype != "" {
			t.Errorf("a literal in %v", quad)
		}
	}
	graph := rdftest.NewGraph(quads)
	for class, property := range map[string]string{"Service": "endpoint", "Dataset": "defaultGraph",
		"NamedGraph": "name"} {
		for _, node := range graph.Subjects(rdf.RDFType, rdf.NewIRI(w3cService+class)) {
			if len(graph.Objects(node, w3cService+property)) != 1 {
				t.Errorf("an sd:%s lacks its one sd:%s", class, property)
			}
		}
	}
}
