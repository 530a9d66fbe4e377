package tests

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/generate"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

const (
	rdb2rdfVocabulary = "http://purl.org/NET/rdb2rdf-test#"
	rdb2rdfBase       = "http://example.com/base/"
)

// rdb2rdfException names tests that cannot pass, as a pattern of backend/suite/test.
type rdb2rdfException struct{ tests, reason string }

var rdb2rdfExceptions = []rdb2rdfException{
	{`(sqlite|mysql|mariadb)/.*/R2RMLTC0002f`,
		"the case of a column's name never matters, so the name that should be wrong is right"},
	{`sqlite/.*TC0018a?`, "SQLite does not pad a CHAR"},
	{`(mysql|mariadb)/.*TC0018a?`, "the server strips the padding from a CHAR"},
}

// rdb2rdfCase has paths. It has no mapping for the Direct Mapping, and no output if it must fail.
type rdb2rdfCase struct{ name, script, mapping, output string }

func TestViewConformanceW3C(t *testing.T) {
	cases := rdb2rdfCases(t)
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		if backend.Name == "sqlserver" {
			t.Skip("the suites' SQL is not SQL Server's")
		}
		backend.NewURL(t) // without a server, skips here: a subtest cannot skip its parent
		t.Parallel()
		f := newFixture(t, testenv.SQLite(t))
		sources := rdb2rdfSources{t, backend, map[string]string{}}
		passed := 0
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				err := c.run(fixture{f.DB, t, f.url}, sources)
				listed := slices.IndexFunc(rdb2rdfExceptions, func(e rdb2rdfException) bool {
					return regexp.MustCompile("^" + e.tests + "$").MatchString(backend.Name + "/" + c.name)
				})
				switch {
				case listed >= 0 && err == nil:
					t.Error("passes, but is listed as an exception")
				case listed >= 0:
					t.Logf("%s: %v", rdb2rdfExceptions[listed].reason, err)
				case err != nil:
					t.Error(err)
				default:
					passed++
				}
			})
		}
		t.Logf("%d of %d pass", passed, len(cases))
	})
}

func rdb2rdfCases(t *testing.T) (cases []rdb2rdfCase) {
	manifests, err := filepath.Glob(testenv.Suite(t, "rdb2rdf", "w3c", "*", "manifest.ttl"))
	if err != nil {
		t.Fatal(err)
	}
	later := testenv.Suite(t, "rdb2rdf", "kg-construct", "manifest.ttl")
	for _, manifest := range append(manifests, later) {
		graph := rdftest.NewGraph(rdftest.ReadFile(t, manifest, ""))
		for _, kind := range []string{"DirectMapping", "R2RML"} {
			for _, test := range graph.Subjects(rdf.RDFType, rdf.NewIRI(rdb2rdfVocabulary+kind)) {
				value := func(node rdf.Term, property string) string {
					return graph.Object(node, rdb2rdfVocabulary+property).Value
				}
				id := graph.Object(test, "http://purl.org/dc/elements/1.1/identifier").Value +
					graph.Object(test, "http://purl.org/dc/terms/identifier").Value
				suite, files, scripts := "w3c", filepath.Dir(manifest), filepath.Dir(manifest)
				if manifest == later {
					suite, files, scripts = "kg-construct", filepath.Join(files, id), filepath.Join(files, "databases")
				}
				c := rdb2rdfCase{name: suite + "/" + id, script: filepath.Join(scripts,
					value(graph.Object(test, rdb2rdfVocabulary+"database"), "sqlScriptFile"))}
				if kind == "R2RML" {
					c.mapping = filepath.Join(files, value(test, "mappingDocument"))
				}
				if value(test, "hasExpectedOutput") == "true" {
					c.output = filepath.Join(files, value(test, "output"))
				}
				cases = append(cases, c)
			}
		}
	}
	if want := 24 + 63 + 62; len(cases) != want {
		t.Fatalf("found %d tests, want %d", len(cases), want)
	}
	return cases
}

// readVariant reads a file, or the suite's edition of it for a backend.
func readVariant(t *testing.T, path, backend string) []byte {
	t.Helper()
	suffix := map[string]string{"postgres": "-postgresql", "mysql": "-mysql", "mariadb": "-mysql"}[backend]
	extension := filepath.Ext(path)
	text, err := os.ReadFile(strings.TrimSuffix(path, extension) + suffix + extension)
	if errors.Is(err, os.ErrNotExist) {
		text, err = os.ReadFile(path)
	}
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// rdb2rdfSources makes each database once.
type rdb2rdfSources struct {
	t       *testing.T
	backend testenv.Backend
	urls    map[string]string
}

var (
	dropTable     = regexp.MustCompile(`DROP TABLE IF EXISTS [^;]*;`)
	binaryLiteral = regexp.MustCompile(`X'([0-9A-F]+)'`)
)

// url respells only what a backend's SQL has other words for.
func (s rdb2rdfSources) url(t *testing.T, path string) (string, error) {
	if url, found := s.urls[path]; found {
		return url, nil
	}
	script := dropTable.ReplaceAllString(string(readVariant(t, path, s.backend.Name)), "")
	switch s.backend.Name {
	case "postgres":
		script = binaryLiteral.ReplaceAllString(strings.ReplaceAll(script, "VARBINARY(200)", "BYTEA"), `'\x$1'`)
	case "sqlite":
		script = withConstraintsLast(script)
	case "mysql", "mariadb":
		script = strings.ReplaceAll(script, " TIMESTAMP", " DATETIME") // its TIMESTAMP has a zone
		script = "SET sql_mode = 'ANSI,STRICT_ALL_TABLES'; ALTER DATABASE CHARACTER SET utf8mb4; " + script
	}
	url := s.backend.NewURL(s.t)
	db := testenv.OpenSQL(t, url)
	if _, err := db.Exec(script); err != nil {
		return "", fmt.Errorf("making the database: %w", err)
	}
	s.urls[path] = url
	return url, nil
}

var (
	createTable     = regexp.MustCompile(`(?s)CREATE TABLE ("[^"]+") ?\(.*?\);`)
	tableConstraint = regexp.MustCompile(`(?m)^\s*((?:PRIMARY KEY|UNIQUE|FOREIGN KEY).*),\s*$`)
	addConstraint   = regexp.MustCompile(`ALTER TABLE ("[^"]+") ADD (.*);`)
)

// withConstraintsLast moves each table's constraints to the one place where SQLite takes them.
func withConstraintsLast(script string) string {
	added := map[string]string{}
	for _, match := range addConstraint.FindAllStringSubmatch(script, -1) {
		added[match[1]] += ", " + match[2]
	}
	return createTable.ReplaceAllStringFunc(addConstraint.ReplaceAllString(script, ""), func(table string) string {
		constraints := added[createTable.FindStringSubmatch(table)[1]]
		for _, match := range tableConstraint.FindAllStringSubmatch(table, -1) {
			constraints += ", " + match[1]
		}
		return strings.TrimSuffix(tableConstraint.ReplaceAllString(table, ""), ");") + constraints + ");"
	})
}

func (c rdb2rdfCase) run(f fixture, sources rdb2rdfSources) error {
	source, err := sources.url(f.t, c.script)
	if err != nil {
		return err
	}
	options := relrdf.ViewOptions{Source: source, Base: rdb2rdfBase}
	if c.mapping != "" {
		options.Mapping, options.MappingName = readVariant(f.t, c.mapping, sources.backend.Name),
			filepath.Base(c.mapping)
	}
	got, printed, err := exportOfNewView(f, options)
	switch {
	case c.output == "" && err == nil:
		return fmt.Errorf("got %d quads, want an error", len(got))
	case c.output == "":
		f.t.Log("refused: ", err)
		return nil
	case err != nil:
		return err
	}
	want := slices.Compact(slices.SortedFunc(slices.Values(rdftest.ReadFile(f.t, c.output, rdb2rdfBase)),
		func(a, b rdf.Quad) int {
			return strings.Compare(a.String(), b.String())
		}))
	// This holds even for a test that is listed as an exception.
	options.Mapping, options.MappingName = []byte(printed), "printed.ttl"
	again, _, err := exportOfNewView(f, options)
	if err == nil {
		err = generate.CheckQuads(again, got)
	}
	if err != nil {
		f.t.Errorf("the view printed as R2RML: %v\n%s", err, printed)
	}
	return generate.CheckQuads(got, want)
}

func exportOfNewView(f fixture, options relrdf.ViewOptions) (quads []rdf.Quad, r2rml string, err error) {
	ctx := f.t.Context()
	view, err := f.CreateView(ctx, "view", options)
	if err != nil {
		return nil, "", err
	}
	defer func() { f.check(f.DropStore(ctx, "view")) }()
	description, err := view.DescribeView(ctx)
	f.check(err)
	var document strings.Builder
	if err := view.Export(ctx, &document, relrdf.ExportOptions{Format: rdf.NQuads}); err != nil {
		return nil, "", err
	}
	return rdftest.Parse(f.t, rdf.NQuads, document.String()), description.R2RML, nil
}
