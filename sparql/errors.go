package sparql

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// SyntaxError describes an error at one place in a query or an update.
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
	at := lexical.Position{}.After(before)
	before = before[strings.LastIndexAny(before, "\r\n")+1:]
	if end := strings.IndexAny(after, "\r\n"); end >= 0 {
		after = after[:end]
	}
	if at.Column > shownBefore {
		start := len(before)
		for range shownBefore {
			_, size := utf8.DecodeLastRuneInString(before[:start])
			start -= size
		}
		before = "..." + before[start:]
	}
	before, after = printable(before), printable(clip(after, shownAfter))
	return &SyntaxError{
		Name: name, Line: at.Line + 1, Column: at.Column + 1, Cause: printable(cause),
		Excerpt: "  " + before + after + "\n  " + strings.Repeat(" ", uniseg.StringWidth(before)) + "^",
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

func (l *lexer) failAt(offset int, format string, args ...any) {
	panic(newSyntaxError(l.name, l.text, offset, fmt.Sprintf(format, args...)))
}

func (l *lexer) fail(format string, args ...any) { l.failAt(l.tok.start, format, args...) }

func (l *lexer) expected(what string) {
	written := l.text[l.tok.start:l.tok.end]
	switch l.tok.kind {
	case tokenEnd:
		l.failAt(l.lastEnd, "expected %s, found the end of the text", what)
	case tokenString, tokenIRI:
		l.fail("expected %s, found %s", what, clip(written, shownToken))
	}
	l.fail("expected %s, found %s%s", what, strconv.Quote(clip(written, shownToken)), l.brokenIRIHint())
}

// brokenIRIHint explains a "<" that was probably meant to start an IRI.
func (l *lexer) brokenIRIHint() string {
	if !l.is("<") {
		return ""
	}
	end := l.iriEnd(l.tok.start)
	if end == len(l.text) {
		return ` (an IRI must end with ">")`
	}
	return fmt.Sprintf(` (an IRI must end with ">" and cannot hold %q)`, l.text[end])
}

// show returns v as an error message writes it.
func (v Var) show() string { return "?" + clip(string(v), shownToken) }
