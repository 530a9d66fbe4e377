package main

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"
)

func TestCommandsWithdrawAccessDuringALoad(t *testing.T) {
	s := newShell(t, "")
	s.ok("store", "create", "default")
	s.ok("store", "publish")
	s.ok("user", "create", "ann", "--no-password")
	s.ok("user", "grant", "ann", "read")
	token := strings.Fields(s.ok("token", "create", "ann").stderr)[2]

	content, feed := io.Pipe()
	ended := make(chan int)
	go func() {
		ended <- run(t.Context(), []string{"load", "--format", "nt", "-"}, content, io.Discard, io.Discard)
	}()
	// The first line may be read ahead, but so many are read only under the lock.
	if _, err := feed.Write(bytes.Repeat([]byte("<urn:s> <urn:p> <urn:o> .\n"), 20_000)); err != nil {
		t.Fatal(err)
	}
	s.ok("store", "unpublish")
	s.ok("user", "revoke", "ann")
	s.ok("token", "drop", token)
	areWithdrawn := func() {
		s.shows(s.ok("store", "show").stdout, "Public: no")
		s.shows(s.ok("user", "list").stdout, "ann no 0")
		s.shows(s.ok("user", "show", "ann").stdout, "Tokens: (none)")
	}
	areWithdrawn()
	if err := feed.Close(); err != nil || <-ended != 0 {
		t.Fatal("the load failed", err)
	}
	if files, err := os.ReadDir("."); err != nil || len(files) != 1 {
		t.Errorf("the load has left %v, %v", files, err)
	}
	areWithdrawn()
}

func TestBackendSetFollowsAMovedFile(t *testing.T) {
	s := newShell(t, "")
	s.ok("backend", "create", "b", "old.db")
	s.ok("store", "create", "default", "--backend", "b")
	s.ok("update", "INSERT DATA { <urn:s> <urn:p> <urn:o> }")
	if err := os.Rename("old.db", "new.db"); err != nil {
		t.Fatal(err)
	}
	s.shows(s.exits(1, "backend", "set", "b", "other.db").stderr, "keeps its URL")
	s.ok("backend", "set", "b", "new.db")
	s.shows(s.ok("export").stdout, "<urn:o>")
}
