package access_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/migrations"
)

const password = "correct horse"

// fixture changes the accounts through one connection and reads them through
// another, as two servers would.
type fixture struct {
	*access.Accounts
	t       *testing.T
	catalog *catalog.Catalog
	reader  *access.Accounts
	db      *dialect.DB
}

func newFixture(t *testing.T, url string) fixture {
	f := fixture{t: t}
	var err error
	f.db, err = backends.Open(url)
	f.ok(err)
	writer, closeWriter := f.openCatalog(url)
	reader, closeReader := f.openCatalog(url)
	f.Accounts, f.catalog, f.reader = access.New(writer), writer, access.New(reader)
	t.Cleanup(func() { f.ok(errors.Join(closeWriter(), closeReader(), f.db.Close())) })
	return f
}

// openCatalog opens a catalog on connections of its own.
func (f fixture) openCatalog(url string) (_ *catalog.Catalog, closeAll func() error) {
	db, err := backends.Open(url)
	f.ok(err)
	opened, err := catalog.Open(f.t.Context(), db)
	f.ok(err)
	return opened, func() error {
		opened.Close()
		return db.Close()
	}
}

func eachFixture(t *testing.T, test func(*testing.T, fixture)) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) { test(t, newFixture(t, backend.NewURL(t))) })
}

func (f fixture) ok(err error) {
	f.t.Helper()
	f.is(err, nil)
}

func (f fixture) is(got, want error) {
	f.t.Helper()
	if !errors.Is(got, want) {
		f.t.Fatalf("got the error %v, want %v", got, want)
	}
}

func (f fixture) equal(got, want any) {
	f.t.Helper()
	if !reflect.DeepEqual(got, want) {
		f.t.Errorf("got %+v, want %+v", got, want)
	}
}

func (f fixture) state() *access.State {
	f.t.Helper()
	state, err := f.reader.State(f.t.Context())
	f.ok(err)
	return state
}

func (f fixture) addStore(name string) {
	f.t.Helper()
	f.ok(f.catalog.Change(f.t.Context(),
		func(e *catalog.Editor) error { return e.AddStore(migrations.Store{Name: name}) }))
}

// who gives the name that credentials led to, or "" if they were refused.
func (f fixture) who(user access.User, err error) string {
	f.t.Helper()
	if err != nil {
		f.is(err, access.ErrCredentials)
	}
	return user.Name
}

func TestStateCreatesNothingAndIsCached(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		empty := f.state()
		version, err := migrations.Version(t.Context(), f.db)
		f.ok(err)
		f.equal(version, int64(0))
		f.ok(f.CreateUser(t.Context(), "u", "", true))
		state := f.state()
		f.equal([]bool{empty.HasAdmin(), state.HasAdmin(), state.Revision > empty.Revision}, []bool{false, true, true})
		f.is(f.CreateUser(t.Context(), "u", "", false), catalog.ErrExists)
		if f.state() != state {
			t.Error("the state was read again, though nothing changed")
		}
	})
}

func TestPasswords(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		f.ok(f.CreateUser(ctx, "u", password, false))
		f.ok(f.CreateUser(ctx, "U", "", false))
		for range 2 {
			f.equal(f.who(f.state().ByPassword(ctx, "u", password)), "u")
		}
		for _, wrong := range [][2]string{{"u", password + " "}, {"u", ""}, {"U", password}, {"U", ""},
			{"unknown", password}} {
			f.equal(f.who(f.state().ByPassword(ctx, wrong[0], wrong[1])), "")
		}
		f.ok(f.ChangeUser(ctx, "u", new("battery staple"), nil))
		f.equal(f.who(f.state().ByPassword(ctx, "u", password)), "")
		f.equal(f.who(f.state().ByPassword(ctx, "u", "battery staple")), "u")

		var hash string
		f.ok(f.db.SQL().QueryRow("SELECT password_hash FROM relrdf_catalog_users WHERE name = 'u'").Scan(&hash))
		if !strings.HasPrefix(hash, "$argon2id$v=19$m=19456,t=2,p=1$") {
			t.Errorf("the catalog holds %q", hash)
		}
	})
}

func TestSessions(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		f.ok(f.CreateUser(ctx, "u", "", false))
		f.ok(f.CreateUser(ctx, "v", "", true))
		start := func(lifetime time.Duration) string {
			state, err := f.State(ctx)
			f.ok(err)
			cookie, err := state.NewSession("u", lifetime)
			f.ok(err)
			return cookie
		}
		cookie, expired := start(time.Hour), start(-time.Hour)
		for _, wrong := range []string{"", "u", "u||", expired, "v" + cookie[1:], "w" + cookie[1:], "u|9" + expired[2:],
			cookie + "x"} {
			f.equal(f.who(f.state().BySession(wrong)), "")
		}
		for _, end := range []func() error{
			func() error { return f.EndSessions(ctx, "u") },
			func() error { return f.ChangeUser(ctx, "u", new(password), nil) },
			func() error { return errors.Join(f.DropUser(ctx, "u"), f.CreateUser(ctx, "u", "", false)) },
		} {
			cookie := start(time.Hour)
			f.equal(f.who(f.state().BySession(cookie)), "u")
			f.ok(end())
			f.equal(f.who(f.state().BySession(cookie)), "")
		}
	})
}

func TestSignInNeedsNoWriteLock(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.ok(f.CreateUser(t.Context(), "u", password, false))
		writer, err := f.db.BeginWrite(t.Context(), migrations.Lock)
		f.ok(err)
		defer func() { _ = writer.Rollback() }()
		f.equal(f.who(f.state().ByPassword(t.Context(), "u", password)), "u")
		cookie, err := f.state().NewSession("u", time.Hour)
		f.ok(err)
		f.equal(f.who(f.state().BySession(cookie)), "u")
	})
}

func TestTokens(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		f.ok(f.CreateUser(ctx, "u", "", false))
		create := func(lifetime time.Duration) (access.Token, string) {
			token, secret, err := f.CreateToken(ctx, "u", "it's 😀", lifetime)
			f.ok(err)
			return token, secret
		}
		lasting, lastingSecret := create(0)
		limited, limitedSecret := create(time.Hour)
		expired, expiredSecret := create(time.Nanosecond)
		f.equal(f.state().Tokens(), []access.Token{lasting, limited, expired})
		for secret, want := range map[string]string{lastingSecret: "u", limitedSecret: "u", expiredSecret: "",
			lasting.ID: "", "": ""} {
			f.equal(f.who(f.state().ByToken(secret)), want)
		}
		var stored string
		row := f.db.SQL().QueryRow("SELECT secret_hash FROM relrdf_catalog_tokens WHERE expires_at IS NULL")
		f.ok(row.Scan(&stored))
		if !strings.HasPrefix(lastingSecret, "relrdf_") || strings.Contains(lastingSecret, stored) {
			t.Errorf("the secret %q is kept as %q", lastingSecret, stored)
		}

		f.ok(f.DropToken(ctx, lasting.ID))
		f.is(f.DropToken(ctx, lasting.ID), catalog.ErrNotFound)
		f.equal(f.who(f.state().ByToken(lastingSecret)), "")
		f.equal(f.who(f.state().ByToken(limitedSecret)), "u")
		f.ok(errors.Join(f.DropUser(ctx, "u"), f.CreateUser(ctx, "u", "", false)))
		f.equal(f.who(f.state().ByToken(limitedSecret)), "")
	})
}

func TestGrantsGoWithTheirUserOrStore(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		f.ok(f.CreateUser(ctx, "u", "", false))
		whole := access.Grant{User: "u", Store: "t", Role: access.Write}
		limited := access.Grant{User: "u", Store: "s", Role: access.Read, Graphs: []string{"default", "http://e/'😀"}}
		for _, store := range []string{"s", "t"} {
			f.addStore(store)
			f.ok(f.Grant(ctx, access.Grant{User: "u", Store: store, Role: access.Admin}))
			f.ok(f.SetPublic(ctx, store, true))
		}
		f.ok(errors.Join(f.Grant(ctx, whole), f.Grant(ctx, limited), f.SetPublic(ctx, "t", true)))
		f.state().Users()[0].Grants[0].Graphs[0] = "changed in a copy"
		f.equal(f.state().Users()[0].Grants, []access.Grant{limited, whole})
		f.equal(f.state().Grants("s"), []access.Grant{limited})

		f.ok(f.catalog.Change(ctx, func(e *catalog.Editor) error { return e.RemoveStore("s") }))
		f.addStore("s")
		f.equal(f.state().Users()[0].Grants, []access.Grant{whole})
		f.equal([]bool{f.state().Public("s"), f.state().Public("t")}, []bool{false, true})
		f.ok(f.SetPublic(ctx, "t", false))
		f.equal(f.state().Public("t"), false)

		f.ok(f.Revoke(ctx, "u", "t"))
		f.is(f.Revoke(ctx, "u", "t"), catalog.ErrNotFound)
		f.ok(errors.Join(f.Grant(ctx, limited), f.DropUser(ctx, "u"), f.CreateUser(ctx, "u", "", false)))
		f.equal(f.state().Users()[0].Grants, []access.Grant{})
	})
}

func TestAdministrators(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		var group errgroup.Group
		for i, accounts := range []*access.Accounts{f.Accounts, f.reader, f.Accounts, f.reader} {
			group.Go(func() error {
				if err := accounts.CreateFirstAdmin(ctx, fmt.Sprint("root", i), password); !errors.Is(err,
					catalog.ErrExists) {
					return err
				}
				return nil
			})
		}
		f.ok(group.Wait())
		users := f.state().Users()
		if len(users) != 1 || !users[0].Admin {
			t.Fatalf("got %+v, want one administrator", users)
		}
		first := users[0].Name
		f.ok(f.CreateUser(ctx, "u", "", false))
		f.is(f.DropUser(ctx, first), fault.ErrInvalid)
		f.is(f.ChangeUser(ctx, first, nil, new(false)), fault.ErrInvalid)
		f.ok(errors.Join(f.ChangeUser(ctx, "u", nil, new(true)), f.ChangeUser(ctx, "u", nil, new(true)),
			f.ChangeUser(ctx, first, nil, new(false))))
		f.is(f.DropUser(ctx, "u"), fault.ErrInvalid)
		f.ok(errors.Join(f.DropUser(ctx, first), f.DropUser(ctx, "u")))
		f.equal(f.state().HasAdmin(), false)
	})
}

func TestBadInputChangesNothing(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		f.ok(f.CreateUser(ctx, "u", "", false))
		f.addStore("s")
		before := f.state().Revision
		grant := func(user, store string, role access.Role, graphs []string) error {
			return f.Grant(ctx, access.Grant{User: user, Store: store, Role: role, Graphs: graphs})
		}
		token := func(user, label string, lifetime time.Duration) error {
			_, _, err := f.CreateToken(ctx, user, label, lifetime)
			return err
		}
		for want, faults := range map[error][]error{
			fault.ErrInvalid: {
				f.CreateUser(ctx, "a|b", "", false), f.CreateUser(ctx, "v", "7 bytes", false),
				f.CreateFirstAdmin(ctx, "v", ""),
				f.ChangeUser(ctx, "u", new(""), nil), f.ChangeUser(ctx, "u", new(strings.Repeat("x", 1025)), nil),
				f.DropUser(ctx, ""), f.DropUser(ctx, "u "),
				grant("u", "s", access.None, nil), grant("u", "s", access.Admin+1, nil),
				grant("u", "", access.Read, nil),
				grant("u", "s", access.Read, []string{}), grant("u", "s", access.Write, []string{"default"}),
				grant("u", "s", access.Read, []string{""}),
				grant("u", "s", access.Read, []string{"http://e/a default"}),
				grant("u", "s", access.Read, slices.Repeat([]string{"default"}, 1001)),
				token("u", "", -1), token("u", "a\nb", 0), token("u", "\xff", 0),
				token("u", strings.Repeat("x", 201), 0),
			},
			catalog.ErrNotFound: {
				f.ChangeUser(ctx, "v", new(password), nil), f.ChangeUser(ctx, "v", nil, new(true)),
				f.DropUser(ctx, "v"), f.EndSessions(ctx, "v"),
				grant("v", "s", access.Read, nil), grant("u", "t", access.Read, nil), f.SetPublic(ctx, "t", true),
				token("v", "", 0), f.DropToken(ctx, ""),
			},
		} {
			for i, err := range faults {
				if !errors.Is(err, want) {
					t.Errorf("fault %d: got %v, want %v", i, err, want)
				}
			}
		}
		f.equal(f.state().Revision, before)
	})
}

func TestGrantAsJSON(t *testing.T) {
	f := fixture{t: t}
	const text = `{"user":"u","store":"s","role":"write"}`
	var grant access.Grant
	f.ok(json.Unmarshal([]byte(text), &grant))
	f.equal(grant, access.Grant{User: "u", Store: "s", Role: access.Write})
	encoded, err := json.Marshal(grant)
	f.ok(err)
	f.equal(string(encoded), text)
	f.is(json.Unmarshal([]byte(`{"role":"none"}`), &grant), fault.ErrInvalid)
}
