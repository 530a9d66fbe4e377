package sparql

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestW3CSyntax(t *testing.T) {
	ran := map[string]int{}
	for _, manifest := range []string{"sparql10/manifest.ttl", "sparql11/manifest-all.ttl"} {
		for _, entry := range rdftest.ReadManifest(t, testenv.Suite(t, "rdf-tests", "sparql", manifest)) {
			if !strings.Contains(entry.Type, "SyntaxTest") {
				continue
			}
			ran[entry.Type]++
			path := rdftest.Path(t, entry.Action)
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			options := Options{Name: path, Base: entry.Action.Value}
			if filepath.Ext(path) == ".ru" {
				_, err = ParseUpdate(string(text), options)
			} else {
				_, err = ParseQuery(string(text), options)
			}
			switch positive := strings.HasPrefix(entry.Type, "Positive"); {
			case positive && err != nil:
				t.Error(err)
			case !positive && err == nil:
				t.Errorf("%s was accepted:\n%s", path, text)
			case !positive:
				checkError(t, err)
			}
		}
	}
	assertEqual(t, ran, map[string]int{
		"PositiveSyntaxTest": 149, "NegativeSyntaxTest": 50,
		"PositiveSyntaxTest11": 66, "NegativeSyntaxTest11": 48,
		"PositiveUpdateSyntaxTest11": 42, "NegativeUpdateSyntaxTest11": 13,
	})
}
