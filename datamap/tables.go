package datamap

import (
	"context"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

const (
	// dominantShare of the objects must have one type for auto to choose it.
	dominantShare = 0.8
	// proseBytes is the mean length from which text gets no index.
	proseBytes = 100
	// graphIndexRows is the size from which a table is ready for named graphs.
	graphIndexRows = 10_000
)

// createStore creates the tables that do not depend on the data.
func (w *Writer) createStore(ctx context.Context) error {
	return w.do(func() error {
		w.createTable(schema.LayoutDefinition(w.store.name), nil)
		w.createTable(w.draft.GraphsDefinition(), nil)
		w.createTable(w.draft.TermsDefinition(), w.draft.TermsIndexes(w.names))
		return w.createDataTables(ctx)
	})
}

// createDataTables creates the remainder, and the tables that await no data.
func (w *Writer) createDataTables(ctx context.Context) error {
	w.createTable(w.draft.Remainder.Definition(), w.draft.Remainder.Indexes)
	for i := range w.draft.Logical.Relations {
		if w.draft.Logical.Relations[i].AwaitsData() {
			continue
		}
		if err := w.addTable(ctx, schema.TableKey{Relation: i}, nil, nil); err != nil {
			return err
		}
	}
	w.batch.reset()
	return w.jobs.finish(ctx)
}

func (w *Writer) takenNames(ctx context.Context) (schema.Names, error) {
	if w.names != nil {
		return w.names, nil
	}
	err := w.jobs.finish(ctx)
	if err == nil {
		w.names, err = w.tx.Names(ctx, schema.NamePrefix(w.store.name))
	}
	return w.names, err
}

// addTable creates a relation's table, with types that suit the quads that it
// will first hold. Predicates are the columns of an automatic cluster.
func (w *Writer) addTable(ctx context.Context, key schema.TableKey, predicates []string, sample []quad) error {
	names, err := w.takenNames(ctx)
	if err != nil {
		return err
	}
	t := w.draft.PlanTable(key, predicates)
	fixed := append([]rdf.Term{}, t.Fixed[:]...)
	for i := range t.Columns {
		column := &t.Columns[i]
		if fixed = append(fixed, rdf.Term{}); column.Predicate != "" {
			fixed[len(fixed)-1] = rdf.NewIRI(column.Predicate)
		}
		if column.Position == schema.Obj {
			w.batch.fitColumn(column, sample, t.ColumnAt(schema.Pre) == nil)
		}
	}
	ids, err := w.idsOf(ctx, fixed)
	if err != nil {
		return err
	}
	ids = ids[copy(t.FixedIDs[:], ids):]
	for i := range t.Columns {
		t.Columns[i].PredicateID = ids[i]
	}
	t = w.draft.AddTable(t, names)
	w.createTable(t.Definition(), t.Indexes)
	w.summary.TablesCreated++
	return nil
}

// TablesCreated counts the data tables that the writer has added so far.
func (w *Writer) TablesCreated() int { return w.summary.TablesCreated }

// indexGraphs gives a table the index on named graphs once it has one. A large
// table gets it anyway: it is empty, and a small write would have to scan for it.
func (w *Writer) indexGraphs(ctx context.Context, t *schema.Table) error {
	if w.draft.Dialect.Limits().NoIndexes || t.IndexesGraphs() || !t.Named && w.draft.Rows(t) < graphIndexRows {
		return nil
	}
	names, err := w.takenNames(ctx)
	if err != nil {
		return err
	}
	t = t.Clone()
	w.unbuilt = append(w.unbuilt, t.IndexGraphs(names)...)
	w.draft.SetTable(t)
	if !t.Named {
		w.buildIndexes(t.Name, onColumn(t.GraphColumn))
	}
	return nil
}

// fitColumn settles the type auto, and tells whether one predicate's text is prose.
func (b *batch) fitColumn(column *schema.Column, sample []quad, onePredicate bool) {
	counts := map[string]int{}
	objects, bytes := 0, 0
	for _, q := range sample {
		if column.Predicate == "" || column.Predicate == b.terms[q[schema.Pre]].Value {
			object := &b.terms[q[schema.Obj]].coded
			counts[schema.NativeType(object)]++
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
