package schema_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/relrdf/relrdf/schema"
)

func TestDocumentLosesNothing(t *testing.T) {
	for _, pattern := range []string{"presets/*.yaml", "../examples/*.schema.yaml"} {
		paths, _ := filepath.Glob(pattern)
		if len(paths) == 0 {
			t.Fatalf("no file matches %s", pattern)
		}
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			want, err := schema.Parse(path, text)
			if err != nil {
				t.Fatal(err)
			}
			if text, err = json.Marshal(want.Document()); err != nil {
				t.Fatal(err)
			}
			if got, err := schema.Parse(path, text); err != nil || !got.Equal(want) {
				t.Errorf("%s came back as %s: %v", path, text, err)
			}
		}
	}
}
