package rdf_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

// readSkipping also checks that where the input is cut makes no difference.
func readSkipping(t *testing.T, format rdf.Format, text string) (quads []rdf.Quad, rejects []string, err error) {
	t.Helper()
	for i, size := range []int{0, 1, 7} {
		var rejected []string
		options := rdf.ReaderOptions{OnBadLine: func(line string, _ *rdf.SyntaxError) error {
			rejected = append(rejected, line)
			return nil
		}}
		got, failure := rdftest.ReadAll(rdf.NewLimitedReader(strings.NewReader(text), format, options, size, 0))
		if i == 0 {
			quads, rejects, err = got, rejected, failure
		} else if !slices.Equal(got, quads) || !slices.Equal(rejected, rejects) ||
			fmt.Sprint(failure) != fmt.Sprint(err) {
			t.Fatalf("%q in chunks of %d: %v, %q, %v\nwhole: %v, %q, %v", text, size, got, rejected, failure, quads,
				rejects, err)
		}
	}
	return quads, rejects, err
}

const prefixLine = "@prefix : <a:> .\n"

func TestTurtleSkipsWholeStatements(t *testing.T) {
	const before, after = prefixLine + ":before :p 1 .\n", "\n:after :p \"2\" ."
	want := rdftest.Parse(t, rdf.Turtle, before+after)
	for _, bad := range []string{
		`<a:b c> :p 1 .`,
		":s :p 1 ;\n  :q <a:St. Louis #1> ;\n  :r [ :p ( 1.5 ) ] .",
		":s :p <a:b\n  ; :q 1 .",
		`:s :p "x"@en_GB .`,
		`:s x:p "a . :u :v :w . b" .`,
		":s :p \"\xE9\" .",
		`:s :p "\q" .`,
		`:s :p :O'Brien .`,
		`:s :p :Inc.(US) .`,
		`:s :p "size 5". Big" .`,
		`:s :p "he said "a . :u :v :w . b" then" .`,
		`:s :p "open .`,
		":s :p \"one .\n:u :v :w .\n:u :v \"x\" .\nend\" .",
		":s :p <b c>, '''\n:u :v :w .\n:u :v :x .\n''' .",
		`:s :p """say "hi"""" .`,
		":s :p 1 ;\n:t :p 2 .",
		":s :p <b c> # :u :v :w .\n  ; :q 1 .",
		`<< :s :p :o >> :q 1 .`,
		`:s :p :o {| :q 1 |} .`,
		`:s :p [ :q 1 .`,
	} {
		for _, format := range []rdf.Format{rdf.Turtle, rdf.TriG} {
			quads, rejects, err := readSkipping(t, format, before+bad+after)
			if err != nil || !slices.Equal(quads, want) || !slices.Equal(rejects, []string{prefixLine + bad}) {
				t.Errorf("%s %q: got %v, rejects %q, %v", format, bad, quads, rejects, err)
			}
		}
	}
}

func TestMendedRejectsCompleteTheLoad(t *testing.T) {
	const node = `<rdf:Description rdf:about="a:s">`
	for _, c := range []struct {
		format rdf.Format
		text   string
		loaded int
	}{
		{rdf.Turtle, "BASE <http://h/> " + prefixLine +
			"<s> :p <b c>; :q [ :r 1 ] . <t> :p 1 . PREFIX : <b:>\n:s :p <b c> .", 1},
		{rdf.TriG, prefixLine + ":g { :s :p 1 . :s :p <a:b c> . :s :p 2 . :t :p <a:b c> } :s :p 3 .\n{ :u :p <a:b c> }",
			3},
		{rdf.TriG, prefixLine + "GRAPH <a:b c> {\n:s :p 1 .\n:s :p '}' .\n}\n:g { :s :p 3 }", 1},
		{rdf.RDFXML, xmlRoot + node + `<rdf:li rdf:resource="a:b c"/><rdf:li>2</rdf:li><p xml:lang="en_GB">x&#10;</p>` +
			`<p rdf:datatype="a:b c">1</p><p><C rdf:about="a:b c" xmlns:x="a:" x:q="1"><p>` + node +
			`<q>1</q></rdf:Description></p></C></p>` +
			`</rdf:Description><C xml:base="http://h/b c/" rdf:about="d"/></rdf:RDF>`, 2},
		{rdf.JSONLD, `{"@id": "a:g", "@graph": {"@id": "a:s", "a:b c": 1, "a:p": [2, {"@id": "a:b c"}, {"@value": "", "@language": "en_GB"}]}}`, 1},
	} {
		mend := strings.NewReplacer("b c", "bc", `b\u0020c`, "bc", "en_GB", "en-GB").Replace
		quads, rejects, err := readSkipping(t, c.format, c.text)
		if err != nil || len(quads) != c.loaded {
			t.Errorf("%s: got %v, %v", c.text, quads, err)
			continue
		}
		format := rdf.NQuads
		if c.format == rdf.Turtle || c.format == rdf.TriG {
			format = c.format
		}
		quads = append(quads, rdftest.Parse(t, format, mend(strings.Join(rejects, "\n")))...)
		if difference := rdftest.Diff(quads, rdftest.Parse(t, c.format, mend(c.text))); difference != "" {
			t.Errorf("%s: %s", c.text, difference)
		}
	}
}

func TestFaultsOfUnclearReachAreNotSkipped(t *testing.T) {
	for _, c := range []readCase{
		{rdf.Turtle, "@prefix : <b c> .\n:s :p 1 .", "a directive cannot be skipped"},
		{rdf.Turtle, "@prefx : <b:> .\n:s :p 1 .", "a directive cannot be skipped"},
		{rdf.Turtle, "PREFIX b <b:>\n:s :p 1 .", "a directive cannot be skipped"},
		{rdf.Turtle, "@base <b:> \n:s :p 1 .", "a directive cannot be skipped"},
		{rdf.Turtle, ":s :p <b c> @prefix : <b:> .\n:s :p 1 .", "unclear where it ends"},
		{rdf.Turtle, ":s :p '''open .\n:t :p '''text .\n:u :v :w .\n''' .", "unclear where it ends"},
		{rdf.Turtle, ":s :p '''open .\n:u :v :w .", "unclear where it ends"},
		{rdf.TriG, ":g { :s :p \"open }\n:s :p 1 .\n:s :p 2 .", "unclear where it ends"},
		{rdf.TriG, ":g { :s :p 1 .\n:h { :s :p 2 . }", "unclear where it ends"},
		{rdf.TriG, ":g :s :p 1 .\n:s :p 2 .\n}", "unclear where it ends"},
		{rdf.TriG, ":g { :s :p 1 .\n:s :p 2 .", "the end of the file"},
	} {
		if _, _, err := readSkipping(t, c.format, prefixLine+c.text); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
	if _, _, err := readSkipping(t, rdf.RDFXML, xmlRoot+"<C><p></C></rdf:RDF>"); !strings.Contains(fmt.Sprint(err),
		"expected </p>") {
		t.Errorf("XML that is not well-formed: %v", err)
	}
}

// A character that is lost or added anywhere must not make the reader take a string's text
// for statements, or give a statement to another subject or graph.
func TestSkippingInventsNothing(t *testing.T) {
	const text = prefixLine + `:s1 :p "a . :u :v :w . b" ;
  :q <a:x#y>, """
:u :v :w .
:u :v :w .
""" .
:g {
  :s2 :p '}' ; :q "x"@en .
  :s3 :p """:u :v :w .
:u :v :w .
""" .
}
@prefix : <b:> .
:s4 :p 1 .
:s5 :p "y" .
`
	original := rdftest.Parse(t, rdf.TriG, text)
	for at := range len(text) {
		slips := []string{text[:at] + text[at+1:]}
		for _, added := range `"'<>{}. #\` + "\n" {
			slips = append(slips, text[:at]+string(added)+text[at:])
		}
		for _, slipped := range slips {
			if _, err := read(rdf.TriG, slipped, rdf.ReaderOptions{}); err == nil {
				continue
			}
			quads, err := read(rdf.TriG, slipped,
				rdf.ReaderOptions{OnBadLine: func(string, *rdf.SyntaxError) error { return nil }})
			for _, q := range quads {
				if err == nil && !slices.Contains(original, q) {
					t.Errorf("%q gives %s", slipped[max(at-12, 0):min(at+12, len(slipped))], q)
				}
			}
		}
	}
}

func TestLocaleAsLanguageTag(t *testing.T) {
	const advice = `"en_GB" is not a language tag; write en-GB`
	assertErrors(t, []readCase{
		{rdf.NTriples, `<a:s> <a:p> "x"@en_GB .`, "in:1:17: " + advice},
		{rdf.NQuads, `<a:s> <a:p> "x"@en_GB .`, "in:1:17: " + advice},
		{rdf.Turtle, `<a:s> <a:p> "x"@en_GB.`, "in:1:17: " + advice},
		{rdf.RDFXML, xmlRoot + "\n<C xml:lang='en_GB'/>", "in:2:4: " + advice},
		{rdf.JSONLD, `{"a:p": {"@value": "x", "@language": "en_GB"}}`, "in:1:10: " + advice},
	})
	assertReads(t, []readCase{{rdf.NQuads, `<a:s> <a:p> "x"@en_:g .`, `_:g { :s :p "x"@en }`}})
}

// FuzzSkipping demands that skipping changes nothing for a good document, and never panics.
func FuzzSkipping(f *testing.F) {
	f.Add(turtleSeed)
	f.Add("<a:g> { <a b> <a:p> \"x .\n'''y''' . } <a:s> <a:p> 1.")
	f.Fuzz(func(t *testing.T, text string) {
		quads, rejects, err := readSkipping(t, rdf.TriG, text)
		want, fault := read(rdf.TriG, text, rdf.ReaderOptions{})
		if strings.Contains(fmt.Sprint(err), "internal error") || fault == nil &&
			(err != nil || rejects != nil || !slices.Equal(quads, want)) {
			t.Fatal(quads, rejects, err)
		}
	})
}
