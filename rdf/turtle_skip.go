package rdf

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/lexical"
)

// parseSkipping parses the document and rejects each statement that has an error. A statement's quads are held back
// until its end is certain, because a later error may show that they were misread.
func (p *turtleParser) parseSkipping() {
	var stated directives
	for {
		p.token, p.length = p.token+p.length, 0
		p.skipSpace()
		p.mark, p.marked = p.token, true
		graph, inGraph := p.graph, p.inGraph
		more, fault := p.try()
		if fault == nil {
			for _, q := range p.held {
				p.doc.emit(q.Subject, q.Predicate, q.Object, q.Graph)
			}
		} else {
			p.graph, p.inGraph, p.depth, p.token = graph, inGraph, 0, p.mark
			text := p.skipStatement(fault)
			p.doc.reject(stated.update(p)+text, fault)
		}
		clear(p.held)
		if p.held, p.marked = p.held[:0], false; !more {
			return
		}
	}
}

// try reads statements up to one whose end is certain.
func (p *turtleParser) try() (more bool, fault *SyntaxError) {
	defer func() {
		recovered := recover()
		if stopped, ok := recovered.(abandon); ok {
			fault, _ = errors.AsType[*SyntaxError](stopped.err)
		}
		if recovered != nil && fault == nil {
			panic(recovered)
		}
		more = more || fault != nil
	}()
	for {
		count, base := p.prefixCount, p.base
		more = p.statement()
		isDirective := count != p.prefixCount || base != p.base
		if isDirective || p.kind != '.' || p.endsStatement(0, true) {
			break
		}
	}
	p.checkEncoding(p.mark, p.token+p.length)
	return more, nil
}

// endsStatement reports whether the dot at an offset in the token is the last thing on
// its line or, if midLine allows it, stands by itself. Others may be part of a faulty term.
func (p *turtleParser) endsStatement(at int, midLine bool) bool {
	after := p.ahead(at+1, 256)
	next := strings.TrimLeft(after, " \t")
	if next == "" || strings.ContainsAny(next[:1], "\r\n") || next[0] == '#' && next != after {
		return true
	}
	if !midLine || next == after || p.token+at == p.mark || !isTurtleSpace(p.text[p.token+at-1]) {
		return false
	}
	// A quote that is left over shows that the dot was meant to be inside a string.
	line := p.ahead(at+1, 4096)
	if end := strings.IndexAny(line, "\r\n"); end >= 0 {
		line = line[:end]
	}
	line = turtleEscapes.Replace(line)
	return strings.Count(line, `"`)%2 == 0 && strings.Count(line, "'")%2 == 0
}

func isTurtleSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\n' || c == '\r' }

// directives are the base and the prefixes that have been written before the rejected statements so far. They make the
// rejected text a document that can be loaded once it is corrected.
type directives struct {
	base     string
	prefixes map[string]string
	count    int
}

// update returns the further directives that a statement needs if it is rejected now.
func (d *directives) update(p *turtleParser) string {
	var text strings.Builder
	if d.base != p.base {
		fmt.Fprintf(&text, "@base %s .\n", NewIRI(p.base))
	}
	if d.count != p.prefixCount {
		for _, prefix := range slices.Sorted(maps.Keys(p.doc.prefixes)) {
			if namespace := p.doc.prefixes[prefix]; d.prefixes[prefix] != namespace {
				fmt.Fprintf(&text, "@prefix %s: %s .\n", prefix, NewIRI(namespace))
			}
		}
		d.prefixes = maps.Clone(p.doc.prefixes)
	}
	d.base, d.count = p.base, p.prefixCount
	return text.String()
}

// skipStatement passes over the faulty statement at the token, and returns its text.
func (p *turtleParser) skipStatement(fault *SyntaxError) string {
	s := statementSkipper{turtleParser: p, fault: fault}
	if faultyDirective.MatchString(p.ahead(0, 256)) {
		s.giveUp("a directive cannot be skipped, as it decides what later statements mean")
	}
	p.length = s.findEnd()
	if p.length == 0 || p.inGraph && p.ahead(p.length, 1) == "" {
		panic(abandon{fault}) // the file ends inside a graph
	}
	text := strings.TrimRight(p.rest()[:p.length], " \t\r\n")
	if p.inGraph {
		return strings.TrimSpace(p.graph.String() + " {\n" + text + "\n}")
	}
	return text
}

// statementSkipper finds the end of a statement that has an error. When in doubt it takes more text, which is rejected
// but not lost, or it gives up. It must never stop inside a string, or pass a directive or the end of a graph, because
// what follows would then be misread.
type statementSkipper struct {
	*turtleParser
	fault  *SyntaxError
	braces int
	// doubt is set once it is unsure which part of the line is in quotes.
	doubt bool
}

var (
	anyDirective   = regexp.MustCompile(directiveSyntax)
	directiveStart = regexp.MustCompile(`^` + directiveSyntax)
	// faultyDirective also matches a misspelt keyword.
	faultyDirective = regexp.MustCompile(`^\x{FEFF}?(?:@|(?i:prefix|base)[\s<]|\w+\s+[^\s:]*:\s*<)`)
	// afterString is what may follow the quote that closes a string.
	afterString = regexp.MustCompile(`^(?:@[A-Za-z]|(?:\s|#[^\r\n]*[\r\n])*(?:[.;,\])}]|\^\^|$))`)
)

const (
	directiveSyntax = `(?i:@(?:prefix|base)\b|\bprefix\s+[^\s:]*:\s*<|\bbase\s*<)`
	unknownEnd      = "the statement cannot be skipped, as it is unclear where it ends"
)

func (s *statementSkipper) giveUp(reason string) {
	s.fault.Cause += "; " + reason
	panic(abandon{s.fault})
}

// findEnd returns the statement's length.
func (s *statementSkipper) findEnd() int {
	lineStart, previous := false, byte(' ')
	for at := 0; ; {
		text := s.ahead(at, 256)
		if text == "" {
			if s.braces > 0 {
				s.giveUp(unknownEnd)
			}
			return at
		}
		c, next := text[0], at+1
		switch {
		case c == '\\' && len(text) > 1 && strings.ContainsAny(text[1:2], `\'".#`):
			next++
		case c == '#':
			next = s.lineEnd(at)
		case c == '<':
			next = s.skipIRI(at)
		case strings.HasPrefix(text, `"""`), strings.HasPrefix(text, "'''"):
			next = s.skipLongString(at, text[:3])
		case c == '"', c == '\'':
			next = s.skipString(at, text[:1], previous)
		case c == '{':
			// In a graph, this may be the start of the next one, after a '}' was left out.
			if s.braces++; s.inGraph && !strings.HasPrefix(text, "{|") && isTurtleSpace(previous) {
				s.giveUp(unknownEnd)
			}
		case c == '}' && s.braces > 0:
			if s.braces--; s.braces == 0 && !s.inGraph && (isTurtleSpace(previous) || previous == '.') {
				return next // of a graph with a faulty name
			}
		case c == '}' && s.inGraph && !s.doubt:
			return at
		case c == '}' && s.trig:
			s.giveUp(unknownEnd)
		case c == '.' && s.braces == 0 && s.endsStatement(at, !s.doubt):
			return next
		case (c == '@' || isTurtleSpace(previous) || previous == '.') && directiveStart.MatchString(text):
			if !lineStart || s.inGraph || s.braces > 0 {
				s.giveUp(unknownEnd)
			}
			return at
		}
		lineStart = c == '\n' || c == '\r' || lineStart && isTurtleSpace(c)
		at, previous = next, s.rest()[next-1]
	}
}

// find returns the offset of the first of some bytes at or after from, or of the file's end.
func (s *statementSkipper) find(from int, bytes string) int {
	for {
		if i := strings.IndexAny(s.rest()[from:], bytes); i >= 0 {
			return from + i
		} else if from = len(s.rest()); !s.extend() {
			return from
		}
	}
}

func (s *statementSkipper) lineEnd(from int) int { return s.find(from, "\r\n") }

func (s *statementSkipper) skipIRI(at int) int {
	end := s.find(at+1, "<>\r\n")
	if s.ahead(end, 1) == ">" && !hidesStructure(s.rest()[at:end]) {
		s.doubt = s.doubt || strings.Contains(s.rest()[at:end], `"`)
		return end + 1
	}
	s.doubt = true
	return s.find(at+1, " \t\r\n<\"@")
}

func hasLongQuote(text string) bool {
	return strings.Contains(text, `"""`) || strings.Contains(text, "'''")
}

// hidesStructure reports whether text that is taken for part of a term may be more than that.
func hidesStructure(text string) bool { return hasLongQuote(text) || anyDirective.MatchString(text) }

// endsString reports whether a string may end before an offset.
func (s *statementSkipper) endsString(at int) bool {
	after := s.ahead(at, 256)
	return afterString.MatchString(after) && !directiveStart.MatchString(after)
}

func (s *statementSkipper) skipLongString(at int, quote string) int {
	end := lexical.ClosingQuote(s.rest()[at+3:], quote)
	for ; end < 0; end = lexical.ClosingQuote(s.rest()[at+3:], quote) {
		if !s.extend() {
			s.giveUp(unknownEnd)
		}
	}
	for end += at + 6; s.ahead(end, 1) == quote[:1]; {
		end++ // the text itself ends in a quote
	}
	// If this one was left open, the quotes that were found open the next, whose text would be read as statements.
	if !s.endsString(end) {
		s.giveUp(unknownEnd)
	}
	return end
}

func (s *statementSkipper) skipString(at int, quote string, previous byte) int {
	if !isTurtleSpace(previous) && !strings.ContainsRune(",([>", rune(previous)) { // as in ex:O'Brien
		s.doubt = true
		return at + 1
	}
	for end := s.find(at+1, quote+"\\\r\n"); ; end = s.find(end+2, quote+"\\\r\n") {
		switch found := s.ahead(end, 2); {
		case strings.HasPrefix(found, quote):
			s.doubt = s.doubt || !s.endsString(end+1)
			return end + 1
		case len(found) < 2 || found[0] != '\\' || found[1] == '\n' || found[1] == '\r':
			s.doubt = true
			return s.skipOpenString(at, s.lineEnd(end), quote)
		}
	}
}

// maxBrokenString is how far the end of a string with raw line breaks is looked for.
const maxBrokenString = 256 << 10

// skipOpenString passes a string that is not closed on its line. Either it goes on over
// several lines, or its closing quote was left out.
func (s *statementSkipper) skipOpenString(at, lineEnd int, quote string) int {
	end := lineEnd
	for line := range strings.Lines(s.ahead(lineEnd, maxBrokenString)) {
		if hasLongQuote(line) {
			break
		}
		if unescaped := turtleEscapes.Replace(line); strings.Count(unescaped, quote)%2 == 1 {
			if closed := end + strings.LastIndex(unescaped, quote) + 1; s.endsString(closed) {
				return closed
			} else if closed := end + strings.Index(unescaped, quote) + 1; s.endsString(closed) {
				return closed
			}
			break
		}
		end += len(line)
	}
	text := strings.TrimRight(s.rest()[at:lineEnd], " \t")
	if hidesStructure(text) || s.trig && strings.Count(text, "{") != strings.Count(text, "}") {
		s.giveUp(unknownEnd)
	}
	return at + len(strings.TrimSuffix(text, ".")) // a final dot still ends the statement
}

// turtleEscapes blanks the escapes that would spoil a count of quotes.
var turtleEscapes = strings.NewReplacer(`\\`, "  ", `\"`, "  ", `\'`, "  ")
