package tests

import (
	"database/sql"
	"fmt"
	"io"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const r2rmlHeader = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
	@prefix : <http://e/> .
`

// r2rmlOf maps one column of a table with the column id.
func r2rmlOf(table, object string) []byte {
	return fmt.Appendf(nil, `%s :M rr:logicalTable [%s]; rr:subjectMap [rr:template "http://e/{id}"];
		rr:predicateObjectMap [rr:predicate :p; rr:objectMap [%s]] .`, r2rmlHeader, table, object)
}

func connectTo(t *testing.T, url string) *sql.DB {
	t.Helper()
	db, err := backends.Open(url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db.SQL()
}

// schemaOf returns the name of a test database's own schema.
func schemaOf(t *testing.T, source string) (name string) {
	t.Helper()
	query := "SELECT current_schema()"
	if strings.HasPrefix(source, "mysql") {
		query = "SELECT DATABASE()"
	}
	if err := connectTo(t, source).QueryRowContext(t.Context(), query).Scan(&name); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestViewOfOtherSchemas(t *testing.T) {
	for _, name := range []string{"postgres", "mysql", "mariadb"} {
		t.Run(name, func(t *testing.T) {
			backend, f := backendNamed(name), newFixture(t, testenv.SQLite(t))
			empty, pets := backend.NewURL(t), schemaOf(t, databaseWith(t, backend, petTables))
			toys := schemaOf(t, databaseWith(t, backend, `CREATE TABLE pet (id INTEGER PRIMARY KEY, owner INTEGER,
				FOREIGN KEY (owner) REFERENCES `+pets+`.pet (id)); INSERT INTO pet VALUES (7, 1)`))
			_, err := f.CreateView(t.Context(), "v", relrdf.ViewOptions{Source: empty})
			f.refused(err, "has no table that this account can read; there are tables in the schemas")
			_, err = f.CreateView(t.Context(), "v",
				relrdf.ViewOptions{Source: empty, SourceSchemas: []string{pets, "misspelt"}})
			f.refused(err, `schema "misspelt" has no table`)

			f.exportsExactly(f.createView("one", relrdf.ViewOptions{Source: empty, SourceSchemas: []string{pets}}), "",
				petTriples)
			both := f.createView("both", relrdf.ViewOptions{
				Source: empty, SourceSchemas: []string{toys, pets},
				Mapping: []byte("tables: {" + toys + ".pet: {class: Toy}}"),
			})
			f.check(f.RefreshView(t.Context(), "both"))
			f.hasRows(both, fmt.Sprintf(`SELECT * { ?toy a <http://e/Toy> ; ?p [ <http://e/%s.pet#name> "Rex" ] }`,
				pets), 1)
			dir := t.TempDir()
			_, err = both.Archive(t.Context(), dir, relrdf.ArchiveOptions{})
			f.check(err)
			if summary, err := relrdf.Restore(t.Context(), dir, testenv.SQLite(t)); err != nil || summary.Rows != 3 ||
				len(summary.Warnings) > 0 {
				t.Errorf("restored %+v, %v", summary, err)
			}
		})
	}
}

func TestViewWithoutATableIsRefused(t *testing.T) {
	f, view, source := newPets(t, relrdf.ViewOptions{})
	_, err := f.CreateView(t.Context(), "w", relrdf.ViewOptions{Source: source, Mapping: []byte("hideUnlisted: true")})
	f.refused(err, "hides them all")
	testenv.RunScript(t, source, "ALTER TABLE pet RENAME TO animal")
	f.refused(f.RefreshView(t.Context(), "v"), `unless a refresh includes one of "animal"`)
	_, err = countRows(t, view, petAges)
	f.failsWith(err, relrdf.ErrSourceChanged)
}

func TestR2RMLTableNameWithADatabase(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), databaseWith(t, backendNamed("postgres"), petTables)
	parsed, err := url.Parse(source)
	f.check(err)
	in := func(database string) relrdf.ViewOptions {
		table := fmt.Sprintf(`rr:tableName "%s.%s.pet"`, database, schemaOf(t, source))
		return relrdf.ViewOptions{Source: source, Mapping: r2rmlOf(table, `rr:column "age"`)}
	}
	f.exportsExactly(f.createView("v", in(path.Base(parsed.Path))), "", ":1 :p 3 .")
	_, err = f.CreateView(t.Context(), "w", in("elsewhere"))
	f.refused(err, "is not in the source's database")
}

func TestDataErrorsNameTheirColumn(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		f := newFixture(t, testenv.SQLite(t))
		source := databaseWith(t, backend, `CREATE TABLE item (id INTEGER PRIMARY KEY, said VARCHAR(20));
			INSERT INTO item VALUES (1, '2001'), (2, 'not known')`)
		const table = `rr:tableName "item"`
		for i, c := range []struct {
			mapping []byte
			want    string
		}{
			{r2rmlOf(table, `rr:column "said"; rr:datatype xsd:integer`),
				`has "not known", which is not an xsd:integer`},
			{r2rmlOf(table, `rr:template "{said}"; rr:datatype xsd:decimal`),
				`has "not known", which is not an xsd:decimal`},
			{[]byte("tables: {item: {template: '{id}', columns: {said: {property: p, datatype: 'xsd:gYear'}}}}"),
				`has "not known"`},
			{r2rmlOf(table, `rr:column "said"; rr:termType rr:IRI`), "does not give an IRI"},
		} {
			view, want := f.createView(fmt.Sprint("v", i), relrdf.ViewOptions{Source: source, Mapping: c.mapping}),
				`the column "said" of the table "item" `+c.want
			f.refused(view.Export(t.Context(), io.Discard, relrdf.ExportOptions{}), want)
			queries := []string{"SELECT DISTINCT ?o { ?s ?p ?o }", "SELECT ?o { ?s <http://e/p> ?o } ORDER BY ?o"}
			if i < 2 {
				queries = append(queries, "SELECT ?s { ?s ?p ?o FILTER(?o > 5) }",
					"SELECT (SUM(?o) AS ?n) { ?s ?p ?o }")
			}
			for _, query := range queries {
				if _, err := countRows(t, view, query); err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("%s\n%s: %v", c.mapping, query, err)
				}
			}
			f.hasRows(view, "SELECT * { <http://e/1> <http://e/p> ?o }", 1)
		}
	})
}

func TestArchiveKeepsValuesThatAreNotOfTheirDatatype(t *testing.T) {
	source := databaseWith(t, backendNamed("sqlite"),
		"CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT); INSERT INTO t VALUES (1, '7'), (2, 'unknown'), (3, NULL)")
	for _, mapping := range []string{
		"tables: {t: {columns: {v: {datatype: xsd:integer}}}}",
		string(r2rmlOf(`rr:tableName "t"`, `rr:column "v"; rr:datatype xsd:integer`)),
	} {
		dir, warnings := archived(t, source, mapping, "")
		if len(warnings) != 1 || !strings.Contains(warnings[0], `cannot show "unknown"`) {
			t.Errorf("warnings: %q", warnings)
		}
		target, _ := restored(t, dir, backendNamed("sqlite"))
		sameDump(t, dumpTables(t, target, true), dumpTables(t, source, true))
	}
}

func TestR2RMLDefaultGraphFromAColumn(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		f := newFixture(t, testenv.SQLite(t))
		source := databaseWith(t, backend, `CREATE TABLE item (id INTEGER PRIMARY KEY, g VARCHAR(60));
			INSERT INTO item VALUES (1, 'http://www.w3.org/ns/r2rml#defaultGraph'), (2, 'http://e/g')`)
		mapping := r2rmlOf(`rr:tableName "item"`, `rr:column "id"]; rr:graphMap [rr:column "g"`)
		f.exportsExactly(f.createView("v", relrdf.ViewOptions{Source: source, Mapping: mapping}), "",
			":1 :p 1 . :g { :2 :p 2 }")
	})
}

func TestSQLiteKeysThatReadAlike(t *testing.T) {
	for declared, keys := range map[string][2]string{
		"DATETIME": {"'2026-01-01 10:00:00'", "'2026-01-01T10:00:00'"}, "TIME": {"'10:00'", "'10:00:00'"},
		"BOOLEAN": {"1", "'true'"}, "": {"5", "'5'"},
	} {
		f := newFixture(t, testenv.SQLite(t))
		source := databaseWith(t, backendNamed("sqlite"),
			"CREATE TABLE t (k "+declared+" PRIMARY KEY, a INT, b INT); INSERT INTO t VALUES ("+keys[0]+", 1, 1)")
		view := f.createView("v", relrdf.ViewOptions{Source: source})
		const pairs = "SELECT * { ?s <http://e/t#a> ?a ; <http://e/t#b> ?b }"
		f.hasRows(view, pairs, 1)
		testenv.RunScript(t, source, "INSERT INTO t VALUES ("+keys[1]+", 2, 2)")
		f.hasRows(view, pairs, 4)
		lines := slices.Sorted(strings.Lines(f.export("v", relrdf.ExportOptions{})))
		if all := len(lines); all != 6 || len(slices.Compact(lines)) != all {
			t.Errorf("%s: exported %q", declared, lines)
		}
		dir, _ := archived(t, source, "", "")
		target, _ := restored(t, dir, backendNamed("sqlite"))
		sameDump(t, dumpTables(t, target, true), dumpTables(t, source, true))
	}
}

func TestSQLiteRowsWithANullKey(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	source := databaseWith(t, backendNamed("sqlite"), `CREATE TABLE t (k TEXT PRIMARY KEY, n INT UNIQUE);
		CREATE TABLE u (id INTEGER PRIMARY KEY, n INT REFERENCES t (n)); INSERT INTO t VALUES ('a', 1)`)
	view := f.createView("v", relrdf.ViewOptions{Source: source})
	f.hasRows(view, "SELECT * { ?s a <http://e/t> }", 1)
	testenv.RunScript(t, source, "INSERT INTO t VALUES (NULL, 2), (NULL, 3); INSERT INTO u VALUES (1, 2)")
	f.hasRows(view, "SELECT * { ?s a <http://e/t> }", 3)
	const want = `<http://e/t/k=a> a :t; <http://e/t#k> "a"; <http://e/t#n> 1 . _:b a :t; <http://e/t#n> 2 . [] a :t; <http://e/t#n> 3 .
		<http://e/u/id=1> a :u; <http://e/u#id> 1; <http://e/u#n> 2; <http://e/u#ref-n> _:b .`
	f.exportsExactly(f.store("v"), "", want)
	description, err := view.DescribeView(t.Context())
	f.check(err)
	f.exportsExactly(f.createView("printed", relrdf.ViewOptions{Source: source, Mapping: []byte(description.R2RML)}),
		"", want)
	dir, _ := archived(t, source, "", "")
	target, _ := restored(t, dir, backendNamed("sqlite"))
	sameDump(t, dumpTables(t, target, true), dumpTables(t, source, true))
}

const tagTables = `CREATE TABLE tag (code TEXT PRIMARY KEY, n INTEGER UNIQUE, note TEXT);
	CREATE TABLE broader (a INTEGER REFERENCES tag (n), b INTEGER REFERENCES tag (n));
	INSERT INTO tag VALUES ('k', 1, 'one'), (NULL, 2, 'two'), (NULL, 3, 'three');
	INSERT INTO broader VALUES (1, 2), (2, 3), (3, 1), (1, 1)`

func TestLinksAndFiltersReachRowsWithANullKey(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), databaseWith(t, backendNamed("sqlite"), tagTables)
	view := f.createView("v", relrdf.ViewOptions{Source: source, Mapping: []byte("tables: {broader: {link: true}}")})
	f.hasRows(view, "SELECT * { ?s a <http://e/tag> FILTER isBlank(?s) }", 2)
	description, err := view.DescribeView(t.Context())
	f.check(err)
	printed := f.createView("printed", relrdf.ViewOptions{Source: source, Mapping: []byte(description.R2RML)})
	for _, v := range []*relrdf.Store{view, printed} {
		f.hasRows(v, "SELECT * { ?a <http://e/broader> ?b . ?a <http://e/tag#n> ?x . ?b <http://e/tag#n> ?y }", 4)
	}
}

func TestAPartHasRowsWithANullKey(t *testing.T) {
	source := databaseWith(t, backendNamed("sqlite"), tagTables)
	for query, want := range map[string][]string{
		"SELECT ?s { ?s <tag#n> ?n FILTER(?n < 3) }": {"tag: NULL 2 two", "tag: k 1 one"},
		"CONSTRUCT WHERE { ?s <tag#note> 'three' }":  {"tag: NULL three"},
	} {
		dir, _ := archived(t, source, "", query)
		target, _ := restored(t, dir, backendNamed("sqlite"))
		isDefinition := func(line string) bool { return !strings.HasPrefix(line, "tag:") }
		sameDump(t, slices.DeleteFunc(dumpTables(t, target, false), isDefinition), want)
	}
}

func TestSQLiteTextWithANul(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	source := databaseWith(t, backendNamed("sqlite"), `CREATE TABLE t (id INTEGER PRIMARY KEY, s TEXT);
		INSERT INTO t VALUES (1, 'aé' || char(0, 1) || 'cd')`)
	view := f.createView("v", relrdf.ViewOptions{Source: source})
	for _, test := range []string{
		"STRLEN(?s) = 6", `SUBSTR(?s, 5) = "cd"`, "STRLEN(SUBSTR(?s, 2, 3)) = 3", `STRENDS(?s, "cd")`,
		`!STRENDS(?s, "é")`,
		`STRSTARTS(?s, ?s)`, `STRENDS(?s, "")`, `STRAFTER(?s, "c") = "d"`, `STRLEN(STRBEFORE(?s, "c")) = 4`,
		`REGEX(?s, "cd$")`, `!REGEX(?s, "é$")`, `CONCAT(SUBSTR(?s, 1, 3), SUBSTR(?s, 4)) = ?s`,
	} {
		f.hasRows(view, "SELECT * { ?t <http://e/t#s> ?s FILTER("+test+") }", 1)
	}
}
