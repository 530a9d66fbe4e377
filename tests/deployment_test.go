package tests

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

// livesItsLife takes a new store through each kind of write, and drops it.
func (f fixture) livesItsLife() {
	f.t.Helper()
	c := f.richStore()
	c.keeps(relrdf.RelayoutOptions{Schema: f.eager("clustered")}, "eager-clustered", "")
	c.changes("DELETE DATA { :a :d 12.50 . :updated :n 7 }", 0, 2)
	if done, err := c.Unload(f.t.Context(), 2); err != nil || done.Deleted != 1 {
		f.t.Errorf("the unload gave %+v, %v", done, err)
	}
	c.answers("SELECT ?n { ?s :n ?n ; :d 0.1 }", "2")
	c.answers(`SELECT ?o { "text" :n* ?o }`, "text")
	c.answers(`SELECT ?o { :a :n ?n BIND(IRI(CONCAT("http://e/", "b")) AS ?s) ?s (:n|:d)+ ?o }`, "2", "0.1", "2", "0.1")
	_, err := c.Compact(f.t.Context())
	f.check(err)
	f.check(f.DropStore(f.t.Context(), "s"))
	f.check(f.DropSchema(f.t.Context(), "eager-clustered"))
}

func (f fixture) sqlText(url, query string) (text string) {
	f.t.Helper()
	f.check(testenv.OpenSQL(f.t, url).QueryRow(query).Scan(&text))
	return text
}

func TestBehindPgBouncer(t *testing.T) {
	const state = `SELECT concat_ws(' ', current_setting('jit'), current_setting('search_path'),
		current_setting('idle_in_transaction_session_timeout'), (SELECT count(*) FROM pg_prepared_statements),
		(SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()))`
	const unprepared = "&default_query_exec_mode=exec"
	direct := testenv.PostgresDatabase(t)
	testenv.RunScript(t, direct, `CREATE SCHEMA "My, rdf"; DO $$ BEGIN
		EXECUTE format('ALTER DATABASE %I SET idle_in_transaction_session_timeout = ''1h''', current_database());
		END $$`)
	for name, test := range map[string]struct{ settings, options, schema string }{
		"defaults":       {"", "", "public"},
		"refused option": {"", "&search_path=%22My,%20rdf%22,Public", "My, rdf"},
		"ignored options": {
			"ignore_startup_parameters = options", `&options=-c%20search_path%3D"My,%5C%20rdf"`, "My, rdf",
		},
	} {
		t.Run(name, func(t *testing.T) {
			const sessions = 4
			pooled := testenv.PgBouncer(t, direct,
				fmt.Sprintf("default_pool_size = %d\nserver_round_robin = 1\n%s", sessions, test.settings))
			f := newFixture(t, pooled+test.options)
			want := f.sqlText(direct+unprepared, state)
			f.livesItsLife()
			c := f.clientOf(":a :p 1, 2 .")
			var readers sync.WaitGroup
			for range 3 * sessions {
				readers.Go(func() {
					for range 5 {
						if rows, err := c.tryRows("SELECT ?o { :a :p ?o }"); err != nil || len(rows) != 2 {
							t.Errorf("got %q, %v", rows, err)
						}
					}
				})
			}
			readers.Wait()
			const schema = "SELECT schemaname FROM pg_tables WHERE tablename = 'rdf_s__terms'"
			if got := f.sqlText(direct, schema); got != test.schema {
				t.Errorf("the store is in the schema %q", got)
			}
			view := f.createView("v", relrdf.ViewOptions{Source: f.url, Mapping: []byte(`
				@prefix rr: <http://www.w3.org/ns/r2rml#> .
				[] rr:logicalTable [rr:sqlQuery "SELECT current_setting('jit') AS jit"]; rr:subject <http://e/a>;
					rr:predicateObjectMap [rr:predicate <http://e/jit>; rr:objectMap [rr:column "jit"]] .`)})
			client{fixture: f, Store: view}.answers("SELECT ?o { :a :jit ?o }", "off")
			for range sessions {
				if got := f.sqlText(pooled+unprepared, state); got != want {
					t.Errorf("another client of the pooler finds %q, want %q", got, want)
				}
			}
			f.check(f.DropStore(t.Context(), "v"))
			f.check(f.DropStore(t.Context(), "s"))
		})
	}
}

func TestUnderAPublicationOfAllTables(t *testing.T) {
	const publish = "CREATE PUBLICATION everything FOR ALL TABLES"
	t.Run("new store", func(t *testing.T) {
		f := newFixture(t, testenv.PostgresDatabase(t))
		testenv.RunScript(t, f.url, publish)
		f.livesItsLife()
	})
	t.Run("store without replica identities", func(t *testing.T) {
		f := newFixture(t, testenv.PostgresDatabase(t))
		c := f.richStore()
		testenv.RunScript(t, f.url, `DO $$ DECLARE name regclass; BEGIN
			FOR name IN SELECT oid FROM pg_class WHERE relreplident = 'f' LOOP
				EXECUTE format('ALTER TABLE %s REPLICA IDENTITY DEFAULT', name);
			END LOOP; END $$; `+publish)
		c.changes("DELETE DATA { :a :d 12.50 }", 0, 1)
		c.goesOn()
	})
}

// pause is an input that keeps its reader waiting.
type pause time.Duration

func (p pause) Read([]byte) (int, error) {
	time.Sleep(time.Duration(p))
	return 0, io.EOF
}

func TestOutlastsTheTimeoutOfIdleTransactions(t *testing.T) {
	const idle = 400 * time.Millisecond
	const timeout = "&idle_in_transaction_session_timeout=200"
	for name, through := range map[string]func(t *testing.T, url string) string{
		"direct": func(_ *testing.T, url string) string { return url },
		"pooled": func(t *testing.T, url string) string { return testenv.PgBouncer(t, url, "") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, through(t, testenv.Postgres(t)+timeout))
			f.backend("away", through(t, testenv.Postgres(t)+timeout))
			c := f.clientOf(":a :p 1 .")
			slow := io.MultiReader(strings.NewReader(fixturePrefix+":a :p 2 ."+strings.Repeat(" ", 1<<20)), pause(idle))
			f.load("s", relrdf.LoadOptions{}, relrdf.FromReader("slow", slow, rdf.Turtle))

			result := c.result("SELECT ?o { :a :p ?o }")
			time.Sleep(idle)
			var text strings.Builder
			if f.check(result.Write(&text, "csv")); strings.Count(text.String(), "\n") != 3 {
				t.Errorf("the slow reader got %q", &text)
			}
			dawdle := sync.OnceFunc(func() { time.Sleep(idle) })
			f.moves(relrdf.RelayoutOptions{Backend: new("away"), Progress: func(string, int64, int64) { dawdle() }})
			c.contains(":a :p 1, 2 .")
		})
	}
}

func TestStatementsFollowTheTypesOfColumns(t *testing.T) {
	t.Run("store", func(t *testing.T) {
		f := newFixture(t, testenv.Postgres(t))
		// Another handle makes the changes, so that this one keeps its connection.
		other := newFixture(t, f.url)
		options := relrdf.LoadOptions{Schema: f.eager("vertical")}
		for _, values := range [][]string{{"1", "2"}, {"1.5E0", "2.5E0"}} {
			other.load("s", options, trigInput(":a :p "+strings.Join(values, ", ")+" ."))
			c := client{fixture: f, Store: f.store("s")}
			c.answers("SELECT ?o { :a :p ?o }", values...)
			c.changes("INSERT DATA { :a :p "+values[0]+" }", 0, 0)
			f.check(other.DropStore(t.Context(), "s"))
		}
	})
	t.Run("table of a failed write", func(t *testing.T) {
		f := newFixture(t, testenv.Postgres(t))
		f.load("s", relrdf.LoadOptions{Schema: f.eager("vertical")}, trigInput(":a :q 1 ."))
		c := client{fixture: f, Store: f.store("s")}
		const copies = " } ; INSERT { :b :p ?o } WHERE { :a :p ?o }"
		_, err := c.tryUpdate("INSERT DATA { :a :p 1, 2" + copies + " ; DROP GRAPH :missing")
		f.refused(err, "missing")
		c.changes("INSERT DATA { :a :p 1.5E0, 2.5E0"+copies, 4, 0)
	})
	t.Run("view", func(t *testing.T) {
		f, source := newFixture(t, testenv.SQLite(t)), testenv.Postgres(t)
		testenv.RunScript(t, source, petTables)
		c := client{fixture: f, Store: f.createView("v", relrdf.ViewOptions{Source: source})}
		c.answers(petAges, "3")
		testenv.RunScript(t, source, "ALTER TABLE pet ALTER age TYPE bigint")
		c.answers(petAges, "3")
	})
}

func TestOnAStrictMySQL(t *testing.T) {
	archive, _ := archived(t, databaseWith(t, backendNamed("sqlite"), portableTables), "", "")
	options := map[string]string{"mysql": "--sql-require-primary-key", "mariadb": "--innodb-force-primary-key"}
	for name, keys := range options {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := testenv.StartServer(t, name, "--max-allowed-packet=4M", keys)
			summary, err := relrdf.Restore(t.Context(), archive, server.URL)
			f := newFixture(t, server.URL)
			f.check(err)
			if len(summary.Warnings) != 1 || !strings.Contains(summary.Warnings[0], `"visit"`) {
				t.Errorf("the warnings are %q", summary.Warnings)
			}
			const made = `SELECT CONCAT((SELECT count(*) FROM (SELECT DISTINCT v.* FROM visit v) d), ' of ', count(*),
				', keys: ', (SELECT count(*) FROM information_schema.key_column_usage
				WHERE referenced_table_schema = DATABASE())) FROM visit`
			if got := f.sqlText(server.URL, made); got != "2 of 3, keys: 3" {
				t.Errorf("the distinct visits are %s", got)
			}
			f.livesItsLife()
			f.exceedsOnePacket()
		})
	}
}

// exceedsOnePacket works with 7 MB of text, of which each term fits a packet.
func (f fixture) exceedsOnePacket() {
	const count = 100
	var data, values strings.Builder
	for i := range count {
		text := fmt.Sprintf(`"%d%s"`, i, strings.Repeat("x", 70_000))
		fmt.Fprintf(&data, ":s%d :text %s .\n", i, text)
		values.WriteString(text + " ")
	}
	data.WriteString(`:s1 :short "x", "y" .`)
	f.load("s", relrdf.LoadOptions{Schema: f.eager("vertical")}, trigInput(data.String()))
	c := client{fixture: f, Store: f.store("s")}
	want := fmt.Sprint(count)
	c.answers(`SELECT (COUNT(*) AS ?n) { VALUES ?t { `+values.String()+`} ?s :text ?t }`, want)
	c.answers(`SELECT (COUNT(*) AS ?n) { { SELECT ?l { ?a :text ?t BIND(LCASE(?t) AS ?l) } } ?s :text ?l }`, want)
	c.answers(`SELECT (MAX(STRLEN(?o)) AS ?n) { "x" (^:short|:text)* ?o }`, "70001")
	c.changes("DELETE WHERE { ?s :text ?t }", 0, count)
	long := `"` + strings.Repeat("x", 5<<20) + `"`
	_, err := c.tryUpdate("INSERT DATA { :a :text " + long + " }")
	f.refused(err, "max_allowed_packet")
	_, err = c.tryRows("SELECT ?s { ?s :short ?o FILTER(CONTAINS(" + long + ", ?o)) }")
	f.refused(err, "the database's limit on the size of a packet")
}

func TestDroppingABackendDropsTheCopyThatAMoveLeft(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	away := f.backend("away", testenv.Postgres(t))
	c := f.clientOf(":a :p 1 .")
	f.moves(relrdf.RelayoutOptions{Backend: new("away")})
	reader := c.result("SELECT ?o { :a :p ?o }")
	f.moves(relrdf.RelayoutOptions{Backend: new("")})
	if err := f.DropBackend(t.Context(), "away"); !errors.Is(err, relrdf.ErrInUse) {
		t.Errorf("while the copy is read, the drop gives %v", err)
	}
	reader.Close()
	if f.check(f.DropBackend(t.Context(), "away")); away.sqlNames("rdf_") > 0 {
		t.Error("the copy is still there")
	}
	c.contains(":a :p 1 .")
}
