package testenv

import (
	"os"
	"os/exec"
	"testing"
)

// Program returns the path of the first of some programs that is installed.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("RELRDF_TEST_STRICT") != "" {
		t.Fatalf("%s is not installed, and RELRDF_TEST_STRICT forbids skipping", names[0])
	}
	t.Skipf("%s is not installed", names[0])
	return ""
}
