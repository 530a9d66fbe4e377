package foreign_test

import (
	"bytes"
	"database/sql"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

func keysOf(t *foreign.Table) string {
	return fmt.Sprint(t.PrimaryKey, t.Uniques, t.ForeignKeys)
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

var shop = []string{
	`CREATE TABLE "parent's" (b INT NOT NULL, a INT NOT NULL, code VARCHAR(9) NOT NULL UNIQUE, PRIMARY KEY (a, b))`,
	`CREATE TABLE child (id INTEGER PRIMARY KEY, x INT, y INT, FOREIGN KEY (y, x) REFERENCES "parent's" (a, b))`,
	`INSERT INTO "parent's" VALUES (1, 2, 'p'), (2, 1, 'q')`,
	`INSERT INTO child VALUES (1, 1, 2), (2, NULL, 2), (3, 2, 1)`,
}

func TestInspect(t *testing.T) {
	eachSource(t, func(t *testing.T, s *source) {
		s.exec(t, shop...)
		s.exec(t, "CREATE VIEW seen AS SELECT id FROM child", "CREATE TABLE relrdf_catalog_x (a INT)",
			"CREATE TABLE rdf_s__layout (a INT)", "CREATE TABLE rdf_s_terms (a INT)", "CREATE TABLE rdf_notes (a INT)")
		tables := s.tables(t)
		same(t, "tables", fmt.Sprint(slices.Sorted(maps.Keys(tables))), "[child parent's rdf_notes seen]")
		parent, child := tables["parent's"], tables["child"]
		if parent == nil {
			t.FailNow()
		}
		same(t, "parent", keysOf(parent), "[a b] [[code]] []")
		same(t, "child", keysOf(child), fmt.Sprintf("[id] [] [{[y x]  parent's [a b] %v}]", s.name != "sqlite"))
		same(t, "nullable", fmt.Sprint(child.Column("id").Nullable, child.Column("x").Nullable), "false true")
		same(t, "indexed", fmt.Sprint(parent.Column("a").Indexed, parent.Column("b").Indexed), "true false")
		same(t, "length", parent.Column("code").Length, 9)
		same(t, "views", fmt.Sprint(tables["seen"].IsView, child.IsView), "true false")

		for name, found := range map[string]bool{"parent's": true, "seen": true, "absent": false} {
			table := must(reading(t, s, func(tx *dialect.Tx) (*foreign.Table,
				error) {
				return foreign.InspectTable(t.Context(), tx, "", name)
			}))(t)
			same(t, name, table != nil && table.Name == name, found)
		}
		for _, query := range []string{"SELECT id, id FROM child", "SELECT absent FROM child"} {
			if _, err := s.query(t, query); err == nil {
				t.Errorf("%s is accepted", query)
			}
		}
		same(t, "a count", must(s.query(t, "SELECT COUNT(*) AS n FROM child;"))(t).Column("n").Kind, foreign.Integer)

		joined, children, parents := foreign.Join(s.reader.Dialect(), child, parent,
			[][2]string{{"y", "a"}, {"x", "b"}})
		q := selecting(joined, read("a", parents["code"].Name, parents["code"].Lexical))
		q.OrderBy[0].Expr = sqltree.Column{Table: "a", Name: children["id"].Name}
		s.expect(t, "join", q, "p", "q")
		same(t, "the join's key", fmt.Sprint(joined.PrimaryKey), "["+children["id"].Name+"]")
		same(t, "tables read", fmt.Sprint(must(s.printer.Print(q))(t).Tables), "[child parent's]")
	})
}

func TestFingerprint(t *testing.T) {
	retype := map[string]string{
		"postgres":  "ALTER TABLE child ALTER z TYPE VARCHAR(6)",
		"sqlserver": "ALTER TABLE child ALTER COLUMN z VARCHAR(6)",
		"mysql":     "ALTER TABLE child MODIFY z VARCHAR(6)", "mariadb": "ALTER TABLE child MODIFY z VARCHAR(6)",
		"sqlite": "ALTER TABLE child RENAME x TO w",
	}
	eachSource(t, func(t *testing.T, s *source) {
		s.exec(t, shop...)
		child, query := s.tables(t)["child"], must(s.query(t, "SELECT id FROM child"))(t)
		take := func(table *foreign.Table) string {
			return must(reading(t, s, func(tx *dialect.Tx) (string, error) {
				return foreign.Fingerprint(t.Context(), tx, []*foreign.Table{table})
			}))(t)
		}
		before := take(child)
		s.exec(t, "INSERT INTO child (id) VALUES (9)", "CREATE TABLE other (a INT)")
		same(t, "after other changes", take(child), before)
		for _, change := range []string{"ALTER TABLE child ADD z VARCHAR(5)", retype[s.name],
			"CREATE UNIQUE INDEX u ON child (id, z)"} {
			ofTable, ofQuery := take(child), take(query)
			if s.exec(t, change); take(child) == ofTable || take(query) == ofQuery {
				t.Errorf("%s goes unseen", change)
			}
		}
	})
}

func TestNumbered(t *testing.T) {
	eachSource(t, func(t *testing.T, s *source) {
		s.exec(t, "CREATE TABLE t (id INT, rowid VARCHAR(3))",
			"INSERT INTO t VALUES (1, 'a'), (1, 'a'), (2, 'A'), (3, NULL)", "CREATE VIEW v AS SELECT * FROM t")
		for _, table := range s.tables(t) {
			numbered, number := foreign.Numbered(s.reader.Dialect(), table)
			text := read("a", "rowid", table.Column("rowid").Lexical)
			for _, field := range []sqltree.Field{number.Lexical, number.Value} {
				q := selecting(numbered, text)
				on := sqltree.Eq(read("a", number.Name, field), read("b", number.Name, sqltree.Field{Read: field.Read}))
				q.From = append(q.From, sqltree.From{Relation: numbered.Relation, Alias: "b", On: on})
				s.expect(t, table.Name, q, "a", "a", "A", "NULL")
			}
		}
	})
}

func TestConstraintsThatDoNotHold(t *testing.T) {
	cases := map[string]struct {
		setup []string
		keys  map[string]string
	}{
		"sqlite": {[]string{
			"CREATE TABLE p (id TEXT PRIMARY KEY, a INT)", "CREATE UNIQUE INDEX partial ON p (a) WHERE a > 0",
			"CREATE UNIQUE INDEX computed ON p (abs(a))",
			"CREATE TABLE c (a REFERENCES P, b REFERENCES gone (x))", "CREATE VIEW broken AS SELECT * FROM gone",
		}, map[string]string{"p": "[id] [] []", "c": "[] [] [{[a]  p [id] false}]"}},
		"postgres": {[]string{
			"CREATE TABLE p (id int PRIMARY KEY, a int) PARTITION BY HASH (id)",
			"CREATE TABLE p0 PARTITION OF p FOR VALUES WITH (MODULUS 1, REMAINDER 0)",
			"CREATE TABLE guarded (id int PRIMARY KEY, a int)", "ALTER TABLE guarded ENABLE ROW LEVEL SECURITY",
			"CREATE UNIQUE INDEX ON guarded (a) WHERE a > 0", "CREATE UNIQUE INDEX ON guarded (abs(a))",
			"CREATE TABLE c (a int REFERENCES p, b int REFERENCES guarded, c int)",
			"CREATE TABLE u (id int PRIMARY KEY)", "ALTER TABLE c ADD FOREIGN KEY (c) REFERENCES u NOT VALID",
			"CREATE TABLE elder (id int PRIMARY KEY REFERENCES p)", "CREATE TABLE heir () INHERITS (elder)",
		}, map[string]string{
			"p": "[id] [] []", "guarded": "[id] [] []", "u": "[id] [] []", "heir": "[] [] []",
			"elder": "[] [] [{[id]  p [id] false}]",
			"c":     "[] [] [{[a]  p [id] true} {[b]  guarded [id] false} {[c]  u [id] false}]",
		}},
	}
	eachSource(t, func(t *testing.T, s *source) {
		s.exec(t, cases[s.name].setup...)
		got := map[string]string{}
		for name, table := range s.tables(t) {
			got[name] = keysOf(table)
		}
		same(t, "keys", fmt.Sprint(got), fmt.Sprint(cases[s.name].keys))
		if s.name == "sqlite" {
			same(t, "a key of text may be NULL", s.tables(t)["p"].Column("id").Nullable, true)
		}
	})
}

func TestOpenSourceLeavesAFileAlone(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "source.db")
	if _, err := backends.OpenReadOnly(path); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("a missing file gives %v", err)
	}
	plain := must(sql.Open("sqlite3", path))(t)
	must(plain.Exec("CREATE TABLE t (a)"))(t)
	_ = plain.Close()
	before := must(os.ReadFile(path))(t)
	db := must(backends.OpenReadOnly(path))(t)
	defer func() { _ = db.Close() }()
	must(db.SQL().Exec("SELECT rdf_as_text(a) FROM t"))(t)
	if _, err := db.SQL().Exec("INSERT INTO t VALUES (1)"); err == nil {
		t.Error("the source can be written")
	}
	if _, err := db.SQL().Exec("PRAGMA query_only = off; ATTACH ? AS again; INSERT INTO again.t VALUES (1)",
		path); err == nil {
		t.Error("the source can be written under another name")
	}
	same(t, "the file is unchanged", bytes.Equal(must(os.ReadFile(path))(t), before), true)
	same(t, "files", len(must(os.ReadDir(dir))(t)), 1)
}
