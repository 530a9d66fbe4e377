// Package testenv gives tests the outside suites and servers that the
// environment names.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Suite returns the path of a file or folder under RELRDF_SUITES.
func Suite(t testing.TB, elem ...string) string {
	t.Helper()
	return filepath.Join(append([]string{require(t, "RELRDF_SUITES")}, elem...)...)
}

// require returns a variable's value, or ends the test.
func require(t testing.TB, name string) string {
	t.Helper()
	value := os.Getenv(name)
	if value == "" {
		missing(t, name+" is not set")
	}
	return value
}

// missing skips the test, or fails it where RELRDF_TEST_STRICT says that nothing
// may be skipped.
func missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("RELRDF_TEST_STRICT") != "" {
		t.Fatalf("%s, and RELRDF_TEST_STRICT forbids skipping", reason)
	}
	t.Skip(reason)
}

// Program returns the path of the first of some programs that is installed.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	missing(t, names[0]+" is not installed")
	return ""
}

// Python returns the interpreter that RELRDF_TEST_PYTHON names, which has rdflib and SPARQLWrapper.
func Python(t testing.TB) string {
	t.Helper()
	return require(t, "RELRDF_TEST_PYTHON")
}
