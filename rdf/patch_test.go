package rdf_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/relrdf/relrdf/rdf"
)

func readPatch(input io.Reader) (rows []rdf.PatchRow, err error) {
	for reader := rdf.NewPatchReader(input, "p"); ; {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		rows = append(rows, row)
	}
}

func spellPatch(rows []rdf.PatchRow) string {
	var text []byte
	for _, row := range rows {
		text = row.Append(text)
	}
	return string(text)
}

const xsdIRI = "^^<http://www.w3.org/2001/XMLSchema#"

// patchCases has patches, and how their rows are written or the error that they give.
var patchCases = [][2]string{
	{"", ""},
	{"\uFEFFH id <uuid:1> . # c\r\n\r\nTX .\rTC .", "H id <uuid:1> .\nTX .\nTC .\n"},
	{"H prev <uuid:1>\nH \"a key\" 7 .\nTB. Z . TA.", "H prev <uuid:1> .\nH \"a key\" \"7\"" + xsdIRI + "integer> .\nTX .\nTA .\n"},
	{"A _:a <a:p> <_:b> _:g.\nD <_:1:2> <a:p>\n  \"x\\n\"@EN\n.", "A <_:a> <a:p> <_:b> <_:g> .\nD <_:hex-313a32> <a:p> \"x\\n\"@en .\n"},
	{"A <a:s> <a:p> true. D <a:s> <a:p> -1.50 <a:g> .",
		"A <a:s> <a:p> \"true\"" + xsdIRI + "boolean> .\nD <a:s> <a:p> \"-1.50\"" + xsdIRI + "decimal> <a:g> .\n"},
	{`PA a <a:> . PA "" "b:" <a:g> . PA c: <c:> . PD a . PD "" .`,
		"PA \"a\" \"a:\" .\nPA \"\" \"b:\" .\nPA \"c\" \"c:\" .\nPD \"a\" .\nPD \"\" .\n"},
	{`PA "_a." <a:> . A <urn:x-relrdf:iri:a%3As> <urn:x-relrdf:iri:%> "x"^^<urn:x-relrdf:language:EN_us> .`,
		"PA \"_a.\" \"a:\" .\nA <a:s> <urn:x-relrdf:iri:urn%3Ax-relrdf%3Airi%3A%25> \"x\"^^<urn:x-relrdf:language:en_us> .\n"},
	{"T\x00X\x00 \x00.\x00", "TX .\n"},

	{"TX .\r\n<a:s> <a:p> 1 .", `p:2:1: expected an operation of RDF Patch (A, D, PA, PD, TX, TC, TA or H), found "<a:s>"`},
	{"A <a:é> <p> 1 .", `p:1:9: relative IRI "p" is not allowed in this format`},
	{"A \"s\" <a:p> 1 .", `p:1:3: expected an IRI or a blank node as subject, found "\"s\""`},
	{"A <a:s> <a:p> 1\nTC .", `p:2:1: expected '.' or a graph name, found "TC"`},
	{"TX .\nA <a:s> <a:p>", "p:2:14: the patch ends in the middle of a row"},
	{"TX .\nTC", "p:2:3: the patch ends in the middle of a row"},
	{"A <a:s> <a:p> \"\xE9\" .", "p:1:16: invalid UTF-8 (byte 0xE9)"},
	{"TC .\n\n\" relrdf: it is shutting down\n", `p:3:1: the sender says "it is shutting down"`},
	{`PA "a b" <a:> .`, `p:1:4: "a b" cannot be a prefix`},
	{`PA "a" "" .`, `p:1:8: "" cannot be a namespace`},
}

func TestPatchRows(t *testing.T) {
	for _, c := range patchCases {
		rows, err := readPatch(strings.NewReader(c[0]))
		got := spellPatch(rows)
		if err != nil {
			got = err.Error()
		}
		if got != c[1] {
			t.Errorf("%q gives\n%s\nwant\n%s", c[0], got, c[1])
		}
	}
}

func TestPatchReaderReportsAFailedInputAsSuch(t *testing.T) {
	broken := errors.New("broken")
	rows, err := readPatch(io.MultiReader(strings.NewReader("TX .\nA <a:s> <a:"), iotest.ErrReader(broken)))
	if len(rows) != 1 || !errors.Is(err, broken) {
		t.Errorf("got %v and %v", rows, err)
	}
}

// FuzzPatch demands the same outcome however the input arrives, and rows that read back as they are written.
func FuzzPatch(f *testing.F) {
	for _, c := range patchCases {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		rows, err := readPatch(strings.NewReader(text))
		if _, ok := errors.AsType[*rdf.SyntaxError](err); err != nil && !ok {
			t.Fatal(err)
		}
		slowRows, slowErr := readPatch(iotest.OneByteReader(strings.NewReader(text)))
		if !slices.Equal(slowRows, rows) || fmt.Sprint(err) != fmt.Sprint(slowErr) {
			t.Fatalf("at once: %v, %v; byte by byte: %v, %v", rows, err, slowRows, slowErr)
		}
		if again, err := readPatch(strings.NewReader(spellPatch(rows))); err != nil || !slices.Equal(again, rows) {
			t.Fatalf("%v is read back as %v, %v", rows, again, err)
		}
	})
}
