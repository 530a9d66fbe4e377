package tests

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const damageSchema = `
name: damage
prefixes: {ex: 'http://e/'}
exclude: ['?s ex:secret ?o']
relations:
  - {name: Links, patterns: ['?s ex:knows ?o', '?s ex:likes ?o'],
     attributes: [{name: s, position: sub}, {name: p, position: pre}, {name: o, position: obj}]}
  - {name: Knows, patterns: ['?s ex:knows ?o'], attributes: [{name: s, position: sub}, {name: o, position: obj}]}
  - {name: Age, patterns: ['?s ex:age ?o'], attributes: [{name: s, position: sub}, {name: o, position: obj, type: 'xsd:integer'}]}
  - {name: Note, patterns: ['?s ex:note ?o'], attributes: [{name: s, position: sub}, {name: o, position: obj, type: 'xsd:string'}]}
  - {name: Card, attributes: [{name: s, position: sub, type: 'xsd:anyURI'},
     {name: nick, position: obj, predicate: 'ex:nick'}, {name: mail, position: obj, predicate: 'ex:mail'}]}
`

const damageData = `:a :knows :b, :c; :likes :c; :age 30, "old"; :note "hello"; :nick "Al"; :mail "a@e"; :other 7, :secret .
	:b :age "041"^^<http://www.w3.org/2001/XMLSchema#integer> . :g { :b :knows :c } :h { :c :likes :a }`

var (
	tableInSQL = regexp.MustCompile(`\{(\w+)\}`)
	termInSQL  = regexp.MustCompile(`@(\w+)`)
)

// runSQL runs statements in which {Name} is a table of the store s, and @a is
// the id of the IRI :a.
func (f fixture) runSQL(statements ...string) {
	f.t.Helper()
	db := f.plainSQL()
	for _, statement := range statements {
		statement = termInSQL.ReplaceAllString(statement, "(SELECT id FROM {_terms} WHERE lex = 'http://e/$1')")
		statement = tableInSQL.ReplaceAllString(statement, db.Dialect().Quote("rdf_s_${1}"))
		if _, err := db.SQL().ExecContext(f.t.Context(), statement); err != nil {
			f.t.Fatalf("%s: %v", statement, err)
		}
	}
}

// sound checks that Check finds nothing.
func (f fixture) sound(store string) {
	f.t.Helper()
	if faults, err := f.Check(f.t.Context(), store); err != nil || len(faults) > 0 {
		f.t.Fatalf("the check gave %v, %v", faults, err)
	}
}

func TestCheckFindsEachKindOfDamage(t *testing.T) {
	const inHeader = "UPDATE {_layout} SET body = replace(body, '%s', '%s') WHERE part = 'header'"
	cases := []struct{ name, sql, want string }{
		{"table", "DROP VIEW {_triples}; DROP TABLE {Age}", "rdf_s_Age: the table is missing"},
		{"dictionary", "DROP VIEW {_triples}; DROP TABLE {_terms}", "rdf_s__terms: the table is missing"},
		{"layout", "DROP TABLE {_layout}", "rdf_s__layout: the table is missing"},
		{"view", "DROP VIEW {_triples}", "rdf_s__triples: the view is missing"},
		{"column", "ALTER TABLE {Age} RENAME COLUMN o_lex TO other", "rdf_s_Age: a column is missing\n  o_lex"},
		{"index", "DROP INDEX {Knows__i2} ON {Knows}", "rdf_s_Knows: an index is missing\n  rdf_s_Knows__i2"},
		{"dictionary's index", "DROP INDEX {_terms_hash} ON {_terms}", "rdf_s__terms: an index is missing"},
		{"dangling id", "UPDATE {Knows} SET o = 999 WHERE o = @b",
			"rdf_s_Knows: an id is not in the dictionary\n  id 999 in the column o"},
		{"dangling source", "UPDATE {_sources} SET load_id = 0, o = 999 WHERE o = @b", "a quad of an update, with"},
		{"dangling graph", "UPDATE {Knows} SET g = 999 WHERE g <> 0", "id 999 in the column g"},
		{"lost term", "DELETE FROM {_terms} WHERE lex = 'Al'", "rdf_s_Card: an id is not in the dictionary"},
		{"lost fixed term", "DELETE FROM {_terms} WHERE lex = 'http://e/age'",
			"rdf_s_Age: the dictionary lacks a term"},
		{"hash", "UPDATE {_terms} SET hash = 1 WHERE lex = 'Al'", "a hash is wrong"},
		{"value", "UPDATE {_terms} SET dbl = 8 WHERE lex = '7'", "a term's kind or value does not agree"},
		{"term twice", "INSERT INTO {_terms} (id, hash, kind, tag, lex) SELECT 99, hash, kind, tag, lex FROM {_terms} WHERE lex = 'Al'",
			"a term is there twice\n  \"Al\""},
		{"id from the future", "UPDATE {_terms} SET id = 999 WHERE lex = 'Al'", "an id has not been given out"},
		{"spelling", "UPDATE {Age} SET o = 42 WHERE o = 41", "rdf_s_Age: a value does not fit its column"},
		{"pattern", "UPDATE {Links} SET p = @age WHERE p = @likes",
			"rdf_s_Links: a quad does not match the patterns of its relation (2 cases)"},
		{"excluded", "UPDATE {_remainder} SET p = @secret WHERE o = @secret", "the schema excludes a quad"},
		{"literal subject", "UPDATE {Note} SET s = (SELECT id FROM {_terms} WHERE lex = 'Al')",
			"a row is no RDF triple"},
		{"tag", "UPDATE {_remainder} SET relation = 77 WHERE relation = 3", "an unknown relation"},
		{"misplaced", "DELETE FROM {Knows} WHERE o = @b; INSERT INTO {_remainder} (relation, s, p, o, g) VALUES (2, @a, @knows, @b, 0)",
			"a quad belongs in its relation's table"},
		{"quad twice", "INSERT INTO {Note} (s, o, g) VALUES (@a, 'hello', 0)",
			"a quad is twice in the relation Note\n  <http://e/a> <http://e/note> \"hello\""},
		{"quad in a column and the remainder",
			"INSERT INTO {_remainder} (relation, s, p, o, g) SELECT 5, @a, @nick, nick, 0 FROM {Card}",
			"a quad is twice in the relation Card"},
		{"two wide rows", "INSERT INTO {Card} (s, g) VALUES ('http://e/a', 0)",
			"rdf_s_Card: a subject has two rows in one graph"},
		{"overlap", "UPDATE {Knows} SET o = @a WHERE o = @b",
			"a quad is missing from one of the relations that match it (2 cases)"},
		{"row count", "DELETE FROM {Age} WHERE o = 30",
			"rdf_s_Age: a count is wrong\n  all quads: 2 recorded, 1 found"},
		{"predicate count", "UPDATE {Links} SET p = @likes WHERE o = @b",
			`quads with the predicate "http://e/likes": 2 recorded, 3 found`},
		{"quad count", fmt.Sprintf(inHeader, `"quads":13`, `"quads":12`), "quads: 12 recorded, 13 found"},
		{"profile", "UPDATE {Links} SET o = (SELECT id FROM {_terms} WHERE lex = '7') WHERE o = @a",
			"rdf_s_Links: the statistics leave out a kind of term"},
		{"graph unlisted", "DELETE FROM {_graphs} WHERE id = @h", "a quad's graph is not in the list of graphs"},
		{"graph unnamed", "INSERT INTO {_graphs} (id) VALUES (999)", "rdf_s__graphs: an id is not in the dictionary"},
		{"graph unexpected", "UPDATE {Note} SET g = @g", "the layout says that none is"},
		{"history", "DELETE FROM {_loads}", "loads: 1 recorded, 0 found"},
		{"source lost", "DELETE FROM {_sources} WHERE p = @note",
			"a quad has no source\n  <http://e/a> <http://e/note>"},
		{"source stale", "INSERT INTO {_sources} (s, p, o, g, load_id) VALUES (@a, @a, @a, 0, 1)",
			"a source is kept for a quad that the store lacks"},
		{"source unknown", "UPDATE {_sources} SET load_id = 5 WHERE p = @note", "a source is no load of the history"},
		{"entry lost", "DELETE FROM relrdf_catalog_stores", "its catalog does not list them"},
		{"entry's schema", "UPDATE relrdf_catalog_stores SET schema_name = 'triple'",
			`the catalog gives the store the schema "triple"`},
		{"entry's backend", "UPDATE relrdf_catalog_stores SET backend = 'gone'", `backend "gone" does not exist`},
		{"schema lost", "DELETE FROM relrdf_catalog_schemas", "the catalog has lost the store's schema"},
		{"schema changed", "UPDATE relrdf_catalog_schemas SET definition = replace(definition, 'ex:age', 'ex:years')",
			"is not the one that the store has"},
	}
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		if backend.Name == "citus" {
			t.Skip("Citus refuses the subqueries with which the damage is done")
		}
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				t.Parallel()
				f := newFixture(t, backend.NewURL(t))
				if backend.Name == "duckdb" &&
					(strings.Contains(c.sql, "relrdf_catalog") || strings.Contains(c.sql, "DROP INDEX")) {
					t.Skip("DuckDB has no catalog of ours, and no indexes")
				}
				layout := f.schema(relrdf.ParseSchema("damage", []byte(damageSchema)))
				f.load("s", relrdf.LoadOptions{Schema: layout, TrackSources: true}, trigInput(damageData))
				f.sound("s")
				if backend.Name == "sqlite" || backend.Name == "postgres" {
					c.sql, _, _ = strings.Cut(c.sql, " ON {")
				}
				if backend.Name == "sqlserver" && c.name == "column" {
					c.sql = "DROP VIEW {_triples}; ALTER TABLE {Age} DROP COLUMN o_lex"
				}
				f.runSQL(strings.Split(c.sql, "; ")...)
				faults, err := f.Check(t.Context(), "s")
				if f.check(err); !strings.Contains(fmt.Sprint(faults), c.want) {
					t.Errorf("got the faults\n%v\nwant %q", faults, c.want)
				}
			})
		}
	})
}

func TestCheckBoundsItsReportAndIgnoresOtherTables(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		if _, err := f.Check(t.Context(), "s"); !errors.Is(err, relrdf.ErrNotFound) {
			t.Errorf("a missing store gave %v", err)
		}
		f.load("s", relrdf.LoadOptions{}, trigInput(numberedTriples(1500)))
		f.runSQL("CREATE TABLE {Unpublished} (s integer)", "INSERT INTO {Unpublished} VALUES (99999)")
		f.sound("s")

		f.runSQL("UPDATE {_terms} SET hash = id")
		faults, err := f.Check(t.Context(), "s")
		if len(faults) != 1 || faults[0].Count != 1501 || len(faults[0].Examples) != 10 {
			t.Errorf("got %v, %v", faults, err)
		}
		f.runSQL("UPDATE {_layout} SET body = '[' WHERE part = 'header'")
		_, err = f.Check(t.Context(), "s")
		f.refused(err, `the part "header" of its layout table is damaged`)
	})
}
