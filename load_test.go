package relrdf_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
)

func TestARefusedScriptNamesTheDialectAsGiven(t *testing.T) {
	for _, name := range []string{"citus", "duckdb"} {
		_, err := relrdf.WriteLoadSQL(t.Context(), io.Discard, name, "s", relrdf.LoadOptions{})
		if !errors.Is(err, relrdf.ErrInvalid) || !strings.Contains(err.Error(), "as SQL for "+name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
