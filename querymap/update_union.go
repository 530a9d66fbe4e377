package querymap

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// namesGraph reports whether an operation reads or writes a named graph as such.
func namesGraph(operation sparql.Operation) (found bool) {
	quadInGraph := func(q rdf.Quad) bool { return !q.Graph.IsZero() }
	patternInGraph := func(q sparql.QuadPattern) bool { return q.Graph != sparql.Node{} }
	switch op := operation.(type) {
	case *sparql.InsertData:
		return slices.ContainsFunc(op.Quads, quadInGraph)
	case *sparql.DeleteData:
		return slices.ContainsFunc(op.Quads, quadInGraph)
	case *sparql.Load:
		return !op.Into.IsZero()
	case *sparql.Transfer:
		return true
	case *sparql.Modify:
		sparql.WalkPattern(op.Where, func(p sparql.Pattern) bool {
			_, isGraph := p.(*sparql.Graph)
			_, remote := p.(*sparql.Service)
			found = found || isGraph
			return !remote
		})
		return found || slices.ContainsFunc(op.Delete, patternInGraph) || slices.ContainsFunc(op.Insert, patternInGraph)
	}
	return false
}

// DeleteFromUnion returns the update that deletes some triples from every graph that holds them.
func DeleteFromUnion(triples []rdf.Quad) *Update {
	operation := &sparql.DeleteData{Quads: triples}
	return &Update{operations: []sparql.Operation{operation}, settings: Settings{UnionDefaultGraph: true}}
}

// deleteUnionCopies deletes the copies that named graphs hold of the triples that are to leave the default graph.
// While the default graph is the union of all graphs, such a copy would keep a triple there.
//
// A request that names graphs tells them from the default one, and may be moving triples between the two. It is
// ambiguous, so it is an error if there is a copy.
func (u *updater) deleteUnionCopies(deleted *pending) error {
	snapshot, err := u.writer.Snapshot(u.ctx)
	if err != nil || snapshot.Sources().Graphs.Rows == 0 {
		return err
	}
	copies := u.newPending()
	defer copies.Close()
	found := func(quad rdf.Quad) error {
		if u.namesGraphs {
			return fault.Invalidf("the default graph is the union of all graphs, and a triple to delete from it "+
				"is in the graph %s; as the update names graphs elsewhere, name the graph to delete from too, "+
				"as in DELETE { GRAPH ?g { ... } } WHERE { GRAPH ?g { ... } }", quad.Graph)
		}
		return copies.add(quad)
	}
	err = deleted.drain(u.ctx, func(_ context.Context, quads []rdf.Quad) error {
		pairs := map[rdf.Term][][]rdf.Term{}
		for _, quad := range quads {
			if quad.Graph.IsZero() {
				pairs[quad.Predicate] = append(pairs[quad.Predicate], []rdf.Term{quad.Subject, quad.Object})
			}
		}
		for predicate, rows := range pairs {
			if err := u.findInNamedGraphs(snapshot, predicate, rows, found); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return copies.drain(u.ctx, u.writer.Delete)
}

// findInNamedGraphs visits the stated quads that have a predicate, and one of some pairs of a subject and an object.
func (u *updater) findInNamedGraphs(
	snapshot Snapshot, predicate rdf.Term, pairs [][]rdf.Term, visit func(rdf.Quad) error,
) error {
	settings := Settings{Memory: u.settings.Memory}
	p, err := u.cache.newRequest(u.ctx, snapshot, settings).newPlanner(plan.Dataset{AllNamed: true}, u.now, nil)
	if err != nil {
		return err
	}
	p.builder.Virtual = nil
	triple := sparql.TriplePattern{
		Subject: sparql.Node{Var: "s"}, Predicate: sparql.Node{Term: predicate}, Object: sparql.Node{Var: "o"},
	}
	pattern := &sparql.Join{Inputs: []sparql.Pattern{
		&sparql.Values{Vars: []sparql.Var{"s", "o"}, Rows: pairs},
		&sparql.Graph{Name: sparql.Node{Var: "g"}, Input: &sparql.BGP{Triples: []sparql.TriplePattern{triple}}},
	}}
	_, operator, err := p.compile(p.builder.Build(pattern), []sparql.Var{"s", "o", "g"})
	if err != nil {
		return err
	}
	return p.run(operator, u.policy, func(row []rdf.Term) error {
		return visit(rdf.Quad{Subject: row[0], Predicate: predicate, Object: row[1], Graph: row[2]})
	})
}
