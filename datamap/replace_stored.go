package datamap

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// idsAtOnce bounds the ids that one statement lists, and termsAtOnce the terms of one look-up in the dictionary.
const idsAtOnce, termsAtOnce = 1000, 50_000

// storedGraphs reads what a store has of the graphs that are being replaced.
type storedGraphs struct {
	*Snapshot
	// ids is sorted, and starts with 0 if the default graph is among them.
	ids []int64
	// quads counts what has been read, and whole is set if that is known to be all that the store has.
	quads int64
	whole bool
}

// eachID visits those of the terms that the dictionary has.
func (s *storedGraphs) eachID(ctx context.Context, terms []rdf.Term, visit func(rdf.Term, int64)) error {
	for some := range slices.Chunk(terms, termsAtOnce) {
		ids, err := s.Lookup(ctx, some)
		if err != nil {
			return err
		}
		for i, id := range ids {
			if id != 0 {
				visit(some[i], id)
			}
		}
	}
	return nil
}

func (s *storedGraphs) has(id int64) bool {
	_, found := slices.BinarySearch(s.ids, id)
	return found
}

// read adds some graphs, and visits their quads. One that is in several tables comes several times.
func (s *storedGraphs) read(ctx context.Context, graphs []rdf.Term, visit func(rdf.Quad) error) error {
	var named []int64
	withDefault := slices.ContainsFunc(graphs, rdf.Term.IsZero)
	err := s.eachID(ctx, slices.DeleteFunc(graphs, rdf.Term.IsZero), func(_ rdf.Term, id int64) {
		named = append(named, id)
	})
	if err != nil {
		return err
	}
	if slices.Sort(named); withDefault {
		s.ids = append(s.ids, 0)
	}
	s.ids = append(s.ids, named...)
	slices.Sort(s.ids)

	count := func(q rdf.Quad) error {
		s.quads++
		return visit(q)
	}
	holdings, overlap := s.physical.Holdings(rowcode.AnyTriple)
	for _, h := range holdings {
		if withDefault {
			if err := s.scan(ctx, &h.Source, rowcode.DefaultGraph, [3]int64{}, count); err != nil {
				return err
			}
		}
		for ids := range slices.Chunk(named, idsAtOnce) {
			part := h.Source
			part.Where = append(slices.Clip(part.Where), source.Condition{Column: part.Graph.Column, Values: ids})
			if err := s.scan(ctx, &part, rowcode.NamedGraphs, [3]int64{}, count); err != nil {
				return err
			}
		}
	}
	s.whole = !overlap && s.quads == s.physical.Quads
	return nil
}

// eachUsedElsewhere visits the labels of those blank nodes that name a graph, or occur in one of the other graphs.
func (s *storedGraphs) eachUsedElsewhere(ctx context.Context, labels []string, visit func(label string)) error {
	p, d := s.physical, s.tx.Dialect()
	// Each place is a query for the ids of a term and of its graph, which only lacks a condition on the term.
	type place struct{ term, graph, from string }
	var places []place
	if p.GraphProfile.Classes.Has(termcode.Blank) {
		places = append(places, place{"t.id", "t.id", d.Quote(p.GraphsTable) + " t WHERE 1 = 1"})
	}
	holdings, _ := p.Holdings(rowcode.AnyTriple)
	for _, h := range holdings {
		src := &h.Source
		where, _ := rowcode.RowCondition(d, src, rowcode.AllGraphs)
		graph := "0"
		if src.Graph.Kind != source.Constant {
			graph = "t." + d.Quote(src.Graph.Column)
			where += " AND " + graph + " NOT IN (" + joinIDs(s.ids[:min(len(s.ids), idsAtOnce)]) + ")"
		}
		for _, m := range [...]*source.TermMap{&src.Subject, &src.Object} {
			if s.whole || graph == "0" && s.has(0) || !m.Profile.Classes.Has(termcode.Blank) {
				continue
			}
			term := "t." + d.Quote(m.Column) // A native column holds no blank node.
			if m.Kind == source.Constant {
				term = strconv.FormatInt(m.ID, 10)
			}
			places = append(places, place{term, graph, d.Quote(src.Table) + " t WHERE " + where})
		}
	}
	if len(places) == 0 || len(labels) == 0 {
		return nil
	}
	labelOf, err := s.blanksByID(ctx, labels)
	if err != nil {
		return err
	}
	// The nodes of one load have ids near each other, so a range of them has few others in it.
	ids := slices.Sorted(maps.Keys(labelOf))
	among := fmt.Sprintf("BETWEEN %d AND %d", ids[0], ids[len(ids)-1])
	if len(ids) <= idsAtOnce {
		among = "IN (" + joinIDs(ids) + ")"
	}
	for _, at := range places {
		query := fmt.Sprintf("SELECT %s, %s FROM %s AND %[1]s %[4]s", at.term, at.graph, at.from, among)
		err := loaders.Each(ctx, s.tx, query, nil, 2, func(row loaders.Row) error {
			if label, wanted := labelOf[row[0].Int]; wanted && !s.has(row[1].Int) {
				visit(label)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *storedGraphs) blanksByID(ctx context.Context, labels []string) (map[int64]string, error) {
	terms, labelOf := make([]rdf.Term, len(labels)), make(map[int64]string, len(labels))
	for i, label := range labels {
		terms[i] = rdf.NewBlank(label)
	}
	err := s.eachID(ctx, terms, func(t rdf.Term, id int64) { labelOf[id] = t.Value })
	if err == nil && len(labelOf) != len(labels) {
		err = fmt.Errorf("the table %s is damaged: it lacks some of the store's blank nodes", s.physical.TermsTable)
	}
	return labelOf, err
}

func joinIDs(ids []int64) string {
	texts := make([]string, len(ids))
	for i, id := range ids {
		texts[i] = strconv.FormatInt(id, 10)
	}
	return strings.Join(texts, ", ")
}
