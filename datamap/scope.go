package datamap

import (
	"encoding/hex"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/rdf"
)

// newScope returns a function that relabels the blank nodes of one file's quads, so that no other file shares them.
func (w *Writer) newScope() func(*rdf.Quad) {
	scope := w.NewBlank().Value
	return func(q *rdf.Quad) {
		for _, t := range [...]*rdf.Term{&q.Subject, &q.Object, &q.Graph} {
			switch {
			case t.Kind != rdf.Blank:
			case rowcode.ValidLabel(t.Value):
				t.Value = scope + "_" + t.Value
			default:
				t.Value = scope + "x" + hex.EncodeToString([]byte(t.Value))
			}
		}
	}
}
