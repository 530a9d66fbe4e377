package rowcode

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
)

// maxTermBytes is well below what every backend can hold in one value.
const maxTermBytes = 256 << 20

// DescribeEntry fills the cells of a row of the dictionary, starting at the column kind.
func DescribeEntry(cells loaders.Row, c *termcode.Coded) {
	const kind, tag, lex, dbl, instant, num = 0, 1, 2, 3, 4, 5
	cells[kind].Int, cells[tag].Text, cells[lex].Text = int64(c.Class), c.Tag, c.Lexical
	for i := dbl; i < len(cells); i++ {
		cells[i].Null = true
	}
	switch {
	case c.Wide:
	case termcode.Numbers.Has(c.Class):
		cells[dbl] = doubleCell(c.Double)
		if len(cells) > num && termcode.Exacts.Has(c.Class) {
			cells[num] = loaders.Cell{Text: c.ExactText()}
		}
	case (termcode.DateTimes | termcode.Dates).Has(c.Class):
		cells[instant] = loaders.Cell{Int: c.Unscaled}
	}
}

// DecodeEntry reads a term from the columns kind, tag and lex of a row of the dictionary.
func DecodeEntry(cells loaders.Row) rdf.Term {
	return termcode.Decode(termcode.Class(cells[0].Int), cells[1].Text, cells[2].Text)
}

// FaultOf says why a term would not come back from a store as it was written. It returns "" for a sound term.
func FaultOf(t *rdf.Term, c *termcode.Coded) string {
	switch {
	case len(c.Lexical)+len(c.Tag) > maxTermBytes:
		return fmt.Sprintf("it is longer than the limit of %d MiB", maxTermBytes>>20)
	case !utf8.ValidString(c.Lexical) || !utf8.ValidString(c.Tag):
		return "it is not valid UTF-8"
	case strings.Contains(c.Tag, " "):
		return "its datatype or language holds a space"
	case t.Kind > rdf.Literal || (t.Kind == rdf.Literal) != (t.Datatype != ""):
		return "a term has a datatype exactly if it is a literal"
	case t.Lang != "" && (c.Class != termcode.LangString || t.Lang != strings.ToLower(t.Lang)):
		return "only an rdf:langString has a language, which is in lower case"
	case t.Kind == rdf.Blank && !ValidLabel(t.Value):
		return "it is not a valid label for a blank node"
	}
	return ""
}

// ValidLabel reports whether a blank node may have the label.
func ValidLabel(label string) bool {
	return label != "" && lexical.BlankLabelLength(label) == len(label)
}

// IsResource reports whether a term is an IRI or a blank node, as a subject or the name of a graph must be.
func IsResource(t rdf.Term) bool { return t.Kind == rdf.IRI || t.Kind == rdf.Blank }
