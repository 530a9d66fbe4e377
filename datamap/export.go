package datamap

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// maxCachedRouters bounds the memory of an export with many predicates.
const maxCachedRouters = 10_000

var anyTriple = schema.Pattern{{Var: "s"}, {Var: "p"}, {Var: "o"}}

// graphScope picks graphs: one by its id, with 0 for the default graph, or many.
type graphScope int64

const (
	defaultGraph graphScope = 0
	allGraphs    graphScope = -1
	namedGraphs  graphScope = -2
)

// condition repeats the test of the index on named graphs, so that it is used.
func (g graphScope) condition(column string) string {
	switch g {
	case allGraphs:
		return "1 = 1"
	case namedGraphs:
		return column + " <> 0"
	case defaultGraph:
		return column + " = 0"
	default:
		return fmt.Sprintf("%s = %d AND %[1]s <> 0", column, g)
	}
}

func (g graphScope) hasDefault() bool { return g == defaultGraph || g == allGraphs }

// Export calls visit once with each quad of the store. It must not use the snapshot.
func (s *Snapshot) Export(ctx context.Context, visit func(rdf.Quad) error) error {
	if s.grant == nil {
		return s.export(ctx, allGraphs, visit)
	}
	for _, graph := range s.grant.graphs {
		if err := s.ExportGraph(ctx, graph, visit); err != nil {
			return err
		}
	}
	return nil
}

// ExportGraph is Export for one graph; the zero term is the default graph.
func (s *Snapshot) ExportGraph(ctx context.Context, graph rdf.Term, visit func(rdf.Quad) error) error {
	id, exists, err := s.graphID(ctx, graph)
	if err != nil || !exists || !s.grant.Allows(graph) {
		return err
	}
	return s.export(ctx, graphScope(id), visit)
}

func (s *Snapshot) export(ctx context.Context, scope graphScope, visit func(rdf.Quad) error) error {
	holdings, overlap := s.physical.Holdings(anyTriple)
	routers := map[rdf.Term]*schema.Router{}
	var places []schema.Place
	homeOf := func(q rdf.Quad) int {
		if routers[q.Predicate] == nil {
			if len(routers) == maxCachedRouters {
				clear(routers)
			}
			routers[q.Predicate] = s.physical.Router(q.Predicate)
		}
		places = routers[q.Predicate].Route(places, &q.Subject, &q.Object)
		return places[0].Relation
	}
	for _, h := range holdings {
		err := s.scan(ctx, &h.Source, scope, [3]int64{}, func(q rdf.Quad) error {
			if overlap && homeOf(q) != h.Relation {
				return nil
			}
			return visit(q)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// scan visits the quads of a source. Where ids has one that is not 0, it skips
// the rows with another id at that position.
func (s *Snapshot) scan(ctx context.Context, source *schema.Source, scope graphScope, ids [3]int64, visit func(rdf.Quad) error) error {
	d := s.tx.Dialect()
	where, possible := rowCondition(d, source, scope)
	if !possible {
		return nil
	}
	maps := [4]*schema.TermMap{&source.Subject, &source.Predicate, &source.Object, &source.Graph}
	var places [4]int
	query := entryQuery{from: d.Quote(source.Table) + " t", clauses: " WHERE " + where}
	for i, m := range maps {
		column := "t." + d.Quote(m.Column)
		switch m.Form {
		case schema.Dictionary:
			if places[i] = query.addEntry(column); i < len(ids) && ids[i] != 0 {
				query.clauses += fmt.Sprintf(" AND %s = %d", column, ids[i])
			}
		case schema.Native:
			if places[i], query.items = len(query.items), append(query.items, column); m.Companion != "" {
				query.items = append(query.items, "t."+d.Quote(m.Companion))
			}
		}
	}
	return s.eachWithEntries(ctx, query, func(row entryRow) error {
		var terms [4]rdf.Term
		for i, m := range maps {
			if m.Form == schema.Dictionary {
				terms[i] = decodeEntry(row.entry(places[i]))
			} else {
				terms[i] = decodeTerm(m, row.items[places[i]:])
			}
		}
		if terms[0].IsZero() || terms[1].IsZero() || terms[2].IsZero() {
			return fmt.Errorf("the table %s is damaged: it refers to a term that the dictionary lacks", source.Table)
		}
		return visit(rdf.Quad{Subject: terms[0], Predicate: terms[1], Object: terms[2], Graph: terms[3]})
	})
}

// rowCondition picks the rows of the table t that hold a source's quads in some
// graphs, if there can be any.
func rowCondition(d dialect.Dialect, source *schema.Source, scope graphScope) (condition string, possible bool) {
	if source.Graph.Form == schema.Constant {
		if !scope.hasDefault() {
			return "", false
		}
		scope = allGraphs
	}
	condition = scope.condition("t." + d.Quote(source.Graph.Column))
	for _, c := range source.Where {
		values := make([]string, len(c.Values))
		for i, value := range c.Values {
			values[i] = strconv.FormatInt(value, 10)
		}
		condition += " AND t." + d.Quote(c.Column) + " IN (" + strings.Join(values, ", ") + ")"
	}
	if source.Object.Nullable {
		condition += " AND t." + d.Quote(source.Object.Column) + " IS NOT NULL"
	}
	return condition, true
}
