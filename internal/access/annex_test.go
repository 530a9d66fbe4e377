package access_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/migrations"
)

// sqliteFixture has the user ann, with a grant on the public store s. Its db writes as a load does.
func sqliteFixture(t *testing.T) (f fixture, path string) {
	path = testenv.SQLite(t)
	f = newFixture(t, path)
	loader, err := catalog.Open(t.Context(), f.db)
	f.ok(err)
	t.Cleanup(loader.Close)
	f.addStore("s")
	f.ok(f.CreateUser(t.Context(), "ann", "", false))
	f.ok(f.Grant(t.Context(), access.Grant{User: "ann", Store: "s", Role: access.Read}))
	f.ok(f.SetPublic(t.Context(), "s", true))
	return f, path
}

func (f fixture) beginLoad() *dialect.Tx {
	f.t.Helper()
	tx, err := f.db.BeginWrite(f.t.Context(), "s")
	f.ok(err)
	f.t.Cleanup(func() { _ = tx.Rollback() })
	return tx
}

func (f fixture) stateAt(path string) (*access.State, error) {
	opened, closeAll := f.openCatalog(path)
	defer func() { f.ok(closeAll()) }()
	return access.New(opened).State(f.t.Context())
}

func TestACopyMadeDuringAWriteOpens(t *testing.T) {
	f, path := sqliteFixture(t)
	f.ok(os.Chmod(path, 0o660))
	f.beginLoad()
	f.ok(f.SetPublic(t.Context(), "s", false))
	backup := filepath.Join(t.TempDir(), "copy.db")
	_, err := f.db.SQL().ExecContext(t.Context(), "VACUUM INTO ?", backup)
	f.ok(err)
	annexes, err := filepath.Glob(path + "-accounts-*[0-9a-f][0-9a-f][0-9a-f]")
	f.ok(err)
	if len(annexes) != 1 {
		t.Fatalf("the annexes are %v", annexes)
	}
	wanted := backup + strings.TrimPrefix(annexes[0], path)
	before, err := f.stateAt(backup)
	f.ok(err)
	f.equal([]any{before.Public("s"), len(before.Grants("s"))}, []any{true, 1})

	// All who share the database can use its annex.
	info, err := os.Stat(annexes[0])
	f.ok(err)
	f.equal(info.Mode().Perm(), os.FileMode(0o660))
	content, err := os.ReadFile(annexes[0])
	f.ok(err)
	f.ok(os.WriteFile(wanted, content, 0o600))
	for range 2 {
		state, err := f.stateAt(backup)
		f.ok(err)
		f.equal([]any{state.Public("s"), len(state.Grants("s"))}, []any{false, 1})
		files, err := os.ReadDir(filepath.Dir(backup))
		f.ok(err)
		f.equal(len(files), 1)
	}
}

func TestAStoreDroppedMeanwhileLeavesNoRights(t *testing.T) {
	f, path := sqliteFixture(t)
	tx := f.beginLoad()
	f.ok(f.Grant(t.Context(), access.Grant{User: "ann", Store: "s", Role: access.Admin}))
	f.ok(catalog.Join(t.Context(), tx, func(e *catalog.Editor) error {
		return errors.Join(e.RemoveStore("s"), e.AddStore(migrations.Store{Name: "s"}))
	}))
	f.equal(f.state().Grants("s")[0].Role, access.Admin)
	f.ok(tx.Commit())
	f.equal([]any{f.state().Public("s"), len(f.state().Grants("s"))}, []any{false, 0})
	f.ok(f.EndSessions(t.Context(), "ann"))
	state, err := f.stateAt(path)
	f.ok(err)
	f.equal([]any{state.Public("s"), len(state.Grants("s"))}, []any{false, 0})
}

func TestNoChangeIsLostAsWritesComeAndGo(t *testing.T) {
	f, _ := sqliteFixture(t)
	const each = 12
	var group errgroup.Group
	turns := make(chan struct{}, 2*each)
	for i, accounts := range []*access.Accounts{f.Accounts, f.reader} {
		other := []*access.Accounts{f.reader, f.Accounts}[i]
		group.Go(func() (err error) {
			for n := range each {
				name := fmt.Sprint("user", i, "-", n)
				err = errors.Join(err, accounts.CreateUser(t.Context(), name, "", false))
				if state, failure := other.State(t.Context()); failure != nil {
					err = errors.Join(err, failure)
				} else if _, found := state.User(name); !found {
					err = errors.Join(err, fmt.Errorf("%s is not seen at once", name))
				}
				turns <- struct{}{}
			}
			return err
		})
	}
	for range each / 2 {
		tx := f.beginLoad()
		_, _ = <-turns, <-turns
		f.ok(tx.Commit())
		_, _ = <-turns, <-turns
	}
	f.ok(group.Wait())
	f.equal(len(f.state().Users()), 1+2*each)
}
