package rdf

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"

	"github.com/relrdf/relrdf/internal/iri"
)

// ReaderOptions configures a Reader. The zero value is usable.
type ReaderOptions struct {
	// Name names the document in errors.
	Name string
	// Base resolves relative IRIs. Without a base they are errors.
	Base string
	// AllowedContexts lists the http, https and file URLs from which JSON-LD
	// contexts may be read. One that ends in "/" allows all below it. By
	// default only contexts inside the document are allowed.
	AllowedContexts []string
	// Contexts has the text of JSON-LD context documents, by the URLs that they
	// stand for. Those URLs are never fetched, and need not be allowed.
	Contexts map[string][]byte
	// OnBadLine, if set, is called with each faulty statement, in order and without a final line ending.
	// Reading continues unless it returns an error. For N-Triples and N-Quads, line is the faulty line. For
	// Turtle and TriG, it is the statement's lines, preceded by any directives that they need. For RDF/XML and
	// JSON-LD, it is a line of N-Quads for each statement with a faulty term. If it is unclear where a fault
	// ends, reading still stops.
	OnBadLine func(line string, fault *SyntaxError) error
}

// Reader reads the quads of one document, in order. It is not safe for
// concurrent use.
//
// Blank nodes keep their labels where they can, and labels made for anonymous
// nodes never clash with them; two documents may well use the same labels.
// Terms share memory with the text around them, so a caller that keeps only a
// few should copy their strings.
type Reader struct {
	name     string
	parser   parser
	findings findings
	batch    []Quad
	taken    int // how much of batch Read has returned
	count    int64
	err      error
}

// parser is the part of a Reader that depends on the format.
type parser interface {
	// next returns more quads and may take over spare. Quads that come with an
	// error precede it.
	next(spare []Quad) ([]Quad, error)
	close()
}

var errClosed = errors.New("the RDF reader or writer is closed")

// NewReader returns a Reader of r, which the caller must close. Bad options are
// reported by the first read.
func NewReader(r io.Reader, format Format, options ReaderOptions) *Reader {
	return newReader(r, format, options, defaultLimits)
}

func newReader(r io.Reader, format Format, options ReaderOptions, limits limits) *Reader {
	reader := &Reader{name: options.Name, findings: findings{prefixes: map[string]string{}}}
	if options.Base != "" {
		if err := iri.Check(options.Base); err != nil {
			reader.err = fmt.Errorf("bad base: %w", err)
			return reader
		}
	}
	doc := &document{input: r, options: options, limits: limits, findings: &reader.findings}
	switch format {
	case NTriples, NQuads:
		reader.parser = newLineReader(r, format == NQuads, options, limits)
	case Turtle, TriG:
		reader.parser = doc.start(func(doc *document) { parseTurtle(doc, format == TriG) })
	case RDFXML:
		reader.parser = doc.start(parseRDFXML)
	case JSONLD:
		reader.parser = doc.start(parseJSONLD)
	default:
		reader.err = unknownFormat(string(format))
	}
	return reader
}

// Read returns the next quad, or io.EOF after the last. A fault in the document
// is a *SyntaxError. Every error is final.
func (r *Reader) Read() (Quad, error) {
	if r.taken == len(r.batch) {
		spare := r.batch
		r.batch, r.taken = nil, 0
		var err error
		if r.batch, err = r.ReadBatch(spare); err != nil {
			return Quad{}, err
		}
	}
	r.taken++
	return r.batch[r.taken-1], nil
}

// ReadBatch returns either some quads, about a thousand, or an error as Read
// does. The batch belongs to the caller. To save allocation, pass an earlier
// batch that is no longer needed as spare; otherwise pass nil.
func (r *Reader) ReadBatch(spare []Quad) ([]Quad, error) {
	if r.taken < len(r.batch) {
		rest := r.batch[r.taken:]
		r.batch, r.taken = nil, 0
		return rest, nil
	}
	clear(spare) // lets go of the text behind its terms
	for r.err == nil {
		batch, err := r.parser.next(spare[:0])
		if err != nil {
			r.stop(r.named(err))
		}
		if len(batch) > 0 {
			r.count += int64(len(batch))
			return batch, nil
		}
		spare = batch
	}
	return nil, r.err
}

// All yields the remaining quads, and then the error, if there is one other
// than io.EOF. It closes the Reader when the loop ends.
func (r *Reader) All() iter.Seq2[Quad, error] {
	return func(yield func(Quad, error) bool) {
		defer func() { _ = r.Close() }()
		for {
			quad, err := r.Read()
			if isEOF(err) || !yield(quad, err) || err != nil {
				return
			}
		}
	}
}

// Count returns the number of quads parsed so far, which may be ahead of Read.
func (r *Reader) Count() int64 { return r.count }

// Prefixes returns the namespace of each prefix declared so far.
func (r *Reader) Prefixes() map[string]string { return maps.Clone(r.findings.prefixes) }

// DroppedKeys counts how often each JSON-LD key has been ignored so far, together with its value. The standard
// requires this for keys that no context maps to an IRI. After 1,000 different keys, the rest are counted under
// "".
func (r *Reader) DroppedKeys() map[string]int64 { return maps.Clone(r.findings.dropped) }

// Vacuous reports whether the document had content but gave no quads, as happens when a server's JSON error
// message is read as JSON-LD. An empty graph is not vacuous. Call it after the last read.
func (r *Reader) Vacuous() bool { return r.count == 0 && r.findings.hasContent }

// Close releases the Reader. It does not close the underlying reader.
func (r *Reader) Close() error {
	r.batch, r.taken = nil, 0
	if r.err == nil {
		r.stop(errClosed)
	}
	return nil
}

func (r *Reader) stop(err error) {
	r.err = err
	r.parser.close()
	r.parser = nil
}

func (r *Reader) named(err error) error {
	if syntax, ok := errors.AsType[*SyntaxError](err); ok && syntax.Name == "" {
		syntax.Name = r.name
	} else if !isEOF(err) && r.name != "" {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	return err
}
