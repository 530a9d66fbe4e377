package rdf

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

// lineReader parses N-Triples and N-Quads a few chunks ahead, in parallel. The
// input is read only inside next, so closing never has to wait for it.
type lineReader struct {
	chunks  chunker
	graphs  bool
	options ReaderOptions
	pending []*lineJob
	ahead   int   // bytes in pending
	err     error // what follows pending
}

type lineJob struct {
	size  int
	done  chan struct{}
	quads []Quad
	bad   []badLine
	err   error

	graphs, lenient bool
	encoding        string
}

type badLine struct {
	text  string
	fault *SyntaxError
}

func newLineReader(input io.Reader, graphs bool, options ReaderOptions, limits limits) *lineReader {
	chunks := chunker{input: input, ends: "\n\r", limits: limits, lenient: options.OnBadLine != nil}
	return &lineReader{chunks: chunks, graphs: graphs, options: options}
}

func (r *lineReader) next(spare []Quad) ([]Quad, error) {
	size := r.chunks.limits.chunk
	for r.err == nil && r.ahead < size*2*min(runtime.GOMAXPROCS(0), 8) {
		origin := r.chunks.at
		var text string
		if text, r.err = r.chunks.next(size); r.err != nil {
			break
		}
		job := &lineJob{size: len(text), done: make(chan struct{}), quads: spare}
		job.graphs, job.lenient, job.encoding = r.graphs, r.chunks.lenient, r.chunks.encoding
		spare = nil
		r.pending, r.ahead = append(r.pending, job), r.ahead+job.size
		go job.run(text, origin)
	}
	if len(r.pending) == 0 {
		return nil, r.err
	}
	job := r.pending[0]
	r.pending[0] = nil
	r.pending, r.ahead = r.pending[1:], r.ahead-job.size
	<-job.done
	for _, line := range job.bad {
		line.fault.Name = r.options.Name
		if err := r.options.OnBadLine(line.text, line.fault); err != nil {
			return nil, err
		}
	}
	return job.quads, job.err
}

func (r *lineReader) close() {}

func (j *lineJob) run(text string, origin lexical.Position) {
	defer close(j.done)
	defer func() {
		if recovered := recover(); recovered != nil {
			j.err = parseOutcome(recovered)
		}
	}()
	lines := strings.ReplaceAll(text, "\r", "\n") // offsets stay the same
	const shortestLine = len("_:a<a:>_:a.")
	if most := min(strings.Count(text, "\n"), len(text)/shortestLine) + 1; cap(j.quads) < most {
		j.quads = make([]Quad, 0, most+most/4) // room enough to serve as a spare
	}
	p := lineParser{graphs: j.graphs}
	suspect := j.lenient && !utf8.ValidString(text)
	counted := 0 // the offset of origin
	for start := 0; start < len(lines); start += len(p.line) + 1 {
		p.line, p.at = lines[start:], 0
		if end := strings.IndexByte(p.line, '\n'); end >= 0 {
			p.line = p.line[:end]
		}
		if suspect && !utf8.ValidString(p.line) {
			p.at = charset.IndexInvalid(p.line)
			p.cause = charset.DescribeInvalid(j.encoding, p.line[p.at])
		} else if j.addLine(&p) {
			continue
		}
		origin, counted = origin.After(text[counted:start+p.at]), start+p.at
		fault := errorAt(origin, "%s", p.cause)
		if !j.lenient {
			j.err = fault
			return
		}
		j.bad = append(j.bad, badLine{p.line, fault})
	}
}

// addLine adds the line's quad, if it has one, and reports whether the line is good.
func (j *lineJob) addLine(p *lineParser) bool {
	if strings.HasPrefix(p.line, charset.ByteOrderMark) { // where files were joined
		p.at = len(charset.ByteOrderMark)
	}
	if p.atEnd() {
		return true
	}
	j.quads = append(j.quads, Quad{})
	if p.statement(&j.quads[len(j.quads)-1]) {
		return true
	}
	j.quads = j.quads[:len(j.quads)-1]
	return false
}

// lineParser parses one line. When a method returns false, cause says what is wrong and at is where.
type lineParser struct {
	graphs bool
	line   string
	at     int
	cause  string
}

// peek skips white space and returns the next byte, or '\n' at the line's end.
func (p *lineParser) peek() byte {
	for ; p.at < len(p.line); p.at++ {
		if c := p.line[p.at]; c != ' ' && c != '\t' {
			return c
		}
	}
	return '\n'
}

func (p *lineParser) atEnd() bool {
	c := p.peek()
	return c == '\n' || c == '#'
}

func (p *lineParser) fail(cause string) bool {
	p.cause = cause
	return false
}

func (p *lineParser) expected(what string) bool {
	if p.at == len(p.line) {
		return p.fail("expected " + what + ", found the end of the line")
	}
	return p.fail("expected " + what + ", found " + excerpt(p.line[p.at:]))
}

func (p *lineParser) statement(q *Quad) bool {
	if !p.node(&q.Subject, "an IRI or a blank node as subject") {
		return false
	}
	q.Predicate.Kind = IRI
	if !p.iri(&q.Predicate.Value, "an IRI as predicate") {
		return false
	}
	if p.peek() == '"' {
		if !p.literal(&q.Object) {
			return false
		}
	} else if !p.node(&q.Object, "an IRI, a blank node or a literal as object") {
		return false
	}
	if p.graphs && p.peek() != '.' && !p.node(&q.Graph, "'.' or a graph name") {
		return false
	}
	if p.peek() != '.' {
		return p.expected("'.'")
	}
	p.at++
	return p.atEnd() || p.expected("the end of the line")
}

func (p *lineParser) node(t *Term, what string) bool {
	if p.peek() != '_' || !strings.HasPrefix(p.line[p.at:], "_:") {
		t.Kind = IRI
		return p.iri(&t.Value, what)
	}
	p.at += 2
	length := lexical.BlankLabelLength(p.line[p.at:])
	if length == 0 {
		return p.expected("a blank node label")
	}
	t.Kind, t.Value = Blank, p.line[p.at:p.at+length]
	p.at += length
	return true
}

func (p *lineParser) iri(into *string, what string) bool {
	if p.peek() != '<' {
		return p.expected(what)
	}
	value, offset, err := scanIRI(p.line[p.at:])
	if err == nil && !iri.IsAbsolute(value) {
		return p.fail(fmt.Sprintf("relative IRI %.200q is not allowed in this format", value))
	}
	p.at += offset
	*into = value
	return err == nil || p.fail(err.Error())
}

func (p *lineParser) literal(t *Term) bool {
	body := p.line[p.at+1:]
	end := lexical.ClosingQuote(body, `"`)
	if end < 0 {
		return p.fail("the string has no closing quote on its line")
	}
	value, offset, err := lexical.Unescape(body[:end])
	if err != nil {
		p.at += 1 + offset
		return p.fail(err.Error())
	}
	p.at += end + 2
	t.Kind, t.Value, t.Datatype = Literal, value, XSDString
	if p.peek() == '@' {
		p.at++
		length, err := lexical.ScanLangTag(p.line[p.at:])
		if err != nil {
			return p.fail(err.Error())
		} else if length == 0 {
			return p.expected("a language tag")
		}
		t.Datatype, t.Lang = RDFLangString, strings.ToLower(p.line[p.at:p.at+length])
		p.at += length
	} else if strings.HasPrefix(p.line[p.at:], "^^") {
		p.at += 2
		start := p.at
		if !p.iri(&t.Datatype, "a datatype IRI") {
			return false
		}
		if t.Datatype == RDFLangString {
			p.at = start
			return p.fail(untaggedLangString)
		}
	}
	return true
}
