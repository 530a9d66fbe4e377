package results

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

var readable = []Format{JSON, XML, TSV}

func read(format Format, text string) (vars []string, rows [][]rdf.Term, err error) {
	reader, err := NewReader(strings.NewReader(text), format)
	if err != nil {
		return nil, nil, err
	}
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return reader.Vars(), rows, nil
		}
		if err != nil {
			return nil, nil, err
		}
		rows = append(rows, row)
	}
}

func assertRead(t *testing.T, format Format, text string, wantVars []string, wantRows [][]rdf.Term) {
	t.Helper()
	vars, rows, err := read(format, text)
	if err != nil || !slices.Equal(vars, wantVars) || !reflect.DeepEqual(rows, wantRows) {
		t.Errorf("%s\ngot %v %v %v\nwant %v %v", text, vars, rows, err, wantVars, wantRows)
	}
}

func TestRoundTrip(t *testing.T) {
	for _, format := range readable {
		for _, result := range []struct {
			vars []string
			rows [][]rdf.Term
		}{{sampleVars, sampleRows}, {sampleVars, nil}, {nil, [][]rdf.Term{{}}},
			{[]string{"x"}, [][]rdf.Term{{{}}, {rdf.NewString(" ")}}}} {
			text, err := write(format, result.vars, result.rows)
			if err != nil {
				t.Fatal(err)
			}
			assertRead(t, format, "\uFEFF"+text, result.vars, result.rows)
		}
	}
}

func TestBooleans(t *testing.T) {
	for _, format := range readable {
		for _, want := range []bool{false, true} {
			var text strings.Builder
			if err := WriteBoolean(&text, format, want); err != nil {
				t.Fatal(err)
			}
			reader, err := NewReader(strings.NewReader(text.String()), format)
			if err != nil {
				t.Fatal(err)
			}
			if got, ok := reader.Boolean(); got != want || !ok {
				t.Errorf("%s: got %v, %v", text.String(), got, ok)
			}
		}
	}
}

func TestOtherWritersHabits(t *testing.T) {
	vars, rows := []string{"x"}, [][]rdf.Term{{rdf.NewLiteral("é", "x:t")}}
	assertRead(t, JSON, `{"results":{"ordered":true,"bindings":[{"x":{"value":"\u00e9","type":"typed-literal","datatype":"x:t"}}],"n":1},
		"head":{"link":[],"vars":["x"]}}`, vars, rows)
	assertRead(t, XML, `<?xml version="1.0" encoding="ISO-8859-1"?><sparql><head><variable name="x"/><link href="a"/></head>
		<results><!-- c --><result><binding name="x"> <literal datatype="x:t">`+
		"\xe9</literal></binding></result></results></sparql>", vars, rows)
	assertRead(t, TSV, "$x\r\n'\\u00E9'^^<x:t>", vars, rows)
}

func TestCutDocumentsAreErrors(t *testing.T) {
	for _, format := range []Format{JSON, XML} {
		text, _ := write(format, sampleVars, sampleRows)
		for end := range len(text) - 1 {
			if _, _, err := read(format, text[:end]); err == nil || errors.Is(err, io.EOF) {
				t.Fatalf("%s: got %v", text[:end], err)
			}
		}
	}
}

func TestReadErrors(t *testing.T) {
	const jsonStart = `{"head":{"vars":["x"]},"results":{"bindings":[{},`
	for _, test := range []struct {
		format     Format
		text, want string
	}{
		{JSON, `{"error":"busy"}`, `json results: expected "head" and either`},
		{JSON, jsonStart + `{"y":{"type":"uri","value":"a"}}]}}`, `row 2: the variable "y" is not in the head`},
		{JSON, jsonStart + `{"x":{"type":"uri"}}]}}`, `has no "value"`},
		{JSON, jsonStart + `{}]}} timed out`, `expected the end of the document`},
		{XML, `<html></html>`, `expected <sparql>, found <html>`},
		{XML, `<sparql><head/><boolean>maybe</boolean></sparql>`, `expected true or false`},
		{TSV, "?x\t?x\n", `empty or repeated`},
		{TSV, "?x\n1\t2\n", `row 1: expected 1 fields, found 2`},
		{TSV, "?x\nex:a\n", `"ex:a": expected an IRI`},
		{TSV, "?x\n" + strings.Repeat("1", 2*MaxRowSize), `limit of 64 MiB`},
		{CSV, "x\r\n", `cannot be read`},
	} {
		if _, _, err := read(test.format, test.text); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%.100s: got %v, want %s", test.text, err, test.want)
		}
	}
}

// fuzz checks that what can be read is written so as to read the same again,
// but for the blank nodes that a writer renames.
func fuzz(f *testing.F, format Format) {
	seed, _ := write(format, sampleVars, sampleRows)
	f.Add(seed)
	renamed, _ := write(format, []string{"b"}, [][]rdf.Term{{rdf.NewBlank("")}})
	f.Add(renamed)
	f.Fuzz(func(t *testing.T, text string) {
		vars, rows, err := read(format, text)
		if err != nil || slices.ContainsFunc(vars, func(name string) bool { return strings.Contains(name, "\r") }) {
			return
		}
		again, err := write(format, vars, rows)
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range rows {
			for i, term := range row {
				if term.Kind == rdf.Blank {
					row[i] = rdf.NewBlank(writableLabel(term.Value))
				}
			}
		}
		assertRead(t, format, again, vars, rows)
	})
}

func FuzzJSON(f *testing.F) { fuzz(f, JSON) }
func FuzzXML(f *testing.F)  { fuzz(f, XML) }
func FuzzTSV(f *testing.F)  { fuzz(f, TSV) }
