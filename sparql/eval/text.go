package eval

import (
	"encoding/hex"
	"hash"
	"net/url"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

func isString(t rdf.Term) bool { return t.Datatype == rdf.XSDString }

// isText reports whether t is a string, with or without a language.
func isText(t rdf.Term) bool { return isString(t) || t.Datatype == rdf.RDFLangString }

// compatible reports whether part may be looked for in whole.
func compatible(whole, part rdf.Term) bool {
	return isText(whole) && isText(part) && (part.Lang == "" || part.Lang == whole.Lang)
}

// withText returns a literal of t's datatype and language.
func withText(t rdf.Term, text string) rdf.Term {
	t.Value = text
	return t
}

func length(t rdf.Term) rdf.Term {
	return when(isText(t), integer(int64(utf8.RuneCountInString(t.Value))))
}

func upperCase(t rdf.Term) rdf.Term { return changeCase(t, strings.ToUpper, cases.Upper) }
func lowerCase(t rdf.Term) rdf.Term { return changeCase(t, strings.ToLower, cases.Lower) }

// changeCase uses Unicode's full mappings, in which ß becomes SS, whatever the language.
func changeCase(t rdf.Term, ascii func(string) string, full func(language.Tag, ...cases.Option) cases.Caser) rdf.Term {
	switch {
	case !isText(t):
		return rdf.Term{}
	case utf8.RuneCountInString(t.Value) == len(t.Value):
		return withText(t, ascii(t.Value))
	}
	return withText(t, full(language.Und).String(t.Value))
}

func encodeForURI(t rdf.Term) rdf.Term {
	// QueryEscape keeps the same characters, but writes a space as a plus sign.
	return when(isText(t), rdf.NewString(strings.ReplaceAll(url.QueryEscape(t.Value), "+", "%20")))
}

func isLetter(c byte) bool { return lexical.IsLetter(rune(c)) }
func isDigit(c byte) bool  { return lexical.IsDigit(rune(c)) }

func digest(newHash func() hash.Hash) func(rdf.Term) rdf.Term {
	return func(t rdf.Term) rdf.Term {
		if !isString(t) {
			return rdf.Term{}
		}
		h := newHash()
		h.Write([]byte(t.Value))
		return rdf.NewString(hex.EncodeToString(h.Sum(nil)))
	}
}

func textTest(test func(whole, part string) bool) func(whole, part rdf.Term) rdf.Term {
	return func(whole, part rdf.Term) rdf.Term {
		return truthTerm(test(whole.Value, part.Value), compatible(whole, part))
	}
}

func textBefore(whole, part rdf.Term) rdf.Term {
	before, _, found := strings.Cut(whole.Value, part.Value)
	return when(compatible(whole, part), piece(whole, before, found))
}

func textAfter(whole, part rdf.Term) rdf.Term {
	_, after, found := strings.Cut(whole.Value, part.Value)
	return when(compatible(whole, part), piece(whole, after, found))
}

// piece keeps the language only if the search succeeded.
func piece(whole rdf.Term, text string, found bool) rdf.Term {
	if !found {
		return rdf.NewString("")
	}
	return withText(whole, text)
}

// langMatches is the basic filtering of RFC 4647, which folds ASCII letters only.
func langMatches(tag, langRange rdf.Term) rdf.Term {
	if !isString(tag) || !isString(langRange) {
		return rdf.Term{}
	}
	text, prefix := tag.Value, langRange.Value
	if prefix == "*" {
		return boolean(text != "")
	}
	if len(text) < len(prefix) || len(text) > len(prefix) && text[len(prefix)] != '-' {
		return falseTerm
	}
	for i := range len(prefix) {
		if a, b := text[i], prefix[i]; a != b && (!isLetter(a) || a^0x20 != b) {
			return falseTerm
		}
	}
	return trueTerm
}

func concat(args []node) node {
	return func(env *Env, row []rdf.Term) rdf.Term {
		var text strings.Builder
		like := rdf.NewString("")
		for i, arg := range args {
			t := arg(env, row)
			switch {
			case !isText(t):
				return rdf.Term{}
			case i == 0:
				like = t
			case t.Lang != like.Lang:
				like = rdf.NewString("")
			}
			env.appendText(&text, t.Value)
		}
		return withText(like, text.String())
	}
}

func (e *Env) appendText(text *strings.Builder, more string) {
	if text.Len()+len(more) > MaxTextBytes {
		abort(errTextTooLong)
	}
	e.requireMemory(quota.Copies * (text.Len() + len(more)))
	text.Grow(len(more)) // by doubling, which leaves less garbage
	text.WriteString(more)
}

// substring keeps the characters at the positions p, counted from 1, for which
// start <= p < start+length. Both numbers must be integers.
func substring(args []operand) node {
	return func(env *Env, row []rdf.Term) rdf.Term {
		whole, start := args[0](env, row).term, args[1](env, row)
		if !isText(whole) || !start.is(termcode.Integers) {
			return rdf.Term{}
		}
		text := whole.Value
		if len(args) == 3 {
			count := args[2](env, row)
			if !count.is(termcode.Integers) {
				return rdf.Term{}
			}
			text = text[:byteOffset(text, start.exact.Add(count.exact))]
		}
		return withText(whole, text[byteOffset(text, start.exact):])
	}
}

// byteOffset finds the character at a position, or the nearer end of the text.
func byteOffset(text string, position xsd.Decimal) int {
	if position.Sign() <= 0 {
		return 0
	}
	if n, ok := position.Int64(); ok {
		for offset := range text {
			if n--; n == 0 {
				return offset
			}
		}
	}
	return len(text)
}
