package rdf_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

const xmlRoot = `<rdf:RDF xmlns:rdf="` + rdf.RDFNamespace + `" xmlns="a:">`

func read(format rdf.Format, text string, options rdf.ReaderOptions) ([]rdf.Quad, error) {
	return rdftest.ReadAll(rdf.NewReader(strings.NewReader(text), format, options))
}

// readInAnyChunks also checks that where the input is cut makes no difference.
func readInAnyChunks(t *testing.T, format rdf.Format, text, base string) ([]rdf.Quad, error) {
	t.Helper()
	options := rdf.ReaderOptions{Name: "in", Base: base}
	want, wantErr := read(format, text, options)
	for _, size := range []int{1, 2, 7, 64} {
		input := iotest.DataErrReader(iotest.HalfReader(strings.NewReader(text)))
		got, err := rdftest.ReadAll(rdf.NewLimitedReader(input, format, options, size, 0))
		if fmt.Sprint(err) != fmt.Sprint(wantErr) || !slices.Equal(got, want) {
			t.Fatalf("in chunks of %d: %v, %v\nwhole: %v, %v", size, got, err, want, wantErr)
		}
	}
	return want, wantErr
}

type readCase struct {
	format     rdf.Format
	text, want string
}

// assertReads compares with want, which is TriG where ":" stands for "a:".
func assertReads(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		got, err := readInAnyChunks(t, c.format, c.text, "http://base/dir/file")
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
			continue
		}
		want := rdftest.Parse(t, rdf.TriG,
			"PREFIX : <a:> PREFIX rdf: <"+rdf.RDFNamespace+"> PREFIX xsd: <"+rdf.XSDNamespace+"> "+c.want)
		if difference := rdftest.Diff(got, want); difference != "" {
			t.Errorf("%s: %s", c.text, difference)
		}
	}
}

// assertErrors looks for want at the start of the message.
func assertErrors(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		_, err := readInAnyChunks(t, c.format, c.text, "")
		if _, ok := errors.AsType[*rdf.SyntaxError](err); !ok || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%.200q:\ngot  %v\nwant %s", c.text, err, c.want)
		}
	}
}

func TestTolerance(t *testing.T) {
	cases := []readCase{
		{rdf.NTriples, "\uFEFF<a:s> <a:p> \"x\"@EN-gb .\r\n\r<a:s><a:p>_:o.#c", `:s :p "x"@en-gb, [] .`},
		{rdf.NTriples, "\uFEFF<a:s> <a:p> <a:o> .\n\uFEFF<a:s> <a:p> <a:q> .", `:s :p :o, :q .`},
		{rdf.NTriples, inUTF16(binary.LittleEndian, `<a:s> <a:p> "é😀" .`), `:s :p "é😀" .`},
		{rdf.NQuads, "_:s <a:p> \"\\\\\" _:s.", `_:g { _:g :p "\\" }`},
		{rdf.Turtle, "\uFEFF<a:s> a <a:o>.\n\uFEFF# c\n\uFEFF@prefix x: <a:>.\uFEFFPREFIX y: <a:> \uFEFFx:s a y:q.\n\uFEFF", `:s a :o, :q .`},
		{rdf.Turtle, "@prefix x: <b:>. @prefix \uFEFFx: <a:>. \uFEFFx:s a <a:o>.", `:s a :o .`},
		{rdf.Turtle, "\uFEFF<a:s> <a:p> '''a\r\nb'''@DE, +01, true.<a:s> a <é>.",
			`:s :p "a\r\nb"@de, "+01"^^xsd:integer, true; a <http://base/dir/é> .`},
		{rdf.Turtle, "_:anon-1 <a:p> [], _:anon-anon-1, _:anon-2, [] .", "[] :p [], [], [], [] ."},
	}
	for _, format := range rdf.Formats() {
		cases = append(cases, readCase{format, "", ""}, readCase{format, "\uFEFF\n", ""})
	}
	assertReads(t, cases)
}

func TestErrorPlaces(t *testing.T) {
	const good = "<a:s> <a:p> <a:o> .\r\n"
	assertErrors(t, []readCase{
		{rdf.NTriples, strings.Repeat(good, 9000) + "<a:é> <a:p> 1 .",
			`in:9001:13: expected an IRI, a blank node or a literal as object, found "1"`},
		{rdf.NTriples, "\r\r<a:s> <a:p> <a:o> <a:g> .", `in:3:19: expected '.', found "<a:g>"`},
		{rdf.NTriples, "<a:s> <a:p> <o> .", `in:1:13: relative IRI "o"`},
		{rdf.NTriples, good + "<a:s> <a:p> \"é\xff\" .", "in:2:15: invalid UTF-8 (byte 0xFF)"},
		{rdf.NTriples, `<a:s> <a:p> "a\q" .`, "in:1:15: unknown escape"},
		{rdf.NTriples, `<a:s> <a:p> "a"^^<` + rdf.RDFLangString + "> .",
			"in:1:18: a literal of type rdf:langString needs"},
		{rdf.NQuads, "<a:s> <a:p> <a:o>", "in:1:18: expected '.' or a graph name, found the end of the line"},
		{rdf.Turtle, good + "<a:s> ex:p 1 .", `in:2:7: prefix "ex:" is not declared`},
		{rdf.Turtle, "<s> a <a:o> .", `in:1:1: relative IRI "s" needs a base IRI`},
		{rdf.Turtle, "<a:s> <a:p> '''\n\n \\x''' .", "in:3:2: unknown escape"},
		{rdf.Turtle, "<a:s> <a:p> '''a\nb", "in:1:13: the string has no closing quote"},
		{rdf.Turtle, "<a:s> <a:p> <a:b c> .", "in:1:17: character ' ' is not allowed in an IRI"},
		{rdf.Turtle, "# a \xc3(\n", "in:1:5: invalid UTF-8"},
		{rdf.TriG, "{ <a:s> <a:p> 1\n", "in:2:1: expected '.', ';', ',' or '}', found the end of the file"},
	})
}

func TestBadLinesAreReportedInOrder(t *testing.T) {
	const text = "oops\r\n<a:s> <a:p> \"1\" .\r\n<a:é> <a:p> \"\xE9\" .\r\n\r\n<a:s> <a:p> \"2\" .\r<a:s> <a:p>"
	want := []string{
		`in:1:1: expected an IRI or a blank node as subject, found "oops"|oops`,
		"in:3:14: invalid UTF-8 (byte 0xE9)|<a:é> <a:p> \"\xE9\" .",
		"in:6:12: expected an IRI, a blank node or a literal as object, found the end of the line|<a:s> <a:p>",
	}
	for _, chunk := range []int{1, 7, 30, 0} {
		var got []string
		options := rdf.ReaderOptions{Name: "in", OnBadLine: func(line string, fault *rdf.SyntaxError) error {
			got = append(got, fault.Error()+"|"+line)
			return nil
		}}
		quads, err := rdftest.ReadAll(rdf.NewLimitedReader(strings.NewReader(text), rdf.NTriples, options, chunk, 0))
		if err != nil || !slices.Equal(got, want) ||
			!slices.Equal(quads, rdftest.Parse(t, rdf.Turtle, `<a:s> <a:p> "1", "2" .`)) {
			t.Errorf("in chunks of %d: %v, %q, %v", chunk, quads, got, err)
		}
	}
	enough := errors.New("enough")
	options := rdf.ReaderOptions{OnBadLine: func(string, *rdf.SyntaxError) error { return enough }}
	if _, err := read(rdf.NQuads, text, options); !errors.Is(err, enough) {
		t.Errorf("got %v", err)
	}
}

func TestNestingLimit(t *testing.T) {
	for _, c := range []struct {
		format                       rdf.Format
		start, open, core, shut, end string
		levels                       int // of open, at the limit
	}{
		{rdf.Turtle, "<a:s> <a:p> ", "[<a:p>", "1", "]", ".", 10_000},
		{rdf.TriG, "<a:s> <a:p> ", "(", "", ")", ".", 10_000},
		{rdf.RDFXML, xmlRoot + "<C>", `<p rdf:parseType="Resource">`, "", "</p>", "</C></rdf:RDF>", 9_998},
		{rdf.JSONLD, "", `{"a:p":`, "1", "}", "", 10_000},
	} {
		nested := func(n int) error {
			_, err := read(c.format, c.start+strings.Repeat(c.open, n)+c.core+strings.Repeat(c.shut, n)+c.end,
				rdf.ReaderOptions{})
			return err
		}
		if err := nested(c.levels); err != nil {
			t.Errorf("%s at the limit: %v", c.format, err)
		}
		if err := nested(c.levels + 1); !strings.Contains(fmt.Sprint(err), "limit of 10000 levels") {
			t.Errorf("%s past the limit: %v", c.format, err)
		}
	}
}

// endless repeats a text for ever.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestSizeLimit(t *testing.T) {
	for _, c := range []struct {
		format        rdf.Format
		start, repeat string
	}{
		{rdf.NTriples, `<a:s> <a:p> "`, "x "},
		{rdf.Turtle, `<a:s> <a:p> """`, "x\n"},
		{rdf.Turtle, `<a:`, "x"},
		{rdf.RDFXML, xmlRoot + "<C><p>", "x>"},
		{rdf.RDFXML, xmlRoot + "<C><p>", "x<!---->"},
		{rdf.RDFXML, xmlRoot + `<C><p rdf:parseType="Literal">`, "<b/>"},
		{rdf.RDFXML, "<!DOCTYPE r [", "<!---->"},
		{rdf.JSONLD, `["`, "x "},
	} {
		input := io.MultiReader(strings.NewReader(c.start), &endless{text: c.repeat})
		_, err := rdftest.ReadAll(rdf.NewLimitedReader(input, c.format, rdf.ReaderOptions{}, 100, 1000))
		if !strings.Contains(fmt.Sprint(err), "limit of 1 kB") {
			t.Errorf("%s %s%s...: %v", c.format, c.start, c.repeat, err)
		}
	}
}

func TestEndlessInputStreams(t *testing.T) {
	for format, parts := range map[rdf.Format][2]string{
		rdf.NQuads: {"", "<a:s> <a:p> <a:o> .\n"},
		rdf.TriG:   {"{<a:s><a:p>(", "<a:o>"},
		rdf.RDFXML: {xmlRoot + "<C>", "<p>x</p>"},
		rdf.JSONLD: {"[", `{"a:p": 1},`},
	} {
		reader := rdf.NewReader(io.MultiReader(strings.NewReader(parts[0]), &endless{text: parts[1]}), format,
			rdf.ReaderOptions{})
		for range 5000 {
			if _, err := reader.Read(); err != nil {
				t.Fatal(err)
			}
		}
		_ = reader.Close()
		if _, err := reader.Read(); err == nil || errors.Is(err, io.EOF) {
			t.Errorf("%s: a read after Close gave %v", format, err)
		}
	}
}

func TestBatchesKeepOrderAndBelongToTheCaller(t *testing.T) {
	var text strings.Builder
	const count = 30_000
	for i := range count {
		fmt.Fprintf(&text, "<a:s> <a:p> \"%d\" .\n", i)
	}
	for _, format := range []rdf.Format{rdf.NTriples, rdf.Turtle} {
		reader := rdf.NewLimitedReader(strings.NewReader(text.String()), format, rdf.ReaderOptions{}, 4096, 0)
		first, err := reader.Read()
		batches := [][]rdf.Quad{{first}}
		var spare []rdf.Quad
		for err == nil {
			var batch []rdf.Quad
			if batch, err = reader.ReadBatch(spare); len(batches)%2 == 0 {
				batches, spare = append(batches, slices.Clone(batch)), batch
			} else {
				batches, spare = append(batches, batch), nil
			}
		}
		quads := slices.Concat(batches...)
		if !errors.Is(err, io.EOF) || len(quads) != count {
			t.Fatalf("%s: %d quads, %v", format, len(quads), err)
		}
		for i, q := range quads {
			if q.Object.Value != fmt.Sprint(i) {
				t.Fatalf("%s: quad %d is %s", format, i, q)
			}
		}
	}
}

func TestLargeTermsMakeSmallBatches(t *testing.T) {
	for _, format := range []rdf.Format{rdf.NTriples, rdf.Turtle} {
		reader := rdf.NewReader(&endless{text: `<a:s> <a:p> "` + strings.Repeat("x", 1<<20) + "\" .\n"}, format,
			rdf.ReaderOptions{})
		if batch, err := reader.ReadBatch(nil); err != nil || len(batch) > 5 {
			t.Errorf("%s: %d quads of 1 MiB, %v", format, len(batch), err)
		}
		_ = reader.Close()
	}
}

func TestReadErrorIsNotASyntaxError(t *testing.T) {
	for _, format := range rdf.Formats() {
		for _, failure := range []error{errors.New("disk fault"), io.ErrUnexpectedEOF} {
			input := io.MultiReader(strings.NewReader("<a:s"), iotest.ErrReader(failure))
			if _, err := rdftest.ReadAll(rdf.NewReader(input, format, rdf.ReaderOptions{Name: "in"})); !errors.Is(err,
				failure) {
				t.Errorf("%s: got %v, want %v", format, err, failure)
			}
		}
	}
}

func TestBadOptions(t *testing.T) {
	if _, err := read("n3", "", rdf.ReaderOptions{}); !strings.Contains(fmt.Sprint(err), "unknown RDF format") {
		t.Error(err)
	}
	if _, err := read(rdf.Turtle, "", rdf.ReaderOptions{Base: "dir/"}); !strings.Contains(fmt.Sprint(err),
		"not absolute") {
		t.Error(err)
	}
}

func TestPrefixes(t *testing.T) {
	for format, text := range map[rdf.Format]string{
		rdf.Turtle: "@prefix e: <old:> . PREFIX e: <e#>",
		rdf.RDFXML: `<e:C xmlns:e="http://base/e#"/>`,
		rdf.JSONLD: `{"@context": {"e": "http://base/e#", "name": "e:name", "@vocab": "http://v/"}}`,
	} {
		reader := rdf.NewReader(strings.NewReader(text), format, rdf.ReaderOptions{Base: "http://base/"})
		if _, err := rdftest.ReadAll(reader); err != nil ||
			!maps.Equal(reader.Prefixes(), map[string]string{"e": "http://base/e#"}) {
			t.Errorf("%s: %v, %v", format, reader.Prefixes(), err)
		}
	}
}

func TestFormatNames(t *testing.T) {
	for _, format := range rdf.Formats() {
		byPath, _ := rdf.FormatOfPath("a.b/c." + strings.ToUpper(format.String()))
		byType, _ := rdf.FormatOfMediaType(format.MediaType() + " ; charset=utf-8")
		if byPath != format || byType != format {
			t.Errorf("%s came back as %q and %q", format, byPath, byType)
		}
	}
	if format, _ := rdf.ParseFormat("Turtle"); format != rdf.Turtle {
		t.Errorf("Turtle is %q", format)
	}
	if format, err := rdf.FormatOfPath("ttl"); err == nil {
		t.Errorf("a name without an extension is %q", format)
	}
}
