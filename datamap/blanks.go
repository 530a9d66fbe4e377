package datamap

import (
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

// reserveLabels keeps NewBlank from ever giving out the labels of a quad, which may come from another store.
func reserveLabels(draft *physical.Draft, q *rdf.Quad) {
	for _, t := range [...]*rdf.Term{&q.Subject, &q.Object, &q.Graph} {
		if t.Kind != rdf.Blank || !strings.HasPrefix(t.Value, "b") {
			continue
		}
		end := len(t.Value) - len(strings.TrimLeft(t.Value[1:], "0123456789"))
		if number, err := strconv.ParseInt(t.Value[1:end], 10, 64); err == nil {
			draft.AvoidBlank(number)
		}
	}
}
