package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap"
)

// UpdateOptions configures an update. The zero value is usable.
type UpdateOptions struct {
	// Name, Base and UnionDefaultGraph are as in QueryOptions. The union is only
	// read: templates still write to the store's own default graph.
	Name, Base        string
	UnionDefaultGraph bool
	// Allow lists the HTTP URLs that SERVICE and LOAD may reach, each with what
	// lies below it, and the folders that LOAD may read. By default there are none.
	Allow []string

	// plain turns the optimisations off.
	plain bool
}

// UpdateSummary counts the quads that an update changed.
type UpdateSummary struct {
	Inserted, Deleted int64
	// Excluded counts the quads that the store's schema does not keep.
	Excluded int64
	// Warnings are as those of a Result.
	Warnings []string
}

// Update carries out a SPARQL Update request, all or nothing.
func (s *Store) Update(ctx context.Context, text string, options UpdateOptions) (UpdateSummary, error) {
	policy, err := remote.NewPolicy(options.Allow)
	if err != nil {
		return UpdateSummary{}, err
	}
	request, err := querymap.ParseUpdate(text, s.settings(QueryOptions(options)))
	if err != nil {
		return UpdateSummary{}, err
	}
	summary, err := s.apply(ctx, request, policy)
	return summary, contextCause(ctx, err)
}

func (s *Store) apply(ctx context.Context, request *querymap.Update, policy remote.Policy) (UpdateSummary, error) {
	writer, err := s.data.Write(ctx)
	if err != nil {
		return UpdateSummary{}, storeError(s.Name(), err)
	}
	defer func() { _ = writer.Rollback() }()
	if err := request.Apply(ctx, writer, policy); err != nil {
		return UpdateSummary{}, err
	}
	counts, err := writer.Flush(ctx)
	if err == nil {
		err = writer.Commit(ctx)
	}
	if err != nil {
		return UpdateSummary{}, err
	}
	return UpdateSummary{Inserted: counts.New, Deleted: counts.Deleted, Excluded: counts.Excluded, Warnings: request.Warnings}, nil
}
