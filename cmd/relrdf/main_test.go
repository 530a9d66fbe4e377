package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

// shell runs command lines in an empty folder, with the examples at hand.
type shell struct {
	t        *testing.T
	examples string
	stdin    string
}

type outcome struct{ stdout, stderr string }

func newShell(t *testing.T, databaseURL string) shell {
	t.Helper()
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	t.Setenv("RELRDF_DB", databaseURL)
	return shell{t: t, examples: examples}
}

func (s shell) example(name string) string { return filepath.Join(s.examples, name) }

func (s shell) piping(text string) shell {
	s.stdin = text
	return s
}

func (s shell) write(name, text string) {
	s.t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

func (s shell) exits(want int, args ...string) outcome {
	s.t.Helper()
	var stdout, stderr strings.Builder
	if got := run(s.t.Context(), args, strings.NewReader(s.stdin), &stdout, &stderr); got != want {
		s.t.Fatalf("relrdf %q: exit %d, want %d\n%s", args, got, want, &stderr)
	}
	if want != 0 && (stdout.Len() > 0 || stderr.Len() == 0) {
		s.t.Errorf("relrdf %q failed with the output %q and the message %q", args, &stdout, &stderr)
	}
	return outcome{stdout.String(), stderr.String()}
}

func (s shell) ok(args ...string) outcome {
	s.t.Helper()
	return s.exits(0, args...)
}

// shows looks for each phrase in text, whatever the widths of its columns.
func (s shell) shows(text string, phrases ...string) {
	s.t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			s.t.Errorf("no %q in\n%s", phrase, text)
		}
	}
}

func (s shell) createdNothing() {
	s.t.Helper()
	if files, err := os.ReadDir("."); len(files) > 0 || err != nil {
		s.t.Errorf("the folder holds %v, %v", files, err)
	}
}

func TestLoadShowExportDrop(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := newShell(t, backend.NewURL(t))
		data := s.example("contacts.ttl")
		loaded := s.ok("load", data, "--schema", s.example("contacts.schema.yaml"))
		s.shows(loaded.stderr, "13 quads read, 13 new, 5 tables created.")
		if loaded.stdout != "" || strings.Contains(loaded.stderr, "\r") {
			t.Errorf("a load without a terminal printed %q", loaded)
		}
		s.shows(s.ok("store", "list").stdout, "default contacts (this database)")
		s.shows(s.ok("store", "show").stdout, "Quads: 13", "SQL view: rdf_default__triples",
			"Table rdf_default_Phone: 3 quads",
			"object: xsd:unsignedInt", "Remainder rdf_default__remainder: 3 quads", "ex: http://example.org/",
			"13 13 "+data)

		// The schema is now in the catalog, and flags may come first.
		exported := s.ok("export").stdout
		s.piping(exported).ok("--store", "copy", "load", "--format", "nq", "--schema", "contacts", "-")
		turtle := s.ok("export", "--store=copy", "--format=ttl").stdout
		rdftest.AssertIsomorphic(t, rdftest.Parse(t, rdf.Turtle, turtle), rdftest.ReadFile(t, data, ""))

		s.shows(s.exits(1, "load", data, "--schema", "triple").stderr, `created with the schema "contacts"`)
		s.shows(s.exits(1, "schema", "drop", "contacts").stderr, "copy, default")
		s.ok("store", "drop", "copy")
		s.ok("store", "drop", "--store", "default")
		s.ok("schema", "drop", "contacts")
		s.shows(s.exits(1, "export").stderr, `store "default" does not exist`)
	})
}

func TestGraphsAndStandardInput(t *testing.T) {
	s := newShell(t, "")
	s.piping("<s> <p> <o> .").ok("load", "-", "--base", "http://e/", "--graph", "http://e/g")
	quad := s.ok("export", "--db", "relrdf.db").stdout
	s.shows(quad, "<http://e/s> <http://e/p> <http://e/o> <http://e/g> .")
	s.shows(s.exits(1, "export", "--format", "nt").stderr, "has named graphs")
	s.shows(s.ok("export", "--format", "nt", "--graph", "http://e/g").stdout, "<http://e/o> .")
	s.shows(s.piping(quad).ok("load", "-").stderr, "1 quad read, 0 new, 1 duplicate.")
	s.shows(s.piping(quad).exits(1, "load", "-", "--format", "nt").stderr, "stdin:1:40: ")
	s.shows(s.exits(1, "load", "-", "--graph", "relative").stderr, "bad graph name")
}

func TestFaultsInFilesStartWithTheirPlace(t *testing.T) {
	s := newShell(t, "")
	s.write("bad.nt", "<http://e/s> <http://e/p> <http://e/o> .\n<http://e/s> <http://e/p> .\n")
	s.write("bad.yaml", "name: a\nrelations:\n  - {name: R, cluster: auto, colour: red}\n")
	for want, args := range map[string][]string{
		"bad.nt:2:27: ":   {"load", "bad.nt"},
		"bad.yaml:3:30: ": {"schema", "create", "bad.yaml"},
	} {
		if got := s.exits(1, args...).stderr; !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q first", got, want)
		}
	}
	s.exits(1, "store", "show")
}

func TestReadingAndMistakesCreateNoDatabase(t *testing.T) {
	s := newShell(t, "")
	for _, line := range []string{"export", "store list", "store show", "store drop x", "backend list",
		"backend show x", "backend drop x", "schema drop x"} {
		s.shows(s.exits(1, strings.Fields(line)...).stderr, `database "relrdf.db" does not exist`)
	}
	s.shows(s.exits(1, "load", "missing.ttl").stderr, "missing.ttl: no such file")
	s.shows(s.exits(1, "load", "-", "--schema", "verticle").stderr, "triple, vertical, hybrid, clustered")
	s.shows(s.exits(1, "schema", "show", "my schema.yaml").stderr, "my schema.yaml: no such file")
	s.shows(s.ok("schema", "list").stdout, "hybrid (preset)")
	s.shows(s.ok("schema", "show", "vertical").stdout, "min_rows: 1000")
	s.shows(s.ok("schema", "show", s.example("contacts.schema.yaml"), "--ddl", "postgres").stdout,
		`CREATE TABLE "rdf_default_Phone"`)
	s.shows(s.ok("load", "--help").stdout, "--schema")
	s.createdNothing()
}

func TestWrongUsage(t *testing.T) {
	s := newShell(t, "")
	for _, line := range []string{
		"", "lode", "store", "store nonsense", "load", "load - -", "load --nope x", "load - --format csv",
		"load - --db=",
		"export extra", "export --format csv", "store drop", "store show a --store b", "backend create x",
		"schema create", "schema create a --ontology b", "schema create a --exclude x",
		"schema show triple --ddl oracle",
	} {
		s.shows(s.exits(2, strings.Fields(line)...).stderr, "Usage: relrdf")
	}
	s.createdNothing()
}

func TestSchemaFromOntology(t *testing.T) {
	s := newShell(t, "")
	created := s.ok("schema", "create", "--ontology", s.example("planets.ontology.ttl"), "--exclude", ":discovered",
		"--exclude", "http://example.org/space/Star")
	if created.stdout != "planets.ontology\n" {
		t.Errorf("printed %q", created.stdout)
	}
	s.shows(s.ok("schema", "list").stdout, "planets.ontology")
	s.shows(s.ok("schema", "show", "planets.ontology").stdout, "name: ClassPlanet", `type: "xsd:integer"`)
	loaded := s.ok("load", s.example("planets.ttl"), "--schema", "planets.ontology").stderr
	s.shows(loaded, "97 new, 7 excluded by the schema")
	if strings.Contains(loaded, "remainder") {
		t.Errorf("every quad has a table, but the summary is %q", loaded)
	}
}

func TestBackends(t *testing.T) {
	s := newShell(t, testenv.SQLite(t))
	s.ok("backend", "create", "far", "far.db")
	s.ok("store", "create", "s", "--backend", "far", "--schema", "hybrid")
	t.Chdir(t.TempDir())
	s.ok("load", "--store", "s", s.example("planets.ttl"))
	s.createdNothing()
	s.shows(s.ok("backend", "list").stdout, "far.db")
	s.shows(s.ok("backend", "show", "far").stdout, "Stores: s")
	s.shows(s.ok("store", "show", "s").stdout, "Schema: hybrid", "Backend: far", "Quads: 104")
	s.exits(1, "backend", "drop", "far")
	s.ok("store", "drop", "s")
	s.ok("backend", "drop", "far")
}

// None of these URLs gets as far as a connection.
func TestPasswordsAreNeverPrinted(t *testing.T) {
	const url = "unsupported://user:hunter2@host/db"
	s := newShell(t, url)
	for _, got := range []outcome{
		s.ok("--help"),
		s.exits(1, "store", "list"),
		s.exits(1, "store", "list", "--db", "host=h password=hunter2"),
		s.exits(1, "load", url),
		s.exits(1, "backend", "create", url, "name", "--db", "x.db"),
		s.exits(1, "backend", "create", "name", url, "--db", "x.db"),
		s.exits(2, url),
		s.exits(2, "export", url),
	} {
		if strings.Contains(got.stdout+got.stderr, "hunter2") {
			t.Errorf("printed %q", got)
		}
	}
}

func TestInterruptWhileWaitingForInput(t *testing.T) {
	s := newShell(t, "")
	ctx, interrupt := context.WithCancel(t.Context())
	stdin, typing := io.Pipe()
	defer func() { _ = typing.Close() }()
	go func() {
		// The second write returns only once the load has taken the first.
		for range 2 {
			_, _ = io.WriteString(typing, "<http://e/s> <http://e/p> 1 .\n")
		}
		interrupt()
	}()
	var stderr strings.Builder
	if code := run(ctx, []string{"load", "-"}, stdin, io.Discard, &stderr); code != 1 ||
		stderr.String() != "relrdf: interrupted\n" {
		t.Errorf("exit %d: %s", code, &stderr)
	}
	s.exits(1, "store", "show")
}
