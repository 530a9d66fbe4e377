package tests

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/rdf"
)

func (f fixture) catalog() *catalog.Catalog { return (*engine.Engine)(f.DB).Catalog() }

func (f fixture) accounts() *access.State {
	f.t.Helper()
	state, err := access.New(f.catalog()).State(f.t.Context())
	f.check(err)
	return state
}

// furnish gives a store all that the catalog can keep for it, and returns the secret of a token of its user ann.
func (f fixture) furnish(store string) (secret string) {
	f.t.Helper()
	ctx, accounts := f.t.Context(), access.New(f.catalog())
	f.check(accounts.CreateUser(ctx, "ann", "", false))
	f.check(accounts.Grant(ctx, access.Grant{User: "ann", Store: store, Role: access.Read, Graphs: []string{"http://e/g"}}))
	f.check(accounts.SetPublic(ctx, store, true))
	_, secret, err := accounts.CreateToken(ctx, "ann", "für <CI>", time.Hour)
	f.check(err)
	f.check(f.catalog().ChangeAccounts(ctx, func(e *catalog.Editor) error {
		return e.SaveQuery(migrations.SavedQuery{Store: store, Owner: "ann", Name: "all 😀", Text: "ASK {} \n"})
	}))
	client{fixture: f, Store: f.store(store)}.rows("SELECT ?recorded { ?recorded :n 2 }")
	return secret
}

// richCatalog has a value in every column of the catalog. Its store s is richStore's, and far is on another backend.
func (f fixture) richCatalog() (secret string) {
	f.t.Helper()
	ctx := f.t.Context()
	f.richStore()
	secret = f.furnish("s")
	f.check(access.New(f.catalog()).CreateUser(ctx, "root", "only for this test", true))
	f.backend("away", testenv.SQLite(f.t))
	far, err := f.CreateStore(ctx, "far", relrdf.StoreOptions{Backend: "away", Schema: f.eager("clustered")})
	f.check(err)
	f.load("far", relrdf.LoadOptions{}, trigInput(`:a :n 1 ; :m "x" . :b :n 2 ; :m "y" . :c :n 3 ; :m [] .`))
	f.check(far.RecordWorkload(ctx, false))
	source := fixture{t: f.t, url: testenv.SQLite(f.t)}
	_, err = source.plainSQL().SQL().Exec("CREATE TABLE pet (id INTEGER PRIMARY KEY); INSERT INTO pet VALUES (7)")
	f.check(err)
	f.createView("pets", relrdf.ViewOptions{Source: source.url, Base: "http://e/", WithSchema: true, Entailment: "rdfs",
		MappingName: "pets.ttl", Mapping: []byte(`PREFIX rr: <http://www.w3.org/ns/r2rml#> <urn:m> rr:logicalTable
			[ rr:tableName "pet" ] ; rr:subjectMap [ rr:template "http://e/{id}" ; rr:class <http://e/Pet> ] .`)})
	return secret
}

// rowsOfCatalog returns the rows as sorted text, without what a restore changes.
func (f fixture) rowsOfCatalog() []string {
	f.t.Helper()
	all, err := f.catalog().Contents(f.t.Context())
	f.check(err)
	var rows []string
	for _, list := range reflect.ValueOf(all).Fields() {
		for _, row := range list.Seq2() {
			if backend, ok := row.Interface().(migrations.Backend); ok && backend.Name == "duckdb" {
				continue
			}
			for field, value := range row.Fields() {
				if moment, ok := value.Interface().(time.Time); ok {
					value = reflect.ValueOf(moment.UnixMicro())
				} else if moment, ok := value.Interface().(*time.Time); ok && moment != nil {
					value = reflect.ValueOf(moment.UnixMicro())
				}
				if field.Name != "SessionKey" && field.Name != "Backend" {
					rows = append(rows, fmt.Sprint(row.Type(), " ", row.Field(0), " ", field.Name, " ", value))
				}
			}
		}
	}
	slices.Sort(rows)
	return rows
}

func (f fixture) backup() string {
	f.t.Helper()
	dir := filepath.Join(f.t.TempDir(), "backup")
	_, err := f.Backup(f.t.Context(), dir, relrdf.BackupOptions{})
	f.check(err)
	return dir
}

// restoreAt restores a backup as newFixture lays a database out.
func restoreAt(ctx context.Context, path, url string, options relrdf.RestoreOptions) (relrdf.BackupSummary, error) {
	if file, isDuckDB := strings.CutPrefix(url, "duckdb:"); isDuckDB {
		options.Backends, options.StoresOn, url = map[string]string{"duckdb": url}, "duckdb", file+".catalog"
	}
	return relrdf.RestoreBackup(ctx, path, url, options)
}

func restoredFrom(t *testing.T, path, url string) fixture {
	t.Helper()
	if _, err := restoreAt(t.Context(), path, url, relrdf.RestoreOptions{}); err != nil {
		t.Fatal(err)
	}
	return newFixture(t, url)
}

func (f fixture) isSound(stores ...string) {
	f.t.Helper()
	for _, store := range stores {
		if faults, err := f.Check(f.t.Context(), store); err != nil || len(faults) > 0 {
			f.t.Errorf("the check of %s gives %v, %v", store, faults, err)
		}
	}
}

func (f fixture) on(store string) client { return client{fixture: f, Store: f.store(store)} }

func TestTheRichCatalogFillsEveryColumn(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.richCatalog()
	f.backup() // That saves the workload.
	all, err := f.catalog().Contents(t.Context())
	f.check(err)
	for table, list := range reflect.ValueOf(all).Fields() {
		for column := range table.Type.Elem().Fields() {
			filled := false
			for _, row := range list.Seq2() {
				filled = filled || !row.FieldByName(column.Name).IsZero()
			}
			if !filled {
				t.Errorf("no test shows that %s.%s is restored", table.Name, column.Name)
			}
		}
	}
}

func TestEverythingComesBackOnEveryBackend(t *testing.T) {
	original := newFixture(t, testenv.SQLite(t))
	secret := original.richCatalog()
	dir := original.backup()
	rows := original.rowsOfCatalog()
	want := map[string][]any{"s": original.on("s").belongings(), "far": original.on("far").belongings()}
	equalsOriginal := func(f fixture) {
		f.t.Helper()
		if got := f.rowsOfCatalog(); !slices.Equal(got, rows) {
			f.t.Errorf("the catalog has\n%s\nand had\n%s", strings.Join(got, "\n"), strings.Join(rows, "\n"))
		}
		for name, want := range want {
			if got := f.on(name).belongings(); !reflect.DeepEqual(got, want) {
				f.t.Errorf("%s has\n%v, and had\n%v", name, got, want)
			}
		}
		f.isSound("s", "far", "pets")
	}
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		f := restoredFrom(t, dir, backend.NewURL(t))
		// The way back, through a zip file, shows that this backend can be saved too.
		var zipped bytes.Buffer
		_, err := f.WriteBackup(t.Context(), &zipped, relrdf.BackupOptions{})
		f.check(err)
		path := filepath.Join(t.TempDir(), "backup.zip")
		f.check(os.WriteFile(path, zipped.Bytes(), 0o600))
		equalsOriginal(f)
		equalsOriginal(restoredFrom(t, path, testenv.SQLite(t)))

		if user, err := f.accounts().ByToken(secret); err != nil || len(user.Grants) != 1 {
			t.Errorf("the token gives %+v, %v", user, err)
		}
		if got := f.on("pets").rows("SELECT ?s { ?s a :Pet }"); !slices.Equal(got, []string{"7"}) {
			t.Errorf("the view gives %q", got)
		}
		// A label that came round again would join two blank nodes.
		f.on("far").changes("INSERT DATA { :d :m [] }", 1, 0)
		f.load("far", relrdf.LoadOptions{}, trigInput(":e :m [] ."))
		if got := f.on("far").rows("SELECT DISTINCT ?o { ?s :m ?o FILTER isBlank(?o) }"); len(got) != 3 {
			t.Errorf("the blank nodes are %q", got)
		}
		if undone, err := f.store("s").Unload(t.Context(), 2); err != nil || undone.Deleted != 1 {
			t.Errorf("the unload gives %+v, %v", undone, err)
		}
		f.check(f.DropStore(t.Context(), "far"))
	})
	// Whatever the copies have done, the original's stores are as they were.
	for name, want := range want {
		if got := original.on(name).belongings(); !reflect.DeepEqual(got, want) {
			t.Errorf("the original %s has\n%v, and had\n%v", name, got, want)
		}
	}
}

func TestABackupIsPrivateAndOverwritesNothing(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.clientOf(":a :n 2 .")
	f.furnish("s")
	cookie, err := f.accounts().NewSession("ann", time.Hour)
	f.check(err)
	dir := f.backup()
	f.check(filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if info, _ := entry.Info(); runtime.GOOS != "windows" && info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has the mode %v", path, info.Mode())
		}
		return err
	}))
	all, err := f.catalog().Contents(t.Context())
	f.check(err)
	if text, err := os.ReadFile(filepath.Join(dir, "catalog.json")); err != nil ||
		bytes.Contains(text, []byte(all.Users[0].SessionKey)) {
		t.Errorf("the backup has the key of the user's sessions, or %v", err)
	}
	copied := restoredFrom(t, dir, testenv.SQLite(t))
	if _, err := copied.accounts().BySession(cookie); err == nil {
		t.Error("a session of the original opens the copy")
	}
	if all, err := copied.catalog().Contents(t.Context()); err != nil || all.Users[0].SessionKey == "" {
		t.Errorf("the restored user has no key, or %v", err)
	}

	_, err = f.Backup(t.Context(), dir, relrdf.BackupOptions{})
	f.refused(err, "is not empty")
	_, err = relrdf.CheckBackup(t.Context(), dir)
	f.check(err)

	_, err = newFixture(t, testenv.SQLite(t)).Backup(t.Context(), t.TempDir(), relrdf.BackupOptions{})
	f.refused(err, "nothing to back up")

	// A backup that fails leaves the folder as it found it.
	empty := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	_, err = f.Backup(ctx, empty, relrdf.BackupOptions{Progress: func(string, string, int64, int64) { cancel() }})
	if left, failure := os.ReadDir(empty); !errors.Is(err, context.Canceled) || len(left) > 0 || failure != nil {
		t.Errorf("a cancelled backup gives %v, and leaves %v, %v", err, left, failure)
	}
}

func TestABackupTakesOneSnapshotWhileOthersWrite(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.needsSnapshots()
		c := f.clientOf(":a :n 1 . :g { :b :n 2 }")
		f.load("t", relrdf.LoadOptions{}, trigInput(":t :n 1 ."))
		want, dir := c.belongings(), filepath.Join(t.TempDir(), "backup")
		during := func(store, _ string, _, _ int64) {
			if store == "s" {
				c.changes("CREATE GRAPH :late ; DELETE DATA { :a :n 1 } ; INSERT DATA { :a :n 3, 4 }", 2, 1)
				f.check(f.DropStore(t.Context(), "t"))
				f.load("u", relrdf.LoadOptions{}, trigInput(":u :n 1 ."))
			}
		}
		summary, err := f.Backup(t.Context(), dir, relrdf.BackupOptions{Progress: during})
		if err != nil || summary.Stores != 2 || summary.Quads != 3 {
			t.Fatalf("got %+v, %v", summary, err)
		}
		copied := restoredFrom(t, dir, testenv.SQLite(t))
		if got := copied.on("s").belongings(); !reflect.DeepEqual(got, want) {
			t.Errorf("the store has\n%v, and had\n%v", got, want)
		}
		copied.holds("u", trigQuads(t, ":u :n 1 ."))
		if _, err := copied.Store(t.Context(), "t"); !errors.Is(err, relrdf.ErrNotFound) {
			t.Errorf("the dropped store gives %v", err)
		}
	})
}

func TestADamagedBackupIsRefusedBeforeAnythingChanges(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.richStore()
	dir, target := f.backup(), testenv.SQLite(t)
	refused := func(path, words string) {
		t.Helper()
		_, err := relrdf.RestoreBackup(t.Context(), path, target, relrdf.RestoreOptions{})
		f.refused(err, words)
		_, checked := relrdf.CheckBackup(t.Context(), path)
		f.refused(checked, words)
		if _, missing := os.Stat(target); missing == nil || !errors.Is(err, relrdf.ErrInvalid) || !relrdf.IsBackup(path) {
			t.Fatalf("after %v, the database gives %v", err, missing)
		}
	}
	files := 0
	f.check(filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		files++
		whole, err := os.ReadFile(path)
		f.check(err)
		flipped := slices.Clone(whole)
		flipped[len(whole)/2] ^= 1
		for _, damaged := range [][]byte{flipped, whole[:len(whole)/2], nil} {
			f.check(os.WriteFile(path, damaged, 0o600))
			refused(dir, path+" is damaged")
		}
		f.check(os.Remove(path))
		refused(dir, path+" is missing")
		return os.WriteFile(path, whole, 0o600)
	}))
	if files != 8 {
		t.Errorf("the backup has %d files", files)
	}

	path := filepath.Join(dir, "manifest.json")
	whole, err := os.ReadFile(path)
	f.check(err)
	for field, words := range map[string]string{
		"version": "has backup format 2", "later": "is damaged, or needs a newer relrdf",
	} {
		var manifest map[string]any
		f.check(json.Unmarshal(whole, &manifest))
		manifest[field] = 2
		text, err := json.Marshal(manifest)
		f.check(errors.Join(err, os.WriteFile(path, text, 0o600)))
		refused(dir, path+" "+words)
	}

	var zipped bytes.Buffer
	_, err = f.WriteBackup(t.Context(), &zipped, relrdf.BackupOptions{})
	path = filepath.Join(dir, "cut.zip")
	f.check(errors.Join(err, os.WriteFile(path, zipped.Bytes()[:zipped.Len()-30], 0o600)))
	refused(path, path+" is neither a folder nor a whole zip file")
}

func TestARestoreLeavesTheOriginalAndOtherDataAlone(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.richCatalog()
	dir := f.backup()
	away, err := f.Backend(t.Context(), "away")
	f.check(err)
	used := newFixture(t, testenv.SQLite(t))
	used.check(access.New(used.catalog()).CreateUser(t.Context(), "other", "", false))
	for _, c := range []struct {
		url, words string
		options    relrdf.RestoreOptions
	}{
		{url: f.url, words: "a catalog that is not empty"},
		{url: used.url, words: "a catalog that is not empty"},
		{url: away.URL, words: "holds a store, with the table rdf_far__layout"},
		{testenv.SQLite(t), `backend "away" holds a store`, relrdf.RestoreOptions{Backends: map[string]string{"away": away.URL}}},
		{testenv.SQLite(t), "needs a new URL", relrdf.RestoreOptions{StoresOn: "away"}},
		{testenv.SQLite(t), `no backend "absent"`, relrdf.RestoreOptions{Backends: map[string]string{"absent": "x.db"}}},
	} {
		_, err := relrdf.RestoreBackup(t.Context(), dir, c.url, c.options)
		f.refused(err, c.words)
	}
	if n := (fixture{t: t, url: away.URL}).sqlNames("relrdf_"); n > 0 {
		t.Errorf("the refused restore has made %d tables in the original's backend", n)
	}

	url, second := testenv.SQLite(t), fixture{t: t, url: testenv.SQLite(t)}
	options := relrdf.RestoreOptions{Backends: map[string]string{"away": second.url}}
	if summary, err := relrdf.RestoreBackup(t.Context(), dir, url, options); err != nil || len(summary.Warnings) > 0 {
		t.Fatalf("got %+v, %v", summary, err)
	}
	copied := newFixture(t, url)
	copied.on("far").changes("DELETE WHERE { ?s :n ?o }", 0, 3)
	if copied.store("far").Info().Backend != "away" || second.sqlNames("rdf_far_") == 0 || f.describe("far").Quads != 6 {
		t.Errorf("the copy is %+v, and the original has %d quads", copied.store("far").Info(), f.describe("far").Quads)
	}
	// A restored store is no leftover, not even for another restore of the same backup.
	_, err = relrdf.RestoreBackup(t.Context(), dir, testenv.SQLite(t), options)
	f.refused(err, "holds a store")
	copied.isSound("far")
}

func TestAFailedRestoreLeavesNothingAndRunsAgain(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.clientOf(":a :n 1 .")
	f.load("t", relrdf.LoadOptions{}, trigInput(":t :n 1 ."))
	dir := f.backup()
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		url := backend.NewURL(t)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, err := restoreAt(ctx, dir, url, relrdf.RestoreOptions{Progress: func(store, stage string, _, _ int64) {
			if store == "t" && stage == "verifying" {
				cancel()
			}
		}})
		if left := (fixture{t: t, url: url}).sqlNames("rdf_"); !errors.Is(err, context.Canceled) || left > 0 {
			t.Errorf("got %v, with %d tables and indexes left", err, left)
		}
		restoredFrom(t, dir, url).holds("t", trigQuads(t, ":t :n 1 ."))
	})
}

func TestARestoreThatIsOvertakenDoesNotFinish(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.clientOf(":a :n 1 .")
	dir, url := f.backup(), testenv.SQLite(t)
	empty := newFixture(t, testenv.SQLite(t))
	empty.check(access.New(empty.catalog()).CreateUser(t.Context(), "other", "", false))
	rival := empty.backup()
	_, err := relrdf.RestoreBackup(t.Context(), dir, url, relrdf.RestoreOptions{
		Backends: map[string]string{"b": testenv.SQLite(t)}, StoresOn: "b",
		Progress: func(_, stage string, _, _ int64) {
			if stage == "verifying" {
				restoredFrom(t, rival, url)
			}
		},
	})
	f.refused(err, "not empty")
	if stores, err := newFixture(t, url).Stores(t.Context()); len(stores) > 0 || err != nil {
		t.Errorf("the rival's catalog has %v, %v", stores, err)
	}
}

func BenchmarkBackup(b *testing.B) {
	const subjects = 25_000
	var text strings.Builder
	for i := range subjects {
		fmt.Fprintf(&text, "<urn:s%d> a <urn:C> ; <urn:n> %[1]d ; <urn:t> \"title %[1]d\" ; <urn:l> <urn:s%d> .\n", i, i/2)
	}
	for _, backend := range testenv.Backends() {
		b.Run(backend.Name, func(b *testing.B) {
			check := func(_ any, err error) {
				if err != nil {
					b.Fatal(err)
				}
			}
			db, err := relrdf.Open(b.Context(), backend.NewURL(b))
			check(db, err)
			defer func() { _ = db.Close() }()
			input := relrdf.FromReader("text", strings.NewReader(text.String()), rdf.Turtle)
			check(db.Load(b.Context(), "s", relrdf.LoadOptions{}, input))
			var saving, restoring time.Duration
			for b.Loop() {
				dir, url, start := b.TempDir(), backend.NewURL(b), time.Now()
				check(db.Backup(b.Context(), dir, relrdf.BackupOptions{}))
				saved := time.Now()
				check(relrdf.RestoreBackup(b.Context(), dir, url, relrdf.RestoreOptions{}))
				saving, restoring = saving+saved.Sub(start), restoring+time.Since(saved)
			}
			b.ReportMetric(4*subjects*float64(b.N)/saving.Seconds(), "saved-quads/s")
			b.ReportMetric(4*subjects*float64(b.N)/restoring.Seconds(), "restored-quads/s")
		})
	}
}
