package sparql

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/relrdf/relrdf/sparql/internal/display"

	"github.com/relrdf/relrdf/rdf"
)

// SyntaxError is a fault at one place in a query or an update.
type SyntaxError struct {
	Name string
	// Line and Column count from 1; Column counts characters.
	Line, Column int
	Cause        string
	// Excerpt has two lines: the faulty line, shortened if it is long, and a caret under the fault.
	Excerpt string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s\n%s", e.Name, e.Line, e.Column, e.Cause, e.Excerpt)
}

// Unwrap returns the position and the cause as an *rdf.SyntaxError, which is the type that the public API uses.
func (e *SyntaxError) Unwrap() error {
	return &rdf.SyntaxError{Name: e.Name, Line: e.Line, Column: e.Column, Cause: e.Cause}
}

// How many characters an error shows before its place, after it, and of a token.
const (
	shownBefore = 60
	shownAfter  = 40
	shownToken  = 40
)

func newSyntaxError(name, text string, offset int, cause string) *SyntaxError {
	before, after := text[:offset], text[offset:]
	line := 1 + strings.Count(before, "\n") + strings.Count(before, "\r") - strings.Count(before, "\r\n")
	before = before[strings.LastIndexAny(before, "\r\n")+1:]
	if end := strings.IndexAny(after, "\r\n"); end >= 0 {
		after = after[:end]
	}
	column := 1 + utf8.RuneCountInString(before)
	if column > shownBefore+1 {
		start := len(before)
		for range shownBefore {
			_, size := utf8.DecodeLastRuneInString(before[:start])
			start -= size
		}
		before = "..." + before[start:]
	}
	before, after = printable(before), printable(clip(after, shownAfter))
	return &SyntaxError{
		Name: name, Line: line, Column: column, Cause: printable(cause),
		Excerpt: "  " + before + after + "\n  " + strings.Repeat(" ", display.Width(before)) + "^",
	}
}

func clip(text string, characters int) string {
	for i := range text {
		if characters == 0 {
			return text[:i] + "..."
		}
		characters--
	}
	return text
}

// printable keeps a user's text from steering the terminal or forging log lines.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			return ' '
		case !unicode.IsGraphic(r):
			return utf8.RuneError
		}
		return r
	}, text)
}

func (p *parser) failAt(offset int, format string, args ...any) {
	panic(newSyntaxError(p.name, p.text, offset, fmt.Sprintf(format, args...)))
}

func (p *parser) fail(format string, args ...any) { p.failAt(p.tok.start, format, args...) }

func (p *parser) expected(what string) {
	source := p.text[p.tok.start:p.tok.end]
	switch p.tok.kind {
	case tokenEnd:
		p.failAt(p.lastEnd, "expected %s, found the end of the text", what)
	case tokenString, tokenIRI:
		p.fail("expected %s, found %s", what, clip(source, shownToken))
	}
	p.fail("expected %s, found %s%s", what, strconv.Quote(clip(source, shownToken)), p.brokenIRIHint())
}

// brokenIRIHint explains a "<" that was probably meant to start an IRI.
func (p *parser) brokenIRIHint() string {
	if !p.is("<") {
		return ""
	}
	end := p.iriEnd(p.tok.start)
	if end == len(p.text) {
		return ` (an IRI must end with ">")`
	}
	return fmt.Sprintf(` (an IRI must end with ">" and cannot hold %q)`, p.text[end])
}

func describeSymbol(symbol string) string {
	if symbol[0] >= 'A' && symbol[0] <= 'Z' {
		return symbol
	}
	return strconv.Quote(symbol)
}

// show returns v as an error message writes it.
func (v Var) show() string { return "?" + clip(string(v), shownToken) }
