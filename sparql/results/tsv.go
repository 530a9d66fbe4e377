package results

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/rdf"
)

type tsvDecoder struct{ input *bufio.Reader }

func (d *tsvDecoder) line() (string, error) {
	line, err := d.input.ReadString('\n')
	if err != nil && (line == "" || !errors.Is(err, io.EOF)) {
		return "", err
	}
	if !utf8.ValidString(line) {
		return "", errors.New("the text is not valid UTF-8")
	}
	return strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"), nil
}

func (d *tsvDecoder) head(h *header) error {
	line, err := d.line()
	if err != nil || line == "" {
		return err
	}
	if value := line == "true"; value || line == "false" {
		h.boolean = &value
		return nil
	}
	for field := range strings.SplitSeq(line, "\t") {
		if field == "" || field[0] != '?' && field[0] != '$' {
			return fmt.Errorf("expected a variable in the first line, found %.100q", field)
		}
		if err := h.declare(field[1:]); err != nil {
			return err
		}
	}
	return nil
}

func (d *tsvDecoder) row(_ *header, row []rdf.Term) error {
	line, err := d.line()
	if err != nil || line == "" && len(row) == 0 {
		return err
	}
	if fields := 1 + strings.Count(line, "\t"); fields != len(row) {
		return fmt.Errorf("expected %d fields, found %d", len(row), fields)
	}
	for i := range row {
		var field string
		field, line, _ = strings.Cut(line, "\t")
		if row[i], err = parseTurtle(field); err != nil {
			return fmt.Errorf("%.100q: %w", field, err)
		}
	}
	return nil
}
