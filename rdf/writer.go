package rdf

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

// WriterOptions configures a Writer. The zero value is usable.
type WriterOptions struct {
	// Prefixes maps prefixes to namespaces, for Turtle, TriG and RDF/XML. One
	// that the format cannot spell is left out.
	Prefixes map[string]string
}

// Writer writes quads as one document, in constant memory. Consecutive quads
// of one graph and subject are grouped where the format allows. Literals are
// never respelled. A Writer is not safe for concurrent use.
type Writer struct {
	output  io.Writer
	format  Format
	encoder encoder
	buffer  []byte
	err     error
}

// encoder is the part of a Writer that depends on the format. Each method appends to dst.
type encoder interface {
	begin(dst []byte) []byte
	// quad is given valid quads. If it refuses one, its state is unchanged.
	quad(dst []byte, q Quad) ([]byte, error)
	end(dst []byte) []byte
}

const writeBufferSize = 32 << 10

// NewWriter returns a Writer to w. The document is complete only after Close.
// An unknown format is reported by the first call.
func NewWriter(w io.Writer, format Format, options WriterOptions) *Writer {
	writer := &Writer{output: w, format: format}
	switch format {
	case NTriples, NQuads:
		writer.encoder = lineEncoder{}
	case Turtle, TriG:
		writer.encoder = newTurtleEncoder(options.Prefixes)
	case RDFXML:
		writer.encoder = newRDFXMLEncoder(options.Prefixes)
	case JSONLD:
		writer.encoder = &jsonLDEncoder{keys: map[string]bool{}}
	default:
		writer.err = unknownFormat(string(format))
		return writer
	}
	writer.buffer = writer.encoder.begin(nil)
	return writer
}

// Write adds a quad. It refuses one that is not valid RDF or that the format cannot express, and the Writer remains
// usable afterwards. An error of the underlying writer is final.
func (w *Writer) Write(q Quad) error {
	if w.err != nil {
		return w.err
	}
	if err := w.encode(q); err != nil {
		return fmt.Errorf("cannot write %.300s as %s: %w", strings.TrimSuffix(q.String(), " ."), w.format, err)
	}
	if len(w.buffer) >= writeBufferSize {
		w.flush()
	}
	return w.err
}

func (w *Writer) encode(q Quad) error {
	if !q.Graph.IsZero() && !w.format.HasGraphs() {
		return errors.New("the format has no named graphs; use nq, trig or jsonld")
	}
	if err := checkQuad(&q); err != nil {
		return err
	}
	for _, t := range [...]*Term{&q.Subject, &q.Object, &q.Graph} {
		if t.Kind == Blank {
			t.Value = writableLabel(t.Value)
		}
	}
	buffer, err := w.encoder.quad(w.buffer, q)
	if err == nil {
		w.buffer = buffer
	}
	return err
}

// Close ends the document and flushes it. It does not close the underlying
// writer. Closing again does nothing.
func (w *Writer) Close() error {
	if errors.Is(w.err, errClosed) {
		return nil
	}
	if w.err == nil {
		w.buffer = w.encoder.end(w.buffer)
		w.flush()
	}
	if w.err != nil {
		return w.err
	}
	w.err = errClosed
	return nil
}

func (w *Writer) flush() {
	if len(w.buffer) > 0 {
		_, w.err = w.output.Write(w.buffer)
		w.buffer = w.buffer[:0]
	}
}

func checkQuad(q *Quad) error {
	switch {
	case q.Subject.Kind != IRI && q.Subject.Kind != Blank:
		return errors.New("the subject must be an IRI or a blank node")
	case q.Predicate.Kind != IRI:
		return errors.New("the predicate must be an IRI")
	case q.Object.IsZero():
		return errors.New("the object is missing")
	case q.Graph.Kind == Literal:
		return errors.New("a literal cannot name a graph")
	}
	for _, t := range [...]*Term{&q.Subject, &q.Predicate, &q.Object, &q.Graph} {
		if err := checkTerm(t); err != nil {
			return err
		}
	}
	return nil
}

func checkTerm(t *Term) error {
	switch {
	case t.Kind == IRI:
		return iri.Check(t.Value)
	case t.Kind > Literal:
		return fmt.Errorf("unknown kind of term %d", t.Kind)
	case t.Kind != Literal:
		return nil
	case !utf8.ValidString(t.Value):
		return errors.New("the literal is not valid UTF-8")
	case t.Lang == "" && t.Datatype == RDFLangString:
		return errors.New(untaggedLangString)
	case t.Lang == "":
		return iri.Check(t.Datatype)
	case lexical.LangTagLength(t.Lang) != len(t.Lang):
		return lexical.CheckLangTag(t.Lang)
	case t.Datatype != RDFLangString:
		return errors.New("a literal with a language tag must be of type rdf:langString")
	}
	return nil
}

// writableLabel maps each blank node label to a distinct one that Turtle can spell. An invalid label is written in
// hexadecimal after a mark, and a label that already starts with the mark gets a second one.
func writableLabel(label string) string {
	const mark = "x-"
	switch {
	case label == "" || lexical.BlankLabelLength(label) != len(label):
		return mark + hex.EncodeToString([]byte(label))
	case strings.HasPrefix(label, mark):
		return mark + label
	}
	return label
}

// lineEncoder writes N-Triples and N-Quads.
type lineEncoder struct{}

func (lineEncoder) begin(dst []byte) []byte { return dst }
func (lineEncoder) end(dst []byte) []byte   { return dst }

func (lineEncoder) quad(dst []byte, q Quad) ([]byte, error) {
	return append(appendQuad(dst, q), '\n'), nil
}
