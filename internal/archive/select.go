package archive

import (
	"slices"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// resultColumn says what a column of a SELECT holds in any of its solutions.
type resultColumn struct{ properties, literals, rows bool }

// readSelect keeps the solutions of the part's SELECT, if it has one. If they are subjects, properties
// and values, they choose just those triples. Only if they are rows alone do they choose whole rows.
func (w *writer) readSelect(solutions *spool.Spool) error {
	if w.partRows == nil {
		return nil
	}
	columns, err := w.keepSolutions(solutions)
	if w.partRows = solutions.Each; err != nil {
		return err
	}
	property := slices.IndexFunc(columns, func(c resultColumn) bool { return c.properties })
	// The middle of three is the property unless it is clearly not, since whole rows show more.
	if len(columns) == 3 && (columns[1].properties || !columns[1].literals && !columns[1].rows) {
		property = 1
	}
	switch {
	case property < 0:
		if slices.ContainsFunc(columns, func(c resultColumn) bool { return c.literals || !c.rows }) {
			return fault.Invalidf("the query returns a column of something other than rows; to archive some values, " +
				"use CONSTRUCT or select subject, property and value; to archive whole rows, select only their IRIs")
		}
		return nil
	case len(columns) != 3:
		return fault.Invalidf("the query returns properties, so it must select exactly subject, property and value")
	}
	ends := slices.Delete([]int{0, 1, 2}, property, property+1)
	if columns[ends[0]].literals && !columns[ends[1]].literals {
		slices.Reverse(ends)
	}
	w.partRows, w.partTriples = nil, func(visit func(rdf.Quad) error) error {
		return solutions.Each(func(row []rdf.Term) error {
			if slices.ContainsFunc(row, rdf.Term.IsZero) {
				return nil
			}
			return visit(rdf.Quad{Subject: row[ends[0]], Predicate: row[property], Object: row[ends[1]]})
		})
	}
	return nil
}

func (w *writer) keepSolutions(solutions *spool.Spool) (columns []resultColumn, err error) {
	properties := map[rdf.Term]bool{}
	for _, s := range w.view.Sources {
		properties[s.Predicate.Term] = true
	}
	err = w.partRows(func(row []rdf.Term) error {
		if columns == nil {
			columns = make([]resultColumn, len(row))
		}
		for i, term := range row {
			switch c := &columns[i]; {
			case term.IsZero():
			case term.Kind == rdf.Literal:
				c.literals = true
			case properties[term]:
				c.properties = true
			case !c.rows:
				c.rows = w.mayBeRow(term)
			}
		}
		return solutions.Add(row)
	})
	return columns, err
}

func (w *writer) mayBeRow(term rdf.Term) bool {
	ofTable := func(s source.Source) bool { return s.Relation != nil }
	return slices.ContainsFunc(w.view.Alpha(schema.Pattern{{Term: term}, {Var: "p"}, {Var: "o"}}).Sources, ofTable) ||
		slices.ContainsFunc(w.view.Alpha(schema.Pattern{{Var: "s"}, {Var: "p"}, {Term: term}}).Sources, buildsObject)
}

func buildsObject(s source.Source) bool { return s.Object.Template != nil }
