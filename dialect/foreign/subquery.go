package foreign

import (
	"errors"
	"strings"
)

// checkEnclosed refuses a query that closes the parentheses put around it. What
// follows them could be further statements, which SQLite and SQL Server would run.
// The other servers take one statement at a time, and quote by other rules.
func checkEnclosed(dialect, query string) error {
	if dialect != "sqlite" && dialect != "sqlserver" {
		return nil
	}
	transactSQL := dialect == "sqlserver"
	for depth := 0; query != ""; {
		rest := query[1:]
		switch c := query[0]; {
		case c == '(':
			depth++
		case c == ')':
			if depth--; depth < 0 {
				return errors.New(`it has a ")" without a "("; it must be one SELECT`)
			}
		case c == '\'' || c == '"' || c == '`' && !transactSQL:
			_, rest, _ = strings.Cut(rest, query[:1])
		case c == '[':
			_, rest, _ = strings.Cut(rest, "]")
			for transactSQL && strings.HasPrefix(rest, "]") {
				_, rest, _ = strings.Cut(rest[1:], "]")
			}
		case strings.HasPrefix(query, "--"):
			comment, after, _ := strings.Cut(rest, "\n")
			// Servers differ on whether that ends the comment.
			if rest = after; transactSQL && strings.Contains(strings.TrimRight(comment, "\r"), "\r") {
				return errors.New("a comment has a carriage return without a line feed")
			}
		case strings.HasPrefix(query, "/*"):
			rest = afterComment(query[2:], transactSQL)
		}
		query = rest
	}
	return nil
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
