package main

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestHistoryUnloadCompactAndCheck(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		const first, second = "<urn:a> <urn:p> <urn:b>, <urn:c> .\n", "<urn:a> <urn:p> <urn:b> .\n"
		address := backend.NewURL(t)
		s := newShell(t, address)
		s.write("first\n.ttl", first)
		s.ok("load", "first\n.ttl", "--track-sources")
		s.piping(second).ok("load", "-")
		s.shows(s.ok("history").stdout, "ID STARTED", fmt.Sprintf(`2 2 0 0 0 - "first\n.ttl" %d %x`, len(first),
			sha256.Sum256([]byte(first))), "1 0 1 0 0 - stdin")
		if latest := s.ok("history", "--limit", "1").stdout; strings.Count(latest, "\n") != 2 {
			t.Errorf("got %s", latest)
		}
		s.exits(2, "unload", "first")
		s.shows(s.exits(1, "unload", "3").stderr, "load 3 does not exist")
		s.shows(s.ok("unload", "1").stderr, "1 quad deleted")
		if got := s.ok("export").stdout; got != second {
			t.Errorf("got %q", got)
		}
		s.shows(s.ok("store", "show").stdout, "Sources: tracked", "(unloaded)")
		s.shows(s.ok("store", "compact").stderr, "1 term and 0 tables removed")
		s.shows(s.ok("check").stderr, "no faults")

		s.ok("store", "create", "tracked", "--track-sources")
		s.shows(s.ok("store", "show", "tracked").stdout, "Sources: tracked")
		s.shows(s.exits(1, "check", "--store", "missing").stderr, "does not exist")

		db, err := backends.Open(address)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = db.Close() }()
		if _, err := db.SQL().Exec("UPDATE rdf_default__terms SET hash = 0 WHERE lex = 'urn:b'"); err != nil {
			t.Fatal(err)
		}
		var stdout, stderr strings.Builder
		if code := run(t.Context(), []string{"check"}, nil, &stdout, &stderr); code != 1 {
			t.Errorf("exit %d", code)
		}
		s.shows(stdout.String()+stderr.String(), "rdf_default__terms: a hash is wrong id 3, <urn:b>", "has 1 fault")
	})
}

func TestDryRunAndScriptCreateNothing(t *testing.T) {
	s := newShell(t, "")
	contacts := []string{"load", s.example("contacts.ttl"), "--schema", s.example("contacts.schema.yaml")}
	dry := s.ok(append(contacts, "--dry-run")...)
	s.shows(dry.stdout, "rdf_default_Phone +", "would be created", "rdf_default__remainder +", "(excluded) 0")
	s.shows(dry.stderr, "Changed nothing")

	emit := func(flags ...string) string { return s.ok(append(append(contacts, "--emit-sql"), flags...)...).stdout }
	s.shows(emit(), "WITHOUT ROWID", `INSERT INTO "rdf_default_Phone"`)
	s.shows(emit("--dialect", "mariadb"), "INSERT INTO `rdf_default_Phone`")
	// No server has this address, and none is asked.
	s.shows(emit("--db", "postgres://127.0.0.1:0/none"), `COLLATE "C"`)

	s.exits(1, append(contacts, "--emit-sql", "--dialect", "other")...)
	s.exits(2, append(contacts, "--emit-sql", "--dry-run")...)
	s.exits(2, append(contacts, "--dialect", "postgres")...)
	s.createdNothing()
}
