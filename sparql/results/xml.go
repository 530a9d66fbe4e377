package results

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"

	"golang.org/x/text/encoding/charmap"
)

const xmlStart = `<?xml version="1.0" encoding="UTF-8"?>
<sparql xmlns="http://www.w3.org/2005/sparql-results#">
`

type xmlEncoder struct {
	vars     []string
	openings []string
	rows     int
	// forbidden is the first character met that XML cannot hold.
	forbidden string
}

func (e *xmlEncoder) head(out []byte, vars []string) []byte {
	e.vars = vars
	out = append(out, xmlStart+"<head>"...)
	for _, name := range vars {
		escaped := string(e.escape(nil, name))
		out = append(out, `<variable name="`+escaped+`"/>`...)
		e.openings = append(e.openings, `<binding name="`+escaped+`">`)
	}
	return append(out, "</head>\n<results>\n"...)
}

func (e *xmlEncoder) row(out []byte, row []rdf.Term) ([]byte, error) {
	e.rows++
	out = append(out, "<result>"...)
	for i := range row {
		if row[i].Kind == rdf.None {
			continue
		}
		out = append(e.term(append(out, e.openings[i]...), &row[i]), "</binding>"...)
		if e.forbidden != "" {
			return nil, fmt.Errorf("?%s in row %d holds the character %+q, which XML cannot hold; ask for json or tsv",
				e.vars[i], e.rows, e.forbidden)
		}
	}
	return append(out, "</result>\n"...), nil
}

func (e *xmlEncoder) term(out []byte, term *rdf.Term) []byte {
	switch {
	case term.Kind == rdf.IRI:
		return append(e.escape(append(out, "<uri>"...), term.Value), "</uri>"...)
	case term.Kind == rdf.Blank:
		return append(e.escape(append(out, "<bnode>"...), writableLabel(term.Value)), "</bnode>"...)
	case term.Lang != "":
		out = append(e.escape(append(out, `<literal xml:lang="`...), term.Lang), `">`...)
	case term.Datatype != rdf.XSDString:
		out = append(e.escape(append(out, `<literal datatype="`...), term.Datatype), `">`...)
	default:
		out = append(out, "<literal>"...)
	}
	return append(e.escape(out, term.Value), "</literal>"...)
}

func (*xmlEncoder) tail(out []byte) []byte { return append(out, "</results>\n</sparql>\n"...) }

// XML parsers would turn a bare carriage return, and in attributes any white
// space, into something else.
var xmlEscapes = [256]string{
	'<': "&lt;", '>': "&gt;", '&': "&amp;", '"': "&quot;", '\t': "&#9;", '\n': "&#10;", '\r': "&#13;",
}

func (e *xmlEncoder) escape(out []byte, text string) []byte {
	start := 0
	for i := range len(text) {
		switch c := text[i]; {
		case c > '>' && c < utf8.RuneSelf:
		case xmlEscapes[c] != "":
			out = append(append(out, text[start:i]...), xmlEscapes[c]...)
			start = i + 1
		case e.forbidden != "":
		case c < ' ':
			e.forbidden = text[i : i+1]
		case c == 0xEF && (strings.HasPrefix(text[i:], "\uFFFE") || strings.HasPrefix(text[i:], "\uFFFF")):
			e.forbidden = text[i : i+3]
		}
	}
	return append(out, text[start:]...)
}

type xmlDecoder struct {
	firstError
	input *xml.Decoder
}

func newXMLDecoder(r io.Reader) *xmlDecoder {
	input := xml.NewDecoder(r)
	input.CharsetReader = func(charset string, r io.Reader) (io.Reader, error) {
		if !strings.EqualFold(charset, "ISO-8859-1") && !strings.EqualFold(charset, "US-ASCII") {
			return nil, errors.New("only UTF-8, US-ASCII and ISO-8859-1 can be read")
		}
		return charmap.ISO8859_1.NewDecoder().Reader(r), nil
	}
	return &xmlDecoder{input: input}
}

// next returns the next child of the open element, or nil at the element's end. The child must have one of the
// names. If text is not nil, the character data before the child is added to it.
func (d *xmlDecoder) next(text *strings.Builder, names ...string) *xml.StartElement {
	for d.err == nil {
		token, err := d.input.Token()
		d.fail(err)
		switch token := token.(type) {
		case xml.CharData:
			if text != nil {
				text.Write(token)
			}
		case xml.StartElement:
			if slices.Contains(names, token.Name.Local) {
				return &token
			}
			d.expected(names, fmt.Sprintf("<%.100s>", token.Name.Local))
		case xml.EndElement:
			return nil
		}
	}
	return nil
}

func (d *xmlDecoder) expected(names []string, found string) {
	expected := "an end tag"
	if len(names) > 0 {
		expected = "<" + strings.Join(names, "> or <") + ">"
	}
	d.fail(fmt.Errorf("expected %s, found %s", expected, found))
}

// open is like next for a child that must be there. After an error it returns an empty element.
func (d *xmlDecoder) open(names ...string) *xml.StartElement {
	if element := d.next(nil, names...); element != nil {
		return element
	}
	d.expected(names, "an end tag")
	return &xml.StartElement{}
}

// close reads the end of an element that has no more children.
func (d *xmlDecoder) close() { d.next(nil) }

// text is like close, and returns the element's text.
func (d *xmlDecoder) text() string {
	var text strings.Builder
	d.next(&text)
	return text.String()
}

func attribute(element *xml.StartElement, name string) string {
	for _, attribute := range element.Attr {
		if attribute.Name.Local == name && attribute.Name.Space != "xmlns" {
			return attribute.Value
		}
	}
	return ""
}

func (d *xmlDecoder) head(h *header) error {
	d.open("sparql")
	d.open("head")
	for child := d.next(nil, "variable", "link"); child != nil; child = d.next(nil, "variable", "link") {
		if d.close(); child.Name.Local == "variable" {
			d.fail(h.declare(attribute(child, "name")))
		}
	}
	if d.open("results", "boolean").Name.Local == "boolean" {
		text := d.text()
		value, ok := xsd.ParseBoolean(strings.TrimSpace(text))
		if !ok {
			d.fail(fmt.Errorf("expected true or false, found %.100q", text))
		}
		h.boolean = &value
		d.close()
	}
	return d.err
}

func (d *xmlDecoder) row(h *header, row []rdf.Term) error {
	if d.next(nil, "result") == nil {
		d.close()
		return cmp.Or(d.err, io.EOF)
	}
	for binding := d.next(nil, "binding"); binding != nil; binding = d.next(nil, "binding") {
		element := d.open("uri", "bnode", "literal")
		value := d.text()
		if element.Name.Local != "literal" {
			value = strings.Trim(value, " \t\r\n")
		}
		term, err := newTerm(element.Name.Local, value, attribute(element, "datatype"), attribute(element, "lang"))
		d.fail(cmp.Or(err, h.bind(row, attribute(binding, "name"), term)))
		d.close()
	}
	return d.err
}
