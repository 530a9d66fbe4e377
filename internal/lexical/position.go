package lexical

import (
	"strings"
	"unicode/utf8"
)

// Position is a place in a text. Lines and columns count from 0, and columns count characters.
type Position struct {
	Line, Column int
	// AfterCR is set after a carriage return, where a line feed starts no further line.
	AfterCR bool
}

// After returns the position at the end of text, which starts at p. A line may end in LF, CR or both.
func (p Position) After(text string) Position {
	if text == "" {
		return p
	}
	p.Line += strings.Count(text, "\n")
	if p.AfterCR && text[0] == '\n' {
		p.Line--
	}
	lastBreak := strings.LastIndexByte(text, '\n')
	if returns := strings.Count(text, "\r"); returns > 0 {
		p.Line += returns - strings.Count(text, "\r\n")
		lastBreak = max(lastBreak, strings.LastIndexByte(text, '\r'))
	}
	if lastBreak >= 0 {
		p.Column = 0
	}
	p.Column += utf8.RuneCountInString(text[lastBreak+1:])
	p.AfterCR = text[len(text)-1] == '\r'
	return p
}
