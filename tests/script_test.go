package tests

import (
	"bytes"
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// runInShell feeds a script to the database's own client, which goes on after errors.
// It returns what the client wrote to standard error.
func runInShell(t *testing.T, backend, address string, script []byte) string {
	t.Helper()
	var shell *exec.Cmd
	parsed, _ := url.Parse(address)
	switch backend {
	case "sqlserver":
		return runBatches(t, address, string(script))
	case "sqlite":
		shell = exec.Command(testenv.Program(t, "sqlite3"), "-init", os.DevNull, address)
	case "postgres":
		query := parsed.Query()
		options := "PGOPTIONS=-c search_path=" + query.Get("search_path") +
			" -c client_min_messages=warning -c standard_conforming_strings=off"
		query.Del("search_path")
		parsed.RawQuery = query.Encode()
		shell = exec.Command(testenv.Program(t, "psql"), "--no-psqlrc", parsed.String())
		shell.Env = append(os.Environ(), options, "PGCLIENTENCODING=LATIN1")
	default:
		password, _ := parsed.User.Password()
		shell = exec.Command(testenv.Program(t, "mysql", "mariadb"), "--no-defaults", "--force", "--protocol=tcp",
			"-h", parsed.Hostname(), "-P", parsed.Port(), "-u", parsed.User.Username(), parsed.Path[1:])
		shell.Env = append(os.Environ(), "MYSQL_PWD="+password)
	}
	var complaints strings.Builder
	shell.Stdin, shell.Stderr = bytes.NewReader(script), &complaints
	if err := shell.Run(); err != nil {
		fmt.Fprint(&complaints, err)
	}
	return complaints.String()
}

// runBatches stands in for sqlcmd.
func runBatches(t *testing.T, address, script string) (complaints string) {
	db, err := sql.Open("sqlserver", address)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	conn, err := db.Conn(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	for batch := range strings.SplitSeq(strings.TrimSuffix(script, "\nGO\n"), "\nGO\n") {
		if _, err := conn.ExecContext(t.Context(), batch); err != nil {
			complaints += fmt.Sprintf("%v: %.200s\n", err, batch)
		}
	}
	return complaints
}

// awkwardData has each native type, and text that means something to a shell.
func awkwardData() string {
	var text strings.Builder
	text.WriteString("PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n")
	words := []string{
		`'); DROP TABLE x; --`, `\\'; \\! echo`, `a\r\nb\n.quit\ngo\n\\q\nDELIMITER //\n`, `\u0000\u0001\u001A`,
		`:name $$ \"/* é😀`, ``, `NULL `, `\\`,
	}
	for i := range 40 {
		fmt.Fprintf(&text, `:s%d :text "%s"; :word "%[2]s"@en; :int 0%[1]d; :decimal %[1]d.%[1]d7; :double %[1]d.123456789012345e%[3]d; :flag %[4]v;
			:float "0.%[1]d1"^^xsd:float; :time "19%02[1]d-01-02T03:04:05.6Z"^^xsd:dateTime; :day "00%02[5]d-01-02"^^xsd:date; :link _:b%[5]d .
			:g { :s%[1]d <http://e/it's;--> -1.%[1]de-%[5]d, "%[2]s" }`+"\n", i, words[i%len(words)], i-20, i%2 == 0,
			i%25+1)
	}
	return text.String()
}

func TestScriptMakesTheStoreThatALoadMakes(t *testing.T) {
	const s, p, auto = "{name: s, position: sub}", "{name: p, position: pre}", "{name: o, position: obj, type: auto}"
	layouts := map[string]string{
		"vertical":  "{name: '%pre%', patterns: ['?s ?p ?o'], min_rows: 2, attributes: [" + s + ", " + auto + "]}",
		"clustered": "{name: Wide, cluster: auto, min_rows: 2, attributes: [" + s + ", " + auto + "]}",
		"objects":   "{name: 'To%obj%', patterns: ['?s ?p ?o'], min_rows: 9, attributes: [" + s + ", " + p + "]}",
	}
	data := awkwardData()
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		// The first script finds no catalog, and the others do.
		address := backend.NewURL(t)
		for name, relation := range layouts {
			layout, err := relrdf.ParseSchema(name, []byte("name: own\nrelations: ["+relation+"]"))
			if err != nil {
				t.Fatal(err)
			}
			var script bytes.Buffer
			options := relrdf.LoadOptions{Schema: layout, TrackSources: name == "objects"}
			summary, err := relrdf.WriteLoadSQL(t.Context(), &script, backend.Name, name, options, trigInput(data))
			if err != nil {
				t.Fatal(err)
			}
			if complaints := runInShell(t, backend.Name, address, script.Bytes()); complaints != "" {
				t.Fatalf("%s: %.2000s", name, complaints)
			}
			f := newFixture(t, address)
			f.sound(name)
			f.holds(name, trigQuads(t, data))
			loaded := f.load(name+"2", options, trigInput(data))
			if summary.New != loaded.New || summary.TablesCreated != loaded.TablesCreated ||
				summary.TablesCreated == 0 {
				t.Errorf("the script has %+v, and a load %+v", summary, loaded)
			}
			if got, want := f.viewDigest(name), f.viewDigest(name+"2"); got != want {
				t.Errorf("%s: the view holds %s, want %s", name, got, want)
			}
			result, err := f.store(name).Query(t.Context(),
				fixturePrefix+"SELECT * { ?s :decimal ?d; :int ?i FILTER (?d > 30 && ?i < 35) }", relrdf.QueryOptions{})
			f.check(err)
			rows := 0
			for _, err := range result.Rows() {
				f.check(err)
				rows++
			}
			if result.Close(); rows != 5 {
				t.Errorf("%s: the query has %d rows", name, rows)
			}

			// Run again, the script fails and harms nothing.
			if runInShell(t, backend.Name, address, script.Bytes()) == "" {
				t.Errorf("%s: the script ran twice", name)
			}
			if again := f.load(name, relrdf.LoadOptions{}, trigInput(`:s1 :int 01, 2 .`)); again.ID != 2 ||
				again.New != 1 {
				t.Errorf("%s: the next load gave %+v", name, again)
			}
			f.sound(name)
			f.check(f.DropStore(t.Context(), name))
			if left := f.sqlNames("rdf_" + name + "_"); left != 0 {
				t.Errorf("%s: %d tables and indexes outlived the store", name, left)
			}
		}
	})
}

// viewDigest sums up the rows of a store's view.
func (f fixture) viewDigest(store string) string {
	f.t.Helper()
	var rows, length int64
	db, measure := f.plainSQL(), "length"
	if db.Dialect().Name() == "sqlserver" {
		measure = "DATALENGTH"
	}
	f.check(db.SQL().QueryRow("SELECT count(*), sum("+measure+"(object)) FROM "+f.describe(store).SQLView).Scan(&rows,
		&length))
	return fmt.Sprint(rows, " rows of length ", length)
}

func TestScriptOfAFaultyFileIsEmpty(t *testing.T) {
	var script bytes.Buffer
	_, err := relrdf.WriteLoadSQL(t.Context(), &script, "postgres", "s", relrdf.LoadOptions{},
		trigInput(numberedTriples(5000)+"oops"))
	if err == nil || script.Len() > 0 {
		t.Errorf("got %d bytes and the error %v", script.Len(), err)
	}
}

func TestSQLiteScriptStopsAtAnError(t *testing.T) {
	var script bytes.Buffer
	f := newFixture(t, testenv.SQLite(t))
	_, err := relrdf.WriteLoadSQL(t.Context(), &script, "sqlite", "s", relrdf.LoadOptions{}, trigInput(":a :p :b ."))
	f.check(err)
	broken := strings.Replace(script.String(), `INSERT INTO "rdf_s__terms"`, `INSERT INTO "missing"`, 1)
	if complaints := runInShell(t, "sqlite", f.url, []byte(broken)); !strings.Contains(complaints, "missing") {
		t.Errorf("the shell said %q", complaints)
	}
	if names := f.sqlNames("rdf_s"); names > 0 {
		t.Errorf("the script committed %d tables and indexes without their terms", names)
	}
}
