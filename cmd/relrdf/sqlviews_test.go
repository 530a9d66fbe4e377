package main

import (
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestSQLViewsAreSetAndListed(t *testing.T) {
	s := newShell(t, testenv.SQLite(t))
	s.ok("load", s.example("contacts.ttl"))
	s.shows(s.ok("store", "sql-views").stderr, "--sql-views on")
	s.shows(s.ok("store", "set", "--sql-views", "on").stderr, "has 8 SQL views")
	s.shows(s.ok("store", "sql-views").stdout, "rdf_default__class_team class 3 http://example.org/Team")
	s.shows(s.ok("store", "sql-views", "--columns").stdout,
		"rdf_default__class_person cell integer http://example.org/cell")
	s.ok("store", "set", "--sql-views", "off")
	s.shows(s.ok("store", "sql-views", "--format", "json").stdout, `"enabled": false`)
}
