package results

import (
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

type csvEncoder struct{}

func (csvEncoder) head(out []byte, vars []string) []byte {
	for i, name := range vars {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendCSVField(out, name)
	}
	return append(out, "\r\n"...)
}

func (csvEncoder) row(out []byte, row []rdf.Term) ([]byte, error) {
	for i := range row {
		if i > 0 {
			out = append(out, ',')
		}
		switch term := &row[i]; {
		case term.Kind == rdf.Blank:
			out = appendBlank(out, term.Value)
		case len(row) == 1 && term.Value == "":
			out = append(out, `""`...) // most readers skip an empty line
		default:
			out = appendCSVField(out, term.Value)
		}
	}
	return append(out, "\r\n"...), nil
}

func (csvEncoder) tail(out []byte) []byte { return out }

func appendCSVField(out []byte, text string) []byte {
	if !strings.ContainsAny(text, "\",\r\n") {
		return append(out, text...)
	}
	out = append(out, '"')
	out = append(out, strings.ReplaceAll(text, `"`, `""`)...)
	return append(out, '"')
}
