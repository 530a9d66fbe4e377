package datamap

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
)

const (
	// alwaysLogged is the number of changes up to which a commit is logged in full, however small the store.
	alwaysLogged = 100_000
	// firstQuadStep leaves room for the rows that open a commit, which are written last.
	firstQuadStep = 1 << 30
)

// ChangeWriter writes what a transaction changes to the store's change log. It does nothing in a store that keeps
// none.
type ChangeWriter struct {
	shared
	// quads has the changes that are not written yet, in order. One that was undone has the kind 0.
	quads []Change
	// places finds those of them that stand, and bytes is their size.
	places map[rdf.Quad]int
	bytes  int
	// written counts the quads whose rows are written.
	written int64
	// graphs has GraphCreated or GraphDropped for each named graph that has come or gone.
	graphs map[rdf.Term]ChangeKind
	// tooLarge is set once the commit is to be logged as a mark.
	tooLarge bool
}

// active reports whether changes are to be noted. A new generation only moves the quads to other tables.
func (l *ChangeWriter) active() bool {
	return l.draft.Changes.Kept() && !l.tooLarge && l.draft.Generation == l.draft.Base().Generation
}

// fits reports whether the commit is still worth logging with some more quads. Beyond half of the store, it is about as
// quick for a follower to start again.
func (l *ChangeWriter) fits(more int64) bool {
	most := max(alwaysLogged, l.draft.Base().Quads/2)
	if l.written+int64(len(l.places))+more > most || len(l.graphs) > alwaysLogged {
		l.tooLarge, l.quads, l.places, l.graphs = true, nil, nil, nil
	}
	return !l.tooLarge
}

// noteBatch logs quads of the batch that have really been added or removed.
func (l *ChangeWriter) noteBatch(kind ChangeKind, quads []quad) {
	for i := 0; i < len(quads) && l.active(); i++ {
		t, graph := l.batch.triple(quads[i]), l.batch.terms[quads[i][graphAt]].Term
		l.note(kind, rdf.Quad{Subject: t[0], Predicate: t[1], Object: t[2], Graph: graph})
	}
}

// note relies on a quad's changes taking turns, so that the second undoes the first.
func (l *ChangeWriter) note(kind ChangeKind, q rdf.Quad) {
	if place, undoes := l.places[q]; undoes {
		l.quads[place] = Change{}
		delete(l.places, q)
		return
	} else if l.tooLarge || !l.fits(1) {
		return
	}
	if len(l.quads) >= l.limits.batchQuads || l.bytes >= l.limits.batchBytes {
		l.queue.insertRows(l.draft.Changes.Definition(), l.takeQuads())
	}
	if l.places == nil {
		l.places = map[rdf.Quad]int{}
	}
	l.places[q], l.quads = len(l.quads), append(l.quads, Change{Kind: kind, Quad: q})
	l.bytes += len(q.Subject.Value) + len(q.Predicate.Value) + len(q.Object.Value) + len(q.Graph.Value)
}

// noteGraph logs that a named graph has really been created or dropped.
func (l *ChangeWriter) noteGraph(kind ChangeKind, graph rdf.Term) {
	if _, undoes := l.graphs[graph]; undoes {
		delete(l.graphs, graph)
	} else if l.active() && l.fits(0) {
		if l.graphs == nil {
			l.graphs = map[rdf.Term]ChangeKind{}
		}
		l.graphs[graph] = kind
	}
}

// noteClearing logs the quads of some graphs, and the graphs themselves if drop is set, before SQL removes them. The
// tables must be up to date.
func (l *ChangeWriter) noteClearing(ctx context.Context, scope rowcode.GraphScope, count int64, drop bool) error {
	if !l.active() || !l.fits(count) {
		return nil
	}
	var quads quadFile // A query must end before the log can be written.
	defer quads.close()
	if count > 0 {
		if err := l.queue.reader().export(ctx, scope, quads.add); err != nil {
			return err
		}
	}
	err := quads.each(func(q rdf.Quad) error {
		l.note(QuadRemoved, q)
		return l.queue.finish(ctx)
	})
	if err != nil || !drop {
		return err
	}
	return l.queue.reader().graphsIn(ctx, scope, func(graph rdf.Term) error {
		l.noteGraph(GraphDropped, graph)
		return nil
	})
}

// takeQuads returns the rows of the quads so far, and forgets them.
func (l *ChangeWriter) takeQuads() (rows []loaders.Row) {
	for _, kind := range [...]ChangeKind{QuadRemoved, QuadAdded} {
		for _, change := range l.quads {
			if change.Kind != kind {
				continue
			}
			rows = append(rows, change.row(l.draft.Changes.Latest+1, firstQuadStep+l.written))
			l.written++
			if kind == QuadAdded && l.graphs[change.Quad.Graph] == GraphCreated {
				delete(l.graphs, change.Quad.Graph) // The quad implies its graph.
			}
		}
	}
	l.quads, l.places, l.bytes = nil, nil, 0
	return rows
}

// others returns the changes to graphs and prefixes, in a fixed order.
func (l *ChangeWriter) others() (changes []Change) {
	for graph, kind := range l.graphs {
		changes = append(changes, Change{Kind: kind, Quad: rdf.Quad{Graph: graph}})
	}
	if before, after := l.draft.Base().Prefixes, l.draft.Prefixes; l.draft.PrefixesChanged() {
		for name, namespace := range after {
			if old, known := before[name]; !known || old != namespace {
				changes = append(changes, PrefixChange(PrefixSet, name, namespace))
			}
		}
		for name := range before {
			if _, stays := after[name]; !stays {
				changes = append(changes, PrefixChange(PrefixRemoved, name, ""))
			}
		}
	}
	slices.SortFunc(changes, func(a, b Change) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Quad.String(), b.Quad.String()))
	})
	return changes
}

// commit gives the transaction the next position, if it has changed anything. The pipeline must be empty.
func (l *ChangeWriter) commit(ctx context.Context) error {
	log := &l.draft.Changes
	if !log.Kept() || log.ID != l.draft.Base().Changes.ID { // A log begins with the state that its first commit leaves.
		return nil
	}
	now := time.Now()
	if now.UnixMicro() >= log.NextTrim {
		if err := l.trim(ctx, now, trimmedAtOnce); err != nil {
			return err
		}
	}
	quads := l.takeQuads()
	others := l.others()
	if l.written == 0 && len(others) == 0 && !l.tooLarge {
		return nil
	}
	log.Latest, log.LatestTime = log.Latest+1, max(now.UnixMicro(), log.LatestTime+1)
	if l.tooLarge {
		log.Restart, others = log.Latest, nil
		l.queue.execute(fmt.Sprintf("DELETE FROM %s WHERE id = %d", l.table(), log.Latest))
	}
	rows := []loaders.Row{l.opening()}
	for i, change := range others {
		rows = append(rows, change.row(log.Latest, int64(i+1)))
	}
	l.queue.insertRows(log.Definition(), append(rows, quads...))
	return nil
}

// opening returns the first row of the latest position.
func (l *ChangeWriter) opening() loaders.Row {
	return Change{Kind: Committed, Time: time.UnixMicro(l.draft.Changes.LatestTime)}.row(l.draft.Changes.Latest, 0)
}

func (l *ChangeWriter) table() string { return l.queue.tx.Dialect().Quote(l.draft.Changes.Table) }
