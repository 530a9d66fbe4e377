// Package xpathre translates the regular expressions of XPath and XQuery
// Functions and Operators 3.1 into those of package regexp.
//
// One difference remains: with the flag m, ^ and $ also match at the very end
// of a text whose last character is a line feed.
package xpathre

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/lexical"
)

// ErrInvalid marks a pattern or flags that XPath does not allow. Other errors
// are about valid patterns that cannot be run.
var ErrInvalid = errors.New("invalid regular expression")

const (
	maxRepeat = 1000 // package regexp's own limit
	maxDepth  = 500
	// maxTranslatedBytes allows for about a thousand of the largest classes.
	maxTranslatedBytes = 16 << 20
)

// end is what peek returns after the last character.
const end rune = -1

// Translate returns the pattern in the syntax of package regexp, and its tree.
func Translate(pattern, flags string) (string, *syntax.Regexp, error) {
	if strings.Trim(flags, "smixq") != "" {
		return "", nil, fmt.Errorf("%w: the flags %q are not among s, m, i, x and q", ErrInvalid, flags)
	}
	has := func(flag string) bool { return strings.Contains(flags, flag) }
	t := translator{input: []rune(pattern), dotAll: has("s"), multiline: has("m"), fold: has("i"), spaced: has("x")}
	if t.fold {
		t.out.WriteString("(?i)")
	}
	if has("q") {
		t.out.WriteString(regexp.QuoteMeta(string(t.input)))
	} else if t.alternatives(); t.peek() != end {
		t.invalid("a ) has no (")
	}
	if t.err != nil {
		return "", nil, t.err
	}
	const cannotRun = "the regular expression %.80q cannot be run: "
	if t.beyond != "" {
		return "", nil, fmt.Errorf(cannotRun+"%s", pattern, t.beyond)
	}
	tree, err := syntax.Parse(t.out.String(), syntax.Perl)
	if err != nil {
		const tooLarge = "it is too large, or its nested repeat counts multiply to more than %d"
		return "", nil, fmt.Errorf(cannotRun+tooLarge, pattern, maxRepeat)
	}
	return t.out.String(), tree, nil
}

type translator struct {
	input                           []rune
	at                              int
	dotAll, multiline, fold, spaced bool
	depth, classDepth               int
	// closed tells for each capturing group so far whether it has ended.
	closed []bool
	out    strings.Builder
	// err is set if the pattern is invalid, and beyond says why a valid one cannot be run.
	err    error
	beyond string
}

// invalid records the first fault and skips the rest of the input.
func (t *translator) invalid(cause string) {
	if t.err == nil && t.at <= len(t.input) {
		t.err = fmt.Errorf("%w: at character %d: %s", ErrInvalid, t.at, cause)
	}
	t.at = len(t.input) + 1
}

// giveUp stops at a limit, without judging the rest of the input.
func (t *translator) giveUp(cause string) {
	t.beyond, t.at = cause, len(t.input)+1
}

func (t *translator) peek() rune {
	for ; t.at < len(t.input); t.at++ {
		if c := t.input[t.at]; !t.spaced || t.classDepth > 0 || !strings.ContainsRune(" \t\r\n", c) {
			return c
		}
	}
	return end
}

func (t *translator) next() rune {
	c := t.peek()
	if c != end {
		t.at++
	}
	return c
}

func (t *translator) accept(c rune) bool {
	if t.peek() != c {
		return false
	}
	t.at++
	return true
}

func (t *translator) alternatives() {
	for c := t.peek(); c != end && c != ')'; c = t.peek() {
		if t.accept('|') {
			t.out.WriteByte('|')
			continue
		}
		t.atom()
		t.quantifier()
		if t.out.Len() > maxTranslatedBytes {
			const tooLong = "with its classes spelled out it is longer than the limit of %d bytes"
			t.giveUp(fmt.Sprintf(tooLong, maxTranslatedBytes))
		}
	}
}

func (t *translator) atom() {
	switch c := t.next(); c {
	case '(':
		t.group()
	case '[':
		t.writeSet(t.class())
	case '.':
		if t.dotAll {
			t.out.WriteString(`(?s:.)`)
		} else {
			t.out.WriteString(`[^\n\r]`)
		}
	case '^', '$':
		if t.multiline {
			t.out.WriteString("(?m:" + string(c) + ")")
		} else {
			t.out.WriteString("(?:" + string(c) + ")")
		}
	case '\\':
		if c := t.peek(); c >= '1' && c <= '9' {
			t.backReference()
		} else if c, set := t.escape(); c == end {
			t.writeSet(set)
		} else {
			t.out.WriteString(regexp.QuoteMeta(string(c)))
		}
	case '?', '*', '+', '{':
		t.invalid("there is nothing to repeat")
	case '}', ']':
		t.invalid(string(c) + " must be escaped")
	default:
		t.out.WriteString(regexp.QuoteMeta(string(c)))
	}
}

func (t *translator) enter() {
	if t.depth++; t.depth > maxDepth {
		t.giveUp(fmt.Sprintf("it nests deeper than the limit of %d", maxDepth))
	}
}

func (t *translator) group() {
	t.enter()
	number := len(t.closed)
	capturing := !t.accept('?')
	switch {
	case capturing:
		t.closed = append(t.closed, false)
		t.out.WriteByte('(')
	case t.accept(':'):
		t.out.WriteString("(?:")
	default:
		t.invalid("(? must be followed by a colon")
	}
	t.alternatives()
	if !t.accept(')') {
		t.invalid("a ( has no )")
	}
	if capturing {
		t.closed[number] = true
	}
	t.out.WriteByte(')')
	t.depth--
}

func (t *translator) backReference() {
	number := int(t.next() - '0')
	for c := t.peek(); lexical.IsDigit(c) && number*10+int(c-'0') <= len(t.closed); c = t.peek() {
		number = number*10 + int(t.next()-'0')
	}
	if number > len(t.closed) || !t.closed[number-1] {
		t.invalid("a back-reference names no finished group")
		return
	}
	t.beyond = "back-references are not supported"
}

func (t *translator) quantifier() {
	switch t.peek() {
	case '?', '*', '+':
		t.out.WriteRune(t.next())
	case '{':
		t.next()
		t.counts()
	default:
		return
	}
	if t.accept('?') {
		t.out.WriteByte('?')
	}
}

func (t *translator) counts() {
	least := t.count()
	text := strconv.Itoa(least)
	if t.accept(',') {
		text += ","
		if t.peek() != '}' {
			most := t.count()
			if most < least {
				t.invalid("the repeat counts are out of order")
			}
			text += strconv.Itoa(most)
		}
	}
	if !t.accept('}') {
		t.invalid("a { has no }")
	}
	t.out.WriteString("{" + text + "}")
}

func (t *translator) count() int {
	if !lexical.IsDigit(t.peek()) {
		t.invalid("a repeat count is missing")
	}
	n := 0
	for lexical.IsDigit(t.peek()) {
		n = min(n*10+int(t.next()-'0'), 100_000_000)
	}
	if n > maxRepeat {
		t.beyond = fmt.Sprintf("a repeat count is above the limit of %d", maxRepeat)
	}
	return n
}

// escape reads what follows a backslash: one character, or else end and a set.
func (t *translator) escape() (rune, runeSet) {
	switch c := t.next(); c {
	case 'n':
		return '\n', nil
	case 'r':
		return '\r', nil
	case 't':
		return '\t', nil
	case '\\', '|', '.', '?', '*', '+', '(', ')', '{', '}', '-', '[', ']', '^', '$':
		return c, nil
	case 's', 'i', 'c', 'd', 'w':
		return end, classEscapes()[c]
	case 'S', 'I', 'C', 'D', 'W':
		return end, classEscapes()[c|0x20].complement()
	case 'p':
		return end, t.property()
	case 'P':
		return end, t.property().complement()
	}
	t.invalid("unknown escape")
	return end, nil
}

func (t *translator) property() runeSet {
	if !t.accept('{') {
		t.invalid(`\p must be followed by {`)
	}
	var letters strings.Builder
	for !t.accept('}') {
		if t.peek() == end {
			t.invalid("a { has no }")
			return nil
		}
		letters.WriteRune(t.next())
	}
	name := letters.String()
	if block, ok := strings.CutPrefix(name, "Is"); ok {
		if blocks[block] == nil {
			t.beyond = fmt.Sprintf("the Unicode block %.40q is not known", block)
		}
		return blocks[block]
	}
	set := category(name)
	if set == nil {
		t.invalid("unknown Unicode category")
	}
	return set
}

// class reads a character class, after its opening bracket.
func (t *translator) class() runeSet {
	t.enter()
	t.classDepth++
	negated := t.accept('^')
	set := t.classPart()
	for t.peek() != ']' && t.peek() != end && !t.hyphenBefore("[") {
		if set = append(set, t.classPart()...); len(set) > 1<<16 {
			set = set.normalized()
		}
	}
	set = set.normalized()
	if negated {
		set = set.complement()
	}
	if t.hyphenBefore("[") {
		t.at += 2
		set = set.minus(t.class())
	}
	if !t.accept(']') {
		t.invalid("a [ has no ]")
	}
	t.classDepth--
	t.depth--
	return set
}

// hyphenBefore reports whether a hyphen comes next, and then one of the characters.
func (t *translator) hyphenBefore(characters string) bool {
	return t.peek() == '-' && t.at+1 < len(t.input) && strings.ContainsRune(characters, t.input[t.at+1])
}

// classPart reads a character, a range or a class escape. The flag i does not
// widen class escapes.
func (t *translator) classPart() runeSet {
	low, set := t.classCharacter()
	if low == end {
		return append(runeSet(nil), set...)
	}
	high := low
	if t.peek() == '-' && !t.hyphenBefore("[]") && !t.subtractsAfterHyphen() {
		t.next()
		if high, _ = t.classCharacter(); high < low {
			t.invalid("a range must rise from one character to another")
			return nil
		}
	}
	if t.fold {
		return folded(low, high)
	}
	return runeSet{{low, high}}
}

// subtractsAfterHyphen recognises the "--[" of [a--[b]], whose first hyphen is plain.
func (t *translator) subtractsAfterHyphen() bool {
	return string(t.input[t.at:min(t.at+3, len(t.input))]) == "--["
}

func (t *translator) classCharacter() (rune, runeSet) {
	switch c := t.next(); c {
	case '\\':
		return t.escape()
	case '[', ']':
		t.invalid(string(c) + " must be escaped in a class")
		return end, nil
	default:
		return c, nil
	}
}

// writeSet turns case folding off, since the set already allows for it.
func (t *translator) writeSet(set runeSet) {
	if len(set) == 0 {
		t.out.WriteString(`[^\x00-\x{10ffff}]`)
		return
	}
	t.out.WriteString("(?-i:[")
	for _, span := range set {
		fmt.Fprintf(&t.out, `\x{%x}-\x{%x}`, span.low, span.high)
	}
	t.out.WriteString("])")
}
