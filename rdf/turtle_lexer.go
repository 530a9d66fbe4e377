package rdf

import (
	"strings"

	"github.com/relrdf/relrdf/internal/lexical"
)

// tokenKind is a punctuation mark's own byte, or one of the constants.
type tokenKind byte

const (
	tokenEnd tokenKind = iota
	tokenIRI
	tokenPrefixed
	tokenBlank
	tokenString
	tokenNumber
	tokenAt   // a language tag or a directive
	tokenWord // a keyword, or a mistake
	tokenCarets
)

// turtleChunkEnds are bytes that only strings and comments hold in their
// middle, so every other token is wholly in the window.
const turtleChunkEnds = " \t\r\n>"

// turtleLexer holds one token of Turtle or TriG.
type turtleLexer struct {
	window
	kind   tokenKind
	length int
	value  string
	detail string // a prefixed name's prefix, or a number's datatype
}

func (l *turtleLexer) advance() {
	l.token += l.length
	if !l.skipSpace() {
		l.kind, l.length = tokenEnd, 0
		return
	}
	switch s := l.rest(); s[0] {
	case '<':
		value, offset, err := scanIRI(s)
		if err != nil {
			l.failAt(offset, "%v", err)
		}
		l.set(tokenIRI, value, offset)
	case '"', '\'':
		l.scanString(s)
	case ';', ',', '[', ']', '(', ')', '{', '}':
		l.kind, l.length = tokenKind(s[0]), 1
	case '@':
		length, err := lexical.ScanLangTag(s[1:])
		if err != nil {
			l.failAt(1, "%v", err)
		} else if length == 0 {
			l.fail("expected a language tag or a directive after '@'")
		}
		l.set(tokenAt, s[1:1+length], 1+length)
	case '^':
		if !strings.HasPrefix(s, "^^") {
			l.fail("expected '^^', found %s", excerpt(s))
		}
		l.kind, l.length = tokenCarets, 2
	case '_':
		label, ok := strings.CutPrefix(s, "_:")
		length := lexical.BlankLabelLength(label)
		if !ok || length == 0 {
			l.fail("expected a blank node label, found %s", excerpt(s))
		}
		l.set(tokenBlank, label[:length], 2+length)
	case '.', '+', '-', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		l.scanNumberOrDot(s)
	default:
		l.scanName(s)
	}
}

func (l *turtleLexer) set(kind tokenKind, value string, length int) {
	l.kind, l.value, l.length = kind, value, length
}

// skipSpace moves to the next token and reports whether there is one.
func (l *turtleLexer) skipSpace() bool {
	for inComment := false; l.token < len(l.text) || l.extend(); {
		for ; l.token < len(l.text); l.token++ {
			switch l.text[l.token] {
			case ' ', '\t':
			case '\n', '\r':
				inComment = false
			case '#':
				inComment = true
			default:
				if !inComment {
					return true
				}
			}
		}
	}
	return false
}

func (l *turtleLexer) scanNumberOrDot(s string) {
	switch datatype, length := lexical.Number(s); {
	case length > 0:
		l.set(tokenNumber, s[:length], length)
		l.detail = datatype
	case s[0] == '.':
		l.kind, l.length = '.', 1
	default:
		l.fail("expected a number, found %s", excerpt(s))
	}
}

func (l *turtleLexer) scanName(s string) {
	prefix := lexical.PrefixLength(s)
	if prefix < len(s) && s[prefix] == ':' {
		local, length := lexical.LocalName(s[prefix+1:])
		l.set(tokenPrefixed, local, prefix+1+length)
		l.detail = s[:prefix]
		return
	}
	if prefix == 0 {
		l.fail("unexpected %s", excerpt(s))
	}
	word, _, _ := strings.Cut(s[:prefix], ".")
	l.set(tokenWord, word, len(word))
}

func (l *turtleLexer) scanString(s string) {
	quote := lexical.OpeningQuote(s)
	for {
		body := l.rest()[len(quote):]
		end := lexical.ClosingQuote(body, quote)
		if end >= 0 {
			body = body[:end]
		}
		if len(quote) == 1 && (strings.IndexByte(body, '\n') >= 0 || strings.IndexByte(body, '\r') >= 0) {
			l.fail("the string has no closing quote on its line")
		}
		if end >= 0 {
			l.checkLength(end)
			value, offset, err := lexical.Unescape(body)
			if err != nil {
				l.failAt(len(quote)+offset, "%v", err)
			}
			l.set(tokenString, value, end+2*len(quote))
			return
		}
		if !l.extend() {
			l.fail("the string has no closing quote")
		}
	}
}

// expected reports that the current token is not what the grammar needs.
func (l *turtleLexer) expected(what string) {
	if l.kind == tokenEnd {
		l.fail("expected %s, found the end of the file", what)
	}
	l.fail("expected %s, found %.40q", what, l.rest()[:l.length])
}

func (l *turtleLexer) accept(kind tokenKind) bool {
	if l.kind != kind {
		return false
	}
	l.advance()
	return true
}

// endOn checks the last token of a statement without advancing, so that an error in the next token is not blamed on
// this statement.
func (l *turtleLexer) endOn(kind tokenKind, what string) {
	if l.kind != kind {
		l.expected(what)
	}
}

func (l *turtleLexer) require(kind tokenKind, what string) {
	if !l.accept(kind) {
		l.expected(what)
	}
}

func (l *turtleLexer) isKeyword(word string) bool {
	return l.kind == tokenWord && len(l.value) == len(word) && strings.EqualFold(l.value, word)
}
