package datamap

import (
	"context"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

// Outcome says whether a quad is in a table of its relation, or why it is not.
type Outcome string

// All outcomes but Stored and Excluded put the quad in the remainder.
const (
	Stored        Outcome = "stored"
	Excluded      Outcome = "excluded"
	Unmatched     Outcome = "unmatched"
	Misfit        Outcome = "misfit"
	SecondValue   Outcome = "second-value"
	BelowMinRows  Outcome = "below-min-rows"
	PastMaxTables Outcome = "past-max-tables"
)

// Location is what one relation has done with a quad.
type Location struct {
	Relation int
	Outcome  Outcome
	// Table is the relation's table for the quad. With BelowMinRows it is only planned.
	Table string
	// Columns hold the quad's terms. With Misfit and SecondValue, it is the one that refused.
	Columns []physical.Column
}

// Locate says where the writer has put quads that it was given. It holds the whole remainder in memory, so it is only
// for small samples.
func (w *Writer) Locate(ctx context.Context, quads []rdf.Quad) ([][]Location, error) {
	snapshot, err := w.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	type taggedQuad struct {
		relation int
		rdf.Quad
	}
	p, inRemainder := snapshot.physical, map[taggedQuad]bool{}
	for relation := range p.Logical.Relations {
		for _, h := range p.Waiting(relation, rowcode.AnyTriple) {
			err := snapshot.scan(ctx, &h.Source, rowcode.AllGraphs, [3]int64{}, func(q rdf.Quad) error {
				inRemainder[taggedQuad{relation, q}] = true
				return nil
			})
			if err != nil {
				return nil, err
			}
		}
	}
	locations := make([][]Location, len(quads))
	for i, q := range quads {
		if p.Excludes(&q) {
			locations[i] = []Location{{Relation: physical.NoRelation, Outcome: Excluded}}
			continue
		}
		triple := [3]rdf.Term{q.Subject, q.Predicate, q.Object}
		for _, place := range p.Router(q.Predicate).Route(nil, &q.Subject, &q.Object) {
			if place.Table == nil {
				locations[i] = append(locations[i], withoutTable(w.draft, w.store.name, place.Relation, triple))
			} else {
				refused := inRemainder[taggedQuad{place.Relation, q}]
				locations[i] = append(locations[i], withTable(place, triple, refused))
			}
		}
	}
	return locations, nil
}

func withoutTable(draft *physical.Draft, store string, relation int, triple [3]rdf.Term) Location {
	switch {
	case relation == physical.NoRelation:
		return Location{Relation: relation, Outcome: Unmatched}
	case draft.TableCount(relation) >= draft.Logical.Relations[relation].MaxTables:
		return Location{Relation: relation, Outcome: PastMaxTables}
	}
	planned := draft.PlanTable(draft.KeyOf(relation, triple), nil)
	return Location{relation, BelowMinRows, physical.NamePrefix(store) + planned.Name, planned.Columns}
}

func withTable(place physical.Place, triple [3]rdf.Term, refused bool) Location {
	l := Location{Relation: place.Relation, Outcome: Stored, Table: place.Table.Name}
	for _, column := range (&share{shareKey: shareKey{table: place.Table, column: place.Column}}).columns() {
		if coded := termcode.Encode(triple[column.Position]); refused && !column.Holds(&coded) {
			l.Outcome, l.Columns = Misfit, []physical.Column{*column}
			return l
		}
		l.Columns = append(l.Columns, *column)
	}
	if refused {
		l.Outcome, l.Columns = SecondValue, []physical.Column{place.Table.Columns[place.Column]}
	}
	return l
}
