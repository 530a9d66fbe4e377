package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
)

const offersOfSeller = "PREFIX : <http://e/> SELECT * { ?offer :seller :v1 ; :price ?price }"

// newOfferShell has offers.ttl, and a folder with one query.
func newOfferShell(t *testing.T) shell {
	s := newShell(t, "")
	data := "PREFIX : <http://e/>\n"
	for i := range 20 {
		data += fmt.Sprintf(":o%d a :Offer ; :price %[1]d ; :seller :v%d .\n", i, i%2)
	}
	s.write("offers.ttl", data)
	if err := os.Mkdir("queries", 0o700); err != nil {
		t.Fatal(err)
	}
	s.write("queries/seller.rq", offersOfSeller)
	s.write("queries/notes.txt", "no query")
	return s
}

func TestAdviseWritesASchema(t *testing.T) {
	s := newOfferShell(t)
	s.ok("load", "offers.ttl")
	s.write("remote.rq", "ASK { SERVICE <urn:none> { ?s ?p ?o } }")
	out := s.ok("store", "advise", "--queries", "queries", "--queries", "remote.rq", "--trial", "--output",
		"plain.yaml")
	s.shows(out.stdout, "joins in seller.rq", "# schema vertical advised", "10 same",
		"# remote.rq failed failed - 0 unknown", "# remote.rq: SERVICE")
	s.shows(out.stderr, "60 quads")
	s.write("whole.yaml", out.stdout)
	for _, store := range []string{"plain", "whole"} {
		s.ok("load", "offers.ttl", "--store", store, "--schema", store+".yaml")
		s.shows(s.ok("store", "show", store).stdout, "Table rdf_"+store+"_Offer: 40 quads")
	}
}

func TestAdviseFromFilesNeedsNoDatabase(t *testing.T) {
	s := newOfferShell(t)
	out := s.piping(offersOfSeller).ok("store", "advise", "--data", "offers.ttl", "--queries", "-", "--name", "shop",
		"--format", "json")
	var advice struct {
		Schema  string
		Queries int
		Reasons []struct{ Kind string }
	}
	if err := json.Unmarshal([]byte(out.stdout), &advice); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(advice.Schema, "\nname: shop\n") || advice.Queries != 1 ||
		advice.Reasons[0].Kind != "wide-table" {
		t.Errorf("got %+v", advice)
	}
	if _, err := os.Stat("relrdf.db"); err == nil {
		t.Error("a database was created")
	}
}

func TestAdviseRefuses(t *testing.T) {
	s := newOfferShell(t)
	s.write("bad.rq", "SELECT")
	for _, c := range []struct {
		code       int
		args, want string
	}{
		{exitUsage, "shop --data offers.ttl", "not both"},
		{exitUsage, "--format xml", "unknown format"},
		{exitUsage, "--timeout 0", "--timeout"},
		{exitUsage, "--output=", "--output is empty"},
		{exitUsage, "--output -", "standard output"},
		{exitUsage, "--data - --queries -", "only once"},
		{exitUsage, "--queries - --queries -", "only once"},
		{exitFailure, "", "relrdf.db"},
		{exitFailure, "--data none.ttl", "none.ttl"},
		{exitFailure, "--data offers.ttl --queries bad.rq", "bad.rq:1:7"},
		{exitFailure, "--data offers.ttl --queries none.rq", "none.rq"},
		{exitFailure, "--data offers.ttl --queries " + t.TempDir(), "holds no .rq"},
	} {
		s.shows(s.exits(c.code, strings.Fields("store advise "+c.args)...).stderr, c.want)
	}
}

func TestAdviseUsesTheRecordedWorkload(t *testing.T) {
	s := newOfferShell(t)
	s.ok("load", "offers.ttl")
	s.shows(s.ok("store", "advise").stderr, "Without queries")
	s.ok("query", "--file", "queries/seller.rq")
	s.ok("query", strings.Replace(offersOfSeller, ":v1", ":v0", 1))
	s.shows(s.ok("store", "workload").stdout, "Recording: yes", ": 2 runs", ":seller :v0")
	s.shows(s.ok("store", "advise").stdout, "[seller, price, s]", "joins in shape-")
	s.ok("store", "workload", "--off", "--clear")
	s.ok("query", offersOfSeller)
	s.shows(s.ok("store", "workload", "--format", "json").stdout, `"recording": false, "queries": []`)
	s.exits(exitUsage, "store", "workload", "--on", "--off")
}
