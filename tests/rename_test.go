package tests

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/precondition"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// sqlCount counts the rows of a table or a view, or returns -1 if it cannot be read.
func (f fixture) sqlCount(name string) int64 {
	f.t.Helper()
	db := f.plainSQL()
	n, err := db.QueryInteger(f.t.Context(), "SELECT count(*) FROM "+db.Dialect().Quote(name))
	if err != nil {
		return -1
	}
	return n
}

func (f fixture) lacksStore(store string) {
	f.t.Helper()
	if _, err := f.Store(f.t.Context(), store); !errors.Is(err, relrdf.ErrNotFound) {
		f.t.Errorf("the store %s gives %v", store, err)
	}
}

func (f fixture) onBabelfish() bool {
	return strings.HasPrefix(f.url, "sqlserver:") && testenv.IsBabelfish(f.t, f.url)
}

// reusesName makes and drops another store s, after the one of the handle old has been renamed.
func (f fixture) reusesName(old client) {
	t, ctx := f.t, f.t.Context()
	f.load("s", relrdf.LoadOptions{Schema: f.eager("vertical")}, trigInput(":x :n 1 . :y :n 2 ."))
	if state := f.accounts(); state.Public("s") || len(state.Grants("s")) > 0 || f.sqlCount("rdf_s__triples") != 2 {
		t.Errorf("the new store has the grants %v, or no SQL view of its own", state.Grants("s"))
	}
	if _, err := old.Update(ctx, "CLEAR ALL", relrdf.UpdateOptions{}); !errors.Is(err, relrdf.ErrNotFound) {
		t.Errorf("the old handle writes to the new store: %v", err)
	}
	f.check(f.DropStore(ctx, "s"))
}

func TestARenameKeepsEverything(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx, old := t.Context(), f.richStore()
		f.moves(relrdf.RelayoutOptions{Schema: f.eager("vertical")})
		f.furnish("s")
		(*engine.Engine)(f.DB).SaveWorkloads()
		rows, want := f.rowsOfCatalog(), old.belongings()
		// The new prefix starts with the old one, which makes the names hardest to tell apart.
		f.check(f.RenameStore(ctx, "s", "s_t"))
		f.lacksStore("s")
		want[len(want)-1] = "rdf_s_t__triples"
		if got := f.on("s_t").belongings(); !reflect.DeepEqual(got, want) {
			t.Errorf("the store has\n%v, and had\n%v", got, want)
		}
		f.isSound("s_t")
		// No row keeps the old name, and none is lost.
		got := f.rowsOfCatalog()
		for i := range rows {
			if !strings.Contains(rows[i], " Entries ") {
				rows[i] = strings.ReplaceAll(strings.ReplaceAll(rows[i]+" ", " s ", " s_t "), " s ", " s_t ")
				if !slices.Contains(got, strings.TrimSuffix(rows[i], " ")) || len(got) != len(rows) {
					t.Errorf("the catalog lacks %q, or has %d values for %d", rows[i], len(got), len(rows))
				}
			}
		}
		if workload, err := f.store("s_t").Workload(ctx); err != nil ||
			!slices.ContainsFunc(workload.Queries, func(q relrdf.WorkloadQuery) bool { return strings.Contains(q.Text, "?recorded") }) {
			t.Errorf("the workload is %+v, %v", workload, err)
		}
		if n, quads := f.sqlCount("rdf_s_t__triples"), f.describe("s_t").Quads; n != quads || f.sqlCount("rdf_s__triples") >= 0 {
			t.Errorf("the SQL view has %d of %d quads, or its old name works too", n, quads)
		}
		if _, err := old.tryRows("SELECT ?s { ?s a :Thing }"); !errors.Is(err, relrdf.ErrNotFound) {
			t.Errorf("the old handle gives %v", err)
		}

		// The old name is free, and a store that takes it inherits nothing. Babelfish still has the old table's
		// name in that of each index, and so refuses the new store's indexes.
		if !f.onBabelfish() {
			f.reusesName(old)
		}
		f.on("s_t").changes("INSERT DATA { :a :fresh 1 . :b :fresh 2 }", 2, 0)
		f.isSound("s_t")
		f.check(f.DropStore(ctx, "s_t"))
		if n := f.sqlNames("rdf_"); n > 0 {
			t.Errorf("%d tables, views and indexes are left", n)
		}
	})
}

func TestRenamingAView(t *testing.T) {
	f, old, _ := newPets(t, relrdf.ViewOptions{Entailment: "rdfs"})
	f.furnish("v")
	f.check(f.RenameStore(t.Context(), "v", "pets"))
	f.lacksStore("v")
	definitions, err := f.store("pets").Definitions(t.Context())
	if got := f.on("pets").rows(petAges); !slices.Equal(got, []string{"3"}) || definitions.Entailment != "rdfs" ||
		err != nil || len(f.accounts().Grants("pets")) != 1 {
		t.Errorf("the view gives %q, with %+v, %v", got, definitions, err)
	}
	if _, err := (client{fixture: f, Store: old}).tryRows(petAges); !errors.Is(err, relrdf.ErrNotFound) {
		t.Errorf("the old handle gives %v", err)
	}
}

func TestARenameReplacesNothing(t *testing.T) {
	f, other := newFixture(t, testenv.SQLite(t)), newFixture(t, testenv.SQLite(t))
	other.check(other.CreateBackend(t.Context(), "shared", f.url))
	f.clientOf(":a :n 1 .")
	f.load("taken", relrdf.LoadOptions{}, trigInput(":t :n 1 ."))
	_, err := other.CreateStore(t.Context(), "foreign", relrdf.StoreOptions{Backend: "shared"})
	f.check(err)
	testenv.RunScript(t, f.url, "CREATE VIEW rdf_mine__triples AS SELECT 1; CREATE TABLE rdf_t__terms AS SELECT 1")
	for to, words := range map[string]string{
		"taken": "already exists", "s": "already exists", "foreign": "belongs to another catalog",
		"a b": "a store's name has", "mine": "already has a table or view rdf_mine__triples",
	} {
		f.refused(f.RenameStore(t.Context(), "s", to), words)
	}
	f.refused(f.RenameStore(t.Context(), "absent", "t"), `store "absent" does not exist`)
	f.check(f.RenameStore(t.Context(), "s", "t"))
	if f.holds("t", trigQuads(t, ":a :n 1 .")); f.sqlCount("rdf_t__terms") != 1 {
		t.Error("the user's table is gone")
	}
}

func TestAUsersSQLViewFollowsARenameOrPreventsIt(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.clientOf(":a :n 1 .")
		_, err := f.plainSQL().SQL().Exec("CREATE VIEW report AS SELECT subject FROM rdf_s__triples")
		f.check(err)
		if err := f.RenameStore(t.Context(), "s", "t"); err == nil {
			f.load("s", relrdf.LoadOptions{}, trigInput(":x :n 1, 2 ."))
		} else {
			f.refused(err, `the view "report"`)
			f.lacksStore("t")
		}
		if n := f.sqlCount("report"); n != 1 {
			t.Errorf("the view has %d rows", n)
		}
	})
}

// The permit runs under the store's lock, so on SQLite its changes of accounts go to the annex.
func TestAGrantThatIsMadeDuringARenameFollowsIt(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.clientOf(":a :n 1 .")
	f.load("next", relrdf.LoadOptions{}, trigInput(":b :n 2 ."))
	f.furnish("s")
	ctx := precondition.WithPermit(t.Context(), func(context.Context) error {
		if len(f.accounts().Grants("next")) > 0 {
			return nil
		}
		return access.New(f.catalog()).Grant(t.Context(), access.Grant{User: "ann", Store: "next", Role: access.Write})
	})
	for _, names := range [][2]string{{"s", "old"}, {"next", "s"}, {"old", "next"}} {
		f.check(f.RenameStore(ctx, names[0], names[1]))
		ctx = t.Context()
	}
	for range 2 {
		state := f.accounts()
		if now, before := state.Grants("s"), state.Grants("next"); len(now) != 1 || now[0].Role != access.Write ||
			len(before) != 1 || before[0].Role != access.Read || state.Public("s") || !state.Public("next") {
			t.Errorf("the grants are %+v and %+v", now, before)
		}
		f.check(access.New(f.catalog()).SetPublic(t.Context(), "next", true)) // That takes the annex back.
	}
}

func TestRenamesBesideReadersAndWriters(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.clientOf(":a :n 0 .")
		ctx, stop := context.WithCancel(t.Context())
		var acknowledged atomic.Int64
		var clients sync.WaitGroup
		defer clients.Wait()
		defer stop()
		for _, name := range []string{"s", "t"} {
			clients.Go(func() {
				for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
					store, err := f.Store(t.Context(), name)
					if err == nil {
						_, err = store.Update(t.Context(), "INSERT DATA { [] <urn:p> 1 }", relrdf.UpdateOptions{})
					}
					if err == nil {
						least := acknowledged.Add(1)
						var rows []string
						rows, err = client{fixture: f, Store: store}.tryRows("SELECT ?s { ?s <urn:p> 1 }")
						if err == nil && int64(len(rows)) < least {
							t.Errorf("%s has %d of %d acknowledged writes", name, len(rows), least)
						}
					}
					if err != nil && !errors.Is(err, relrdf.ErrNotFound) {
						t.Errorf("%s: %v", name, err)
						return
					}
				}
			})
		}
		for _, names := range [][2]string{{"s", "t"}, {"t", "s"}, {"s", "t"}} {
			for before := acknowledged.Load(); acknowledged.Load() == before && !t.Failed(); {
				time.Sleep(time.Millisecond)
			}
			f.check(f.RenameStore(t.Context(), names[0], names[1]))
		}
		stop()
		clients.Wait()
		if got := f.describe("t").Quads; got != 1+acknowledged.Load() {
			t.Errorf("the store has %d quads after %d writes", got, acknowledged.Load())
		}
		f.isSound("t")
	})
}

func TestAChangeLogAndSQLViewsSurviveARenameAndARestore(t *testing.T) {
	leader := newFixture(t, testenv.SQLite(t)).clientOf("")
	leader.check(leader.KeepChanges(t.Context(), time.Hour))
	leader.changes("INSERT DATA { :a a :Pet ; :age 3 }", 2, 0)
	var patch strings.Builder
	followed, err := leader.Changes(t.Context(), &patch, relrdf.ChangesOptions{Since: relrdf.NoPosition})
	leader.check(err)

	eachSQLViewFixture(t, func(t *testing.T, f fixture) {
		ctx, c := t.Context(), f.clientOf("")
		f.check(c.SetSQLViews(ctx, true))
		f.check(c.KeepChanges(ctx, 2*time.Hour))
		_, err := c.Patch(ctx, strings.NewReader(patch.String()), relrdf.PatchOptions{})
		f.check(err)
		before, err := c.ChangeLog(ctx)
		f.check(err)
		f.check(f.RenameStore(ctx, "s", "t"))
		copied := restoredFrom(t, f.backup(), testenv.SQLite(t))

		for _, f := range []fixture{f, copied} {
			if n := f.sqlCount("rdf_t__class_pet"); n != 1 || f.sqlCount("rdf_s__class_pet") >= 0 {
				t.Errorf("the class's view has %d rows, or its old name works too", n)
			}
			f.on("t").changes("INSERT DATA { :b a :Pet ; :tail true }", 2, 0)
			log, err := f.store("t").ChangeLog(ctx)
			if n := f.sqlCount("rdf_t__prop_tail"); n != 1 || err != nil || log.Keep != 2*time.Hour || log.Follows != followed {
				t.Errorf("the new predicate's view has %d rows, and the log is %+v, %v", n, log, err)
			}
			f.isSound("t")
		}
		// A follower goes on after a rename, but must not after a restore.
		var later strings.Builder
		_, err = f.store("t").Changes(ctx, &later, relrdf.ChangesOptions{Since: before.ID})
		if text := later.String(); err != nil || !strings.Contains(text, "tail") || strings.Contains(text, "age") {
			t.Errorf("after the rename the feed gives %q, %v", text, err)
		}
		if _, err = copied.store("t").Changes(ctx, &later, relrdf.ChangesOptions{Since: before.ID}); err == nil {
			t.Error("the restored store takes a position in the original's log")
		}
	})
}

// On SQLite a rename edits the definitions of the tables, unless a user has added something that names them.
func TestRenamingOnSQLiteKeepsWhatAUserHasAdded(t *testing.T) {
	var data strings.Builder
	for i := range 4 {
		fmt.Fprintf(&data, `:a :p%d 1 . :b :p%[1]d 2 . :a :q%[1]d "x", "y" . `, i)
	}
	for name, addition := range map[string]string{
		"nothing":       "SELECT 1",
		"an index":      "CREATE INDEX mine ON rdf_s_p0 (o) WHERE rdf_s_p0.o > 1",
		"a trigger":     "CREATE TABLE mine (n); CREATE TRIGGER t AFTER INSERT ON mine BEGIN SELECT * FROM rdf_s_p0; END",
		"a foreign key": "CREATE TABLE mine (n REFERENCES rdf_s__terms (id))",
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, testenv.SQLite(t))
			f.load("s", relrdf.LoadOptions{Schema: f.eager("vertical")}, trigInput(data.String()))
			testenv.RunScript(t, f.url, addition)
			f.check(f.RenameStore(t.Context(), "s", "t"))
			f.holds("t", trigQuads(t, data.String()))
			f.on("t").changes("DELETE WHERE { ?s :p3 ?o ; :q3 ?t }", 0, 3)
			f.isSound("t")
			var verdict string
			var stale int
			plain := testenv.OpenSQL(t, f.url)
			f.check(plain.QueryRow("PRAGMA integrity_check").Scan(&verdict))
			f.check(plain.QueryRow(`SELECT count(*) FROM sqlite_schema WHERE
				instr(tbl_name || replace(coalesce(sql, name), iif(sql IS NULL, '', name), ''), 'rdf_s_')`).Scan(&stale))
			if verdict != "ok" || stale > 0 {
				t.Errorf("SQLite says %q, and %d definitions have an old name", verdict, stale)
			}
		})
	}
}
