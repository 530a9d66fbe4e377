package main

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestArchiveAndRestore(t *testing.T) {
	s := newShell(t, testenv.SQLite(t))
	testenv.RunScript(t, "shop.db",
		"CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO item VALUES (1, 'a'), (2, 'b')")
	s.exits(0, "view", "create", "--source", "shop.db", "--base", "http://e/")
	s.write("part.rq", `SELECT ?item { ?item <http://e/item#name> "b" }`)
	for _, step := range []struct {
		exit       int
		line, want string
	}{
		{0, "archive whole", "1 table, 2 rows, 6 triples"},
		{exitFailure, "archive whole", "overwrites nothing"},
		{0, "archive part --file part.rq", "1 table, 1 row, 3 triples"},
		{exitUsage, "archive other --file part.rq --query ASK{}", "either"},
		{exitUsage, "archive other --query=", "empty"},
		{exitUsage, "restore part", "--to"},
		{exitFailure, "restore other --to copy.db", "schema.nt"},
		{0, "restore part --to copy.db", "1 table, 1 row."},
		{exitFailure, "restore whole --to copy.db", `already has "item"`},
	} {
		if got := s.exits(step.exit, strings.Fields(step.line)...).stderr; !strings.Contains(got, step.want) {
			t.Errorf("%s says %q, want %q", step.line, got, step.want)
		}
	}
	var tables, names string
	err := testenv.OpenSQL(t,
		"copy.db").
		QueryRow("SELECT (SELECT group_concat(name) FROM sqlite_schema), group_concat(name) FROM item").
		Scan(&tables, &names)
	if err != nil || tables != "item" || names != "b" {
		t.Errorf("the copy has the tables %q and the names %q: %v", tables, names, err)
	}
}
