package yamlfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// pastingMistakes come with text that is pasted from an editor or a web page. They are hard to see, and the library may
// fail only some lines later.
var pastingMistakes = []struct {
	syntax *regexp.Regexp
	cause  string
}{
	{regexp.MustCompile("(?m)^(`)``"), "this line is a Markdown fence; remove it"},
	{regexp.MustCompile(`(?m)^ *(\t)\s*[^\s#]`), "this line is indented with a tab, where YAML needs spaces"},
	{regexp.MustCompile(`(?m)(?:^ *-?|:)(\x{A0})`), "this is a no-break space, where YAML needs a plain one"},
}

const valueStart = `(?:[-:,] +|[\[{] *)`

var (
	// A quote that is left open ends at the next one, which was meant to open a value.
	openQuote = regexp.MustCompile(valueStart + `(?:(")[^"\n]*\n(?:[^"]*` + valueStart + `"\S|[^"]*$)|` +
		`(')[^'\n]*\n(?:[^']*` + valueStart + `'\S|[^']*$))`)
	// lineStart is the indentation, list marks and key before a line's value.
	lineStart = regexp.MustCompile(`^[\s-]*(?:(?:"[^"]*"|'[^']*'|[^\s"'{\[][^{\[]*?):\s+)?`)
	lineBreak = regexp.MustCompile(`\r\n?`)
)

// explain finds the mistake behind an error of the library, which says only what its parser expected and where it gave
// up.
func explain(text string, err error) (yaml.Mark, string) {
	failure, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return yaml.Mark{}, err.Error()
	}
	if failure.Stage == yaml.ReaderStage {
		return markAt(text, min(failure.Mark.Index, len(text))), failure.Message
	}
	text = lineBreak.ReplaceAllString(strings.TrimPrefix(text, "\uFEFF"), "\n")
	lines := strings.SplitAfter(text, "\n")
	lines = lines[:min(max(failure.Mark.Line, 1), len(lines))]
	seen := strings.Join(lines, "")
	for _, mistake := range pastingMistakes {
		// JSON may have tabs.
		at := mistake.syntax.FindStringSubmatchIndex(seen)
		if at != nil && !strings.HasPrefix(strings.TrimSpace(text), "{") {
			return markAt(text, at[2]), mistake.cause
		}
	}
	if at := openQuote.FindStringSubmatchIndex(text); at != nil && max(at[2], at[4]) < len(seen) {
		return markAt(text, max(at[2], at[4])), unclosedQuote
	}
	return explainOnLine(lines[len(lines)-1], failure)
}

const unclosedQuote = "this quote is not closed"

// explainOnLine looks at the line on which the library gave up.
func explainOnLine(line string, failure *yaml.LoadError) (yaml.Mark, string) {
	at, context := failure.Mark, failure.ContextMark
	says := func(words string) bool { return strings.Contains(failure.Message, words) }
	characters := []rune(line)
	before := string(characters[:min(max(at.Column-1, 0), len(characters))])
	value := line[len(lineStart.FindString(line)):]
	inValue := len(before) > len(line)-len(value)
	valueAt := yaml.Mark{Line: at.Line, Column: len(characters) - utf8.RuneCountInString(value) + 1}
	switch {
	case strings.Contains(failure.ContextMsg, "quoted scalar") && says("escape"):
		return at, `a backslash between double quotes starts an escape; write \\, or use single quotes`
	case strings.Contains(failure.ContextMsg, "quoted scalar") && says("unexpected"):
		return context, unclosedQuote
	case says("expected ':'"):
		return context, "a key needs a colon and a space after it"
	case says("expected ',' or"):
		closing := failure.Message[len(failure.Message)-3:]
		return context, fmt.Sprintf("this bracket is not closed: "+
			"',' or %s is missing at or before line %d, column %d; "+
			"if it is part of a text, put the text in quotes", closing, at.Line, at.Column)
	case says("cannot start any token"), says("unknown anchor"):
		return at, needsQuotes(line[len(before):])
	case strings.Contains(failure.ContextMsg, "alias"), strings.Contains(failure.ContextMsg, "anchor"),
		strings.Contains(failure.ContextMsg, "block scalar") && context.Line == at.Line:
		return context, needsQuotes(string(characters[min(max(context.Column-1, 0), len(characters)):]))
	case inValue && strings.IndexAny(value, `"'`) == 0:
		return at, "text follows the closing quote; put the whole value in quotes of a kind that it does not hold"
	case inValue && strings.IndexAny(value, "{[") == 0, says("sequence entries"), says("mapping keys"):
		return valueAt, needsQuotes(value)
	case inValue && says("mapping values"):
		return at, `a value that holds ": " or ends in ":" must be in quotes`
	case says("mapping values"):
		return at, "this key is indented more than the key above it, or the line above lacks its colon"
	case strings.TrimSpace(before) == "" && (says("expected key") || says("'-' indicator")):
		return at, fmt.Sprintf("the indentation is wrong, or keys and list items are mixed: "+
			"this does not line up with the block that starts at line %d, column %d", context.Line, context.Column)
	case says("document start"):
		return at, "the indentation is wrong: this does not line up with the file's first line"
	}
	return at, failure.Message
}

func needsQuotes(value string) string {
	return fmt.Sprintf("a value that starts with %.1q must be in quotes", value)
}

func markAt(text string, offset int) yaml.Mark {
	before := text[:offset]
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	return yaml.Mark{Line: strings.Count(before, "\n") + 1, Column: column + 1}
}
