package physical_test

import (
	"flag"
	"os"
	"testing"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/tsqlcheck"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

var update = flag.Bool("update", false, "rewrite the DDL in testdata")

func TestSQLServerDDL(t *testing.T) {
	d, err := backends.ByName("sqlserver")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"contacts", "options"} {
		text, err := os.ReadFile("../../examples/" + name + ".schema.yaml")
		if err != nil {
			t.Fatal(err)
		}
		logical, err := schema.Parse(name, text)
		if err != nil {
			t.Fatal(err)
		}
		got, path := physical.DDL(logical, d, "default"), "testdata/"+name+".sqlserver.sql"
		if err := tsqlcheck.Check(got, 0); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if *update {
			if err := os.WriteFile(path, []byte(got), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || got != string(want) {
			t.Errorf("%s differs (%v); -update accepts it:\n%s", path, err, got)
		}
	}
}
