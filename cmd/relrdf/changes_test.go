package main

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"
)

func TestChangesAndPatch(t *testing.T) {
	s := newShell(t, "leader.db")
	s.exits(exitFailure, "patch", "missing.rdfp")
	s.exits(exitUsage, "store", "set", "--keep-changes", "7")
	s.exits(exitUsage, "changes", "--since", "")
	position := func() string { return strings.TrimSpace(s.ok("patch", "--position", "--db", "follower.db").stdout) }
	start := position()
	s.createdNothing()

	s.ok("load", s.example("planets.ttl"))
	s.shows(s.exits(exitFailure, "changes").stderr, "keeps no change log", "--keep-changes")
	s.shows(s.ok("store", "set", "--keep-changes", "48h").stderr, "keeps its changes for 2d")
	s.piping(s.ok("changes", "--since", start).stdout).ok("patch", "-", "--db", "follower.db")
	s.ok("update", "DELETE WHERE { ?s <http://example.org/space/radius> ?o }")
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	_, _ = compressor.Write([]byte(s.ok("changes", "--since", position()).stdout))
	_ = compressor.Close()
	s.write("later.rdfp.gz", packed.String())
	s.shows(s.ok("patch", "later.rdfp.gz", "--db", "follower.db").stderr, "Applied 1 transaction", "0 quads inserted")
	s.shows(s.ok("patch", "later.rdfp.gz", "--db", "follower.db").stderr, "Skipped 1 transaction")
	const all = "SELECT * { ?s ?p ?o } ORDER BY ?s ?p ?o"
	if got, want := s.ok("query", all, "--db", "follower.db").stdout, s.ok("query", all).stdout; got != want {
		t.Errorf("the follower has\n%s\nand the leader\n%s", got, want)
	}
	s.shows(s.ok("store", "show").stdout, "Change log: kept for 2d; from position 0 to 1")
	s.shows(s.ok("store", "show", "--db", "follower.db").stdout, "Follows: "+position())
	s.shows(s.exits(exitFailure, "patch", "later.rdfp.gz").stderr, "later.rdfp.gz:1:1: ", "--force")
	s.shows(s.ok("store", "set", "--keep-changes", "off").stderr, "keeps no change log")
}
