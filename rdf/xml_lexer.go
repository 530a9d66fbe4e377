package rdf

import (
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/lexical"
)

const (
	xmlNamespace   = "http://www.w3.org/XML/1998/namespace"
	xmlnsNamespace = "http://www.w3.org/2000/xmlns/"
	xmlSpace       = " \t\r\n"
)

type xmlTokenKind uint8

const (
	xmlEOF xmlTokenKind = iota
	xmlStart
	xmlEnd
	xmlText
	xmlComment
	xmlInstruction
)

type xmlName struct{ written, prefix, local, namespace string }

type xmlAttribute struct {
	xmlName
	value  string
	offset int // in the tag
}

// xmlLexer holds one token of a namespace-well-formed XML document.
// encoding/xml cannot stand in: it does not bound tokens or entity expansion,
// and it leaves line breaks in attribute values.
type xmlLexer struct {
	window
	entities
	kind       xmlTokenKind
	length     int
	name       xmlName        // of a start or end tag
	attributes []xmlAttribute // of a start tag, less namespace declarations
	value      string         // of text, a comment or a processing instruction

	declare    func(prefix, namespace string)
	namespaces scopedMap
	open       []openElement
	empty      bool // the current start tag ended in "/>"
	rootSeen   bool
}

type openElement struct {
	written string
	scope   int
}

// scopedMap is a map whose changes can be undone, latest first.
type scopedMap struct {
	values map[string]string
	undo   [][2]string
}

func (m *scopedMap) set(key, value string) {
	m.undo = append(m.undo, [2]string{key, m.values[key]})
	m.values[key] = value
}

func (m *scopedMap) scope() int { return len(m.undo) }

func (m *scopedMap) restore(scope int) {
	for ; len(m.undo) > scope; m.undo = m.undo[:len(m.undo)-1] {
		if old := m.undo[len(m.undo)-1]; old[1] == "" {
			delete(m.values, old[0])
		} else {
			m.values[old[0]] = old[1]
		}
	}
}

func (l *xmlLexer) advance() {
	if l.empty {
		l.empty = false
		l.closeElement()
		return
	}
	l.token += l.length
	l.budget += int64(l.length) * entityGrowth
	for l.rest() == "" {
		if !l.extend() {
			if l.kind, l.length = xmlEOF, 0; len(l.open) > 0 {
				l.fail("the file ends inside <%s>", l.open[len(l.open)-1].written)
			}
			return
		}
	}
	// Chunks end in '>', so none of these openings is split.
	switch s := l.rest(); {
	case s[0] != '<':
		l.scanText()
	case strings.HasPrefix(s, "</"):
		l.scanEndTag()
	case strings.HasPrefix(s, "<!--"):
		l.scanBetween(xmlComment, "<!--", "-->")
	case strings.HasPrefix(s, "<![CDATA["):
		l.scanBetween(xmlText, "<![CDATA[", "]]>")
	case strings.HasPrefix(s, "<?"):
		l.scanBetween(xmlInstruction, "<?", "?>")
	case strings.HasPrefix(s, "<!DOCTYPE") && !l.rootSeen:
		l.kind, l.value, l.length = xmlComment, "", l.scanDoctype()
	default:
		l.scanStartTag()
	}
}

// find returns the offset in the token of needle, at or after from.
func (l *xmlLexer) find(from int, needle string) int {
	for {
		if i := strings.Index(l.rest()[from:], needle); i >= 0 {
			l.checkLength(from + i)
			return from + i
		}
		if !l.extend() {
			l.fail("the file ends before the %q that should close this", needle)
		}
	}
}

// findUnquoted returns the offset in the token of the first of two bytes that
// is at or after from, and outside quotes.
func (l *xmlLexer) findUnquoted(from int, either, or byte) int {
	for i := from; ; i++ {
		for i == len(l.rest()) {
			if !l.extend() {
				l.fail("the file ends before the \">\" that should close this")
			}
		}
		switch c := l.text[l.token+i]; c {
		case either, or:
			return i
		case '"', '\'':
			i = l.find(i+1, l.rest()[i:i+1])
		}
	}
}

func (l *xmlLexer) scanBetween(kind xmlTokenKind, opening, closing string) {
	end := l.find(len(opening), closing)
	l.checkCharacters(len(opening), end)
	l.kind, l.value, l.length = kind, normalizeLineEnds(l.rest()[len(opening):end]), end+len(closing)
}

func (l *xmlLexer) scanText() {
	end := strings.IndexByte(l.rest(), '<')
	for end < 0 {
		if l.extend() {
			end = strings.IndexByte(l.rest(), '<')
		} else {
			end = len(l.rest())
		}
	}
	l.checkLength(end)
	l.kind, l.value, l.length = xmlText, l.decode(0, end, false), end
}

func (l *xmlLexer) scanEndTag() {
	end := l.find(2, ">")
	written := strings.TrimRight(l.rest()[2:end], xmlSpace)
	if len(l.open) == 0 {
		l.fail("unexpected end tag %s", excerpt(written))
	}
	if open := l.open[len(l.open)-1].written; written != open {
		l.fail("expected </%s>, found %s", open, excerpt(l.rest()[:end+1]))
	}
	l.length = end + 1
	l.closeElement()
}

func (l *xmlLexer) closeElement() {
	element := l.open[len(l.open)-1]
	l.open = l.open[:len(l.open)-1]
	l.namespaces.restore(element.scope)
	l.kind, l.name = xmlEnd, xmlName{written: element.written}
}

func (l *xmlLexer) scanStartTag() {
	if l.rootSeen && len(l.open) == 0 {
		l.fail("an XML document has only one root element")
	}
	if len(l.open) == l.chunks.limits.nesting {
		l.fail("%s", l.chunks.limits.tooDeep())
	}
	l.name = l.scanName(1)
	end := l.findUnquoted(1, '>', '<')
	if l.rest()[end] == '<' {
		l.failAt(end, "expected '>' to close <%s>", l.name.written)
	}
	l.kind, l.length, l.rootSeen = xmlStart, end+1, true
	if l.empty = l.rest()[end-1] == '/'; l.empty {
		end--
	}
	l.open = append(l.open, openElement{l.name.written, l.namespaces.scope()})
	l.attributes = l.attributes[:0]
	for at := 1 + len(l.name.written); l.skipSpace(at) < end; {
		if l.skipSpace(at) == at {
			l.failAt(at, "expected white space or '>', found %s", excerpt(l.rest()[at:end]))
		}
		at = l.scanAttribute(l.skipSpace(at))
	}
	l.resolveNames()
}

func (l *xmlLexer) skipSpace(at int) int {
	s := l.rest()
	for at < len(s) && (s[at] == ' ' || s[at] == '\n' || s[at] == '\t' || s[at] == '\r') {
		at++
	}
	return at
}

func (l *xmlLexer) scanName(at int) (name xmlName) {
	s := l.rest()[at:]
	length := ncNameLength(s)
	if length == 0 {
		l.failAt(at, "expected an XML name, found %s", excerpt(s))
	}
	name.local = s[:length]
	if length < len(s) && s[length] == ':' {
		name.prefix, name.local = name.local, s[length+1:][:ncNameLength(s[length+1:])]
		if name.local == "" {
			l.failAt(at+length+1, "expected an XML name after %q", name.prefix+":")
		}
		length += 1 + len(name.local)
	}
	name.written = s[:length]
	return name
}

// scanAttribute reads from a tag that is wholly in the window.
func (l *xmlLexer) scanAttribute(at int) (end int) {
	name, s := l.scanName(at), l.rest()
	equals := l.skipSpace(at + len(name.written))
	quote := l.skipSpace(equals + 1)
	if s[equals] != '=' || s[quote] != '"' && s[quote] != '\'' {
		l.failAt(equals, "expected '=' and a quoted value after %s", name.written)
	}
	end = l.find(quote+1, s[quote:quote+1])
	if i := strings.IndexByte(s[quote:end], '<'); i >= 0 {
		l.failAt(quote+i, "'<' must be written &lt; in an attribute")
	}
	l.attributes = append(l.attributes, xmlAttribute{name, l.decode(quote+1, end, true), at})
	return end + 1
}

func (l *xmlLexer) resolveNames() {
	for i := range l.attributes {
		switch a := &l.attributes[i]; {
		case a.prefix == "xmlns":
			if a.value == "" {
				l.failAt(a.offset, "a prefix cannot stand for the empty namespace")
			}
			l.namespaces.set(a.local, a.value)
			l.declare(a.local, a.value)
		case a.written == "xmlns":
			l.namespaces.set("", a.value)
			l.declare("", a.value)
		}
	}
	l.resolve(&l.name, 1)
	seen := map[[2]string]bool{}
	kept := l.attributes[:0]
	for _, a := range l.attributes {
		if a.prefix != "" {
			l.resolve(&a.xmlName, a.offset)
		}
		key := [2]string{a.namespace, a.local}
		if seen[key] {
			l.failAt(a.offset, "attribute %s is repeated", a.written)
		}
		if seen[key] = true; a.prefix != "xmlns" && a.written != "xmlns" {
			kept = append(kept, a)
		}
	}
	l.attributes = kept
}

func (l *xmlLexer) resolve(name *xmlName, offset int) {
	if name.namespace = l.namespaces.values[name.prefix]; name.namespace == "" && name.prefix != "" {
		l.failAt(offset, "prefix %.40q is not declared", name.prefix)
	}
}

func (l *xmlLexer) checkCharacters(from, to int) {
	if i := indexNonXML(l.rest()[from:to]); i >= 0 {
		r, _ := utf8.DecodeRuneInString(l.rest()[from+i:])
		l.failAt(from+i, "character %U is not allowed in XML", r)
	}
}

func isXMLChar(r rune) bool {
	return r >= ' ' && r != 0xFFFE && r != 0xFFFF || r == '\n' || r == '\t' || r == '\r'
}

// indexNonXML returns the offset of the first character that XML 1.0 cannot
// hold, or -1.
func indexNonXML(s string) int {
	for i, r := range s {
		if !isXMLChar(r) {
			return i
		}
	}
	return -1
}

// ncNameLength returns the length of the colon-free XML name that s starts with.
func ncNameLength(s string) int {
	for i, r := range s {
		if !lexical.IsPNCharsU(r) && (i == 0 || r != '.' && !lexical.IsPNChars(r)) {
			return i
		}
	}
	return len(s)
}

func isNCName(s string) bool { return s != "" && ncNameLength(s) == len(s) }

func normalizeLineEnds(s string) string {
	if strings.IndexByte(s, '\r') < 0 {
		return s
	}
	return strings.ReplaceAll(strings.ReplaceAll(s, "\r\n", "\n"), "\r", "\n")
}
