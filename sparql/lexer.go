package sparql

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
)

type tokenKind uint8

const (
	tokenEnd     tokenKind = iota
	tokenSymbol            // a keyword or punctuation
	tokenUnknown           // reported by the parser, which knows what it expected
	tokenIRI
	tokenName // a prefixed name
	tokenVar
	tokenBlank
	tokenString
	tokenLang
	tokenNumber
)

type token struct {
	kind tokenKind
	// symbol is a tokenSymbol's text, in upper case but for "a".
	symbol string
	// value is the token's content, without its marks and escapes.
	value string
	// qualifier is a name's prefix or a number's datatype.
	qualifier  string
	start, end int
}

// lexer holds the current token of a request, and counts the nesting and the memory that the request has used.
type lexer struct {
	name, text string
	// formatted admits what FormatExpr adds to SPARQL.
	formatted bool
	// decoded says that the text's \u escapes have been replaced already.
	decoded bool
	// stopped is that of Options.
	stopped func() error

	tok     token
	lastEnd int // where the token before tok ends
	// noPrefixBefore saves scanning one run of name characters many times.
	noPrefixBefore  int
	nesting, memory int
}

const longestKeyword = len("ENCODE_FOR_URI")

// keywords maps each keyword to itself, so that tokens need no new string.
var keywords = func() map[string]string {
	all := map[string]string{}
	for _, word := range strings.Fields(`BASE PREFIX SELECT DISTINCT REDUCED AS CONSTRUCT WHERE
		DESCRIBE ASK FROM NAMED GROUP BY HAVING ORDER ASC DESC LIMIT OFFSET VALUES UNDEF OPTIONAL
		GRAPH SERVICE SILENT BIND MINUS UNION FILTER IN NOT EXISTS TRUE FALSE SEPARATOR
		COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT
		LOAD INTO CLEAR DROP CREATE ADD MOVE COPY TO INSERT DELETE DATA WITH USING DEFAULT ALL`) {
		all[word] = word
	}
	for word := range builtins {
		all[word] = word
	}
	return all
}()

// next reads the token after the current one.
func (l *lexer) next() {
	l.lastEnd = l.tok.end
	start := skipSpace(l.text, l.tok.end)
	l.tok = token{start: start, end: start}
	if start < len(l.text) {
		l.tok.end += l.scan(l.text[start:])
		l.spend(tokenCost)
	}
}

// is reports whether the next token is the given keyword or punctuation.
func (l *lexer) is(symbol string) bool { return l.tok.symbol == symbol }

func (l *lexer) accept(symbol string) bool {
	if l.tok.symbol != symbol {
		return false
	}
	l.next()
	return true
}

func (l *lexer) expect(symbol string) {
	switch {
	case l.accept(symbol):
	case lexical.IsLetter(rune(symbol[0])):
		l.expected(symbol)
	default:
		l.expected(strconv.Quote(symbol))
	}
}

// take returns the value of the current token, which must be of the given kind, and advances.
func (l *lexer) take(kind tokenKind, what string) string {
	if l.tok.kind != kind {
		l.expected(what)
	}
	value := l.tok.value
	l.next()
	return value
}

func (l *lexer) expectEnd(what string) {
	if l.tok.kind != tokenEnd {
		l.expected(what)
	}
}

// open consumes an opening bracket.
func (l *lexer) open(bracket string) {
	// FormatExpr may bracket what a query did not, such as a negated number.
	if l.nesting++; l.nesting > MaxNesting && (!l.formatted || l.nesting > 2*MaxDepth) {
		l.fail("brackets nest deeper than the limit of %d", MaxNesting)
	}
	l.expect(bracket)
}

// close consumes a closing bracket; what says what else could have stood there.
func (l *lexer) close(bracket, what string) {
	if !l.accept(bracket) {
		l.expected(what)
	}
	l.nesting--
}

// spend counts memory, and checks now and then whether the request has been stopped.
func (l *lexer) spend(bytes int) {
	const askEvery = 1 << 20
	if l.stopped != nil && l.memory/askEvery != (l.memory+bytes)/askEvery && l.stopped() != nil {
		l.fail("%v", l.stopped())
	}
	if l.memory += bytes; l.memory > maxMemory {
		l.fail("the parsed request would be larger than the limit of %d MiB", maxMemory>>20)
	}
}

func skipSpace(text string, i int) int {
	for i < len(text) {
		switch text[i] {
		case ' ', '\t', '\r', '\n':
			i++
		case '#':
			for i < len(text) && text[i] != '\n' && text[i] != '\r' {
				i++
			}
		default:
			return i
		}
	}
	return i
}

// scan fills in the token that rest starts with, and returns its length.
func (l *lexer) scan(rest string) int {
	switch rest[0] {
	case '{', '}', '(', ')', '[', ']', ',', ';', '*', '/', '=':
		return l.scanSymbol(rest[:1])
	case '?', '$':
		return l.scanVar(rest)
	case '"', '\'':
		return l.scanString(rest)
	case '<':
		if end := l.iriEnd(l.tok.start); end < len(l.text) && l.text[end] == '>' {
			l.tok.kind, l.tok.value = tokenIRI, l.unescapeIRI(l.tok.start+1, end)
			return end + 1 - l.tok.start
		}
		return l.scanOperator(rest)
	case '>', '!', '|', '&', '^':
		return l.scanOperator(rest)
	case '+', '-', '.', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		datatype, length := lexical.Number(rest)
		if length == 0 {
			return l.scanSymbol(rest[:1])
		}
		l.tok.kind, l.tok.value, l.tok.qualifier = tokenNumber, rest[:length], datatype
		return length
	case '@':
		length, err := lexical.ScanLangTag(rest[1:])
		if err != nil {
			l.fail("%v", err)
		} else if length == 0 {
			return l.scanSymbol("@")
		}
		l.tok.kind, l.tok.value = tokenLang, rest[1:1+length]
		return 1 + length
	case '_':
		if strings.HasPrefix(rest, "_:") {
			length := lexical.BlankLabelLength(rest[2:])
			if length == 0 {
				l.fail(`expected a blank node label after "_:"`)
			}
			l.tok.kind, l.tok.value = tokenBlank, rest[2:2+length]
			return 2 + length
		}
	}
	return l.scanWord(rest)
}

func (l *lexer) scanSymbol(symbol string) int {
	l.tok.kind, l.tok.symbol = tokenSymbol, symbol
	return len(symbol)
}

func (l *lexer) scanOperator(rest string) int {
	switch two := rest[:min(2, len(rest))]; two {
	case "<=", ">=", "!=", "||", "&&", "^^":
		return l.scanSymbol(two)
	}
	return l.scanSymbol(rest[:1])
}

func (l *lexer) scanVar(rest string) int {
	start := 1
	if l.formatted && strings.HasPrefix(rest, "?.") {
		start = 2
	}
	length := varNameLength(rest[start:])
	if length == 0 {
		return l.scanSymbol(rest[:1])
	}
	l.tok.kind, l.tok.value = tokenVar, rest[1:start+length]
	return start + length
}

func varNameLength(text string) int {
	for i, r := range text {
		if !lexical.IsVarChar(r) || i == 0 && !lexical.IsPNCharsU(r) && !lexical.IsDigit(r) {
			return i
		}
	}
	return len(text)
}

// iriEnd returns the offset of the first byte after the "<" at start that an
// IRI cannot hold, which is ">" if there is an IRI.
func (l *lexer) iriEnd(start int) int {
	for i := start + 1; i < len(l.text); i++ {
		if c := l.text[i]; c != '\\' && iri.Forbidden(rune(c)) {
			return i
		}
	}
	return len(l.text)
}

func (l *lexer) unescapeIRI(start, end int) string {
	body := l.text[start:end]
	if strings.IndexByte(body, '\\') < 0 {
		return body
	}
	var out strings.Builder
	for i := 0; i < len(body); {
		if body[i] != '\\' {
			out.WriteByte(body[i])
			i++
			continue
		}
		r, length, err := lexical.UChar(body[i:])
		if err != nil || l.decoded {
			l.failAt(start+i, `expected \uXXXX or \UXXXXXXXX, naming a character, after a backslash in an IRI`)
		}
		out.WriteRune(r)
		i += length
	}
	return out.String()
}

func (l *lexer) scanString(rest string) int {
	quote, escaped := lexical.OpeningQuote(rest), false
	for i := len(quote); i < len(rest); i++ {
		switch c := rest[i]; {
		case c == '\\':
			escaped = true
			if i++; l.decoded && i < len(rest) && rest[i]|0x20 == 'u' {
				l.fail("an escape cannot be made of escapes")
			}
		case c == quote[0] && strings.HasPrefix(rest[i:], quote):
			l.tok.kind, l.tok.value = tokenString, rest[len(quote):i]
			if escaped {
				text, offset, err := lexical.Unescape(l.tok.value)
				if err != nil {
					l.failAt(l.tok.start+len(quote)+offset, "%v", err)
				}
				l.tok.value = text
			}
			return i + len(quote)
		case (c == '\n' || c == '\r') && len(quote) == 1:
			l.fail("expected %s to close this string, found the end of the line", quote)
		}
	}
	l.fail("expected %s to close this string, found the end of the text", quote)
	return 0
}

// scanWord reads a prefixed name or a keyword.
func (l *lexer) scanWord(rest string) int {
	if l.tok.start >= l.noPrefixBefore {
		prefix := lexical.PrefixLength(rest)
		if prefix < len(rest) && rest[prefix] == ':' {
			local, length := lexical.LocalName(rest[prefix+1:])
			l.tok.kind, l.tok.qualifier, l.tok.value = tokenName, rest[:prefix], local
			return prefix + 1 + length
		}
		l.noPrefixBefore = l.tok.start + prefix
	}
	length := varNameLength(rest)
	if length == 0 {
		_, length = utf8.DecodeRuneInString(rest)
	}
	word := rest[:length]
	keyword := keywordFor(word)
	if digit := strings.IndexAny(word, "0123456789"); keyword == "" && digit > 0 {
		keyword = keywordFor(word[:digit]) // LIMIT10 is two tokens
	}
	if keyword == "" {
		l.tok.kind = tokenUnknown
		return length
	}
	return l.scanSymbol(keyword)
}

func keywordFor(word string) string {
	if word == "a" {
		return word
	}
	if len(word) > longestKeyword {
		return ""
	}
	var upper [longestKeyword]byte
	for i := range len(word) {
		if upper[i] = word[i]; word[i] >= 'a' && word[i] <= 'z' {
			upper[i] -= 'a' - 'A'
		}
	}
	return keywords[string(upper[:len(word)])]
}
