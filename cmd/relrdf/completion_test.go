package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema/physical"
)

func TestVersion(t *testing.T) {
	s := newShell(t, "")
	text := s.ok("version").stdout
	s.shows(text, "relrdf ", fmt.Sprint("Catalog format: ", migrations.FormatVersion),
		fmt.Sprint("Storage format: ", physical.StorageFormat))
	if flagged := s.ok("--version").stdout; flagged != text {
		t.Errorf("--version prints %q, and version %q", flagged, text)
	}
	s.createdNothing()
}

func TestCompletionScripts(t *testing.T) {
	s := newShell(t, "")
	for _, name := range []string{"bash", "zsh", "fish", "powershell"} {
		s.shows(s.ok("completion", name).stdout, name+" completion", "__complete")
	}
	s.shows(s.exits(exitUsage, "completion", "csh").stderr, "bash, fish, powershell, zsh")
}

func TestCompletionOfValues(t *testing.T) {
	s := newShell(t, "")
	offers := func(line string, want ...string) {
		t.Helper()
		words := strings.Fields(s.ok(strings.Split("__complete "+line, " ")...).stdout)
		if got := words[:len(words)-1]; !slices.Equal(got, want) { // the last is the directive
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
	offers("load --format n", "nt", "nq")
	offers("query --format c", "csv")
	offers("explain --format ", "text", "json")
	offers("load --dialect m", "mysql", "mariadb")
	offers("schema show --ddl p", "postgres")
	offers("store create --schema v", "vertical")
	offers("query --store ")
	offers("store drop ")
	s.createdNothing()

	s.ok("backend", "create", "archive", "archive.db")
	s.ok("store", "create", "moons")
	s.ok("store", "create", "planets", "--db", "other.db")
	offers("query --store ", "moons")
	offers("query --db other.db --store ", "planets")
	offers("store drop m", "moons")
	offers("store drop moons ")
	offers("store create x --backend ", "archive")
}
