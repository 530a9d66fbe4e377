package input

import (
	"bufio"
	"errors"
	"io"

	"github.com/relrdf/relrdf/internal/charset"
)

// Line returns the first limit characters of a line of the named document in f, or "" if it cannot be read. Lines count
// from 1.
func Line(f File, document string, line, limit int) (text string) {
	found := errors.New("found")
	f.Path = f.Name
	_ = unpacker{skip: func(string) error { return nil }, visit: func(plain plainFile) error {
		if plain.Name != document {
			return nil
		}
		text = readLine(plain.Content, line, limit)
		return found
	}}.unpack(f)
	return text
}

func readLine(content io.Reader, line, limit int) string {
	decoded, _ := charset.Unicode(content)
	reader := bufio.NewReader(decoded)
	var text []rune
	for at, previous := 1, rune(-1); at <= line && len(text) < limit; {
		r, _, err := reader.ReadRune()
		if err != nil {
			break
		}
		switch {
		case r == '\n' && previous == '\r', r == '\uFEFF' && previous < 0:
		case r == '\n', r == '\r':
			at++
		case at == line:
			text = append(text, r)
		}
		previous = r
	}
	return string(text)
}
