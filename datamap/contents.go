package datamap

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Contents is all that a store holds, in a form that depends on no layout and no backend. A [Snapshot] without a grant
// is one, and so is a store in a backup.
type Contents interface {
	Outline() Outline
	// EachRow visits the rows of a section. The visitor must not keep a row, though it may keep its terms.
	EachRow(ctx context.Context, section Section, visit func([]rdf.Term) error) error
}

// Outline is the part of a store's Contents that is not rows. Backups keep it as JSON.
type Outline struct {
	Quads int64 `json:"quads"`
	// Blanks is the last number used in the label of a blank node.
	Blanks           int64              `json:"blanks"`
	Prefixes         map[string]string  `json:"prefixes,omitempty"`
	Definitions      schema.Definitions `json:"definitions"`
	TracksProvenance bool               `json:"tracksProvenance,omitempty"`
	// Loads and Updates are the ids of the latest load and update.
	Loads   int64 `json:"loads"`
	Updates int64 `json:"updates"`
	// KeepChanges is how long the change log keeps a commit, or 0 if there is no log.
	KeepChanges time.Duration `json:"keepChanges,omitempty"`
	// Follows is the position that the store has reached in the change log of another.
	Follows string `json:"follows,omitempty"`
}

// Outline implements Contents.
func (s *Snapshot) Outline() Outline {
	p := s.physical
	return Outline{
		Quads: p.Quads, Blanks: p.Blanks, Prefixes: p.Prefixes, Definitions: p.Definitions,
		TracksProvenance: p.ProvenanceTable != "", Loads: p.Loads, Updates: p.Updates,
		KeepChanges: p.Changes.Keep, Follows: p.Follows,
	}
}

// apply gives a new store the outline. The count of quads and the change log come with or after the rows.
func (o Outline) apply(ctx context.Context, w *Writer) error {
	w.draft.Blanks, w.draft.Loads, w.draft.Updates, w.draft.Follows = o.Blanks, o.Loads, o.Updates, o.Follows
	w.draft.AddPrefixes(o.Prefixes)
	w.draft.SetDefinitions(o.Definitions)
	names, err := w.queue.takenNames(ctx)
	if err != nil {
		return err
	}
	if o.Loads > 0 {
		w.draft.AddLoadsTable(names)
		w.queue.createTable(w.draft.LoadsDefinition(), nil)
	}
	if o.Updates > 0 {
		w.draft.AddUpdatesTable(names)
		w.queue.createTable(w.draft.UpdatesDefinition(), nil)
	}
	return nil
}

// Section is one kind of row in a store's Contents. Backups name their files after it.
type Section string

const (
	// QuadSection has the subject, predicate, object and graph of each quad.
	QuadSection Section = "quads"
	// GraphSection has the name of each named graph, empty ones too.
	GraphSection Section = "graphs"
	// ProvenanceSection has a quad and the id of a load that asserted it, in the order of those ids.
	ProvenanceSection Section = "sources"
	// LoadSection and UpdateSection have the columns of those logs, as literals.
	LoadSection   Section = "loads"
	UpdateSection Section = "updates"
	// changeSection has the change log, which only a move takes along.
	changeSection Section = "changes"
)

// Sections lists those that all Contents have.
var Sections = []Section{QuadSection, GraphSection, ProvenanceSection, LoadSection, UpdateSection}

// EachRow implements Contents.
func (s *Snapshot) EachRow(ctx context.Context, section Section, visit func([]rdf.Term) error) error {
	var row []rdf.Term
	switch section {
	case QuadSection:
		return s.Export(ctx, func(q rdf.Quad) error {
			row = append(row[:0], q.Subject, q.Predicate, q.Object, q.Graph)
			return visit(row)
		})
	case GraphSection:
		return s.Graphs(ctx, func(graph rdf.Term) error { return visit([]rdf.Term{graph}) })
	case ProvenanceSection:
		return s.eachAssertion(ctx, " ORDER BY t.load_id", func(q rdf.Quad, load int64) error {
			return visit(append(spool.RowOf(q), numberTerm(load)))
		})
	case LoadSection:
		return s.eachLogRow(ctx, s.physical.LoadsDefinition(), visit)
	case UpdateSection:
		return s.eachLogRow(ctx, s.physical.UpdatesDefinition(), visit)
	case changeSection:
		return s.eachLogRow(ctx, s.physical.Changes.Definition(), visit)
	}
	return fmt.Errorf("a store has no section %q", section)
}

func numberTerm(n int64) rdf.Term {
	return rdf.Term{Kind: rdf.Literal, Value: strconv.FormatInt(n, 10)}
}

// eachLogRow gives NULL as the zero term, and a time in microseconds since 1970.
func (s *Snapshot) eachLogRow(ctx context.Context, table dialect.Table, visit func([]rdf.Term) error) error {
	if table.Name == "" {
		return nil
	}
	return s.tables().EachRow(ctx, table, "", func(cells loaders.Row) error {
		row := make([]rdf.Term, len(cells))
		for i, cell := range cells {
			switch {
			case cell.Null:
			case table.Columns[i].Type == dialect.Text:
				row[i] = rdf.Term{Kind: rdf.Literal, Value: cell.Text}
			default:
				row[i] = numberTerm(cell.Int)
			}
		}
		return visit(row)
	})
}

// logCells is the inverse of eachLogRow.
func logCells(table dialect.Table, row []rdf.Term) (cells loaders.Row, err error) {
	cells = make(loaders.Row, len(row))
	for i := 0; i < len(row) && err == nil; i++ {
		switch {
		case row[i].IsZero():
			cells[i].Null = true
		case table.Columns[i].Type == dialect.Text:
			cells[i].Text = row[i].Value
		default:
			cells[i].Int, err = strconv.ParseInt(row[i].Value, 10, 64)
		}
	}
	return cells, err
}
