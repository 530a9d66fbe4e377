package query

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
)

// QuadChange removes and then adds quads, without SPARQL. Each sequence may be nil.
type QuadChange struct {
	RemoveMatching iter.Seq2[Pattern, error]
	Remove, Add    iter.Seq2[rdf.Quad, error]
	// Replace, unless it is nil, makes some graphs hold just what Add has for them.
	Replace *Replacement
	// Prefixes gives prefixes their namespaces, and removes those whose namespace is empty.
	Prefixes map[string]string
	// Temp is as in Request.
	Temp int64
}

// Replacement names the graphs that a QuadChange replaces, as a Pattern does.
type Replacement struct {
	Graphs []rdf.Term
	// NewBlanks makes the labels of the added blank nodes mean nothing to the store.
	NewBlanks bool
}

// staged is a QuadChange that has been read to its end and checked. That needs no lock, so a slow or faulty source
// harms no one, and a source may itself read the store.
type staged struct {
	// A row of patterns has the graphs after the object. The triples in everywhere are to leave all graphs.
	patterns, everywhere, removed, added spool.Spool
	prefixes                             map[string]string
	replace                              *Replacement
}

// stage reads the change, and asks proceed after each item. The caller must close the result, even after an error.
func (c QuadChange) stage(ctx context.Context, proceed func() error) (*staged, error) {
	s := &staged{replace: c.Replace}
	if c.Replace != nil {
		if err := (Pattern{Graphs: c.Replace.Graphs}).check(); err != nil {
			return s, err
		}
	}
	for _, rows := range s.spools() {
		rows.Account = quota.TempOf(ctx)
	}
	if err := eachOf(proceed, c.RemoveMatching, "pattern %d", s.addPattern); err != nil {
		return s, err
	} else if err := eachOf(proceed, c.Remove, "quad %d to remove", checkedInto(&s.removed)); err != nil {
		return s, err
	} else if err := eachOf(proceed, c.Add, "quad %d to add", checkedInto(&s.added)); err != nil {
		return s, err
	}
	s.prefixes = c.Prefixes
	return s, checkPrefixes(c.Prefixes)
}

func (s *staged) spools() []*spool.Spool {
	return []*spool.Spool{&s.patterns, &s.everywhere, &s.removed, &s.added}
}

func (s *staged) close() {
	for _, rows := range s.spools() {
		rows.Close()
	}
}

// eachOf passes the items to take. An error of take's is given the item's place, which has a verb for its number.
func eachOf[T any](proceed func() error, items iter.Seq2[T, error], place string, take func(T) error) error {
	if items == nil {
		return nil
	}
	number := 0
	for item, err := range items {
		if number++; err != nil {
			return err
		} else if err := take(item); err != nil {
			return fmt.Errorf(place+": %w", number, err)
		} else if err := proceed(); err != nil {
			return err
		}
	}
	return nil
}

func checkedInto(rows *spool.Spool) func(rdf.Quad) error {
	return func(q rdf.Quad) error {
		if q.Subject.IsZero() || q.Predicate.IsZero() || q.Object.IsZero() {
			return fault.Invalidf("it needs a subject, a predicate and an object")
		} else if err := (Pattern{q.Subject, q.Predicate, q.Object, []rdf.Term{q.Graph}}).check(); err != nil {
			return err
		}
		return rows.Add(spool.RowOf(q))
	}
}

// addPattern sorts out the patterns that are whole triples, since those can be removed in batches.
func (s *staged) addPattern(p Pattern) error {
	if err := p.check(); err != nil {
		return err
	}
	triple := []rdf.Term{p.Subject, p.Predicate, p.Object}
	if slices.ContainsFunc(triple, rdf.Term.IsZero) {
		return s.patterns.Add(append(triple, p.Graphs...))
	} else if len(p.Graphs) == 0 {
		return s.everywhere.Add(append(triple, rdf.Term{}))
	}
	for _, graph := range p.Graphs {
		if err := s.removed.Add(append(triple, graph)); err != nil {
			return err
		}
	}
	return nil
}

func checkPrefixes(prefixes map[string]string) error {
	const mostBytes = 2000
	for prefix, namespace := range prefixes {
		switch {
		case namespace == "":
		case len(prefix)+len(namespace) > mostBytes:
			return fault.Invalidf("the prefix %.40q and its namespace have more than %d bytes", prefix, mostBytes)
		case lexical.PrefixLength(prefix) != len(prefix):
			return fault.Invalidf("%.40q is not a valid prefix", prefix)
		case iri.Check(namespace) != nil:
			return fault.Invalidf("the namespace of the prefix %.40q: %w", prefix, iri.Check(namespace))
		}
	}
	return nil
}

// inBatches passes the quads in a spool to write.
func inBatches(ctx context.Context, rows *spool.Spool, write func(context.Context, []rdf.Quad) error) error {
	return rows.Batches(func(batch [][]rdf.Term) error {
		quads := make([]rdf.Quad, len(batch))
		for i, row := range batch {
			quads[i] = spool.QuadOf(row)
		}
		return write(ctx, quads)
	})
}

// apply makes the change. It may be called again after a rollback.
func (s *staged) apply(ctx context.Context, h *engine.Handle, writer *datamap.Writer) error {
	err := s.patterns.Each(func(row []rdf.Term) error {
		return removeMatches(ctx, h, writer, Pattern{row[0], row[1], row[2], row[3:]})
	})
	if err == nil {
		err = inBatches(ctx, &s.everywhere, func(ctx context.Context, triples []rdf.Quad) error {
			return querymap.DeleteFromUnion(triples).Apply(ctx, writer, h.Plans(), remote.Policy{})
		})
	}
	if err == nil {
		err = inBatches(ctx, &s.removed, writer.Delete)
	}
	if err == nil && s.replace != nil {
		err = s.replaceGraphs(ctx, writer)
	} else if err == nil {
		err = inBatches(ctx, &s.added, writer.Insert)
	}
	if err == nil && len(s.prefixes) > 0 {
		err = writer.Draft().SetPrefixes(s.prefixes)
	}
	return err
}

// replaceGraphs writes how the added quads differ from the graphs that they replace.
func (s *staged) replaceGraphs(ctx context.Context, writer *datamap.Writer) error {
	r := writer.Replace(len(s.replace.Graphs) == 0)
	defer r.Close()
	if !s.replace.NewBlanks {
		r.KeepLabels()
	}
	if err := r.IncludeAll(ctx, s.replace.Graphs); err != nil {
		return err
	}
	take := r.Load(ctx)
	err := inBatches(ctx, &s.added, func(_ context.Context, quads []rdf.Quad) error { return take(quads) })
	if err == nil {
		_, err = r.Apply(ctx)
	}
	return err
}

func removeMatches(ctx context.Context, h *engine.Handle, writer *datamap.Writer, p Pattern) error {
	if len(p.terms()) == 0 {
		if len(p.Graphs) == 0 {
			return writer.ClearAll(ctx)
		}
		for _, graph := range p.Graphs {
			if err := writer.ClearGraph(ctx, graph); err != nil {
				return err
			}
		}
		return nil
	}
	request, err := p.Matches()
	if err != nil {
		return err
	}
	found, err := planPending(ctx, h, writer, request)
	if err == nil {
		err = found.hold()
	}
	if err != nil {
		return err
	}
	defer found.Close()
	return inBatches(ctx, found.held, writer.Delete)
}

// edits returns a small change of nothing but quads in the form that can share its statements with other changes.
func (s *staged) edits(ctx context.Context) (edits []datamap.Edit, ok bool) {
	const mostBytes = 256 << 10
	if s.patterns.Offset()+s.everywhere.Offset() > 0 || len(s.prefixes) > 0 || s.replace != nil ||
		s.removed.Offset()+s.added.Offset() > mostBytes {
		return nil, false
	}
	for _, rows := range []*spool.Spool{&s.removed, &s.added} {
		// The rows are in memory, so reading them cannot fail.
		_ = inBatches(ctx, rows, func(_ context.Context, quads []rdf.Quad) error {
			edits = append(edits, datamap.Edit{Delete: rows == &s.removed, Quads: quads})
			return nil
		})
	}
	return edits, len(edits) > 0
}

// ChangeQuads makes a change, all or nothing, and logs it under the user's name.
func ChangeQuads(ctx context.Context, h *engine.Handle, c QuadChange, user string) (datamap.Summary, error) {
	if _, err := h.Tables(engine.ErrReadOnly); err != nil {
		return datamap.Summary{}, err
	}
	ctx = quota.WithTemp(ctx, c.Temp)
	s, err := c.stage(ctx, ctx.Err)
	defer s.close()
	if err != nil {
		return datamap.Summary{}, err
	}
	change := engine.Change{User: user}
	if edits, small := s.edits(ctx); small {
		change.Edits = edits
	} else {
		change.Alone = true
		change.Apply = func(ctx context.Context, writer *datamap.Writer) error { return s.apply(ctx, h, writer) }
	}
	counts, err := h.Commit(ctx, change)
	return counts, engine.Cause(ctx, err)
}
