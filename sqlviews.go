package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/precondition"
)

// SQLViews lists the views through which any SQL client can read a store; see docs/sql-views.md.
type SQLViews struct {
	// Enabled is set if the store has a view for each class and each predicate.
	Enabled bool `json:"enabled"`
	// Views has that of the triples, which every store has, then those of the classes, and then those of the
	// predicates.
	Views []SQLView `json:"views"`
	// MoreClasses and MoreProperties are set if a limit has left some classes or predicates without a view.
	MoreClasses    bool `json:"moreClasses"`
	MoreProperties bool `json:"moreProperties"`
}

// SQLView describes one of a store's SQL views.
type SQLView struct {
	Name string `json:"name"`
	// Kind is "triples", "class" or "property".
	Kind string `json:"kind"`
	// IRI is the class or the predicate.
	IRI     string          `json:"iri,omitempty"`
	Columns []SQLViewColumn `json:"columns"`
	// MoreColumns is set if a limit has left some properties of a class's members without a column.
	MoreColumns bool `json:"moreColumns,omitempty"`
}

// SQLViewColumn describes a column of a SQL view.
type SQLViewColumn struct {
	Name string `json:"name"`
	// Type is "integer", "decimal", "double", "boolean", "date", "timestamp" or "text".
	Type string `json:"type"`
	// Property is the predicate whose values a column of a class's view shows.
	Property string `json:"property,omitempty"`
}

// SQLViews lists the store's SQL views. For a view of an existing database it returns ErrNoTables.
func (s *Store) SQLViews(ctx context.Context) (SQLViews, error) {
	return engine.ReadTables(ctx, s.handle, func(state *datamap.Snapshot) (SQLViews, error) {
		public := func(c sqlview.Column) SQLViewColumn { return SQLViewColumn{c.Name, string(c.Type), c.Property} }
		list := SQLViews{Views: convert(sqlview.List(state.Schema()), func(v sqlview.Description) SQLView {
			return SQLView{v.Name, v.Kind, v.IRI, convert(v.Columns, public), v.MoreColumns}
		})}
		if views := state.Schema().Definitions.SQLViews; views != nil {
			list.Enabled, list.MoreClasses, list.MoreProperties = true, views.MoreClasses, views.MoreProperties
		}
		return list, nil
	})
}

// SetSQLViews gives the store a SQL view for each class and each predicate, which every later write keeps up to date,
// or drops those views. To make them it reads the whole store, and writers wait meanwhile. Views that the store already
// has keep their names and columns. It returns ErrInUse rather than drop a view that a user's own SQL view reads.
func (s *Store) SetSQLViews(ctx context.Context, on bool) error {
	writer, err := s.handle.Write(ctx)
	if err != nil {
		return engine.Cause(ctx, err)
	}
	defer func() { _ = writer.Rollback() }()
	if err := precondition.Check(ctx); err != nil {
		return err
	}
	writer.SetSQLViews(on)
	return engine.Cause(ctx, writer.Commit(ctx))
}
