package results

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
)

// A table is sized from its first rows, up to either of these limits. A wider
// cell is never cut: it pushes the rest of its row to the right.
const (
	sizingRows   = 1000
	sizingBytes  = 1 << 20
	widestColumn = 80
	columnGap    = 2
)

type tableEncoder struct {
	names lexical.Abbreviator
	// held are the heading and the first rows, until widths is set.
	held      [][]string
	heldBytes int
	widths    []int
	scratch   []byte
}

func newTableEncoder(prefixes map[string]string) *tableEncoder {
	all := map[string]string{"rdf": rdf.RDFNamespace, "rdfs": rdf.RDFSNamespace, "xsd": rdf.XSDNamespace}
	maps.Copy(all, prefixes)
	// Of several prefixes for a namespace the shortest wins, so it is declared last.
	longestFirst := func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(b, a)) }
	e := &tableEncoder{}
	for _, prefix := range slices.SortedFunc(maps.Keys(all), longestFirst) {
		e.names.Declare(prefix, all[prefix])
	}
	return e
}

// displayWidth returns how many cells of a terminal printable text takes.
func displayWidth(text string) int {
	if utf8.RuneCountInString(text) == len(text) {
		return len(text)
	}
	return uniseg.StringWidth(text)
}

func (e *tableEncoder) head(out []byte, vars []string) []byte {
	heading := make([]string, len(vars))
	for i, name := range vars {
		heading[i] = escapeUnprintable(name)
	}
	e.held = [][]string{heading}
	return out
}

func (e *tableEncoder) row(out []byte, row []rdf.Term) ([]byte, error) {
	cells := make([]string, len(row))
	size := 0
	for i := range row {
		e.scratch = appendTurtle(e.scratch[:0], &row[i], &e.names)
		cells[i] = escapeUnprintable(string(e.scratch))
		size += len(cells[i]) + columnGap
	}
	if e.widths != nil {
		return e.appendLine(out, cells), nil
	}
	e.held = append(e.held, cells)
	if e.heldBytes += size; len(e.held) > sizingRows || e.heldBytes > sizingBytes {
		out = e.tail(out)
	}
	return out, nil
}

// tail sizes the columns and writes what is held.
func (e *tableEncoder) tail(out []byte) []byte {
	if e.widths != nil {
		return out
	}
	e.widths = make([]int, len(e.held[0]))
	rules := make([]string, len(e.widths))
	for i := range e.widths {
		for _, cells := range e.held {
			e.widths[i] = max(e.widths[i], min(displayWidth(cells[i]), widestColumn))
		}
		rules[i] = strings.Repeat("-", e.widths[i])
	}
	for _, cells := range slices.Insert(e.held, 1, rules) {
		out = e.appendLine(out, cells)
	}
	e.held = nil
	return out
}

func (e *tableEncoder) appendLine(out []byte, cells []string) []byte {
	// room is how far the next column starts from the end of the last cell.
	room := 0
	for i, cell := range cells {
		out = append(out, cell...)
		room += e.widths[i] + columnGap - displayWidth(cell)
		padding := max(room, columnGap)
		for range padding {
			out = append(out, ' ')
		}
		room -= padding
	}
	return append(bytes.TrimRight(out, " "), '\n')
}

// escapeUnprintable keeps data from steering the terminal.
func escapeUnprintable(text string) string {
	if !strings.ContainsFunc(text, unprintable) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		switch {
		case !unprintable(r):
			out.WriteRune(r)
		case r > 0xFFFF:
			fmt.Fprintf(&out, `\U%08X`, r)
		default:
			fmt.Fprintf(&out, `\u%04X`, r)
		}
	}
	return out.String()
}

func unprintable(r rune) bool { return !unicode.IsGraphic(r) && !unicode.Is(unicode.Join_Control, r) }
