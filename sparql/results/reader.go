package results

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/rdf"
)

// These are the limits on what is read.
const (
	// MaxRowSize is the maximum size in bytes of a row, and of everything before the first row.
	MaxRowSize = 64 << 20
	// MaxVars is the maximum number of variables in a result.
	MaxVars = 100_000
)

// header is what stands before the rows.
type header struct {
	vars    []string
	columns map[string]int
	boolean *bool
}

// A decoder reads the parts of one document.
type decoder interface {
	// head reads up to the first row; a boolean result it reads whole.
	head(h *header) error
	// row fills in the next row. It returns io.EOF only at the end of a
	// complete document.
	row(h *header, row []rdf.Term) error
}

// Reader reads the result of one query. It is not safe for concurrent use. It does not check IRIs or the labels of
// blank nodes.
type Reader struct {
	format  Format
	input   *meteredReader
	decoder decoder
	header  header
	rows    int
	err     error
}

// NewReader reads r up to the first row. CSV cannot be read, since it does not
// tell one kind of term from another.
func NewReader(r io.Reader, format Format) (*Reader, error) {
	reader := &Reader{format: format, input: &meteredReader{r: r, left: MaxRowSize}}
	input := bufio.NewReader(reader.input)
	switch format {
	case JSON:
		reader.decoder = &jsonDecoder{input: json.NewDecoder(input)}
	case XML:
		reader.decoder = newXMLDecoder(input)
	case TSV:
		reader.decoder = &tsvDecoder{input: input}
	default:
		return nil, fmt.Errorf("results cannot be read from %q: use json, xml or tsv", string(format))
	}
	if start, _ := input.Peek(len(charset.ByteOrderMark)); string(start) == charset.ByteOrderMark {
		_, _ = input.Discard(len(charset.ByteOrderMark))
	}
	if err := reader.decoder.head(&reader.header); err != nil {
		return nil, fmt.Errorf("%s results: %w", format, cutShort(err))
	}
	if reader.header.boolean != nil {
		reader.err = io.EOF
	}
	return reader, nil
}

// Vars returns the variables, in the order of the rows' terms.
func (r *Reader) Vars() []string { return r.header.vars }

// Boolean returns the answer to an ASK; ok is false for a result with rows.
func (r *Reader) Boolean() (value, ok bool) {
	return r.header.boolean != nil && *r.header.boolean, r.header.boolean != nil
}

// Read returns the next row, which the caller may keep, or io.EOF after the
// last. A document that is cut short is an error. Every error is final.
func (r *Reader) Read() ([]rdf.Term, error) {
	if r.err != nil {
		return nil, r.err
	}
	r.rows++
	r.input.left = MaxRowSize
	row := make([]rdf.Term, len(r.header.vars))
	switch r.err = r.decoder.row(&r.header, row); {
	case r.err == nil:
		return row, nil
	case !errors.Is(r.err, io.EOF):
		r.err = fmt.Errorf("%s results, row %d: %w", r.format, r.rows, r.err)
	}
	return nil, r.err
}

// firstError keeps the first error of a decoder, which reads no further once it has one.
type firstError struct{ err error }

func (f *firstError) fail(err error) {
	if f.err == nil {
		f.err = cutShort(err)
	}
}

// cutShort turns io.EOF into an error, for places where the input must not end.
func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// meteredReader fails once left bytes are read, and repeats its first error.
type meteredReader struct {
	r    io.Reader
	left int
	err  error
}

func (m *meteredReader) Read(p []byte) (n int, err error) {
	if m.err == nil && m.left <= 0 {
		m.err = fmt.Errorf("more than the limit of %d MiB in one piece", MaxRowSize>>20)
	}
	if m.err == nil {
		n, m.err = m.r.Read(p)
		m.left -= n
	}
	return n, m.err
}

func (h *header) declare(name string) error {
	if _, repeated := h.columns[name]; repeated || name == "" {
		return fmt.Errorf("the variable name %.100q is empty or repeated", name)
	}
	if len(h.vars) == MaxVars {
		return fmt.Errorf("more than the limit of %d variables", MaxVars)
	}
	if h.columns == nil {
		h.columns = map[string]int{}
	}
	h.columns[name] = len(h.vars)
	h.vars = append(h.vars, name)
	return nil
}

func (h *header) bind(row []rdf.Term, name string, term rdf.Term) error {
	column, declared := h.columns[name]
	switch {
	case !declared:
		return fmt.Errorf("the variable %.100q is not in the head", name)
	case !row[column].IsZero():
		return fmt.Errorf("the variable %.100q is bound twice", name)
	}
	row[column] = term
	return nil
}

// newTerm makes a term of the parts that the JSON and XML formats share.
func newTerm(kind, value, datatype, lang string) (rdf.Term, error) {
	switch {
	case kind == "uri":
		return rdf.NewIRI(value), nil
	case kind == "bnode":
		return rdf.NewBlank(value), nil
	case kind != "literal" && kind != "typed-literal": // the second is from an early draft, and still served
		return rdf.Term{}, fmt.Errorf("expected a uri, a bnode or a literal, found %.100q", kind)
	case lang != "":
		return rdf.NewLangString(value, lang), nil
	case datatype != "":
		return rdf.NewLiteral(value, datatype), nil
	}
	return rdf.NewString(value), nil
}
