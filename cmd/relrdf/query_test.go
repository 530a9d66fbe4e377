package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"unicode"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

const space = "PREFIX : <http://example.org/space/> "

func withPlanets(t *testing.T, test func(t *testing.T, s shell)) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := newShell(t, backend.NewURL(t))
		s.ok("load", s.example("planets.ttl"))
		test(t, s)
	})
}

// answers runs a query, and compares its CSV with lines.
func (s shell) answers(lines string, args ...string) {
	s.t.Helper()
	got := s.ok(append([]string{"query", "--format", "csv"}, args...)...)
	if strings.Join(strings.Fields(got.stdout), " ") != lines || got.stderr != "" {
		s.t.Errorf("query %q: got %q, want %s", args, got, lines)
	}
}

func TestExampleQueries(t *testing.T) {
	want := map[string]string{
		"largest-moons.rq":    "moon,planet,radius Ganymede,Jupiter,2634 Titan,Saturn,2575 Callisto,Jupiter,2410 Io,Jupiter,1822 Moon,Earth,1737",
		"moons-per-planet.rq": "planet,moons Mercury,0 Venus,0 Earth,1 Mars,2 Jupiter,4 Saturn,2 Uranus,1 Neptune,1",
		"discoveries-before-1800.rq": "body,name,discovered :Titan,Titan,1655-03-25 :Uranus,Uranus,1781-03-13 " +
			":Titania,Titania,1787-01-11 :Enceladus,Enceladus,1789-08-28",
		"sizes-by-class.rq": "class,bodies,smallest,mean,largest :Star,1,695700,695700.0,695700 :Planet,8,2440,24548.0,69911 :Satellite,11,6,1377.0,2634",
		"direct-and-indirect-orbits.rq": "body,name,days :Phobos,Phobos,0.32 :Deimos,Deimos,1.26 :Enceladus,Enceladus,1.37 :Io,Io,1.77 " +
			":Europa,Europa,3.55 :Triton,Triton,5.88 :Ganymede,Ganymede,7.15 :Titania,Titania,8.71 :Titan,Titan,15.95 :Callisto,Callisto,16.69 " +
			":Moon,Moon,27.32 :Mercury,Mercury,88.0 :Venus,Venus,224.7 :Earth,Earth,365.3 :Mars,Mars,687.0 :Jupiter,Jupiter,4333.0 " +
			":Saturn,Saturn,10760.0 :Uranus,Uranus,30690.0 :Neptune,Neptune,60190.0",
	}
	const moons = `:Sun :hasPlanet :Jupiter, :Saturn, :Uranus, :Neptune . :Jupiter :hasMoon :Io, :Europa, :Ganymede, :Callisto .
		:Saturn :hasMoon :Titan, :Enceladus . :Uranus :hasMoon :Titania . :Neptune :hasMoon :Triton .`
	withPlanets(t, func(t *testing.T, s shell) {
		if files, err := filepath.Glob(s.example("*.rq")); err != nil || len(files) != len(want)+1 {
			t.Fatalf("the examples are %v, %v", files, err)
		}
		for name, rows := range want {
			s.answers(strings.ReplaceAll(rows, " :", " http://example.org/space/"), "--file", s.example(name))
		}
		graph := s.ok("query", "--file", s.example("graph-of-moons.rq")).stdout
		rdftest.AssertIsomorphic(t, rdftest.Parse(t, rdf.Turtle, graph), rdftest.Parse(t, rdf.Turtle, space+moons))
	})
}

func TestQueryFormats(t *testing.T) {
	const rows, graph = space + "SELECT ?s { ?s :orbits :Earth }", space + "CONSTRUCT WHERE { ?s :orbits :Earth }"
	withPlanets(t, func(t *testing.T, s shell) {
		for format, phrase := range map[string]string{
			"": ":Moon", "table": ":Moon", "json": `"http://example.org/space/Moon"`,
			"xml": "<uri>http://example.org/space/Moon</uri>",
			"CSV": "s http://example.org/space/Moon", "tsv": "?s <http://example.org/space/Moon>",
		} {
			s.shows(s.ok("query", rows, "--format", format).stdout, phrase)
		}
		want := rdftest.Parse(t, rdf.Turtle, space+":Moon :orbits :Earth .")
		for name, format := range map[string]rdf.Format{"": rdf.Turtle, "ttl": rdf.Turtle, "nt": rdf.NTriples,
			"rdfxml": rdf.RDFXML, "jsonld": rdf.JSONLD} {
			rdftest.AssertIsomorphic(t, rdftest.Parse(t, format, s.ok("query", graph, "--format", name).stdout), want)
		}
		s.answers("false", space+"ASK { :Sun :orbits ?o }")
		s.shows(s.exits(exitUsage, "query", rows, "--format", "ttl").stderr,
			"the answer to SELECT cannot be written as ttl")
		s.shows(s.exits(exitUsage, "query", graph, "--format", "csv").stderr,
			"the answer to CONSTRUCT cannot be written as csv")
	})
}

func TestRequestSourcesAndBase(t *testing.T) {
	const query, base = "SELECT ?r { <Moon> <radius> ?r }", "--base=http://example.org/space/"
	withPlanets(t, func(_ *testing.T, s shell) {
		s.write("q.rq", query)
		s.answers("r 1737", query, base)
		s.answers("r 1737", "--file", "q.rq", base)
		s.piping(query).answers("r 1737", "-", base)
		s.piping(query).answers("r 1737", "--file", "-", base)
		s.shows(s.exits(exitFailure, "query", query).stderr, "query:1:13:", "base")

		// Files in one folder agree on what a relative IRI means.
		s.write("u.ru", "INSERT DATA { <Moon> <radius> 1 }")
		s.shows(s.ok("update", "--file", "u.ru").stderr, "1 inserted, 0 deleted")
		s.answers("r 1", "--file", "q.rq")
	})
}

func TestRequestMistakes(t *testing.T) {
	s := newShell(t, "")
	for command, request := range map[string]string{"query": "ASK {}", "explain": "ASK {}", "update": "CLEAR ALL"} {
		for _, args := range [][]string{{}, {request, request}, {request, "--file=f"}, {request, "--timeout=-1s"},
			{request, "--timeout=soon"}, {request, "--format=yaml"}} {
			s.exits(exitUsage, append([]string{command}, args...)...)
		}
		s.shows(s.exits(exitFailure, command, "--file", "missing.rq").stderr, "missing.rq: ")
		s.shows(s.exits(exitFailure, command, request).stderr, "relrdf.db")
	}
	s.createdNothing()
}

func TestSyntaxErrorShowsTheLine(t *testing.T) {
	s := newShell(t, "")
	s.ok("store", "create")
	for command, start := range map[string]string{"query": "SELECT *", "explain": "SELECT *",
		"update": "DELETE WHERE"} {
		text := start + " {\n  ?s ?p )\n}"
		s.write("faulty", text)
		for name, got := range map[string]outcome{
			strings.Replace(command, "explain", "query", 1): s.exits(exitFailure, command, text),
			"faulty":  s.exits(exitFailure, command, "--file", "faulty"),
			stdinName: s.piping(text).exits(exitFailure, command, "-"),
		} {
			lines := strings.Split(got.stderr, "\n")
			if len(lines) < 3 || !strings.HasPrefix(lines[0], name+":2:9: expected ") ||
				!strings.HasSuffix(lines[1], "?s ?p )") || strings.Index(lines[2], "^") != len(lines[1])-1 {
				t.Errorf("%s from %s:\n%s", command, name, got.stderr)
			}
		}
	}
}

func TestTimeout(t *testing.T) {
	const endless = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p . ?q ?r ?s }"
	withPlanets(t, func(_ *testing.T, s shell) {
		for _, args := range [][]string{{"query", endless}, {"explain", "--analyze", endless},
			{"update", space + "INSERT { :a :p ?n } WHERE { " + endless + " }"}} {
			s.shows(s.exits(exitFailure, append(args, "--timeout=200ms")...).stderr, "timeout: ", "stopped after 200ms")
		}
		s.answers("n 104", "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "--timeout=10m")
	})
}

func TestUpdateAndAllow(t *testing.T) {
	withPlanets(t, func(t *testing.T, s shell) {
		var requests atomic.Int64
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			requests.Add(1)
			w.Header().Set("Content-Type", "application/sparql-results+json")
			fmt.Fprint(w, `{"head":{"vars":["o"]},"results":{"bindings":[{"o":{"type":"literal","value":"far"}}]}}`)
		}))
		defer server.Close()
		service := "SELECT ?o { SERVICE <" + server.URL + "/sparql> { ?s ?p ?o } }"
		s.shows(s.exits(exitFailure, "query", service).stderr, "allow it with --allow")
		s.exits(exitFailure, "query", service, "--allow", server.URL+"/other")
		if requests.Load() > 0 {
			t.Error("the server saw a request that was not allowed")
		}
		s.answers("o far", service, "--allow", server.URL+"/other", "--allow", server.URL+"/sparql")

		s.write("pluto.ttl", space+":Pluto :orbits :Sun .")
		s.write("u.ru", space+"DELETE WHERE { ?s :orbits :Mars } ; LOAD <pluto.ttl>")
		s.shows(s.exits(exitFailure, "update", "--file", "u.ru").stderr, "operation 2: LOAD", "allow it with --allow")
		if got := s.ok("update", "--file", "u.ru", "--allow",
			"."); got != (outcome{stderr: "Updated store \"default\": 1 inserted, 2 deleted.\n"}) {
			t.Errorf("got %q", got)
		}
	})
}

func TestUnionDefaultGraphFlags(t *testing.T) {
	const count = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
	s := newShell(t, "")
	s.ok("store", "create", "union", "--union-default-graph")
	for _, store := range []string{"default", "union"} {
		s.ok("load", s.example("planets.ttl"), "--store", store, "--graph", "http://example.org/g")
	}
	s.answers("n 0", count)
	s.answers("n 104", count, "--union-default-graph")
	s.answers("n 104", count, "--store", "union")
	s.shows(s.ok("store", "show", "union").stdout, "Default graph: the union of all graphs")
}

func TestExplain(t *testing.T) {
	const people = "PREFIX ex: <http://example.org/> SELECT ?s { ?s a ex:Person }"
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := newShell(t, backend.NewURL(t))
		s.ok("load", s.example("contacts.ttl"), "--schema", s.example("contacts.schema.yaml"))
		explain := func(args ...string) (e relrdf.Explanation) {
			text := s.ok(append([]string{"explain", "--format", "json"}, args...)...).stdout
			if err := json.Unmarshal([]byte(text), &e); err != nil {
				t.Fatal(err)
			}
			if len(e.Statements) != 1 || e.Statements[0].Tables == nil || e.Statements[0].Parameters == nil ||
				e.Rules == nil || e.Residual == nil {
				t.Fatalf("not one statement, or a list is null or missing:\n%s", text)
			}
			s.shows(text, `"statements": [`, `"sql": "SELECT`, `"tables": [`, `"residual": []`)
			return e
		}
		if e := explain(people); !reflect.DeepEqual(e.Statements[0].Tables, []string{"rdf_default_ClassPerson"}) ||
			e.Run != nil {
			t.Errorf("got %+v", e)
		}
		if e := explain("ASK {}"); len(e.Statements[0].Tables) > 0 {
			t.Errorf("got %+v", e)
		}
		if e := explain(people, "--analyze"); e.Run.Rows != 3 || e.Statements[0].Run.Rows != 3 ||
			len(e.Statements[0].DatabasePlan) == 0 {
			t.Errorf("got %+v", e)
		}
		plan := strings.Join(explain(people, "--analyze").Statements[0].DatabasePlan, "\n")
		if !strings.ContainsFunc(plan, unicode.IsLetter) {
			t.Errorf("the database's plan is not text: %s", plan)
		}
		s.shows(s.ok("explain", people).stdout, "Plan Project ?s", "reads rdf_default_ClassPerson", "SQL SELECT")
		s.shows(s.ok("explain", people, "--analyze").stdout, "SQL (3 rows in ", "Database plan", "Answer 3 rows in ")
	})
}
