package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/quota"
)

func TestFlagsForLimits(t *testing.T) {
	defer relrdf.SetMaxTemp(quota.DefaultTemp)
	s := newShell(t, "")
	var text strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&text, "<urn:s%d> <urn:p> '%0100d' .\n", i, i)
	}
	s.write("data.ttl", text.String())
	s.ok("load", "data.ttl")
	const pattern = "{ ?a <urn:p> ?x . ?b <urn:p> ?y . ?c <urn:p> ?z }"
	for flag, request := range map[string][2]string{
		"--max-memory":     {"query", "SELECT (GROUP_CONCAT(?x) AS ?n) " + pattern},
		"--max-query-temp": {"update", "INSERT { ?a <urn:q> ?y } WHERE " + pattern},
		"--max-temp":       {"update", "INSERT { ?a <urn:q> ?y } WHERE " + pattern},
	} {
		s.shows(s.exits(1, request[0], flag, "2MiB", request[1]).stderr, "2 MiB ("+flag+")")
	}
}
