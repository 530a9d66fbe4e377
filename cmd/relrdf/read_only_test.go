//go:build unix

package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAReadOnlySQLiteFile(t *testing.T) {
	for name, folderMode := range map[string]fs.FileMode{"in a writable folder": 0o777,
		"in a read-only folder": 0o555} {
		t.Run(name, func(t *testing.T) {
			check := func(err error) {
				t.Helper()
				if err != nil {
					t.Fatal(err)
				}
			}
			// Another user cannot reach the test's own folder.
			folder, err := os.MkdirTemp("", "relrdf-")
			check(err)
			t.Cleanup(func() {
				check(os.Chmod(folder, 0o700))
				check(os.RemoveAll(folder))
			})
			d := database{t, filepath.Join(folder, "a.db")}
			d.ok("load", "../../examples/planets.ttl")
			check(os.Chmod(d.address, 0o444))
			check(os.Chmod(folder, folderMode))

			read := start(t, d.address, []string{"query", "ASK { ?s ?p ?o }"}, unprivilegedVariable+"=1")
			if read.wait() != 0 || read.stdout.String() != "true\n" {
				t.Errorf("the query gave %q, %s", &read.stdout, &read.stderr)
			}
			write := start(t, d.address, []string{"update", "INSERT DATA { <a:s> <a:p> 1 }"}, unprivilegedVariable+"=1")
			if write.wait() != 1 || !strings.Contains(write.stderr.String(), "the database is read-only") {
				t.Errorf("the update gave %s", &write.stderr)
			}
		})
	}
}
