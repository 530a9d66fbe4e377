package tests

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/results"
)

var queryOfForm = map[relrdf.Form]string{
	relrdf.Select: "SELECT * { ?s :p ?o }", relrdf.Ask: "ASK { ?s :p ?o }",
	relrdf.Construct: "CONSTRUCT WHERE { ?s :p ?o }", relrdf.Describe: "DESCRIBE :a",
}

// resultReaders read no more than a result's first element.
var resultReaders = map[string]func(*relrdf.Result) error{
	"Rows": func(r *relrdf.Result) error {
		for _, err := range r.Rows() {
			return err
		}
		return io.EOF
	},
	"Triples": func(r *relrdf.Result) error {
		for _, err := range r.Triples() {
			return err
		}
		return io.EOF
	},
	"Bool": func(r *relrdf.Result) error {
		_, err := r.Bool()
		return err
	},
	"Write": func(r *relrdf.Result) error { return r.Write(io.Discard, "") },
}

func TestResultIsReadOnceByItsMethod(t *testing.T) {
	const closed = "has been read or closed"
	methodOf := map[relrdf.Form]string{relrdf.Select: "Rows", relrdf.Ask: "Bool", relrdf.Construct: "Triples",
		relrdf.Describe: "Triples"}
	eachFixture(t, func(t *testing.T, f fixture) {
		c := f.clientOf(":a :p 1, 2, 3 .")
		for form, query := range queryOfForm {
			for method, read := range resultReaders {
				result := c.result(query)
				if err := read(result); method == methodOf[form] || method == "Write" {
					f.check(err)
				} else {
					f.refused(err, "the answer to "+string(form)+" cannot be read with "+method)
				}
				f.refused(read(result), closed)

				result = c.result(query)
				result.Close()
				result.Close()
				if f.refused(read(result), closed); result.Form() != form {
					t.Errorf("%s has the form %s", query, result.Form())
				}
			}
		}
	})
}

func TestResultKeepsItsSnapshot(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.needsSnapshots()
		c := f.clientOf(":a :p 1 .")
		result := c.result("ASK { :a :p ?o }")
		c.changes("CLEAR ALL", 0, 1)
		if found, err := result.Bool(); !found || err != nil {
			t.Errorf("got %v, %v", found, err)
		}
	})
}

type failingWriter struct{}

func (failingWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestResultFormats(t *testing.T) {
	const data, rows = `:a :p "x,y"@en .`, "SELECT ?s ?none ?o { ?s :p ?o }"
	eachFixture(t, func(t *testing.T, f fixture) {
		c := f.clientOf(data)
		written := func(query, format string) string {
			var out strings.Builder
			f.check(c.result(query).Write(&out, format))
			return out.String()
		}
		wantRow := []rdf.Term{rdf.NewIRI("http://e/a"), {}, trigQuads(t, data)[0].Object}
		for _, format := range []results.Format{results.JSON, results.XML, results.TSV} {
			reader, err := results.NewReader(strings.NewReader(written(rows, string(format))), format)
			f.check(err)
			row, err := reader.Read()
			f.check(err)
			if _, end := reader.Read(); !slices.Equal(row, wantRow) ||
				!slices.Equal(reader.Vars(), []string{"s", "none", "o"}) || !errors.Is(end, io.EOF) {
				t.Errorf("%s: got %v, %v, and then %v", format, reader.Vars(), row, end)
			}
		}
		if got := written(rows, "csv"); got != "s,none,o\r\nhttp://e/a,,\"x,y\"\r\n" {
			t.Errorf("csv: %q", got)
		}
		if got := written(rows, ""); got != written(rows, "table") || !strings.Contains(got, ":a") ||
			strings.Contains(got, "http:") {
			t.Errorf("the default is no table with prefixes:\n%s", got)
		}
		for _, format := range []string{"", "table", "json", "xml", "csv", "tsv"} {
			if yes, no := written("ASK { :a :p ?o }", format),
				written("ASK { :b :p ?o }", format); !strings.Contains(yes, "true") || !strings.Contains(no, "false") {
				t.Errorf("%s: got %q and %q", format, yes, no)
			}
		}
		for _, query := range []string{queryOfForm[relrdf.Construct], queryOfForm[relrdf.Describe]} {
			rdftest.AssertIsomorphic(t, rdftest.Parse(t, rdf.Turtle, written(query, "")), trigQuads(t, data))
			for _, format := range rdf.Formats() {
				rdftest.AssertIsomorphic(t, rdftest.Parse(t, format, written(query, string(format))),
					trigQuads(t, data))
			}
			f.refused(c.result(query).Write(io.Discard, "csv"), `"csv"`)
		}
		f.refused(c.result(rows).Write(io.Discard, "ttl"), `"ttl"`)
		for _, query := range queryOfForm {
			if err := c.result(query).Write(failingWriter{}, ""); !errors.Is(err, io.ErrClosedPipe) {
				t.Errorf("%s to a failing writer: %v", query, err)
			}
		}
	})
}
