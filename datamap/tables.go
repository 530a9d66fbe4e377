package datamap

import (
	"context"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

const (
	// dominantShare of the objects must have one type for auto to choose it.
	dominantShare = 0.8
	// proseBytes is the mean length from which text gets no index.
	proseBytes = 100
)

// createDataTables creates the remainder, and the tables whose definitions do not depend on the data.
func (g *grower) createDataTables(ctx context.Context) error {
	g.queue.createTable(g.draft.Remainder.Definition(), g.draft.Remainder.Indexes)
	for i := range g.draft.Logical.Relations {
		if g.draft.Logical.Relations[i].AwaitsData() {
			continue
		}
		if err := g.addTable(ctx, physical.TableKey{Relation: i}, nil, nil); err != nil {
			return err
		}
	}
	g.batch.reset()
	return g.queue.finish(ctx)
}

// addTable creates a relation's table, with column types that suit the sample of quads that it will first hold. For an
// automatic cluster, each of the predicates becomes a column.
func (g *grower) addTable(ctx context.Context, key physical.TableKey, predicates []string, sample []quad) error {
	names, err := g.queue.takenNames(ctx)
	if err != nil {
		return err
	}
	t := g.draft.PlanTable(key, predicates)
	fixed := append([]rdf.Term{}, t.Fixed[:]...)
	for i := range t.Columns {
		column := &t.Columns[i]
		if fixed = append(fixed, rdf.Term{}); column.Predicate != "" {
			fixed[len(fixed)-1] = rdf.NewIRI(column.Predicate)
		}
		if column.Position == schema.Obj {
			g.batch.fitColumn(column, sample, t.ColumnAt(schema.Pre) == nil)
		}
	}
	ids, err := g.dictionary.idsOf(ctx, fixed)
	if err != nil {
		return err
	}
	ids = ids[copy(t.FixedIDs[:], ids):]
	for i := range t.Columns {
		t.Columns[i].PredicateID = ids[i]
	}
	t = g.draft.AddTable(t, names)
	g.queue.createTable(t.Definition(), t.Indexes)
	g.created++
	return nil
}

// TablesCreated counts the data tables that the writer has added so far.
func (w *Writer) TablesCreated() int { return w.grower.created }

// fitColumn chooses the type of a column that the schema leaves to the data. It also marks a column of long texts as
// prose, which gets no index.
func (b *batch) fitColumn(column *physical.Column, sample []quad, onePredicate bool) {
	counts := map[string]int{}
	objects, bytes := 0, 0
	for _, q := range sample {
		if column.Predicate == "" || column.Predicate == b.terms[q[schema.Pre]].Value {
			object := &b.terms[q[schema.Obj]].coded
			counts[physical.NativeType(object)]++
			objects, bytes = objects+1, bytes+len(object.Lexical)
		}
	}
	if column.Datatype == schema.TypeAuto {
		column.Datatype = ""
		for datatype, count := range counts {
			if float64(count) >= dominantShare*float64(objects) {
				column.Datatype = strings.Clone(datatype)
			}
		}
	}
	isString := column.Datatype == rdf.XSDString || column.Datatype == rdf.RDFLangString
	column.Prose = isString && onePredicate && bytes > proseBytes*objects
}
