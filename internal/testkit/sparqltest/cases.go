package sparqltest

import (
	"bytes"
	"embed"
	"io/fs"
	"path"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/results"
)

//go:embed testdata/cases
var caseFiles embed.FS

// Cases lists our own tests. An ID is like "cases.24-minus".
func Cases(t testing.TB) []Test {
	t.Helper()
	files, err := fs.Glob(caseFiles, "testdata/cases/*/data.*")
	must(t, err)
	var tests []Test
	for _, dataFile := range files {
		folder := path.Dir(dataFile)
		read := func(name string) []byte {
			content, err := caseFiles.ReadFile(path.Join(folder, name))
			must(t, err)
			return content
		}
		id := "cases." + path.Base(folder)
		test := Test{ID: id, Exact: true, Text: string(read("query.rq")), Format: results.JSON}
		format, err := rdf.FormatOfPath(dataFile)
		must(t, err)
		test.Data = rdftest.Parse(t, format, string(read(path.Base(dataFile))))
		test.Query, err = sparql.ParseQuery(test.Text, sparql.Options{Name: test.ID})
		must(t, err)
		test.Ordered = orderKeys(test.Query.Pattern) != nil
		test.Want, err = readAnswer(bytes.NewReader(read("expected.srj")), test.Format)
		must(t, err)
		tests = append(tests, test)
	}
	return tests
}
