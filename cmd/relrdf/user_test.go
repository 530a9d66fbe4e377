package main

import (
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func (s shell) accessState() *access.State {
	s.t.Helper()
	var state *access.State
	read := onState(func(_ *app, now *access.State) error {
		state = now
		return nil
	})
	if err := read(&app{ctx: s.t.Context()}); err != nil {
		s.t.Fatal(err)
	}
	return state
}

func TestUsersGrantsAndTokens(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := newShell(t, backend.NewURL(t))
		s.piping("first password\n").ok("user", "create", "root", "--admin", "--password-stdin")
		s.ok("user", "create", "reports", "--no-password")
		s.shows(s.exits(1, "user", "create", "reports", "--no-password").stderr, `user "reports" already exists`)
		s.piping(" second password \r\n").ok("user", "password", "root", "--password-stdin")
		if _, err := s.accessState().ByPassword(t.Context(), "root", " second password "); err != nil {
			t.Error(err)
		}

		s.shows(s.exits(1, "user", "grant", "reports", "read").stderr, `store "default" does not exist`)
		s.ok("store", "create")
		s.ok("store", "create", "other")
		s.ok("user", "grant", "reports", "read", "--graph", "http://e/a,b", "--graph", "default")
		s.ok("user", "grant", "reports", "write", "--store", "other")
		s.shows(s.exits(1, "user", "grant", "reports", "read", "--graph", "").stderr, "is not absolute")
		s.shows(s.ok("user", "show", "reports").stdout, "Administrator: no", "default read default http://e/a,b",
			"other write (all)")
		s.ok("user", "revoke", "reports", "--store", "other")
		s.shows(s.ok("user", "list").stdout, "reports no 1", "root yes 0")

		created := s.ok("token", "create", "reports", "--label", "nightly job", "--expires", "90d")
		secret, state := strings.TrimSuffix(created.stdout, "\n"), s.accessState()
		if user, err := state.ByToken(secret); err != nil || user.Name != "reports" {
			t.Fatalf("the printed token gave %v, %v", user, err)
		}
		token, listed := state.Tokens()[0], s.ok("token", "list").stdout
		s.shows(listed, token.ID+" reports", token.Created.AddDate(0, 0, 90).Format(time.RFC3339)+" nightly job")
		if text := listed + created.stderr +
			s.exits(1, "token", "drop", secret).stderr; strings.Contains(text, secret) {
			t.Errorf("the secret is in %s", text)
		}
		s.ok("token", "drop", token.ID)
		s.shows(s.exits(1, "token", "drop", token.ID).stderr, "does not exist")

		s.ok("store", "publish", "other")
		s.shows(s.ok("store", "show", "other").stdout, "Public: yes")
		s.shows(s.ok("store", "show").stdout, "Public: no")
		s.ok("store", "unpublish", "other")
		s.shows(s.ok("store", "show", "other").stdout, "Public: no")

		s.shows(s.exits(1, "user", "drop", "root").stderr, "last administrator")
		s.ok("user", "admin", "reports", "true")
		s.ok("user", "drop", "root")
		s.shows(s.exits(1, "user", "show", "root").stderr, `user "root" does not exist`)
	})
}

func TestFaultyAccountCommandsCreateNothing(t *testing.T) {
	s := newShell(t, "")
	s.shows(s.exits(2, "user", "create", "u").stderr, "--password-stdin")
	s.exits(2, "user", "create", "u", "a password")
	s.exits(2, "user", "create", "u", "--password-stdin", "--no-password")
	s.shows(s.piping("\n").exits(1, "user", "create", "u", "--password-stdin").stderr, "is empty")
	s.shows(s.piping("one line\nand another\n").exits(1, "user", "create", "u", "--password-stdin").stderr,
		"on one line")
	s.shows(s.exits(1, "user", "create", "a b", "--no-password").stderr, "a user's name")
	s.exits(2, "user", "grant", "u", "owner")
	s.exits(2, "user", "admin", "u", "perhaps")
	for _, lifetime := range []string{"", "0", "0d", "-1h", "soon", "999999999d"} {
		s.shows(s.exits(2, "token", "create", "u", "--expires", lifetime).stderr, "positive duration")
	}
	for _, args := range [][]string{{"user", "list"}, {"token", "list"}, {"token", "create", "u"},
		{"user", "drop", "u"}, {"store", "publish"}} {
		s.shows(s.exits(1, args...).stderr, "does not exist")
	}
	s.createdNothing()
}

func TestOverlongPasswordIsNotCutShort(t *testing.T) {
	s := newShell(t, "")
	longest := strings.Repeat("x", access.MaxPasswordBytes)
	s.shows(s.piping(longest+longest).exits(1, "user", "create", "u", "--password-stdin").stderr, "8 to 1024 bytes")
	s.piping(longest+"\r\n").ok("user", "create", "u", "--password-stdin")
	if _, err := s.accessState().ByPassword(t.Context(), "u", longest); err != nil {
		t.Error(err)
	}
}
