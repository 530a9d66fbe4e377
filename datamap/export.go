package datamap

import (
	"context"
	"fmt"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
)

// Export calls visit once with each quad of the store. The visitor must not use the snapshot.
func (s *Snapshot) Export(ctx context.Context, visit func(rdf.Quad) error) error {
	if s.grant == nil {
		return s.export(ctx, rowcode.AllGraphs, visit)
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
	return s.export(ctx, rowcode.GraphScope(id), visit)
}

func (s *Snapshot) export(ctx context.Context, scope rowcode.GraphScope, visit func(rdf.Quad) error) error {
	holdings, overlap := s.physical.Holdings(rowcode.AnyTriple)
	routers := rowcode.Routers{}
	var places []physical.Place
	homeOf := func(q rdf.Quad) int {
		places = routers.For(s.physical, q.Predicate).Route(places, &q.Subject, &q.Object)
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

// scan visits the quads of a source. An id that is not 0 restricts the subject, predicate or object to that term, where
// its column holds ids.
func (s *Snapshot) scan(
	ctx context.Context, src *source.Source, scope rowcode.GraphScope, ids [3]int64, visit func(rdf.Quad) error,
) error {
	d := s.tx.Dialect()
	where, possible := rowcode.RowCondition(d, src, scope)
	if !possible {
		return nil
	}
	maps := [4]*source.TermMap{&src.Subject, &src.Predicate, &src.Object, &src.Graph}
	var places [4]int
	query := rowcode.EntryQuery{From: d.Quote(src.Table) + " t", Clauses: " WHERE " + where}
	for i, m := range maps {
		column := "t." + d.Quote(m.Column)
		switch m.Kind {
		case source.Dictionary:
			if places[i] = query.AddEntry(column); i < len(ids) && ids[i] != 0 {
				query.Clauses += fmt.Sprintf(" AND %s = %d", column, ids[i])
			}
		case source.Native:
			if places[i], query.Items = len(query.Items), append(query.Items, column); m.Companion != "" {
				query.Items = append(query.Items, "t."+d.Quote(m.Companion))
			}
		}
	}
	return s.tables().EachWithEntries(ctx, query, func(row rowcode.EntryRow) error {
		var terms [4]rdf.Term
		for i, m := range maps {
			if m.Kind == source.Dictionary {
				terms[i] = rowcode.DecodeEntry(row.Entry(places[i]))
			} else {
				terms[i] = rowcode.DecodeTerm(m, row.Items[places[i]:])
			}
		}
		if terms[0].IsZero() || terms[1].IsZero() || terms[2].IsZero() {
			return fmt.Errorf("the table %s is damaged: it refers to a term that the dictionary lacks", src.Table)
		}
		return visit(rdf.Quad{Subject: terms[0], Predicate: terms[1], Object: terms[2], Graph: terms[3]})
	})
}
