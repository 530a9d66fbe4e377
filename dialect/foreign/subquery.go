package foreign

import (
	"errors"
	"regexp"
	"strings"
)

var (
	// A word is passed over whole, so that its last letter or dollar sign opens no string.
	postgresWord   = regexp.MustCompile(`^[\pL_][\pL\pN_$]*`)
	postgresEscape = regexp.MustCompile(`^(?s)[Ee]'(?:[^'\\]|\\.|'')*'`)
	postgresDollar = regexp.MustCompile(`^\$(?:[\pL_][\pL\pN_]*)?\$`)
)

// enclose puts a query in parentheses, without the semicolon and the comments that may end it. It refuses one
// that closes them itself: what follows could be further statements, which SQLite and SQL Server would run.
func enclose(dialect, query string) (string, error) {
	end := len(query)
	for depth, rest := 0, query; rest != ""; {
		after, isComment := afterToken(dialect, rest)
		token := rest[:len(rest)-len(after)]
		switch {
		case token == ";":
			end = min(end, len(query)-len(rest))
		case isComment:
			// Servers differ on whether that ends the comment.
			if dialect == "sqlserver" && token[0] == '-' && strings.Contains(strings.TrimRight(token, "\r\n"), "\r") {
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

// afterToken passes over a comment, something in quotes, or else one byte. Our sessions on MySQL have no escapes.
func afterToken(dialect, text string) (rest string, isComment bool) {
	transactSQL, postgres := dialect == "sqlserver", dialect == "postgres"
	brackets := transactSQL || dialect == "sqlite"
	mysql := !brackets && !postgres
	rest = text[1:]
	switch c := text[0]; {
	case c == '\'' || c == '"' || c == '`' && !transactSQL && !postgres:
		_, rest, _ = strings.Cut(rest, text[:1])
	case c == '[' && brackets:
		_, rest, _ = strings.Cut(rest, "]")
		for transactSQL && strings.HasPrefix(rest, "]") {
			_, rest, _ = strings.Cut(rest[1:], "]")
		}
	case strings.HasPrefix(text, "--") && (!mysql || len(text) == 2 || text[2] <= ' '), c == '#' && mysql:
		_, rest, _ = strings.Cut(rest, "\n")
		return rest, true
	case strings.HasPrefix(text, "/*"):
		return afterComment(text[2:], transactSQL || postgres), true
	case !postgres:
	case postgresDollar.MatchString(text):
		tag := postgresDollar.FindString(text)
		_, rest, _ = strings.Cut(text[len(tag):], tag)
	default:
		rest = text[max(1, len(postgresEscape.FindString(text)), len(postgresWord.FindString(text))):]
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
