package tests

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func databaseWith(t *testing.T, backend testenv.Backend, script string) string {
	t.Helper()
	url := backend.NewURL(t)
	testenv.RunScript(t, url, script)
	return url
}

func backendNamed(name string) testenv.Backend {
	return testenv.Backends()[slices.IndexFunc(testenv.Backends(),
		func(b testenv.Backend) bool { return b.Name == name })]
}

func viewToArchive(t *testing.T, source, mapping string) *relrdf.Store {
	t.Helper()
	db, err := relrdf.Open(t.Context(), testenv.SQLite(t))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	store, err := db.CreateView(t.Context(), "v",
		relrdf.ViewOptions{Source: source, Base: "http://e/", Mapping: []byte(mapping)})
	if err != nil {
		t.Fatal(err)
	}
	return store
}

func archived(t *testing.T, source, mapping, query string) (dir string, warnings []string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "archive")
	summary, err := viewToArchive(t, source, mapping).Archive(t.Context(), dir,
		relrdf.ArchiveOptions{Query: query, Base: "http://e/"})
	if err != nil {
		t.Fatal(err)
	}
	return dir, summary.Warnings
}

func restored(t *testing.T, dir string, backend testenv.Backend) (url string, warnings []string) {
	t.Helper()
	url = backend.NewURL(t)
	summary, err := relrdf.Restore(t.Context(), dir, url)
	if err != nil {
		t.Fatal(err)
	}
	return url, summary.Warnings
}

// dumpTables describes a database in sorted lines, through the plain driver. With
// exact it has declared types, and values as they are stored. Without, it is the
// same for equal databases on any backend.
func dumpTables(t *testing.T, url string, exact bool) (lines []string) {
	t.Helper()
	db, err := backends.OpenReadOnly(url)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	tx, err := db.BeginRead(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = tx.Rollback() }()
	tables, err := foreign.InspectSchema(t.Context(), tx, "")
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range tables {
		var columns, cells []string
		for _, c := range table.Columns {
			column, cell := c.Name, db.Dialect().Quote(c.Name)
			switch name := db.Dialect().Name(); {
			case !exact:
				cell = strings.ReplaceAll(cmp.Or(c.Lexical.Read, "$0"), "$0", cell)
			case name == "sqlite":
				cell = fmt.Sprintf("typeof(%s) || quote(%[1]s) || hex(%[1]s)", cell)
			case name == "postgres":
				cell += "::text"
			}
			if exact {
				column += " " + c.Declared
			} else {
				column += " " + string(c.Kind)
			}
			if !c.Nullable {
				column += "!"
			}
			columns, cells = append(columns, column), append(cells, cell)
		}
		lines = append(lines, fmt.Sprintf("%s (%s) key %v", table.Name, strings.Join(columns, ", "), table.PrimaryKey))
		for _, key := range table.Uniques {
			lines = append(lines, fmt.Sprintf("%s unique %v", table.Name, key))
		}
		for _, key := range table.ForeignKeys {
			lines = append(lines, fmt.Sprintf("%s refers %v %s %v", table.Name, key.Columns, key.Table, key.References))
		}
		lines = append(lines, dumpRows(t.Context(), t, tx, table, cells)...)
	}
	slices.Sort(lines)
	return lines
}

func dumpRows(ctx context.Context, t *testing.T, tx *dialect.Tx, table *foreign.Table,
	cells []string) (lines []string) {
	t.Helper()
	values, targets := make([]sql.NullString, len(cells)), make([]any, len(cells))
	for i := range values {
		targets[i] = &values[i]
	}
	err := tx.Each(ctx, "SELECT "+strings.Join(cells, ", ")+" FROM "+table.Relation.SQL, nil,
		func(rows *sql.Rows) error {
			err, line := rows.Scan(targets...), table.Name+":"
			for _, value := range values {
				if !value.Valid {
					value.String = "NULL"
				}
				line += " " + value.String
			}
			lines = append(lines, line)
			return err
		})
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func sameDump(t *testing.T, got, want []string) {
	t.Helper()
	if slices.Sort(want); slices.Equal(got, want) {
		return
	}
	at := 0
	for at < len(got) && at < len(want) && got[at] == want[at] {
		at++
	}
	t.Errorf("%d lines for %d; they part at\n%q\nwant\n%q", len(got), len(want), got[at:min(at+3, len(got))],
		want[at:min(at+3, len(want))])
}

func refusedWith(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !errors.Is(err, relrdf.ErrInvalid) || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want a refusal with %s", err, part)
		}
	}
}

func editArchive(t *testing.T, dir, name string, edit func(string) string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name), []byte(edit(string(text))), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func reverseLines(text string) string {
	lines := slices.Collect(strings.Lines(text))
	slices.Reverse(lines)
	return strings.Join(lines, "")
}

func TestArchiveKeepsAwkwardValues(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		script, err := os.ReadFile("testdata/archive/" + strings.Replace(backend.Name, "mariadb", "mysql", 1) + ".sql")
		if err != nil {
			t.Fatal(err)
		}
		source := backend.NewURL(t)
		if backend.Name == "sqlserver" && testenv.IsBabelfish(t, source) {
			script = bytes.ReplaceAll(script, []byte("0x00ff"), []byte("NULL")) // it cannot spell bytes in hexadecimal
		}
		testenv.RunScript(t, source, string(script))
		dir, warnings := archived(t, source, "", "")
		editArchive(t, dir, "data.nt", reverseLines)
		editArchive(t, dir, "schema.nt", reverseLines)
		target, more := restored(t, dir, backend)
		warnings = slices.DeleteFunc(warnings,
			func(warning string) bool { return strings.Contains(warning, "the view cannot show") })
		if warnings = append(warnings, more...); len(warnings) > 0 {
			t.Errorf("warnings: %q", warnings)
		}
		sameDump(t, dumpTables(t, target, true), dumpTables(t, source, true))
	})
}

const portableTables = `
CREATE TABLE "dept; --" (code TEXT NOT NULL PRIMARY KEY, boss INTEGER REFERENCES person(id), "a""b$0" VARCHAR(4) UNIQUE);
CREATE TABLE person (id INTEGER NOT NULL PRIMARY KEY, dept TEXT REFERENCES "dept; --"(code), boss INTEGER REFERENCES person(id),
	pay DECIMAL(10,2), share NUMERIC, ratio DOUBLE, active BOOLEAN, born DATE, wakes TIME, seen DATETIME, photo BLOB);
CREATE TABLE visit (note TEXT);
INSERT INTO "dept; --" VALUES ('a', 2, 'é😀 '), ('A', 1, ''), ('á', NULL, NULL);
INSERT INTO person VALUES (1, 'a', 2, 12.5, 0.125, 0.1, 1, '2000-02-29', '06:30:00.25', '2020-01-02T03:04:05.5', x'00ff'),
	(2, 'A', 1, -3, 100000, 1e300, 0, '0001-01-01', '00:00:00', '2020-01-02 00:00:00', NULL);
INSERT INTO visit VALUES ('it''s \'), ('it''s \'), (NULL);`

func TestArchiveMovesBetweenBackends(t *testing.T) {
	source := databaseWith(t, backendNamed("sqlite"), portableTables)
	dir, _ := archived(t, source, "", "")
	want := dumpTables(t, source, false)
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		target, _ := restored(t, dir, backend)
		if backend.Name == "sqlserver" && testenv.IsBabelfish(t, target) {
			t.Skip("the restore has read its rows back; Babelfish cannot spell their bytes in hexadecimal for more")
		}
		sameDump(t, dumpTables(t, target, false), want)
		again, _ := archived(t, target, "", "")
		back, _ := restored(t, again, backendNamed("sqlite"))
		sameDump(t, dumpTables(t, back, false), want)

		_, err := relrdf.Restore(t.Context(), dir, target)
		refusedWith(t, err, `already has "dept; --"`)
		sameDump(t, dumpTables(t, target, false), want)
	})
}

func TestArchiveOfChinook(t *testing.T) {
	source := testenv.Chinook(t, backendNamed("postgres"))
	dir, _ := archived(t, source, "", "")
	want := dumpTables(t, source, false)
	if keys := 11 + 11; len(want) != 15607+keys {
		t.Fatalf("the sample has %d rows and keys", len(want))
	}
	for _, name := range []string{"sqlite", "mysql"} {
		t.Run(name, func(t *testing.T) {
			target, _ := restored(t, dir, backendNamed(name))
			sameDump(t, dumpTables(t, target, false), want)
		})
	}
}

func TestRestoreChangesNoValue(t *testing.T) {
	for _, test := range []struct{ from, column, value, to string }{
		{"sqlite", "INTEGER", "'many'", "postgres"},
		{"sqlite", "VARCHAR(2)", "'ab '", "mysql"},
		{"sqlite", "DECIMAL(5,2)", "1.239", "mariadb"},
		{"sqlite", "TEXT", "'a' || char(0)", "postgres"},
		{"sqlite", "DATE", "'2021-02-29'", "mysql"},
		{"sqlite", "DATETIME", "'2021-02-28 10:00:00.1234567'", "postgres"},
		{"sqlite", "DATETIME", "'2021-02-28 10:00:00.1234567'", "mariadb"},
		{"postgres", "numeric", "0.12345678901234567890123", "sqlite"},
		{"postgres", "float8", "'NaN'", "sqlite"},
		{"postgres", "date", "'infinity'", "mysql"},
		{"mysql", "BIGINT UNSIGNED", "18446744073709551615", "sqlite"},
	} {
		t.Run(test.from+" "+test.column+" to "+test.to, func(t *testing.T) {
			dir, _ := archived(t, databaseWith(t, backendNamed(test.from),
				`CREATE TABLE a (id INTEGER PRIMARY KEY); INSERT INTO a VALUES (1);
				CREATE TABLE b (id INTEGER PRIMARY KEY, v `+test.column+`); INSERT INTO b VALUES (1, NULL), (7, `+
					test.value+`)`), "", "")
			target := backendNamed(test.to).NewURL(t)
			_, err := relrdf.Restore(t.Context(), dir, target)
			refusedWith(t, err, `table "b", column "v", row "id"="7"`)
			if test.to != "sqlite" {
				sameDump(t, dumpTables(t, target, true), nil)
			} else if _, err := os.Stat(target); err == nil {
				t.Error("the file is left behind")
			}
		})
	}
}

func TestRestoreRefusesLongNames(t *testing.T) {
	dir, _ := archived(t, databaseWith(t, backendNamed("sqlite"), "CREATE TABLE a ("+strings.Repeat("n", 64)+" TEXT)"),
		"", "")
	_, err := relrdf.Restore(t.Context(), dir, testenv.Postgres(t))
	refusedWith(t, err, `table "a", column "nnn`, "63 bytes")
}

func TestRestoreLeavesOutBrokenForeignKeys(t *testing.T) {
	dir, _ := archived(t, databaseWith(t, backendNamed("sqlite"),
		"CREATE TABLE a (id INTEGER PRIMARY KEY, up INTEGER REFERENCES a); INSERT INTO a VALUES (1, 9)"), "", "")
	target, warnings := restored(t, dir, backendNamed("postgres"))
	sameDump(t, dumpTables(t, target, false), []string{"a (id integer!, up integer) key [id]", "a: 1 9"})
	if len(warnings) != 1 || !strings.Contains(warnings[0], "foreign key (up)") {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestRestoreLeavesOutForeignKeysOfLostCollations(t *testing.T) {
	dir, _ := archived(t, databaseWith(t, backendNamed("postgres"), `
CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
CREATE TABLE a (id varchar(5) COLLATE blind PRIMARY KEY, up varchar(5) COLLATE blind REFERENCES a);
INSERT INTO a VALUES ('x', 'X')`), "", "")
	if _, warnings := restored(t, dir, backendNamed("postgres")); len(warnings) != 1 ||
		!strings.Contains(warnings[0], "foreign key (up)") {
		t.Errorf("warnings: %q", warnings)
	}
}

const bookTables = `
CREATE TABLE author (id INTEGER NOT NULL PRIMARY KEY, name TEXT NOT NULL, alias TEXT, secret TEXT);
CREATE TABLE book (id INTEGER NOT NULL PRIMARY KEY, title TEXT NOT NULL, editor INTEGER REFERENCES author(id));
CREATE TABLE wrote (book INTEGER NOT NULL REFERENCES book(id), author INTEGER NOT NULL REFERENCES author(id), PRIMARY KEY (book, author));
CREATE TABLE loan (secret TEXT, days INTEGER);
INSERT INTO author VALUES (1, 'Ann', 'A', 'secret'), (2, 'Bo', NULL, 'secret');
INSERT INTO book VALUES (1, 'One', 1), (2, 'Two', 2);
INSERT INTO wrote VALUES (1, 1), (2, 1);
INSERT INTO loan VALUES ('secret', 7), ('secret', 7);`

const bookMapping = `tables:
  author: {class: Thing, template: "author/{id}", columns: {id: {hidden: true}, secret: {hidden: true}, name: name, alias: name}}
  book: {class: Thing, template: "book/{id}", columns: {title: {property: name, language: en}, editor: {hidden: true}}, foreignKeys: {editor: editor}}
  wrote: {link: {property: by, from: book}}
  loan: {hidden: true}
`

func TestArchiveFollowsMappingsAndQueries(t *testing.T) {
	const (
		author = "author (id integer!, name text!, alias text) key [id]"
		book   = "book (id integer!, title text!, editor integer) key [id]"
		wrote  = "wrote (book integer!, author integer!) key [book author]"
		editor = "book refers [editor] author [id]"
	)
	source := databaseWith(t, backendNamed("sqlite"), bookTables)
	for _, test := range []struct {
		name, mapping, query string
		want                 []string
		warning              string
	}{
		{name: "whole", mapping: bookMapping, want: []string{
			author, book, wrote, editor, "wrote refers [book] book [id]", "wrote refers [author] author [id]",
			"author: 1 Ann A", "author: 2 Bo NULL", "book: 1 One 1", "book: 2 Two 2", "wrote: 1 1", "wrote: 2 1",
		}},
		{name: "shared subjects", mapping: `{hideUnlisted: true, tables: {
			author: {template: "x/{id}", columns: {secret: {hidden: true}, name: name}}, book: {template: "x/{id}", columns: {title: name}}}}`,
			want: []string{author, book, editor, "author: 1 Ann A", "author: 2 Bo NULL", "book: 1 One 1",
				"book: 2 Two 2"}},
		{name: "rows", mapping: bookMapping, query: `SELECT * { ?b <name> "Two"@en ; <by> ?a }`,
			warning: "(editor) is left out", want: []string{
				author, book, wrote, "wrote refers [book] book [id]", "wrote refers [author] author [id]",
				"author: 1 Ann A", "book: 2 Two 2", "wrote: 2 1",
			}},
		{name: "triples", mapping: bookMapping, warning: "1 of the query's triples",
			query: `CONSTRUCT { <book/1> <name> "One"@en, "Uno" . <book/2> <editor> <author/2> . <author/2> a <Thing> } {}`,
			want: []string{
				"author (id integer!) key [id]", "book (id integer!, title text, editor integer) key [id]", editor,
				"author: 2", "book: 1 One NULL", "book: 2 NULL 2",
			}},
		{name: "rows without a key", query: "SELECT ?loan { ?loan a <loan> }",
			mapping: "tables: {loan: {columns: {secret: {hidden: true}}}}",
			want:    []string{"loan (days integer) key []", "loan: 7", "loan: 7"}},
		{name: "R2RML", mapping: `@prefix rr: <http://www.w3.org/ns/r2rml#> .
			<a> rr:logicalTable [rr:tableName "author"]; rr:subjectMap [rr:template "a/{id}"; rr:graph <g>];
				rr:predicateObjectMap [rr:predicate <name>; rr:objectMap [rr:column "name"]] .
			<b> rr:logicalTable [rr:sqlQuery "SELECT title FROM book"]; rr:subjectMap [rr:template "b/{title}"; rr:class <Book>] .`,
			want: []string{"author (id integer!, name text!) key [id]", "author: 1 Ann", "author: 2 Bo",
				"query (title text) key []", "query: One", "query: Two"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			dir, warnings := archived(t, source, test.mapping, test.query)
			if all := strings.Join(warnings, "\n"); !strings.Contains(all, test.warning) ||
				(all == "") != (test.warning == "") {
				t.Errorf("warnings: %q", warnings)
			}
			for _, name := range []string{"schema.nt", "data.nt"} {
				if text, err := os.ReadFile(filepath.Join(dir, name)); err != nil ||
					strings.Contains(string(text), "secret") {
					t.Errorf("%s has what the view hides: %v", name, err)
				}
			}
			target, _ := restored(t, dir, backendNamed("sqlite"))
			sameDump(t, dumpTables(t, target, false), test.want)
		})
	}
}

func TestArchiveOfPlainValuesIsTheExport(t *testing.T) {
	source := databaseWith(t, backendNamed("sqlite"), bookTables)
	dir, _ := archived(t, source, "", "")
	var export strings.Builder
	if err := viewToArchive(t, source, "").Export(t.Context(), &export, relrdf.ExportOptions{}); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(filepath.Join(dir, "data.nt"))
	if err != nil {
		t.Fatal(err)
	}
	sameDump(t, slices.Sorted(strings.Lines(string(data))), slices.Collect(strings.Lines(export.String())))
}

func TestArchiveRefusals(t *testing.T) {
	source := databaseWith(t, backendNamed("sqlite"), bookTables)
	store := viewToArchive(t, source, "")
	dir, _ := archived(t, source, "", "")
	_, err := store.Archive(t.Context(), dir, relrdf.ArchiveOptions{})
	refusedWith(t, err, "overwrites nothing")
	_, err = store.Restricted(nil).Archive(t.Context(), t.TempDir(), relrdf.ArchiveOptions{})
	if !errors.Is(err, relrdf.ErrForbidden) {
		t.Errorf("a restricted view is archived: %v", err)
	}
	for query, want := range map[string]string{
		"ASK {}": "ASK", "SELECT (1 AS ?n) {}": "other than rows", "SELECT ?s { ?s a ?s }": "selects no row",
	} {
		dir := filepath.Join(t.TempDir(), "new")
		_, err := store.Archive(t.Context(), dir, relrdf.ArchiveOptions{Query: query})
		refusedWith(t, err, want)
		if _, err := os.Stat(dir); err == nil {
			t.Errorf("%s leaves the folder behind", query)
		}
	}
	replace := func(old, new string) func(string) string {
		return func(text string) string { return strings.Replace(text, old, new, 1) }
	}
	for _, test := range []struct {
		file string
		edit func(string) string
		want string
	}{
		{"data.nt", func(text string) string { return text[strings.Index(text, "\n")+1:] }, "cut short"},
		{"data.nt", replace(`"Ann"`, `"Anne"`), "checksum"},
		{"schema.nt", replace(`"TEXT"`, `"BLOB"`), "checksum"},
		{"schema.nt", replace(`version> "1"`, `version> "2"`), `version "2"`},
		{"schema.nt", func(string) string { return "" }, "not the schema of an archive"},
	} {
		dir, _ := archived(t, source, "", "")
		editArchive(t, dir, test.file, test.edit)
		_, err := relrdf.Restore(t.Context(), dir, testenv.SQLite(t))
		refusedWith(t, err, test.file, test.want)
	}
}
