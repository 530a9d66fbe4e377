package results

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// delimitedEncoder writes a line for the variables and one for each row, with a separator between the fields.
type delimitedEncoder struct {
	start, lineEnd string
	separator      byte
	variable       func(out []byte, name string) []byte
	term           func(out []byte, term *rdf.Term) []byte
	// emptyRow stands for a row whose only field is empty, because most CSV readers skip an empty line.
	emptyRow string
}

var (
	csvEncoder = &delimitedEncoder{
		separator: ',', lineEnd: "\r\n", emptyRow: `""`, variable: appendCSVField, term: appendCSVTerm,
	}
	// A spreadsheet learns from the byte order mark that the file is in UTF-8.
	spreadsheetEncoder = &delimitedEncoder{
		separator: ',', lineEnd: "\r\n", emptyRow: `""`, variable: appendCSVField, term: appendSpreadsheetCell,
		start: charset.ByteOrderMark,
	}
	tsvEncoder = &delimitedEncoder{
		separator: '\t', lineEnd: "\n",
		variable: func(out []byte, name string) []byte { return append(append(out, '?'), name...) },
		term:     func(out []byte, term *rdf.Term) []byte { return appendTurtle(out, term, &lexical.Abbreviator{}) },
	}
)

func (e *delimitedEncoder) head(out []byte, vars []string) []byte {
	out = append(out, e.start...)
	for i, name := range vars {
		if i > 0 {
			out = append(out, e.separator)
		}
		out = e.variable(out, name)
	}
	return append(out, e.lineEnd...)
}

func (e *delimitedEncoder) row(out []byte, row []rdf.Term) ([]byte, error) {
	start := len(out)
	for i := range row {
		if i > 0 {
			out = append(out, e.separator)
		}
		out = e.term(out, &row[i])
	}
	if len(row) == 1 && len(out) == start {
		out = append(out, e.emptyRow...)
	}
	return append(out, e.lineEnd...), nil
}

func (*delimitedEncoder) tail(out []byte) []byte { return out }

func appendCSVTerm(out []byte, term *rdf.Term) []byte {
	if term.Kind == rdf.Blank {
		return appendBlank(out, term.Value)
	}
	return appendCSVField(out, term.Value)
}

func appendCSVField(out []byte, text string) []byte {
	if !strings.ContainsAny(text, "\",\r\n") {
		return append(out, text...)
	}
	return appendCSVQuoted(out, text)
}

func appendCSVQuoted(out []byte, text string) []byte {
	return append(append(append(out, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

// appendSpreadsheetCell writes a field that a spreadsheet does not take for a formula. It quotes all text, because a
// spreadsheet may split at semicolons and tabs too.
func appendSpreadsheetCell(out []byte, term *rdf.Term) []byte {
	if term.Kind == rdf.None || term.Kind == rdf.Blank || isNumber(term) {
		return appendCSVTerm(out, term)
	}
	invisible := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) }
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(term.Value, invisible))
	if strings.ContainsRune("=+-@＝＋－＠", first) {
		return appendCSVQuoted(out, "'"+term.Value)
	}
	return appendCSVQuoted(out, term.Value)
}

// isNumber looks at the text too, because any text can be given a numeric datatype.
func isNumber(term *rdf.Term) bool {
	if _, length := lexical.Number(term.Value); length == 0 || length < len(term.Value) {
		return false
	}
	switch term.Datatype {
	case rdf.XSDInteger, rdf.XSDDecimal, rdf.XSDDouble, rdf.XSDFloat:
		return true
	}
	_, derived := xsd.DerivedInteger(term.Datatype)
	return derived
}
