package sparql

import (
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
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
func (p *parser) next() {
	p.lastEnd = p.tok.end
	start := skipSpace(p.text, p.tok.end)
	p.tok = token{start: start, end: start}
	if start < len(p.text) {
		p.tok.end += p.scan(p.text[start:])
		p.spend(tokenCost)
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
func (p *parser) scan(rest string) int {
	switch rest[0] {
	case '{', '}', '(', ')', '[', ']', ',', ';', '*', '/', '=':
		return p.scanSymbol(rest[:1])
	case '?', '$':
		return p.scanVar(rest)
	case '"', '\'':
		return p.scanString(rest)
	case '<':
		if end := p.iriEnd(p.tok.start); end < len(p.text) && p.text[end] == '>' {
			p.tok.kind, p.tok.value = tokenIRI, p.unescapeIRI(p.tok.start+1, end)
			return end + 1 - p.tok.start
		}
		return p.scanOperator(rest, "<=")
	case '>':
		return p.scanOperator(rest, ">=")
	case '!':
		return p.scanOperator(rest, "!=")
	case '|':
		return p.scanOperator(rest, "||")
	case '&':
		return p.scanOperator(rest, "&&")
	case '^':
		return p.scanOperator(rest, "^^")
	case '+', '-', '.', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		datatype, length := numberAt(rest)
		if length == 0 {
			return p.scanSymbol(rest[:1])
		}
		p.tok.kind, p.tok.value, p.tok.qualifier = tokenNumber, rest[:length], datatype
		return length
	case '@':
		length, err := lexical.ScanLangTag(rest[1:])
		if err != nil {
			p.fail("%v", err)
		} else if length == 0 {
			return p.scanSymbol("@")
		}
		p.tok.kind, p.tok.value = tokenLang, rest[1:1+length]
		return 1 + length
	case '_':
		if strings.HasPrefix(rest, "_:") {
			length := lexical.BlankLabelLength(rest[2:])
			if length == 0 {
				p.fail(`expected a blank node label after "_:"`)
			}
			p.tok.kind, p.tok.value = tokenBlank, rest[2:2+length]
			return 2 + length
		}
	}
	return p.scanWord(rest)
}

func (p *parser) scanSymbol(symbol string) int {
	p.tok.kind, p.tok.symbol = tokenSymbol, symbol
	return len(symbol)
}

func (p *parser) scanOperator(rest, long string) int {
	if strings.HasPrefix(rest, long) {
		return p.scanSymbol(long)
	}
	return p.scanSymbol(rest[:1])
}

// numberAt returns the datatype and length of the number that text starts with.
func numberAt(text string) (datatype string, length int) {
	kind, length := lexical.Number(text)
	switch kind {
	case lexical.Integer:
		return rdf.XSDInteger, length
	case lexical.Decimal:
		return rdf.XSDDecimal, length
	case lexical.Double:
		return rdf.XSDDouble, length
	}
	return "", 0
}

func (p *parser) scanVar(rest string) int {
	start := 1
	if p.formatted && strings.HasPrefix(rest, "?.") {
		start = 2
	}
	length := varNameLength(rest[start:])
	if length == 0 {
		return p.scanSymbol(rest[:1])
	}
	p.tok.kind, p.tok.value = tokenVar, rest[1:start+length]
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
func (p *parser) iriEnd(start int) int {
	for i := start + 1; i < len(p.text); i++ {
		switch c := p.text[i]; c {
		case '<', '>', '"', '{', '}', '|', '^', '`':
			return i
		default:
			if c <= ' ' {
				return i
			}
		}
	}
	return len(p.text)
}

func (p *parser) unescapeIRI(start, end int) string {
	body := p.text[start:end]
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
		if err != nil || p.decoded {
			p.failAt(start+i, `expected \uXXXX or \UXXXXXXXX, naming a character, after a backslash in an IRI`)
		}
		out.WriteRune(r)
		i += length
	}
	return out.String()
}

func (p *parser) scanString(rest string) int {
	quote := rest[:1]
	if len(rest) >= 3 && rest[1] == rest[0] && rest[2] == rest[0] {
		quote = rest[:3]
	}
	escaped := false
	for i := len(quote); i < len(rest); i++ {
		switch c := rest[i]; {
		case c == '\\':
			escaped = true
			if i++; p.decoded && i < len(rest) && rest[i]|0x20 == 'u' {
				p.fail("an escape cannot be made of escapes")
			}
		case c == quote[0] && strings.HasPrefix(rest[i:], quote):
			p.tok.kind, p.tok.value = tokenString, rest[len(quote):i]
			if escaped {
				text, offset, err := lexical.Unescape(p.tok.value)
				if err != nil {
					p.failAt(p.tok.start+len(quote)+offset, "%v", err)
				}
				p.tok.value = text
			}
			return i + len(quote)
		case (c == '\n' || c == '\r') && len(quote) == 1:
			p.fail("expected %s to close this string, found the end of the line", quote)
		}
	}
	p.fail("expected %s to close this string, found the end of the text", quote)
	return 0
}

// scanWord reads a prefixed name or a keyword.
func (p *parser) scanWord(rest string) int {
	if p.tok.start >= p.noPrefixBefore {
		prefix := lexical.PrefixLength(rest)
		if prefix < len(rest) && rest[prefix] == ':' {
			local, length := lexical.LocalName(rest[prefix+1:])
			p.tok.kind, p.tok.qualifier, p.tok.value = tokenName, rest[:prefix], local
			return prefix + 1 + length
		}
		p.noPrefixBefore = p.tok.start + prefix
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
		p.tok.kind = tokenUnknown
		return length
	}
	return p.scanSymbol(keyword)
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
