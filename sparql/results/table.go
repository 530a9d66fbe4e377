package results

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/internal/display"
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
	namespaces []namespace // longest first
	// held are the heading and the first rows, until widths is set.
	held      [][]string
	heldBytes int
	widths    []int
	scratch   []byte
}

type namespace struct{ prefix, iri string }

func newTableEncoder(prefixes map[string]string) *tableEncoder {
	e := &tableEncoder{}
	for prefix, iri := range prefixes {
		e.namespaces = append(e.namespaces, namespace{prefix, iri})
	}
	for _, core := range []namespace{{"rdf", rdf.RDFNamespace}, {"rdfs", rdf.RDFSNamespace}, {"xsd", rdf.XSDNamespace}} {
		if _, taken := prefixes[core.prefix]; !taken {
			e.namespaces = append(e.namespaces, core)
		}
	}
	slices.SortFunc(e.namespaces, func(a, b namespace) int {
		return cmp.Or(len(b.iri)-len(a.iri), len(a.prefix)-len(b.prefix), strings.Compare(a.prefix, b.prefix))
	})
	return e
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
		e.scratch = appendTurtle(e.scratch[:0], &row[i], e.appendIRI)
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
			e.widths[i] = max(e.widths[i], min(display.Width(cells[i]), widestColumn))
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
		room += e.widths[i] + columnGap - display.Width(cell)
		padding := max(room, columnGap)
		for range padding {
			out = append(out, ' ')
		}
		room -= padding
	}
	return append(bytes.TrimRight(out, " "), '\n')
}

func (e *tableEncoder) appendIRI(out []byte, iri string) []byte {
	for _, space := range e.namespaces {
		local, within := strings.CutPrefix(iri, space.iri)
		if !within {
			continue
		}
		if name, _ := lexical.LocalName(local); name == local {
			return append(append(append(out, space.prefix...), ':'), local...)
		}
	}
	return appendFullIRI(out, iri)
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
