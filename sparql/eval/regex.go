package eval

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"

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

// matcherOf returns a function that gives the matcher of a call of REGEX or REPLACE. The pattern is the second
// argument, and the flags are the optional one at flagsAt.
func matcherOf(call *sparql.Call, args []node, flagsAt int) func(*Env, []rdf.Term) *matcher {
	fixedPattern, _ := call.Args[1].(sparql.Constant)
	fixedFlags := sparql.Constant{Term: rdf.NewString("")}
	flagsOf := constant(fixedFlags.Term)
	if len(args) > flagsAt {
		fixedFlags, _ = call.Args[flagsAt].(sparql.Constant)
		flagsOf = args[flagsAt]
	}
	if isString(fixedPattern.Term) && isString(fixedFlags.Term) {
		m := newMatcher(fixedPattern.Term.Value, fixedFlags.Term.Value)
		return func(*Env, []rdf.Term) *matcher { return m }
	}
	const cachedMatchers = 64
	cache, _ := lru.New[[2]string, *matcher](cachedMatchers) // it fails only for a size below 1
	return func(env *Env, row []rdf.Term) *matcher {
		pattern, flags := args[1](env, row), flagsOf(env, row)
		if !isString(pattern) || !isString(flags) {
			return nil
		}
		m, ok := cache.Get([2]string{pattern.Value, flags.Value})
		if !ok {
			m = newMatcher(pattern.Value, flags.Value)
			// The caller may reuse the memory behind a row's strings.
			cache.Add([2]string{strings.Clone(pattern.Value), strings.Clone(flags.Value)}, m)
		}
		return m
	}
}

func regex(call *sparql.Call, args []node) node {
	matcherFor := matcherOf(call, args, 2)
	return func(env *Env, row []rdf.Term) rdf.Term {
		text, m := args[0](env, row), matcherFor(env, row)
		if !isText(text) || m == nil {
			return rdf.Term{}
		}
		return boolean(m.MatchString(text.Value))
	}
}

func replace(call *sparql.Call, args []node) node {
	matcherFor := matcherOf(call, args, 3)
	return func(env *Env, row []rdf.Term) rdf.Term {
		text, m, replacement := args[0](env, row), matcherFor(env, row), args[2](env, row)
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
