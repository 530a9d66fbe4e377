package workload

import (
	"regexp"

	"github.com/relrdf/relrdf/internal/redact"
)

var (
	// freeText has one group for the inside of each kind of IRI, string and comment.
	// It starts with a name's escape, which may be a quote.
	freeText = regexp.MustCompile(`(?s)\\.|<([^<>"\s]*)>|"""((?:\\.|[^\\])*?)"""|'''((?:\\.|[^\\])*?)'''` +
		`|"((?:\\.|[^\\"])*)"|'((?:\\.|[^\\'])*)'|#([^\r\n]*)`)
	hostAndPort = regexp.MustCompile(`^\w+://[^/@]*:\d+/`)
)

// maskQuery masks passwords term by term, so that the text stays the same query.
func maskQuery(text string) string {
	var masked []byte
	done := 0
	for _, groups := range freeText.FindAllStringSubmatchIndex(text, -1) {
		for i := 2; i < len(groups); i += 2 {
			if start, end := groups[i], groups[i+1]; start >= 0 {
				masked, done = append(masked, text[done:start]+maskTerm(text[start:end])...), end
			}
		}
	}
	return string(masked) + text[done:]
}

// maskTerm does not take a port, and a path with an @, for a password.
func maskTerm(text string) string {
	host := hostAndPort.FindString(text)
	return host + redact.Passwords(text[len(host):])
}
