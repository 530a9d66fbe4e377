package rdf

import (
	"encoding/json"
	"fmt"
	"hash/maphash"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/jsonld"
	"github.com/relrdf/relrdf/internal/lexical"
)

// jsonChunkEnds are bytes that only strings hold in their middle, so every other
// token is wholly in the window.
const jsonChunkEnds = ",]} \t\r\n"

// jsonParser reads JSON as a stream. encoding/json cannot stand in: it gives no
// places, and lets invalid UTF-8, half a surrogate pair and repeated keys pass.
type jsonParser struct {
	window
	spool   *jsonld.Spool
	at      lexical.Position // of the current token
	depth   int
	unspent int // bytes read since the last member
}

func newJSONParser(input io.Reader, spool *jsonld.Spool, limits limits) *jsonParser {
	return &jsonParser{window: window{chunks: chunker{input: input, ends: jsonChunkEnds, limits: limits}}, spool: spool}
}

// peek skips white space, and returns the next byte, or -1 at the end.
func (p *jsonParser) peek() int {
	for {
		for p.token == len(p.text) {
			if !p.extend() {
				return -1
			}
		}
		switch c := p.text[p.token]; c {
		case ' ', '\t':
			p.take(1)
		case '\n', '\r':
			p.at = p.at.After(p.text[p.token : p.token+1])
			p.token, p.unspent = p.token+1, p.unspent+1
		default:
			return int(c)
		}
	}
}

// take passes over text that has no line ending.
func (p *jsonParser) take(length int) string {
	text := p.text[p.token : p.token+length]
	p.at.Column, p.at.AfterCR = p.at.Column+utf8.RuneCountInString(text), false
	p.token, p.unspent = p.token+length, p.unspent+length
	return text
}

func (p *jsonParser) accept(c byte) bool {
	if p.peek() != int(c) {
		return false
	}
	p.take(1)
	return true
}

func (p *jsonParser) expected(what string) {
	if p.peek() < 0 {
		p.fail("expected %s, found the end of the file", what)
	}
	p.fail("expected %s, found %s", what, excerpt(p.word()))
}

// word returns the text up to where a chunk may end, but at least one byte.
func (p *jsonParser) word() string {
	rest := p.rest()
	if end := strings.IndexAny(rest, jsonChunkEnds); end >= 0 {
		return rest[:max(end, 1)]
	}
	return rest
}

func (p *jsonParser) place() jsonld.Place {
	return jsonld.Place{Line: p.at.Line + 1, Column: p.at.Column + 1}
}

func (p *jsonParser) requireEnd() {
	if p.peek() >= 0 {
		p.expected("the end of the file")
	}
}

func (p *jsonParser) value() jsonld.Value {
	next := p.peek()
	v := jsonld.Value{At: p.place()}
	switch next {
	case '"':
		v.Kind, v.Text = jsonld.String, p.string()
	case '[':
		v.Kind = jsonld.Array
		p.members(']', func() { p.add(&v, p.value()) })
	case '{':
		v.Kind = jsonld.Object
		var keys keySet
		p.members('}', func() { p.add(&v, p.entry(&keys)) })
	default:
		switch word := p.word(); {
		case word == "true", word == "false":
			v.Kind = jsonld.Boolean
		case (next == '-' || '0' <= next && next <= '9') && json.Valid([]byte(word)):
			v.Kind = jsonld.Number
		case word != "null":
			p.expected("a JSON value")
		}
		v.Text = p.take(len(p.word()))
	}
	return v
}

// members starts on an opening bracket, and calls read for each member.
func (p *jsonParser) members(closing byte, read func()) {
	if p.depth++; p.depth > p.chunks.limits.nesting {
		p.fail("%s", p.chunks.limits.tooDeep())
	}
	if p.take(1); !p.accept(closing) {
		for read(); p.accept(','); {
			read()
		}
		if !p.accept(closing) {
			p.expected("',' or '" + string(closing) + "'")
		}
	}
	p.depth--
}

func (p *jsonParser) add(to *jsonld.Value, member jsonld.Value) {
	if err := p.spool.Add(to, member, p.unspent); err != nil {
		panic(abandon{err})
	}
	p.unspent = 0
}

func (p *jsonParser) entry(keys *keySet) jsonld.Value {
	if p.peek() != '"' {
		p.expected("a key in double quotes")
	}
	at, key := p.place(), p.string()
	if !keys.add(key) {
		panic(abandon{jsonLDError(at, fmt.Sprintf("key %.200q is repeated", key))})
	}
	if !p.accept(':') {
		p.expected("':'")
	}
	entry := p.value()
	entry.Key, entry.At = key, at
	return entry
}

func (p *jsonParser) string() string {
	escaped := false
	for i := 1; ; i++ {
		for p.token+i >= len(p.text) {
			if !p.extend() {
				p.fail("the string has no closing quote")
			}
		}
		switch c := p.text[p.token+i]; {
		case c == '\\':
			escaped = true
			i++
		case c == '\n', c == '\r':
			p.fail("the string has no closing quote on its line")
		case c < ' ':
			p.failAt(i, "character %U must be escaped in JSON", c)
		case c == '"':
			p.checkLength(i)
			text := p.rest()[1:i]
			if escaped {
				text = p.unescape(p.rest()[:i+1])
			}
			p.take(i + 1)
			return text
		}
	}
}

var jsonEscape = regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|\\(ud[89a-f])|\\.`)

func (p *jsonParser) unescape(quoted string) (text string) {
	if err := json.Unmarshal([]byte(quoted), &text); err != nil {
		p.fail("%v", err)
	}
	isHalf := func(escape []string) bool { return escape[1] != "" }
	if strings.Contains(text, "\uFFFD") && slices.ContainsFunc(jsonEscape.FindAllStringSubmatch(quoted, -1), isHalf) {
		p.fail("the string holds half a surrogate pair")
	}
	return text
}

// keySet holds the keys of an object: the first few, and digests of the others.
type keySet struct {
	first   [16]string
	count   int
	digests map[[2]uint64]bool
}

var keySeeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

// add reports whether the key is new.
func (s *keySet) add(key string) bool {
	if slices.Contains(s.first[:s.count], key) {
		return false
	} else if s.count < len(s.first) {
		s.first[s.count] = key
		s.count++
		return true
	} else if s.digests == nil {
		s.digests = map[[2]uint64]bool{}
	}
	before := len(s.digests)
	s.digests[[2]uint64{maphash.String(keySeeds[0], key), maphash.String(keySeeds[1], key)}] = true
	return len(s.digests) > before
}
