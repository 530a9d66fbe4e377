package results

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

type jsonEncoder struct {
	// openings start each variable's member, up to its term's type.
	openings []string
	started  bool
}

func (e *jsonEncoder) head(out []byte, vars []string) []byte {
	out = append(out, `{"head":{"vars":[`...)
	for i, name := range vars {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendJSONString(out, name)
		e.openings = append(e.openings, string(appendJSONString(nil, name))+`:{"type":`)
	}
	return append(out, `]},"results":{"bindings":[`...)
}

func (e *jsonEncoder) row(out []byte, row []rdf.Term) ([]byte, error) {
	if e.started {
		out = append(out, ',')
	}
	e.started = true
	out = append(out, "\n{"...)
	start := len(out)
	for i := range row {
		term := &row[i]
		if term.Kind == rdf.None {
			continue
		}
		if len(out) > start {
			out = append(out, ',')
		}
		out = append(out, e.openings[i]...)
		value := term.Value
		switch term.Kind {
		case rdf.IRI:
			out = append(out, `"uri","value":`...)
		case rdf.Blank:
			out, value = append(out, `"bnode","value":`...), writableLabel(value)
		default:
			out = append(out, `"literal","value":`...)
		}
		out = appendJSONString(out, value)
		if term.Lang != "" {
			out = appendJSONString(append(out, `,"xml:lang":`...), term.Lang)
		} else if term.Kind == rdf.Literal && term.Datatype != rdf.XSDString {
			out = appendJSONString(append(out, `,"datatype":`...), term.Datatype)
		}
		out = append(out, '}')
	}
	return append(out, '}'), nil
}

func (*jsonEncoder) tail(out []byte) []byte { return append(out, "\n]}}\n"...) }

var jsonEscaper = lexical.NewEscaper("\"\\\n\r\t", `\u%04x`, func(r rune) bool { return r < ' ' })

func appendJSONString(out []byte, text string) []byte { return jsonEscaper.Append(out, '"', text, '"') }

type jsonDecoder struct {
	firstError
	input *json.Decoder
	// early holds "results" if it came before "head", and so could not be streamed.
	early    json.RawMessage
	bindings map[string]jsonTerm
}

type jsonTerm struct {
	Type     string  `json:"type"`
	Value    *string `json:"value"`
	Datatype string  `json:"datatype"`
	Lang     string  `json:"xml:lang"`
}

func (d *jsonDecoder) head(h *header) error {
	d.expect('{')
	sawHead := false
	for d.more() {
		switch key := d.token(); {
		case key == "head":
			var head struct{ Vars []string }
			d.decode(&head)
			for _, name := range head.Vars {
				d.fail(h.declare(name))
			}
			sawHead = true
		case key == "boolean":
			d.decode(&h.boolean)
		case key == "results" && sawHead:
			return d.openBindings()
		case key == "results":
			d.decode(&d.early)
		default:
			d.skipValue()
		}
	}
	d.expect('}')
	if d.expectEnd(); d.err != nil || h.boolean != nil {
		return d.err
	}
	if !sawHead || d.early == nil {
		return errors.New(`expected "head" and either "results" or "boolean"`)
	}
	d.input = json.NewDecoder(bytes.NewReader(d.early))
	return d.openBindings()
}

func (d *jsonDecoder) openBindings() error {
	for d.expect('{'); d.more(); d.skipValue() {
		if d.token() == "bindings" {
			d.expect('[')
			return d.err
		}
	}
	return cmp.Or(d.err, errors.New(`expected "bindings" in "results"`))
}

func (d *jsonDecoder) row(h *header, row []rdf.Term) error {
	if !d.more() {
		d.expect(']')
		if d.closeObject(); d.early == nil {
			d.closeObject()
			d.expectEnd()
		}
		return cmp.Or(d.err, io.EOF)
	}
	clear(d.bindings)
	if d.decode(&d.bindings); d.bindings == nil {
		d.fail(errors.New("expected an object, found null"))
	}
	for name, parts := range d.bindings {
		if parts.Value == nil {
			return cmp.Or(d.err, fmt.Errorf(`the term of %.100q has no "value"`, name))
		}
		term, err := newTerm(parts.Type, *parts.Value, parts.Datatype, parts.Lang)
		d.fail(cmp.Or(err, h.bind(row, name, term)))
	}
	return d.err
}

// closeObject skips the remaining members of the open object.
func (d *jsonDecoder) closeObject() {
	for d.more() {
		d.token()
		d.skipValue()
	}
	d.expect('}')
}

func (d *jsonDecoder) more() bool { return d.err == nil && d.input.More() }

func (d *jsonDecoder) token() json.Token {
	if d.err != nil {
		return nil
	}
	token, err := d.input.Token()
	d.fail(err)
	return token
}

func (d *jsonDecoder) decode(into any) {
	if d.err == nil {
		d.fail(d.input.Decode(into))
	}
}

func (d *jsonDecoder) skipValue() { d.decode(new(json.RawMessage)) }

func (d *jsonDecoder) expect(delimiter json.Delim) {
	if token := d.token(); token != delimiter {
		d.fail(fmt.Errorf("expected %q, found %.100q", delimiter, fmt.Sprint(token)))
	}
}

func (d *jsonDecoder) expectEnd() {
	if d.err != nil {
		return
	}
	if _, err := d.input.Token(); !errors.Is(err, io.EOF) {
		d.fail(errors.Join(errors.New("expected the end of the document"), err))
	}
}
