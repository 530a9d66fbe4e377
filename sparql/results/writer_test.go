package results

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

var allFormats = []Format{Table, JSON, XML, CSV, TSV}

var (
	sampleVars = []string{"s", "o"}
	sampleRows = [][]rdf.Term{
		{rdf.NewIRI("http://e/a"), rdf.NewLangString("日本", "ja")},
		{rdf.NewBlank("b"), rdf.NewString("<\"a\",\tb>\r\n")},
		{{}, rdf.NewLiteral("01", rdf.XSDInteger)},
		{rdf.NewLiteral("1", rdf.XSDDecimal), {}},
	}
)

func write(format Format, vars []string, rows [][]rdf.Term) (string, error) {
	var out strings.Builder
	writer := NewWriter(&out, format, vars, Options{Prefixes: map[string]string{"e": "http://e/"}})
	for _, row := range rows {
		if err := writer.Write(row); err != nil {
			return "", err
		}
	}
	err := writer.Close()
	return out.String(), err
}

func assertWritten(t *testing.T, format Format, vars []string, rows [][]rdf.Term, want string) {
	t.Helper()
	if got, err := write(format, vars, rows); got != want || err != nil {
		t.Errorf("%s: got %v\n%s\nwant\n%s", format, err, got, want)
	}
}

func TestWriters(t *testing.T) {
	for format, want := range map[Format]string{
		JSON: `{"head":{"vars":["s","o"]},"results":{"bindings":[
{"s":{"type":"uri","value":"http://e/a"},"o":{"type":"literal","value":"日本","xml:lang":"ja"}},
{"s":{"type":"bnode","value":"b"},"o":{"type":"literal","value":"<\"a\",\tb>\r\n"}},
{"o":{"type":"literal","value":"01","datatype":"http://www.w3.org/2001/XMLSchema#integer"}},
{"s":{"type":"literal","value":"1","datatype":"http://www.w3.org/2001/XMLSchema#decimal"}}
]}}
`,
		XML: `<?xml version="1.0" encoding="UTF-8"?>
<sparql xmlns="http://www.w3.org/2005/sparql-results#">
<head><variable name="s"/><variable name="o"/></head>
<results>
<result><binding name="s"><uri>http://e/a</uri></binding><binding name="o"><literal xml:lang="ja">日本</literal></binding></result>
<result><binding name="s"><bnode>b</bnode></binding><binding name="o"><literal>&lt;&quot;a&quot;,&#9;b&gt;&#13;&#10;</literal></binding></result>
<result><binding name="o"><literal datatype="http://www.w3.org/2001/XMLSchema#integer">01</literal></binding></result>
<result><binding name="s"><literal datatype="http://www.w3.org/2001/XMLSchema#decimal">1</literal></binding></result>
</results>
</sparql>
`,
		CSV: "s,o\r\nhttp://e/a,日本\r\n_:b,\"<\"\"a\"\",\tb>\r\n\"\r\n,01\r\n1,\r\n",
		TSV: "?s\t?o\n<http://e/a>\t\"日本\"@ja\n_:b\t" + `"<\"a\",\tb>\r\n"` +
			"\n\t01\n\"1\"^^<http://www.w3.org/2001/XMLSchema#decimal>\t\n",
		Table: `s                 o
----------------  -----------------
e:a               "日本"@ja
_:b               "<\"a\",\tb>\r\n"
                  01
"1"^^xsd:decimal
`,
	} {
		assertWritten(t, format, sampleVars, sampleRows, want)
	}
}

func TestCSVKeepsEmptyRows(t *testing.T) {
	assertWritten(t, CSV, []string{"x"}, [][]rdf.Term{{{}}}, "x\r\n\"\"\r\n")
}

func TestTableEscapesAndAligns(t *testing.T) {
	assertWritten(t, Table, sampleVars, [][]rdf.Term{
		{rdf.NewString("日本"), rdf.NewString("\x1b[2J\u009b\u202e")},
		{rdf.NewString("e\u0301"), rdf.NewIRI("http://e/a/b")},
	}, `s       o
------  -----------------------
"日本"  "\u001B[2J\u009B\u202E"
`+"\"e\u0301\"     <http://e/a/b>\n")
}

func TestXMLRefusesWhatItCannotHold(t *testing.T) {
	for text, shown := range map[string]string{"a\x00": `"\x00"`, "\uFFFF": `"\uffff"`} {
		_, err := write(XML, []string{"x"}, [][]rdf.Term{{rdf.NewString("")}, {rdf.NewString(text)}})
		if want := "?x in row 2 holds the character " + shown; !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestWritersStreamAndReportErrors(t *testing.T) {
	for _, format := range allFormats {
		writer := NewWriter(brokenWriter{}, format, sampleVars, Options{})
		var err error
		for i := 0; i < flushSize && err == nil; i++ {
			err = writer.Write(sampleRows[0])
		}
		if !errors.Is(err, io.ErrClosedPipe) || !errors.Is(writer.Close(), io.ErrClosedPipe) {
			t.Errorf("%s: got %v", format, err)
		}
	}
	if _, err := write("yaml", nil, nil); err == nil {
		t.Error("an unknown format was accepted")
	}
	if _, err := write(JSON, nil, sampleRows); err == nil {
		t.Error("a row of the wrong width was accepted")
	}
}

func BenchmarkWrite(b *testing.B) {
	row := []rdf.Term{rdf.NewIRI("http://example.org/people/12345"), rdf.NewString("A name of some length"),
		rdf.NewLiteral("42", rdf.XSDInteger)}
	for _, format := range allFormats {
		b.Run(string(format), func(b *testing.B) {
			b.ReportAllocs()
			writer := NewWriter(io.Discard, format, []string{"person", "name", "age"}, Options{})
			for b.Loop() {
				if err := writer.Write(row); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
