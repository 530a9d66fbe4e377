package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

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

var jsonEscapes = func() (escapes [256]string) {
	for c := range ' ' {
		escapes[c] = fmt.Sprintf(`\u%04x`, c)
	}
	escapes['"'], escapes['\\'], escapes['\n'], escapes['\r'], escapes['\t'] = `\"`, `\\`, `\n`, `\r`, `\t`
	return escapes
}()

func appendJSONString(out []byte, text string) []byte {
	out = append(out, '"')
	start := 0
	for i := range len(text) {
		if escape := jsonEscapes[text[i]]; escape != "" {
			out = append(append(out, text[start:i]...), escape...)
			start = i + 1
		}
	}
	return append(append(out, text[start:]...), '"')
}

type jsonDecoder struct {
	input *json.Decoder
	// early holds "results" where it came before "head", and so could not stream.
	early    json.RawMessage
	bindings map[string]jsonTerm
}

type jsonTerm struct {
	Type     string  `json:"type"`
	Value    *string `json:"value"`
	Datatype string  `json:"datatype"`
	Lang     string  `json:"xml:lang"`
}

func newJSONDecoder(r io.Reader) *jsonDecoder { return &jsonDecoder{input: json.NewDecoder(r)} }

func (d *jsonDecoder) head(h *header) error {
	if err := d.expect('{'); err != nil {
		return err
	}
	sawHead := false
	for d.input.More() {
		key, err := d.input.Token()
		switch {
		case err != nil:
		case key == "head":
			sawHead, err = true, d.variables(h)
		case key == "boolean":
			err = d.input.Decode(&h.boolean)
		case key == "results" && sawHead:
			return d.openBindings()
		case key == "results":
			err = d.input.Decode(&d.early)
		default:
			err = d.skipValue()
		}
		if err != nil {
			return err
		}
	}
	if err := d.expect('}'); err != nil {
		return err
	}
	if err := d.expectEnd(); err != nil || h.boolean != nil {
		return err
	}
	if !sawHead || d.early == nil {
		return errors.New(`expected "head" and either "results" or "boolean"`)
	}
	d.input = json.NewDecoder(bytes.NewReader(d.early))
	return d.openBindings()
}

func (d *jsonDecoder) variables(h *header) error {
	var head struct {
		Vars []string `json:"vars"`
	}
	if err := d.input.Decode(&head); err != nil {
		return err
	}
	for _, name := range head.Vars {
		if err := h.declare(name); err != nil {
			return err
		}
	}
	return nil
}

func (d *jsonDecoder) openBindings() error {
	if err := d.expect('{'); err != nil {
		return err
	}
	for d.input.More() {
		key, err := d.input.Token()
		if err != nil {
			return err
		}
		if key == "bindings" {
			return d.expect('[')
		}
		if err := d.skipValue(); err != nil {
			return err
		}
	}
	return errors.New(`expected "bindings" in "results"`)
}

func (d *jsonDecoder) row(h *header, row []rdf.Term) error {
	if !d.input.More() {
		if err := d.finish(); err != nil {
			return cutShort(err)
		}
		return io.EOF
	}
	clear(d.bindings)
	if err := d.input.Decode(&d.bindings); err != nil {
		return cutShort(err)
	}
	if d.bindings == nil {
		return errors.New("expected an object, found null")
	}
	for name, parts := range d.bindings {
		if parts.Value == nil {
			return fmt.Errorf(`the term of %.100q has no "value"`, name)
		}
		term, err := newTerm(parts.Type, *parts.Value, parts.Datatype, parts.Lang)
		if err == nil {
			err = h.bind(row, name, term)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// finish reads all that follows the last row.
func (d *jsonDecoder) finish() error {
	if err := d.expect(']'); err != nil {
		return err
	}
	if err := d.closeObject(); err != nil || d.early != nil {
		return err
	}
	if err := d.closeObject(); err != nil {
		return err
	}
	return d.expectEnd()
}

func (d *jsonDecoder) closeObject() error {
	for d.input.More() {
		if _, err := d.input.Token(); err != nil {
			return err
		}
		if err := d.skipValue(); err != nil {
			return err
		}
	}
	return d.expect('}')
}

func (d *jsonDecoder) skipValue() error { return d.input.Decode(new(json.RawMessage)) }

func (d *jsonDecoder) expect(delimiter json.Delim) error {
	token, err := d.input.Token()
	if err == nil && token != delimiter {
		return fmt.Errorf("expected %q, found %.100q", delimiter, fmt.Sprint(token))
	}
	return err
}

func (d *jsonDecoder) expectEnd() error {
	if _, err := d.input.Token(); !errors.Is(err, io.EOF) {
		return errors.Join(errors.New("expected the end of the document"), err)
	}
	return nil
}
