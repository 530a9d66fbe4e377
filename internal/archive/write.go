package archive

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/schema/view"
)

func digest(terms ...rdf.Term) spool.Digest { return spool.DigestOf(terms) }

type writer struct {
	tx   *dialect.Tx
	view *view.View
	// all visits the triples of all the view's graphs, each once, except for those of the omitted sources.
	all func(omit func(source.Source) bool, visit func(rdf.Quad) error) error
	// If only a part of the view is archived, one of these visits what chooses it: either some of the view's triples,
	// or the solutions of a SELECT.
	partTriples func(visit func(rdf.Quad) error) error
	partRows    func(visit func([]rdf.Term) error) error

	data *output
	// written has the view's triples that data holds. For a part it also has their
	// subjects, alone and with their predicates.
	written  spool.Set
	keys     keyChecker
	warnings []string
}

func (w *writer) warnf(format string, args ...any) {
	w.warnings = append(w.warnings, fmt.Sprintf(format, args...))
}

func (w *writer) isPart() bool { return w.partTriples != nil || w.partRows != nil }

// write archives the view in a folder that has no archive. It makes the folder if need be.
func (w *writer) write(ctx context.Context, dir string) (summary Summary, err error) {
	if err := refuseArchive(dir); err != nil {
		return summary, err
	}
	tables, err := w.mappedTables(ctx)
	if err != nil {
		return summary, err
	}
	if _, missing := os.Stat(dir); missing != nil {
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return summary, err
		}
		defer func() { _ = os.Remove(dir) }() // only if it stays empty
	}
	defer w.written.Close()
	defer w.keys.marks.Close()
	if w.data, err = createOutput(dir, dataFile); err != nil {
		return summary, err
	}
	defer w.data.discard()
	c, err := w.writeData(ctx, tables)
	if err != nil {
		return summary, err
	}
	schema, err := createOutput(dir, schemaFile)
	if err != nil {
		return summary, err
	}
	defer schema.discard()
	if err = writeSchema(schema, c); err == nil {
		err = publish(dir, w.data, schema)
	}
	if err != nil {
		return summary, err
	}
	return c.summary(w.warnings), nil
}

func (w *writer) writeData(ctx context.Context, tables []*mapped) (*contents, error) {
	// A part is chosen by the view's triples, so it cannot do without any.
	for i := 0; i < len(tables) && !w.isPart(); i++ {
		err := w.findMisfits(ctx, tables[i])
		if err == nil {
			err = w.findIllTyped(ctx, tables[i])
		}
		if err != nil {
			return nil, fmt.Errorf("table %q: %w", tables[i].Name, err)
		}
	}
	if err := w.writeTriples(tables); err != nil {
		return nil, err
	}
	w.keys.expect(tables)
	for _, t := range tables {
		if err := errors.Join(w.writeRows(ctx, t), w.written.Err()); err != nil {
			return nil, fmt.Errorf("table %q: %w", t.Name, err)
		}
	}
	if err := w.keys.check(); err != nil {
		return nil, err
	}
	c := &contents{origin: w.tx.Dialect(), tables: w.definitions(tables), data: w.data.checksum}
	if w.isPart() && len(c.tables) == 0 {
		return nil, fault.Invalidf("the query selects no row of the view; a SELECT must return rows' IRIs or " +
			"subject, property and value, and a CONSTRUCT the view's own triples")
	}
	return c, nil
}

// writeTriples writes the view's own triples, or those of the part.
func (w *writer) writeTriples(tables []*mapped) error {
	var chosen spool.Set
	defer chosen.Close()
	var solutions spool.Spool
	defer solutions.Close()
	if err := w.readSelect(&solutions); err != nil {
		return err
	}
	err := w.choose(&chosen)
	if err != nil {
		return err
	}
	omit := func(s source.Source) bool {
		return slices.ContainsFunc(tables, func(t *mapped) bool { return t.readsMisfit(s) })
	}
	err = w.all(omit, func(q rdf.Quad) error {
		triple := digest(q.Subject, q.Predicate, q.Object)
		if w.partTriples != nil && !chosen.Has(triple) || w.partRows != nil && !chosen.Has(digest(q.Subject)) {
			return chosen.Err()
		}
		if w.isPart() {
			subject, property := digest(q.Subject), digest(q.Subject, q.Predicate)
			if err := errors.Join(w.written.Add(subject), w.written.Add(property)); err != nil {
				return err
			}
		}
		return errors.Join(w.written.Add(triple), w.data.write(q.Subject, q.Predicate, q.Object))
	})
	if strangers := chosen.Len() - w.data.triples; w.partTriples != nil && strangers > 0 {
		w.warnf("%d of the query's triples are not in the view, and are left out", strangers)
	}
	return err
}

// choose runs the part's query.
func (w *writer) choose(chosen *spool.Set) (err error) {
	switch {
	case w.partTriples != nil:
		err = w.partTriples(func(q rdf.Quad) error {
			return chosen.Add(digest(q.Subject, q.Predicate, q.Object))
		})
	case w.partRows != nil:
		err = w.partRows(func(row []rdf.Term) (err error) {
			for _, term := range row {
				if err == nil && (term.Kind == rdf.IRI || term.Kind == rdf.Blank) {
					err = chosen.Add(digest(term))
				}
			}
			return err
		})
	}
	return err
}
