package tests

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// "go mod tidy" downloads what a program's packages import, and what the tests of
// all those packages import, whatever their build tags.
func TestEmbeddingDoesNotDownloadDuckDB(t *testing.T) {
	const module = "github.com/relrdf/relrdf"
	list := func(args ...string) []string {
		t.Helper()
		args = append([]string{"list", "-tags", "duckdb", "-deps"}, args...)
		output, err := exec.Command(testenv.Program(t, "go"), args...).Output()
		if err != nil {
			t.Fatalf("go %v: %v", args, err)
		}
		return strings.Fields(string(output))
	}
	own := list("-f", "{{if and .Module .Module.Main}}{{.ImportPath}}{{end}}", module, module+"/api")
	for _, path := range list(append([]string{"-test", "-f", "{{with .Module}}{{.Path}}{{end}}"}, own...)...) {
		if strings.Contains(path, "duckdb") {
			t.Fatalf("a package of the library, or one of its tests, depends on %s", path)
		}
	}
}
