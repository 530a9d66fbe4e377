package rdf

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

// PatchReader reads the rows of an RDF Patch. It never waits for more than the line on which a row ends, so it can
// follow a stream. It does not check that transactions begin and end in order. It is not safe for concurrent use.
type PatchReader struct {
	name     string
	input    io.Reader
	limits   limits
	lines    *bufio.Scanner
	encoding string
	// searched is how much of the next line is known to have no end, and afterCR is set if the last one ended in CR.
	searched int
	afterCR  bool

	p lineParser
	// line is the number of p's line. Start is where the last row began, and startLine has that line.
	line       int
	start      struct{ line, offset int }
	startLine  string
	err        error
	inputEnded bool
}

// NewPatchReader returns a reader of r. The name stands for it in errors.
func NewPatchReader(r io.Reader, name string) *PatchReader {
	return &PatchReader{name: name, input: r, limits: defaultLimits}
}

// Read returns the next row, or io.EOF after the last. A fault in the patch is a *SyntaxError. Every error is final.
//
// A label in <_:label> that Turtle could not spell becomes "hex-" and its bytes in hexadecimal.
func (r *PatchReader) Read() (PatchRow, error) {
	for r.err == nil {
		var row PatchRow
		if !r.seek() {
			r.start.line, r.start.offset, r.startLine = r.line, r.p.at, r.p.line
			r.fail(io.EOF)
		} else if !r.row(&row) {
			if r.inputEnded {
				r.p.cause = "the patch ends in the middle of a row"
			}
			r.fail(r.errorAt(r.line, r.p.line[:r.p.at], r.p.cause))
		} else if row.Operation != "Z" { // Jena may mark segments, which mean nothing to a dataset.
			q := &row.Quad
			for _, t := range [...]*Term{&q.Subject, &q.Predicate, &q.Object, &q.Graph, &row.Value} {
				unmask(t)
			}
			return row, nil
		}
	}
	return PatchRow{}, r.err
}

// Fault returns an error that has the place of the last row, or after io.EOF that of the end.
func (r *PatchReader) Fault(cause string) *SyntaxError {
	return r.errorAt(r.start.line, r.startLine[:r.start.offset], cause)
}

func (r *PatchReader) errorAt(line int, before, cause string) *SyntaxError {
	return &SyntaxError{Name: r.name, Line: max(line, 1), Column: utf8.RuneCountInString(before) + 1, Cause: cause}
}

// fail keeps the first error, since a row that is cut short by a failure of the input is no fault of the patch.
func (r *PatchReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// seek moves to the next token, on whatever line, and reports whether there is one.
func (r *PatchReader) seek() bool {
	for r.p.atEnd() {
		if r.inputEnded = !r.nextLine(); r.inputEnded {
			return false
		}
	}
	return true
}

func (r *PatchReader) nextLine() bool {
	if r.lines == nil {
		r.input, r.encoding = charset.Unicode(r.input)
		r.lines = bufio.NewScanner(r.input)
		r.lines.Buffer(make([]byte, min(r.limits.chunk, r.limits.term)), r.limits.term)
		r.lines.Split(r.splitLine)
	}
	more := r.lines.Scan()
	if err := r.lines.Err(); errors.Is(err, bufio.ErrTooLong) {
		r.fail(r.errorAt(r.line+1, "", r.limits.tooLong()))
	} else if err != nil {
		r.fail(err)
	}
	if !more || r.err != nil {
		return false
	}
	r.line++
	r.p.line, r.p.at = strings.TrimPrefix(r.lines.Text(), charset.ByteOrderMark), 0
	if line := r.p.line; !utf8.ValidString(line) {
		bad := charset.IndexInvalid(line)
		r.fail(r.errorAt(r.line, line[:bad], charset.DescribeInvalid(r.encoding, line[bad])))
	}
	return r.err == nil
}

// splitLine ends a line at LF, CR or both, without waiting to see what follows a CR.
func (r *PatchReader) splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	skip := 0
	if r.afterCR && len(data) > 0 && data[0] == '\n' {
		skip = 1
	}
	from := max(skip, r.searched)
	if i := bytes.IndexAny(data[from:], "\r\n"); i >= 0 {
		r.searched, r.afterCR = 0, data[from+i] == '\r'
		return from + i + 1, data[skip : from+i], nil
	} else if r.searched = len(data); atEOF && len(data) > skip {
		r.searched = 0
		return len(data), data[skip:], nil
	}
	return 0, nil, nil
}

func (r *PatchReader) row(row *PatchRow) bool {
	p := &r.p
	r.start.line, r.start.offset, r.startLine = r.line, p.at, p.line
	code := p.line[p.at:]
	code = code[:len(code)-len(strings.TrimLeftFunc(code, lexical.IsLetter))]
	p.at += len(code)
	ok := true
	switch row.Operation = PatchOperation(code); row.Operation {
	case PatchAdd, PatchDelete:
		ok = r.quad(&row.Quad)
	case PatchHeader:
		if ok = r.word(&row.Name, "a header's key") && r.object(&row.Value); ok && p.atEnd() {
			return true // RDFLib leaves out the dot of a header.
		}
	case PatchAddPrefix, PatchDeletePrefix:
		ok = r.prefix(row)
	case "TB":
		row.Operation = PatchBegin
	case PatchBegin, PatchCommit, PatchAbort, "Z":
	default:
		p.at = r.start.offset
		// This is how our own server says why it has ended a stream.
		if reason, ok := strings.CutPrefix(p.line, `" relrdf: `); ok {
			return p.fail(fmt.Sprintf("the sender says %.300q", reason))
		}
		return p.expected("an operation of RDF Patch (A, D, PA, PD, TX, TC, TA or H)")
	}
	if !ok || !r.seek() || p.peek() != '.' {
		return ok && p.expected("'.'")
	}
	p.at++
	return true
}

func (r *PatchReader) quad(q *Quad) bool {
	q.Predicate.Kind = IRI
	return r.node(&q.Subject, "an IRI or a blank node as subject") &&
		r.seek() && r.p.iri(&q.Predicate.Value, "an IRI as predicate") && r.object(&q.Object) && r.graph(&q.Graph)
}

func (r *PatchReader) graph(t *Term) bool {
	return r.seek() && (r.p.peek() == '.' || r.node(t, "'.' or a graph name"))
}

// prefix reads past the graph that Jena may name, since prefixes belong to a whole dataset.
func (r *PatchReader) prefix(row *PatchRow) bool {
	p := &r.p
	if !r.seek() {
		return false
	}
	start := p.at
	if !r.word(&row.Name, "a prefix") {
		return false
	} else if strings.ContainsFunc(row.Name, iri.Forbidden) { // RDF/XML has prefixes that Turtle lacks, such as _a.
		p.at = start
		return p.fail(fmt.Sprintf("%.40q cannot be a prefix", row.Name))
	} else if strings.HasPrefix(p.line[p.at:], ":") {
		p.at++
	}
	return (row.Operation == PatchDeletePrefix || r.namespace(&row.Value)) && r.graph(new(Term))
}

// namespace reads an IRI, in angle brackets or in quotes, as a string.
func (r *PatchReader) namespace(t *Term) bool {
	p := &r.p
	if *t = NewString(""); !r.seek() {
		return false
	} else if p.peek() != '"' {
		return p.iri(&t.Value, "a namespace")
	}
	start := p.at
	if !r.word(&t.Value, "") {
		return false
	} else if !iri.IsAbsolute(t.Value) || strings.ContainsFunc(t.Value, iri.Forbidden) {
		p.at = start
		return p.fail(fmt.Sprintf("%.200q cannot be a namespace", t.Value))
	}
	return true
}

// word reads a name, with or without quotes.
func (r *PatchReader) word(into *string, what string) bool {
	p := &r.p
	if !r.seek() {
		return false
	} else if p.peek() == '"' {
		var t Term
		ok := p.literal(&t)
		*into = t.Value
		return ok
	}
	*into = p.line[p.at:][:lexical.PrefixLength(p.line[p.at:])]
	p.at += len(*into)
	return *into != "" || p.peek() == ':' || p.expected(what)
}

func (r *PatchReader) node(t *Term, what string) bool {
	p := &r.p
	if !r.seek() {
		return false
	} else if !strings.HasPrefix(p.line[p.at:], "<_:") {
		return p.node(t, what)
	}
	value, offset, err := scanIRI(p.line[p.at:])
	if p.at += offset; err != nil {
		return p.fail(err.Error())
	}
	*t = NewBlank(value[len("_:"):])
	if t.Value == "" || lexical.BlankLabelLength(t.Value) != len(t.Value) {
		t.Value = "hex-" + hex.EncodeToString([]byte(t.Value))
	}
	return true
}

// object also takes the numbers and booleans that Jena writes without quotes.
func (r *PatchReader) object(t *Term) bool {
	p := &r.p
	if !r.seek() {
		return false
	} else if p.peek() == '"' {
		return p.literal(t)
	}
	rest := p.line[p.at:]
	_, length := lexical.Number(rest)
	bare := rest[:max(length, lexical.PrefixLength(rest))]
	if datatype := lexical.BareDatatype(bare); datatype != "" {
		*t, p.at = NewLiteral(bare, datatype), p.at+len(bare)
		return true
	}
	return r.node(t, "an IRI, a blank node or a literal")
}
