package eval

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"strings"
	"sync"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval/internal/xpathre"
)

// ErrInvalidRegex marks a pattern or flags that XPath does not allow, for which
// REGEX and REPLACE are expression errors. Any other error of ParseRegex is fatal.
var ErrInvalidRegex = xpathre.ErrInvalid

// ParseRegex returns the tree of an XPath regular expression, with its flags
// applied and its class escapes spelled out as ranges. REGEX is true exactly
// where the tree matches some part of the text.
func ParseRegex(pattern, flags string) (*syntax.Regexp, error) {
	_, tree, err := xpathre.Translate(pattern, flags)
	return tree, err
}

// matcher is a compiled pattern. It is nil for an invalid one.
type matcher struct {
	*regexp.Regexp
	// literal is the flag q, which also makes a replacement plain text.
	literal      bool
	matchesEmpty bool
}

func newMatcher(pattern, flags string) *matcher {
	text, _, err := xpathre.Translate(pattern, flags)
	if errors.Is(err, ErrInvalidRegex) {
		return nil
	} else if err != nil {
		abort(err)
	}
	re, err := regexp.Compile(text)
	if err != nil {
		abort(err)
	}
	return &matcher{Regexp: re, literal: strings.Contains(flags, "q"), matchesEmpty: re.MatchString("")}
}

// matcherCache remembers patterns that come from the data. It forgets them all
// when it is full.
type matcherCache struct {
	mutex    sync.Mutex
	matchers map[[2]string]*matcher
}

const cachedMatchers = 64

func (c *matcherCache) get(pattern, flags string) *matcher {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	m, ok := c.matchers[[2]string{pattern, flags}]
	if !ok {
		if c.matchers == nil || len(c.matchers) == cachedMatchers {
			c.matchers = map[[2]string]*matcher{}
		}
		m = newMatcher(pattern, flags)
		// The caller may reuse the memory behind a row's strings.
		c.matchers[[2]string{strings.Clone(pattern), strings.Clone(flags)}] = m
	}
	return m
}

// matcher compiles a call's pattern, which is its second argument, and the flags
// that it may have at the given index.
func (c *compiler) matcher(call *sparql.Call, flagsAt int) func(*Env, []rdf.Term) *matcher {
	checkArity(call, flagsAt, flagsAt+1)
	pattern, flags := call.Args[1], sparql.Expr(sparql.Constant{Term: rdf.NewString("")})
	if len(call.Args) > flagsAt {
		flags = call.Args[flagsAt]
	}
	fixedPattern, _ := pattern.(sparql.Constant)
	fixedFlags, _ := flags.(sparql.Constant)
	if isString(fixedPattern.Term) && isString(fixedFlags.Term) {
		m := newMatcher(fixedPattern.Term.Value, fixedFlags.Term.Value)
		return func(*Env, []rdf.Term) *matcher { return m }
	}
	patternOf, flagsOf, cache := c.node(pattern), c.node(flags), new(matcherCache)
	return func(env *Env, row []rdf.Term) *matcher {
		p, f := patternOf(env, row), flagsOf(env, row)
		if !isString(p) || !isString(f) {
			return nil
		}
		return cache.get(p.Value, f.Value)
	}
}

func (c *compiler) regex(call *sparql.Call) node {
	matcherOf := c.matcher(call, 2)
	textOf := c.node(call.Args[0])
	return func(env *Env, row []rdf.Term) rdf.Term {
		text, m := textOf(env, row), matcherOf(env, row)
		if !isText(text) || m == nil {
			return rdf.Term{}
		}
		return boolean(m.MatchString(text.Value))
	}
}

func (c *compiler) replace(call *sparql.Call) node {
	matcherOf := c.matcher(call, 3)
	textOf, replacementOf := c.node(call.Args[0]), c.node(call.Args[2])
	return func(env *Env, row []rdf.Term) rdf.Term {
		text, m, replacement := textOf(env, row), matcherOf(env, row), replacementOf(env, row)
		if !isText(text) || !isString(replacement) || m == nil || m.matchesEmpty {
			return rdf.Term{}
		}
		parts, ok := m.splitReplacement(replacement.Value)
		if !ok {
			return rdf.Term{}
		}
		return withText(text, m.replaceAll(env, text.Value, parts))
	}
}

// replacementPart is some text and then a group's match, or noGroup.
type replacementPart struct {
	text  string
	group int
}

const noGroup = -1

func (m *matcher) splitReplacement(rest string) (parts []replacementPart, ok bool) {
	for {
		i := strings.IndexAny(rest, `\$`)
		switch {
		case i < 0 || m.literal:
			return append(parts, replacementPart{rest, noGroup}), true
		case i+1 == len(rest):
			return nil, false
		case rest[i] == '\\' && (rest[i+1] == '\\' || rest[i+1] == '$'):
			parts = append(parts, replacementPart{rest[:i] + rest[i+1:i+2], noGroup})
			rest = rest[i+2:]
		case rest[i] == '$' && isDigit(rest[i+1]):
			group, digits := m.groupNumber(rest[i+1:])
			parts = append(parts, replacementPart{rest[:i], group})
			rest = rest[i+1+digits:]
		default:
			return nil, false
		}
	}
}

// groupNumber reads digits for as long as they give at most 9, or a group that
// exists. A missing group matches nothing.
func (m *matcher) groupNumber(text string) (group, digits int) {
	for ; digits < len(text) && isDigit(text[digits]); digits++ {
		next := group*10 + int(text[digits]-'0')
		if next > max(9, m.NumSubexp()) {
			break
		}
		group = next
	}
	if group > m.NumSubexp() {
		group = noGroup
	}
	return group, digits
}

func (m *matcher) replaceAll(env *Env, text string, parts []replacementPart) string {
	var result strings.Builder
	done := 0
	// All matches are held at once, in a list that leaves garbage as it grows.
	const listBytes, groupBytes = 128, 16
	most, matchBytes := -1, listBytes+groupBytes*(m.NumSubexp()+1)
	if env.Memory != nil {
		most = int(env.Memory.Limit())/matchBytes + 1
	}
	matches := m.FindAllStringSubmatchIndex(text, most)
	env.requireMemory(len(matches) * matchBytes)
	for _, match := range matches {
		env.appendText(&result, text[done:match[0]])
		for _, part := range parts {
			env.appendText(&result, part.text)
			if part.group != noGroup && match[2*part.group] >= 0 {
				env.appendText(&result, text[match[2*part.group]:match[2*part.group+1]])
			}
		}
		done = match[1]
	}
	if done == 0 && result.Len() == 0 {
		return text
	}
	env.appendText(&result, text[done:])
	return result.String()
}
