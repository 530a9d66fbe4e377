package results

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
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
var xmlEscapes = [256]string{'<': "&lt;", '>': "&gt;", '&': "&amp;", '"': "&quot;", '\t': "&#9;", '\n': "&#10;", '\r': "&#13;"}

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

type xmlDecoder struct{ input *xml.Decoder }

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

// child returns the next child of the open element, or nil at its end.
func (d *xmlDecoder) child() (*xml.StartElement, error) {
	for {
		token, err := d.input.Token()
		if err != nil {
			return nil, cutShort(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			return &token, nil
		case xml.EndElement:
			return nil, nil
		}
	}
}

// children calls each for the rest of the open element's children, which must
// have one of the names. each reads its element to the end.
func (d *xmlDecoder) children(each func(*xml.StartElement) error, names ...string) error {
	for {
		element, err := d.child()
		if element == nil {
			return err
		}
		if err := checkName(element, names...); err != nil {
			return err
		}
		if err := each(element); err != nil {
			return err
		}
	}
}

func (d *xmlDecoder) open(names ...string) (*xml.StartElement, error) {
	element, err := d.child()
	if err != nil {
		return nil, err
	}
	return element, checkName(element, names...)
}

func (d *xmlDecoder) close() error { return d.children(nil) }

func checkName(element *xml.StartElement, names ...string) error {
	expected, found := "an end tag", "an end tag"
	if element != nil {
		for _, name := range names {
			if element.Name.Local == name {
				return nil
			}
		}
		found = fmt.Sprintf("<%.100s>", element.Name.Local)
	}
	if len(names) > 0 {
		expected = "<" + strings.Join(names, "> or <") + ">"
	}
	return fmt.Errorf("expected %s, found %s", expected, found)
}

// text reads the rest of an element that has no children.
func (d *xmlDecoder) text() (string, error) {
	var text strings.Builder
	for {
		token, err := d.input.Token()
		if err != nil {
			return "", cutShort(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			return "", checkName(&token)
		case xml.EndElement:
			return text.String(), nil
		}
	}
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
	for _, name := range []string{"sparql", "head"} {
		if _, err := d.open(name); err != nil {
			return err
		}
	}
	err := d.children(func(element *xml.StartElement) error {
		if err := d.close(); err != nil || element.Name.Local == "link" {
			return err
		}
		return h.declare(attribute(element, "name"))
	}, "variable", "link")
	if err != nil {
		return err
	}
	body, err := d.open("results", "boolean")
	if err != nil || body.Name.Local == "results" {
		return err
	}
	text, err := d.text()
	if err != nil {
		return err
	}
	value, ok := xsd.ParseBoolean(strings.TrimSpace(text))
	if !ok {
		return fmt.Errorf("expected true or false, found %.100q", text)
	}
	h.boolean = &value
	return d.close()
}

func (d *xmlDecoder) row(h *header, row []rdf.Term) error {
	result, err := d.child()
	if err != nil {
		return err
	}
	if result == nil {
		if err := d.close(); err != nil {
			return err
		}
		return io.EOF
	}
	if err := checkName(result, "result"); err != nil {
		return err
	}
	return d.children(func(binding *xml.StartElement) error {
		term, err := d.term()
		if err != nil {
			return err
		}
		if err := h.bind(row, attribute(binding, "name"), term); err != nil {
			return err
		}
		return d.close()
	}, "binding")
}

func (d *xmlDecoder) term() (rdf.Term, error) {
	element, err := d.open("uri", "bnode", "literal")
	if err != nil {
		return rdf.Term{}, err
	}
	value, err := d.text()
	if err != nil {
		return rdf.Term{}, err
	}
	if element.Name.Local != "literal" {
		value = strings.Trim(value, " \t\r\n")
	}
	return newTerm(element.Name.Local, value, attribute(element, "datatype"), attribute(element, "lang"))
}
