package results

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// byteOrderMark is how a spreadsheet learns that a file is in UTF-8.
const byteOrderMark = "\ufeff"

// spreadsheetEncoder writes CSV in which no cell is taken for a formula.
type spreadsheetEncoder struct{ csvEncoder }

func (e spreadsheetEncoder) head(out []byte, vars []string) []byte {
	return e.csvEncoder.head(append(out, byteOrderMark...), vars)
}

func (spreadsheetEncoder) row(out []byte, row []rdf.Term) ([]byte, error) {
	for i := range row {
		if i > 0 {
			out = append(out, ',')
		}
		switch term := &row[i]; {
		case term.Kind == rdf.Blank:
			out = appendBlank(out, term.Value)
		case isNumber(term):
			out = append(out, term.Value...)
		case term.Kind != rdf.None || len(row) == 1:
			out = appendTextCell(out, term.Value)
		}
	}
	return append(out, "\r\n"...), nil
}

// isNumber looks at the text too, since any text can be given a numeric datatype.
func isNumber(term *rdf.Term) bool {
	switch name, _ := strings.CutPrefix(term.Datatype, rdf.XSDNamespace); name {
	case "integer", "decimal", "double", "float", "long", "int", "short", "byte",
		"negativeInteger", "nonNegativeInteger", "positiveInteger", "nonPositiveInteger",
		"unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte":
		_, length := lexical.Number(term.Value)
		return length > 0 && length == len(term.Value)
	}
	return false
}

// appendTextCell always quotes, since a spreadsheet may split at semicolons and tabs too.
func appendTextCell(out []byte, text string) []byte {
	out = append(out, '"')
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) }))
	if strings.ContainsRune("=+-@＝＋－＠", first) {
		out = append(out, '\'')
	}
	out = append(out, strings.ReplaceAll(text, `"`, `""`)...)
	return append(out, '"')
}
