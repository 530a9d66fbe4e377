package datamap

import (
	"context"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
)

// grower creates data tables as the quads call for them, and moves into them the stored quads that belong there.
type grower struct {
	shared
	dictionary *dictionary
	router     *router
	tables     *tableSet
	// created counts the tables that the grower has added.
	created int
}

// grow creates the tables that new quads call for. It removes the stored quads that belong in those tables from their
// old places, and returns the shares of both the new and the moved quads.
func (g *grower) grow(ctx context.Context, quads []quad) ([]*share, error) {
	var err error
	for i := range g.draft.Logical.Relations {
		if !g.draft.Logical.Relations[i].AutoCluster {
			continue
		}
		if quads, err = g.addClusters(ctx, i, quads); err != nil {
			return nil, err
		}
	}
	shares := g.router.route(quads, false)
	due, err := g.dueTables(ctx, shares)
	if err != nil || len(due) == 0 {
		return shares, err
	}
	var moving movingQuads
	for _, table := range due {
		if table.waiting == 0 {
			continue
		}
		pattern := patternOf(table.key)
		waiting, err := g.collect(ctx, g.draft.Waiting(table.key.Relation, pattern), pattern)
		if err != nil {
			return nil, err
		}
		table.quads = append(table.quads, waiting...)
		moving.add(waiting)
	}
	if err := g.tables.remove(ctx, moving.quads); err != nil {
		return nil, err
	}
	for _, table := range due {
		if err := g.addTable(ctx, table.key, nil, table.quads); err != nil {
			return nil, err
		}
	}
	return g.router.route(append(quads, moving.quads...), false), nil
}

// movingQuads is a set of stored quads whose places are about to change.
type movingQuads struct {
	quads []quad
	known map[quad]bool
}

func (m *movingQuads) add(quads []quad) {
	if m.known == nil {
		m.known = map[quad]bool{}
	}
	for _, q := range quads {
		if !m.known[q] {
			m.known[q], m.quads = true, append(m.quads, q)
		}
	}
}

func patternOf(key physical.TableKey) schema.Pattern {
	pattern := rowcode.AnyTriple
	for position, term := range key.Terms {
		if !term.IsZero() {
			pattern[position] = schema.Slot{Term: term}
		}
	}
	return pattern
}

// missingTable is a table that quads would go to, if it existed.
type missingTable struct {
	key   physical.TableKey
	quads []quad
	// waiting counts its quads in the remainder.
	waiting int
}

func (m *missingTable) size() int { return len(m.quads) + m.waiting }

// dueTables returns the missing tables that now have enough quads to be created, the largest first. It returns no more
// of them than each relation's MaxTables allows.
func (g *grower) dueTables(ctx context.Context, shares []*share) ([]*missingTable, error) {
	relations := g.draft.Logical.Relations
	missing := map[int][]*missingTable{}
	byKey := map[physical.TableKey]*missingTable{}
	for _, s := range shares {
		if s.table != nil || s.relation == physical.NoRelation ||
			g.draft.TableCount(s.relation) >= relations[s.relation].MaxTables {
			continue
		}
		var table *missingTable
		for _, q := range s.quads {
			if key := g.draft.KeyOf(s.relation, g.batch.triple(q)); table == nil || table.key != key {
				if table = byKey[key]; table == nil {
					table = &missingTable{key: key}
					byKey[key], missing[s.relation] = table, append(missing[s.relation], table)
				}
			}
			table.quads = append(table.quads, q)
		}
	}
	var due []*missingTable
	for _, relation := range slices.Sorted(maps.Keys(missing)) {
		tables, r := missing[relation], &relations[relation]
		if err := g.countWaiting(ctx, relation, tables); err != nil {
			return nil, err
		}
		// Quads move in memory. More than a batch can wait only where the relation was
		// full until a compaction, and those stay where they are.
		most := max(r.MinRows, defaultLimits.batchQuads)
		tables = slices.DeleteFunc(tables, func(m *missingTable) bool {
			return m.size() < r.MinRows || m.waiting > most
		})
		room := r.MaxTables - g.draft.TableCount(relation)
		due = append(due, byFrequency(tables, (*missingTable).size)[:min(room, len(tables))]...)
	}
	return due, nil
}

// countWaiting counts the quads in the remainder for each of a relation's missing tables that may have enough.
func (g *grower) countWaiting(ctx context.Context, relation int, tables []*missingTable) error {
	r, remainder := &g.draft.Logical.Relations[relation], g.draft.Remainder
	var uncounted []*missingTable
	for _, table := range tables {
		bound, exact := g.draft.RelationRows(remainder, relation), false
		if r.NamedBy(schema.Pre) {
			bound, exact = g.draft.PredicateRows(remainder, relation, table.key.Terms[schema.Pre].Value)
		}
		if exact && !r.NamedBy(schema.Sub) && !r.NamedBy(schema.Obj) {
			table.waiting = int(bound)
		} else if bound > 0 && int(bound)+len(table.quads) >= r.MinRows {
			uncounted = append(uncounted, table)
		}
	}
	if len(uncounted) == 0 {
		return nil
	}
	return g.countInRemainder(ctx, relation, uncounted)
}

// countInRemainder asks the database for the counts that the statistics cannot give to countWaiting.
func (g *grower) countInRemainder(ctx context.Context, relation int, tables []*missingTable) error {
	b, remainder := g.batch, g.draft.Remainder
	key := rowcode.KeyOn(physical.TagColumn)
	var named []physical.Column
	var known []string
	for _, column := range remainder.Columns {
		if g.draft.Logical.Relations[relation].NamedBy(column.Position) {
			named, known = append(named, column), append(known, column.Name)
			key = append(key, dialect.IndexPart{Column: column.Name})
			for _, table := range tables {
				b.want(table.quads[0][column.Position])
			}
		}
	}
	if _, err := g.dictionary.findIDs(ctx); err != nil {
		return err
	}
	idsOf := func(row loaders.Row) (ids [3]int64) {
		for _, column := range named {
			ids[column.Position] = row[column.Offset].Int
		}
		return ids
	}
	rows, byIDs := newRows(len(tables), rowWidth(remainder)), map[[3]int64]*missingTable{}
	for i, table := range tables {
		rows[i][0].Int = physical.Tag(relation)
		for _, column := range named {
			rows[i][column.Offset].Int = b.terms[table.quads[0][column.Position]].id
		}
		byIDs[idsOf(rows[i])] = table
	}
	g.queue.buildIndexes(remainder.Name, leadingWith(known))
	return g.queue.fetch(ctx, remainder.Definition(), key, rows, func(row loaders.Row) {
		byIDs[idsOf(row)].waiting++
	})
}

// collect reads into the batch the quads of some holdings that match a pattern.
func (g *grower) collect(ctx context.Context, holdings []physical.Holding, pattern schema.Pattern) ([]quad, error) {
	if len(holdings) == 0 {
		return nil, nil
	}
	terms := []rdf.Term{pattern[schema.Sub].Term, pattern[schema.Pre].Term, pattern[schema.Obj].Term}
	ids, err := g.dictionary.idsOf(ctx, terms)
	if err != nil {
		return nil, err
	}
	g.queue.buildIndexes(g.draft.TermsTable, onColumn("id"))
	for _, h := range holdings {
		var known []string
		for position, m := range [...]*source.TermMap{&h.Subject, &h.Predicate, &h.Object} {
			if ids[position] != 0 {
				known = append(known, m.Column)
			}
		}
		g.queue.buildIndexes(h.Table, leadingWith(known))
	}
	if err := g.queue.finish(ctx); err != nil {
		return nil, err
	}
	var quads []quad
	for _, h := range holdings {
		err := g.queue.reader().scan(ctx, &h.Source, rowcode.AllGraphs, [3]int64(ids), func(q rdf.Quad) error {
			if !pattern.Matches(q) {
				return nil
			}
			coded, err := g.batch.internQuad(&q)
			quads = append(quads, coded)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return quads, nil
}
