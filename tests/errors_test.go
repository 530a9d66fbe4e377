package tests

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

func errorOf[T any](_ T, err error) error { return err }

func TestKindsOfError(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/rows" {
			w.Header().Set("Content-Type", "text/tab-separated-values")
		}
		_, _ = io.WriteString(w, "?x\n1\n2\n")
	}))
	defer server.Close()
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{},
			trigInput(`:a :p "((a{999}){999}){999}" ; <http://e/1> "\u0001" . :g { :a :p "x" }`))
		ctx, store, allow := t.Context(), f.store("s"), []string{server.URL}
		query := func(text, format string, options relrdf.QueryOptions) error {
			result, err := store.Query(ctx, fixturePrefix+text, options)
			if err != nil {
				return err
			}
			return result.Write(io.Discard, format)
		}
		update := func(text string, options relrdf.UpdateOptions) error {
			return errorOf(store.Update(ctx, fixturePrefix+text, options))
		}
		load := func(r io.Reader, format rdf.Format) error {
			return errorOf(store.Load(ctx, relrdf.LoadOptions{}, relrdf.FromReader("in", r, format)))
		}
		own := f.schema(relrdf.ParseSchema("own",
			[]byte(strings.Replace(f.schema(relrdf.Preset("triple")).String(), "name: triple", "name: own", 1))))
		f.load("other", relrdf.LoadOptions{Schema: own})
		reader, closed := io.Pipe()
		f.check(reader.Close())
		none, plain := relrdf.QueryOptions{}, relrdf.UpdateOptions{}
		grouped := "{ SELECT ?x (COUNT(*) AS ?n) { SERVICE <" + server.URL + "/rows> { ?x ?y ?z } } GROUP BY ?x }"
		cases := map[error][]error{
			relrdf.ErrInvalid: {
				query("SELECT", "", none),
				query("ASK {}", "nonsense", none),
				query("ASK {}", "", relrdf.QueryOptions{Base: "relative"}),
				query("ASK {}", "", relrdf.QueryOptions{Dataset: &relrdf.Dataset{Named: []string{"relative"}}}),
				query("ASK "+strings.Repeat("{", 100_000), "", none),
				query("SELECT * { ?s ?p ?o }", "xml", none),
				query(`ASK { ?s :p ?o FILTER REGEX("a", ?o) }`, "", none),
				query(`ASK { ?s :p ?o FILTER REGEX(?o, "((a{999}){999}){999}") }`, "", none),
				query("SELECT ?n { ?s :p ?o BIND("+strings.Repeat("9", 60_000)+
					" * STRLEN(?o) AS ?m) BIND(?m * ?m AS ?n) }", "", none),
				query("ASK { SERVICE <"+server.URL+"> {} }", "", none),
				update("INSERT", plain),
				update("CREATE GRAPH :g", plain),
				update("CLEAR DEFAULT; DROP GRAPH :absent", plain),
				load(strings.NewReader("<a> <b>"), rdf.Turtle),
				load(strings.NewReader("\x1f\x8b\x08 damaged"), ""),
				load(strings.NewReader(""), "nonsense"),
				errorOf(store.Load(ctx, relrdf.LoadOptions{Graph: "relative"})),
				errorOf(store.Load(ctx, relrdf.LoadOptions{Schema: own})),
				errorOf(store.Unload(ctx, 1)),
				errorOf(store.HasGraph(ctx, "relative")),
				store.Export(ctx, io.Discard, relrdf.ExportOptions{Format: rdf.Turtle}),
				store.Export(ctx, io.Discard, relrdf.ExportOptions{Format: rdf.RDFXML, Graph: relrdf.DefaultGraph}),
				errorOf(f.Store(ctx, "bad name")),
				errorOf(own.DDL("nonsense", "s")),
				errorOf(relrdf.Preset("nonsense")),
				errorOf(relrdf.ParseSchema("s", nil)),
				f.DropSchema(ctx, "triple"),
			},
			relrdf.ErrInUse: {f.DropSchema(ctx, "own")},
			relrdf.ErrMemory: {
				query("SELECT * "+grouped, "", relrdf.QueryOptions{Allow: allow, Memory: 1}),
				update("INSERT { :a :q ?n } WHERE "+grouped, relrdf.UpdateOptions{Allow: allow, Memory: 1}),
			},
			relrdf.ErrRemote: {
				query("ASK { SERVICE <"+server.URL+"> {} }", "", relrdf.QueryOptions{Allow: allow}),
				update("LOAD <"+server.URL+"/bad.ttl>", relrdf.UpdateOptions{Allow: allow}),
			},
			io.ErrClosedPipe: {
				load(iotest.ErrReader(io.ErrClosedPipe), rdf.Turtle),
				store.Export(ctx, closed, relrdf.ExportOptions{}),
			},
		}
		for want, errs := range cases {
			for i, err := range errs {
				for kind := range cases {
					if errors.Is(err, kind) != errors.Is(want, kind) {
						t.Errorf("case %d of %q: wrong about %q: %.200v", i, want, kind, err)
					}
				}
			}
		}
	})
}

func TestSchemaFaultsHavePaths(t *testing.T) {
	_, err := relrdf.ParseSchema("s.yaml",
		[]byte("name: bad name\na/b: 1\nrelations:\n  - name: R\n    attributes:\n      - type: nope:x\n"))
	failure, ok := errors.AsType[*relrdf.SchemaError](err)
	if !ok {
		t.Fatal(err)
	}
	lines := map[string]int{}
	for _, fault := range failure.Faults {
		lines[fault.Path] = fault.Line
	}
	if lines["/name"] != 1 || lines["/a~1b"] != 2 || lines["/relations/0/attributes/0/type"] != 6 {
		t.Errorf("got %+v", failure.Faults)
	}
}
