package foreign

import (
	"errors"
	"strings"
)

// Tokens says how a backend's SQL marks quoted text and comments. Single and double quotes, "--" and "/*" always count.
type Tokens struct {
	// Backquotes and Brackets are set if those quote a name. DoubledBrackets is set if "]]" stands for "]" there.
	Backquotes, Brackets, DoubledBrackets bool
	// HashComments is set if "#" starts a comment, and "--" does so only before white space.
	HashComments bool
	// NestedComments is set if block comments nest.
	NestedComments bool
	// AmbiguousReturn is set if servers differ on whether a carriage return ends a comment.
	AmbiguousReturn bool
	// Skip, if set, passes over any other token at the start of text, or else over one byte.
	Skip func(text string) (rest string)
}

// enclose puts a query in parentheses, without the semicolon and the comments that may end it. It refuses one
// that closes them itself: what follows could be further statements, which SQLite and SQL Server would run.
func (k Tokens) enclose(query string) (string, error) {
	end := len(query)
	for depth, rest := 0, query; rest != ""; {
		after, isComment := k.afterToken(rest)
		token := rest[:len(rest)-len(after)]
		switch {
		case token == ";":
			end = min(end, len(query)-len(rest))
		case isComment:
			if k.AmbiguousReturn && token[0] == '-' && strings.Contains(strings.TrimRight(token, "\r\n"), "\r") {
				return "", errors.New("a comment has a carriage return without a line feed")
			}
		case strings.TrimSpace(token) == "":
		case end < len(query):
			return "", errors.New(`it goes on after a ";"; it must be one SELECT`)
		case token == "(":
			depth++
		case token == ")":
			if depth--; depth < 0 {
				return "", errors.New(`it has a ")" without a "("; it must be one SELECT`)
			}
		}
		rest = after
	}
	// The last line may be a comment.
	return "(" + strings.TrimSpace(query[:end]) + "\n)", nil
}

// afterToken passes over a comment, something in quotes, or else one byte. Quotes have no backslash escapes.
func (k Tokens) afterToken(text string) (rest string, isComment bool) {
	rest = text[1:]
	switch c := text[0]; {
	case c == '\'' || c == '"' || c == '`' && k.Backquotes:
		_, rest, _ = strings.Cut(rest, text[:1])
	case c == '[' && k.Brackets:
		_, rest, _ = strings.Cut(rest, "]")
		for k.DoubledBrackets && strings.HasPrefix(rest, "]") {
			_, rest, _ = strings.Cut(rest[1:], "]")
		}
	case strings.HasPrefix(text, "--") && (!k.HashComments || len(text) == 2 || text[2] <= ' '),
		c == '#' && k.HashComments:
		_, rest, _ = strings.Cut(rest, "\n")
		return rest, true
	case strings.HasPrefix(text, "/*"):
		return afterComment(text[2:], k.NestedComments), true
	case k.Skip != nil:
		rest = k.Skip(text)
	}
	return rest, false
}

// afterComment returns what follows the end of a block comment that is open.
func afterComment(text string, nests bool) string {
	for depth := 1; depth > 0 && text != ""; {
		switch {
		case strings.HasPrefix(text, "*/"):
			depth, text = depth-1, text[2:]
		case nests && strings.HasPrefix(text, "/*"):
			depth, text = depth+1, text[2:]
		default:
			text = text[1:]
		}
	}
	return text
}
