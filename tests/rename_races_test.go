package tests

import (
	"context"
	"errors"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// The renames come after the drop has found its store, and before it has the lock.
func TestADropThatARenameOvertakesDropsNothing(t *testing.T) {
	for _, backend := range []string{"", "away"} {
		for _, renames := range [][][2]string{{{"s", "old"}}, {{"s", "old"}, {"next", "s"}}} {
			f := newFixture(t, testenv.SQLite(t))
			f.check(f.CreateBackend(t.Context(), "away", testenv.SQLite(t)))
			for _, name := range []string{"s", "next"} {
				_, err := f.CreateStore(t.Context(), name, relrdf.StoreOptions{Backend: backend})
				f.check(err)
			}
			err := (*engine.Engine)(f.DB).DropStore(t.Context(), "s", func(ctx context.Context, _ *engine.Tables) error {
				for _, names := range renames {
					f.check(f.RenameStore(ctx, names[0], names[1]))
				}
				return nil
			})
			if !errors.Is(err, relrdf.ErrNotFound) {
				t.Errorf("on the backend %q, after %v, the drop gives %v", backend, renames, err)
			}
			for _, names := range renames {
				f.isSound(names[1])
			}
		}
	}
}

// SQLite checks nothing when its definitions are edited, and one bad definition would close the whole file.
func TestRenamingOnSQLiteNeverLeavesBadDefinitions(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	testenv.RunScript(t, f.url, `CREATE TABLE "mine" (n); CREATE TABLE taken (n)`)
	db := f.plainSQL()
	tx, err := db.BeginWrite(t.Context(), "mine")
	f.check(err)
	if err := tx.RenameTables(t.Context(), map[string]string{"mine": "taken"}, nil); err == nil {
		t.Error("two tables have one name")
	}
	f.check(tx.Rollback())
	var verdict string
	f.check(db.SQL().QueryRow("SELECT integrity_check FROM pragma_integrity_check LEFT JOIN mine").Scan(&verdict))
	if verdict != "ok" {
		t.Error(verdict)
	}
}
