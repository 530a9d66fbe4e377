package dialect_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect"
)

func TestDuckDBWithoutTheImportSaysHowToGetIt(t *testing.T) {
	if dialect.HasDuckDB() {
		t.Skip("the tests are built with DuckDB")
	}
	_, err := dialect.OpenBackend("duckdb:" + filepath.Join(t.TempDir(), "a.duckdb"))
	for _, want := range []string{
		"go install -tags duckdb ./cmd/relrdf", `import _ "github.com/relrdf/relrdf/dialect/duckdb"`,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
