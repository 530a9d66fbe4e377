package check

import (
	"context"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
)

const (
	danglingID    = "an id is not in the dictionary"
	uncoveredTerm = "the statistics leave out a kind of term, which queries may then miss"
)

// quadScan reads a table that is not clustered, or one column of one that is.
// Unlike an export, it takes nothing from the statistics.
type quadScan struct {
	*checker
	table *physical.Table
	// columns has those of the subject, predicate, object and graph, and fixed the terms without one.
	columns [4]*physical.Column
	fixed   [3]rdf.Term
	// offsets says where each column's cells are among the query's items, and entries which entry is its own.
	offsets, entries [4]int
}

func (c *checker) checkTable(ctx context.Context, t *physical.Table) error {
	scan := quadScan{checker: c, table: t, fixed: t.Fixed, columns: [4]*physical.Column{
		t.ColumnAt(schema.Sub), t.ColumnAt(schema.Pre), t.ColumnAt(schema.Obj), {Name: t.GraphColumn},
	}}
	if !t.Clustered {
		return scan.run(ctx, "1 = 1", scan.checkQuad)
	}
	for i := range t.Columns {
		if column := &t.Columns[i]; column.Predicate != "" {
			scan.columns[schema.Obj], scan.fixed[schema.Pre] = column, rdf.NewIRI(column.Predicate)
			if err := scan.run(ctx, "t."+c.Tx.Dialect().Quote(column.Name)+" IS NOT NULL", scan.checkQuad); err != nil {
				return err
			}
		}
	}
	// Queries take the subject for a key. The table's name keeps the digest apart from those of other tables.
	scan.columns[schema.Obj], scan.fixed = nil, [3]rdf.Term{}
	return scan.run(ctx, "1 = 1", func(row rowcode.EntryRow) error {
		subject, _ := scan.termAt(row, int(schema.Sub))
		graph, _ := scan.termAt(row, graphAt)
		return c.mark(holdsWideRow, t.Number, subject, graph, rdf.Term{Value: t.Name})
	})
}

// run selects a row's relation, its graph's row in the list of graphs, and then
// each column with its companion or its dictionary entry.
func (s *quadScan) run(ctx context.Context, condition string, visit func(rowcode.EntryRow) error) error {
	d, t := s.Tx.Dialect(), s.table
	graphs := d.Quote(s.Physical.GraphsTable)
	if s.Physical.Sharding != nil {
		graphs = "(SELECT id FROM " + graphs + " OFFSET 0)" // sent to every worker
	}
	query := rowcode.EntryQuery{
		From: fmt.Sprintf("%s t LEFT JOIN %s listed ON listed.id = t.%s",
			d.Quote(t.Name), graphs, d.Quote(t.GraphColumn)),
		Clauses: " WHERE " + condition, Items: []string{fmt.Sprint(physical.Tag(t.Relation)), "listed.id"},
	}
	if t.IsRemainder() {
		query.Items[0] = "t." + d.Quote(physical.TagColumn)
	}
	for i, column := range s.columns {
		if column == nil {
			continue
		}
		name := "t." + d.Quote(column.Name)
		if s.offsets[i], query.Items = len(query.Items), append(query.Items, name); column.Datatype == "" {
			s.entries[i] = query.AddEntry(name)
		} else if column.Companion != "" {
			query.Items = append(query.Items, "t."+d.Quote(column.Companion))
		}
	}
	return s.EachWithEntries(ctx, query, visit)
}

// termAt returns the term at a position of the quad. It reports false for an id that the dictionary lacks.
func (s *quadScan) termAt(row rowcode.EntryRow, position int) (term rdf.Term, ok bool) {
	column, cells := s.columns[position], row.Items[s.offsets[position]:]
	switch {
	case column == nil:
		return s.fixed[position], true
	case column.Datatype != "":
		native := source.TermMap{Kind: source.Native, Datatype: column.Datatype, Scale: column.Scale}
		return rowcode.DecodeTerm(&native, cells), true
	}
	term = rowcode.DecodeEntry(row.Entry(s.entries[position]))
	return term, !term.IsZero() || position == graphAt && cells[0] == loaders.Cell{}
}

func (s *quadScan) checkQuad(row rowcode.EntryRow) error {
	t, relation := s.table, int(row.Items[0].Int-physical.Tag(0))
	terms := make(shown, len(s.columns))
	for i, column := range s.columns {
		var ok bool
		if terms[i], ok = s.termAt(row, i); !ok {
			s.report(t.Name, danglingID, "id %d in the column %s", row.Items[s.offsets[i]].Int, column.Name)
			return nil
		}
	}
	var coded [3]termcode.Coded
	var profiles [3]termcode.Profile
	for i := range coded {
		coded[i] = termcode.Encode(terms[i])
		profiles[i] = coded[i].Profile()
		if column := s.columns[i]; column != nil && column.Datatype != "" &&
			!holdsAsWritten(column, &coded[i], row.Items[s.offsets[i]:]) {
			s.report(t.Name, "a value does not fit its column, or does not agree with its spelling", "%s", terms)
		}
	}
	if !terms[graphAt].IsZero() && row.Items[1].Null {
		s.report(t.Name, "a quad's graph is not in the list of graphs", "%s", terms)
	}
	if !terms[graphAt].IsZero() && !t.Named {
		s.report(t.Name, "a quad is in a named graph, but the layout says that none is", "%s", terms)
	}
	if relation < physical.NoRelation || relation >= len(s.Physical.Logical.Relations) {
		s.report(t.Name, "a row is tagged with an unknown relation", "%d, %s", row.Items[0].Int, terms)
		return nil
	}
	s.census.Add(t, relation, terms[schema.Pre].Value, profiles)
	if problem := s.misplaced(terms, &coded, relation); problem != "" {
		s.report(t.Name, problem, "%s", terms)
		return nil
	}
	return s.mark(holdsQuad+uint32(physical.Tag(relation)), len(s.places), terms...)
}

// holdsAsWritten reports whether cells are those that a writer gives their term.
func holdsAsWritten(column *physical.Column, coded *termcode.Coded, cells loaders.Row) bool {
	if !column.Holds(coded) {
		return false
	}
	var want [2]loaders.Cell
	rowcode.EncodeTerm(want[:], column, coded, 0)
	return cells[0] == want[0] && (column.Companion == "" || cells[1] == want[1])
}

// misplaced says why a writer would not have put a quad here. If it would, the quad's places are left in s.places.
func (s *quadScan) misplaced(terms []rdf.Term, coded *[3]termcode.Coded, relation int) string {
	q := rdf.Quad{Subject: terms[0], Predicate: terms[1], Object: terms[2]}
	if !rowcode.IsResource(q.Subject) || q.Predicate.Kind != rdf.IRI {
		return "a row is no RDF triple"
	}
	if s.Physical.Excludes(&q) {
		return "the schema excludes a quad"
	}
	s.places = s.routers.For(s.Physical, q.Predicate).Route(s.places, &q.Subject, &q.Object)
	i := slices.IndexFunc(s.places, func(place physical.Place) bool { return place.Relation == relation })
	if i < 0 || !s.table.IsRemainder() && s.places[i].Table != s.table {
		return "a quad does not match the patterns of its relation"
	}
	if home := s.places[i].Table; s.table.IsRemainder() && home != nil && !home.Clustered &&
		!slices.ContainsFunc(home.Columns, func(c physical.Column) bool { return !c.Holds(&coded[c.Position]) }) {
		return "a quad belongs in its relation's table"
	}
	return ""
}

// checkObjectCopy compares a table and its copy by a sum over their rows.
func (c *checker) checkObjectCopy(ctx context.Context, t *physical.Table) error {
	if t.ObjectCopy == "" || c.unreadable[t.ObjectCopy] {
		return nil
	}
	seed := maphash.MakeSeed()
	var sums [2]uint64
	for i, name := range t.Names() {
		err := c.EachRow(ctx, t.DefinitionAs(name), "", func(row loaders.Row) error {
			hash := uint64(len(row))
			for _, cell := range row {
				hash = maphash.Comparable(seed, [2]uint64{hash, uint64(cell.Int)})
			}
			sums[i] += hash
			return nil
		})
		if err != nil {
			return err
		}
	}
	if sums[0] != sums[1] {
		c.report(t.ObjectCopy, "a copy differs from its table", "%s", t.Name)
	}
	return nil
}
