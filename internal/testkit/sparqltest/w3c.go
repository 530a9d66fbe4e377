package sparqltest

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// These are the vocabularies of the manifests.
const (
	qt    = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
	ut    = "http://www.w3.org/2009/sparql/tests/test-update#"
	dawgt = "http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#"

	voidEndpoint = "http://rdfs.org/ns/void#sparqlEndpoint"
)

// W3C lists the SPARQL 1.0 and 1.1 tests of query evaluation, result formats,
// SERVICE and updates. An ID is like "sparql11.bind.bind01". Without the suites
// it skips t.
func W3C(t testing.TB) []Test {
	t.Helper()
	var tests []Test
	for _, manifest := range []string{
		"sparql10/manifest.ttl", "sparql10/extended-manifest-evaluation.ttl", "sparql11/manifest-all.ttl",
	} {
		for _, entry := range rdftest.ReadManifest(t, testenv.Suite(t, "rdf-tests", "sparql", manifest)) {
			folder := filepath.Dir(entry.Manifest)
			e := entryReader{t: t, Entry: entry}
			var test Test
			switch {
			case filepath.Base(folder) == "entailment":
				continue
			case entry.Type == "QueryEvaluationTest" || entry.Type == "CSVResultFormatTest":
				test = e.queryTest()
			case entry.Type == "UpdateEvaluationTest":
				test = e.updateTest()
			default:
				continue
			}
			test.ID = filepath.Base(filepath.Dir(folder)) + "." + filepath.Base(folder) + "." + entry.ID
			test.Approved = entry.Graph.Object(entry.Node, dawgt+"approval").Value == dawgt+"Approved"
			tests = append(tests, test)
		}
	}
	return tests
}

// RDFSEntailment lists the entailment tests that name the RDFS regime, as W3C does the others.
func RDFSEntailment(t testing.TB) []Test {
	t.Helper()
	const regimeOf = "http://www.w3.org/ns/sparql-service-description#entailmentRegime"
	rdfs := rdf.NewIRI("http://www.w3.org/ns/entailment/RDFS")
	var tests []Test
	manifest := testenv.Suite(t, "rdf-tests", "sparql", "sparql11/entailment/manifest.ttl")
	for _, entry := range rdftest.ReadManifest(t, manifest) {
		regimes := entry.Graph.Object(entry.Action, regimeOf)
		if regimes == rdfs || slices.Contains(entry.Graph.List(regimes), rdfs) {
			e := entryReader{t: t, Entry: entry}
			test := e.queryTest()
			test.ID = "sparql11.entailment." + entry.ID
			tests = append(tests, test)
		}
	}
	return tests
}

type entryReader struct {
	t testing.TB
	rdftest.Entry
	files int
}

func (e *entryReader) request(property string) Test {
	file := e.Graph.Object(e.Action, property)
	text, err := os.ReadFile(rdftest.Path(e.t, file))
	must(e.t, err)
	return Test{Text: string(text), Base: file.Value}
}

// read returns a file's triples in a graph, with blank nodes of their own.
func (e *entryReader) read(file, graph rdf.Term) []rdf.Quad {
	e.files++
	quads := rdftest.ReadFile(e.t, rdftest.Path(e.t, file), file.Value)
	for i := range quads {
		quads[i].Graph = graph
	}
	return mapQuads(quads, func(term rdf.Term) rdf.Term {
		if term.Kind == rdf.Blank {
			term.Value = "f" + strconv.Itoa(e.files) + "_" + term.Value
		}
		return term
	})
}

func (e *entryReader) defaultGraph(node rdf.Term, property string) []rdf.Quad {
	quads := []rdf.Quad{}
	for _, file := range e.Graph.Objects(node, property) {
		quads = append(quads, e.read(file, rdf.Term{})...)
	}
	return quads
}

func (e *entryReader) queryTest() Test {
	test := e.request(qt + "query")
	var err error
	test.Query, err = sparql.ParseQuery(test.Text, sparql.Options{Name: test.Base, Base: test.Base})
	must(e.t, err)
	test.Data = e.defaultGraph(e.Action, qt+"data")
	named := e.Graph.Objects(e.Action, qt+"graphData")
	if dataset := test.Query.Dataset; dataset != nil {
		named = slices.Concat(named, dataset.Default, dataset.Named)
	}
	for i, file := range named {
		if !slices.Contains(named[:i], file) {
			test.Data = append(test.Data, e.read(file, file)...)
		}
	}
	test.Services = e.services(test)
	test.Lax = e.Graph.Object(e.Node, rdftest.MF+"resultCardinality").Value == rdftest.MF+"LaxCardinality"
	readExpected(e.t, &test, rdftest.Path(e.t, e.Result), e.Result.Value)
	return test
}

// services lists every endpoint that the query could reach, so that none is
// left pointing at a real host.
func (e *entryReader) services(test Test) map[string][]rdf.Quad {
	var services map[string][]rdf.Quad
	sparql.WalkPattern(test.Query.Pattern, func(pattern sparql.Pattern) bool {
		if service, ok := pattern.(*sparql.Service); ok {
			if services == nil {
				services = map[string][]rdf.Quad{}
			}
			if !service.Endpoint.IsVar() {
				services[service.Endpoint.Term.Value] = nil
			}
		}
		return true
	})
	if services == nil {
		return nil
	}
	for _, quad := range test.Data {
		if quad.Predicate.Value == voidEndpoint {
			services[quad.Object.Value] = nil
		}
	}
	for _, service := range e.Graph.Objects(e.Action, qt+"serviceData") {
		services[e.Graph.Object(service, qt+"endpoint").Value] = e.defaultGraph(service, qt+"data")
	}
	return services
}

func (e *entryReader) updateTest() Test {
	test := e.request(ut + "request")
	test.Data, test.Want.Quads = e.graphStore(e.Action), e.graphStore(e.Result)
	return test
}

func (e *entryReader) graphStore(node rdf.Term) []rdf.Quad {
	quads := e.defaultGraph(node, ut+"data")
	for _, graph := range e.Graph.Objects(node, ut+"graphData") {
		name := rdf.NewIRI(e.Graph.Object(graph, rdf.RDFSNamespace+"label").Value)
		quads = append(quads, e.read(e.Graph.Object(graph, ut+"graph"), name)...)
	}
	return quads
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
