package sparqltest

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/results"
)

// rs is the vocabulary in which SPARQL 1.0 tests write rows as RDF.
const rs = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"

var formatOfExtension = map[string]results.Format{
	".srx": results.XML, ".srj": results.JSON, ".tsv": results.TSV, ".csv": results.CSV,
}

// readExpected sets what a test's result file tells.
func readExpected(t testing.TB, test *Test, path, base string) {
	t.Helper()
	test.Ordered = orderKeys(test.Query.Pattern) != nil
	test.Format = formatOfExtension[filepath.Ext(path)]
	switch {
	case test.Format != "":
		content, err := os.ReadFile(path)
		must(t, err)
		if test.Want, err = readAnswer(bytes.NewReader(content), test.Format); err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		test.Want = test.Want.mapTerms(func(term rdf.Term) rdf.Term {
			if term.Kind == rdf.IRI {
				term.Value, err = iri.Resolve(base, term.Value)
				must(t, err)
			}
			return term
		})
	case test.Query.Form == sparql.Construct || test.Query.Form == sparql.Describe:
		test.Want.Quads = rdftest.ReadFile(t, path, base)
	default:
		var numbered bool
		test.Want, numbered = resultSet(rdftest.NewGraph(rdftest.ReadFile(t, path, base)))
		test.Ordered = test.Ordered && numbered
	}
}

// resultSet also reports whether the rows have an order.
func resultSet(graph *rdftest.Graph) (answer Answer, numbered bool) {
	set := graph.Subjects(rdf.RDFType, rdf.NewIRI(rs+"ResultSet"))[0]
	answer.Boolean = graph.Object(set, rs+"boolean").Value == "true"
	for _, name := range graph.Objects(set, rs+"resultVariable") {
		answer.Vars = append(answer.Vars, name.Value)
	}
	index := func(solution rdf.Term) int {
		number, _ := strconv.Atoi(graph.Object(solution, rs+"index").Value)
		return number
	}
	solutions := slices.Clone(graph.Objects(set, rs+"solution"))
	slices.SortStableFunc(solutions, func(a, b rdf.Term) int { return index(a) - index(b) })
	for _, solution := range solutions {
		row := make([]rdf.Term, len(answer.Vars))
		for _, binding := range graph.Objects(solution, rs+"binding") {
			name := graph.Object(binding, rs+"variable").Value
			row[slices.Index(answer.Vars, name)] = graph.Object(binding, rs+"value")
		}
		answer.Rows = append(answer.Rows, row)
		numbered = numbered || index(solution) > 0
	}
	return answer, numbered
}

func readAnswer(r io.Reader, format results.Format) (Answer, error) {
	if format == results.CSV {
		return readCSV(r)
	}
	reader, err := results.NewReader(r, format)
	if err != nil {
		return Answer{}, err
	}
	answer := Answer{Vars: reader.Vars()}
	answer.Boolean, _ = reader.Boolean()
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return answer, nil
		}
		if err != nil {
			return Answer{}, err
		}
		answer.Rows = append(answer.Rows, row)
	}
}

// readCSV gives strings for all but blank nodes, since CSV keeps no more.
func readCSV(r io.Reader) (Answer, error) {
	records, err := csv.NewReader(r).ReadAll()
	if err != nil || len(records) == 0 {
		return Answer{}, err
	}
	answer := Answer{Vars: records[0]}
	for _, record := range records[1:] {
		row := make([]rdf.Term, len(record))
		for i, field := range record {
			row[i] = rdf.NewString(field)
			if label, blank := strings.CutPrefix(field, "_:"); blank {
				row[i] = rdf.NewBlank(label)
			}
		}
		answer.Rows = append(answer.Rows, row)
	}
	return answer, nil
}

func writeAnswer(w io.Writer, format results.Format, form sparql.Form, answer Answer) error {
	if form == sparql.Ask {
		return results.WriteBoolean(w, format, answer.Boolean)
	}
	writer := results.NewWriter(w, format, answer.Vars, results.Options{})
	for _, row := range answer.Rows {
		if err := writer.Write(row); err != nil {
			return err
		}
	}
	return writer.Close()
}

// mapTerms returns a copy of a with each term changed.
func (a Answer) mapTerms(change func(rdf.Term) rdf.Term) Answer {
	a.Quads = mapQuads(a.Quads, change)
	return a.mapCells(func(_ string, term rdf.Term) rdf.Term { return change(term) })
}

func (a Answer) mapCells(change func(name string, term rdf.Term) rdf.Term) Answer {
	a.Rows = slices.Clone(a.Rows)
	for i, row := range a.Rows {
		a.Rows[i] = make([]rdf.Term, len(row))
		for column, term := range row {
			a.Rows[i][column] = change(a.Vars[column], term)
		}
	}
	return a
}

func mapQuads(quads []rdf.Quad, change func(rdf.Term) rdf.Term) []rdf.Quad {
	changed := slices.Clone(quads)
	for i, q := range quads {
		q.Subject, q.Predicate = change(q.Subject), change(q.Predicate)
		q.Object, q.Graph = change(q.Object), change(q.Graph)
		changed[i] = q
	}
	return changed
}
