package relrdf

import (
	"context"
	"errors"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/query"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
)

// UpdateOptions configures an update. The zero value is usable.
type UpdateOptions struct {
	// Name, Base and UnionDefaultGraph are as in QueryOptions. A triple that is deleted from the union leaves every
	// graph that holds it, and one that is inserted goes to the store's own default graph.
	Name, Base        string
	UnionDefaultGraph bool
	// Entailment is as in QueryOptions, for WHERE clauses.
	Entailment string
	// Allow lists the HTTP URLs that SERVICE and LOAD may reach, each with what
	// lies below it, and the folders that LOAD may read. By default there are none.
	Allow []string
	// Dataset, if set, stands for USING and USING NAMED clauses in each operation.
	// The request must then have neither these nor WITH.
	Dataset *Dataset
	// Bindings is as in QueryOptions, for the templates and WHERE clauses of all operations.
	Bindings map[string]rdf.Term
	// DefaultGraphAlias, if set, is an IRI that means the default graph after the
	// keyword GRAPH, for clients that give that graph a name.
	DefaultGraphAlias string
	// Memory and Temp are as in QueryOptions.
	Memory, Temp int64
	// User is recorded in the log of updates. If empty, it is the account that runs this process.
	User string
}

// UpdateSummary counts the quads that an update changed.
type UpdateSummary struct {
	Inserted int64 `json:"inserted"`
	Deleted  int64 `json:"deleted"`
	// Excluded counts the quads that the store's schema does not keep.
	Excluded int64 `json:"excluded"`
	// Omitted counts the triples that a template left out because an expression was
	// an error, or because a value could not stand in its place.
	Omitted int64 `json:"omitted"`
	// Warnings are as those of a Result, and also say why triples were omitted.
	Warnings []string `json:"warnings"`
}

// Update carries out a SPARQL Update request, all or nothing.
func (s *Store) Update(ctx context.Context, text string, options UpdateOptions) (UpdateSummary, error) {
	request, err := options.request(text)
	if err != nil {
		return UpdateSummary{}, err
	}
	return updateSummary(query.Update(ctx, s.handle, request, options.DefaultGraphAlias, options.User))
}

func (o UpdateOptions) request(text string) (query.Request, error) {
	return QueryOptions{
		Name: o.Name, Base: o.Base, Allow: o.Allow, Memory: o.Memory, Temp: o.Temp, Bindings: o.Bindings,
		UnionDefaultGraph: o.UnionDefaultGraph, Entailment: o.Entailment, Dataset: o.Dataset,
	}.request(text)
}

func updateSummary(counts datamap.Summary, update *querymap.Update, err error) (UpdateSummary, error) {
	if err != nil {
		return UpdateSummary{}, err
	}
	return UpdateSummary{
		Inserted: counts.New, Deleted: counts.Deleted, Excluded: counts.Excluded,
		Omitted: update.Omitted, Warnings: orEmpty(update.Warnings),
	}, nil
}

// UpdateRecord is an entry of a store's log of updates.
type UpdateRecord struct {
	// ID counts a store's updates from 1.
	ID   int64  `json:"id"`
	User string `json:"user"`
	// Started and Duration leave out the wait for other writers, and the commit.
	Started  time.Time     `json:"started,omitzero"`
	Duration time.Duration `json:"nanoseconds"`
	Inserted int64         `json:"inserted"`
	Deleted  int64         `json:"deleted"`
}

// Updates lists up to limit of the store's latest updates, the newest first. A store remembers 1,000.
func (s *Store) Updates(ctx context.Context, limit int) ([]UpdateRecord, error) {
	records, err := engine.ReadTables(ctx, s.handle, func(state *datamap.Snapshot) ([]datamap.UpdateRecord, error) {
		return state.Updates(ctx, limit)
	})
	if err != nil && !errors.Is(err, engine.ErrNoTables) { // A view has had no updates.
		return nil, err
	}
	return convert(records, func(r datamap.UpdateRecord) UpdateRecord { return UpdateRecord(r) }), nil
}
