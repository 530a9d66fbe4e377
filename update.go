package relrdf

import (
	"cmp"
	"context"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/querymap"
)

// UpdateOptions configures an update. The zero value is usable.
type UpdateOptions struct {
	// Name, Base and UnionDefaultGraph are as in QueryOptions. A triple that
	// is deleted from the union leaves every graph that holds it, and one that is
	// inserted goes to the store's own default graph.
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
	// DefaultGraphAlias, if set, is an IRI that means the default graph after the
	// keyword GRAPH, for clients that give that graph a name.
	DefaultGraphAlias string
	// Memory and Temp are as in QueryOptions.
	Memory, Temp int64
	// User is recorded in the log of updates. If empty, it is the account that runs
	// this process.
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
	settings, policy, err := s.settings(QueryOptions{
		Name: options.Name, Base: options.Base, UnionDefaultGraph: options.UnionDefaultGraph, Entailment: options.Entailment,
		Allow: options.Allow, Dataset: options.Dataset, Memory: options.Memory, Temp: options.Temp,
	})
	if err != nil {
		return UpdateSummary{}, err
	}
	ctx = quota.WithTemp(ctx, options.Temp)
	request, err := querymap.ParseUpdate(ctx, text, options.DefaultGraphAlias, settings)
	if err != nil {
		return UpdateSummary{}, err
	}
	counts, err := s.update(ctx, options.User, func(writer *datamap.Writer) error { return request.Apply(ctx, writer, s.plans, policy) })
	if err != nil {
		return UpdateSummary{}, contextCause(ctx, err)
	}
	return UpdateSummary{
		Inserted: counts.New, Deleted: counts.Deleted, Excluded: counts.Excluded,
		Omitted: request.Omitted, Warnings: orEmpty(request.Warnings),
	}, nil
}

// update makes a change and its entry in the log, in one transaction.
func (s *Store) update(ctx context.Context, user string, change func(*datamap.Writer) error) (datamap.Summary, error) {
	writer, err := s.write(ctx)
	if err != nil {
		return datamap.Summary{}, err
	}
	defer func() { _ = writer.Rollback() }()
	started := time.Now() // under the lock, so that the log is in order of time
	if err := change(writer); err != nil {
		return datamap.Summary{}, err
	}
	counts, err := writer.Flush(ctx)
	if err == nil {
		err = writer.RecordUpdate(ctx, cmp.Or(user, systemUser()), started)
	}
	if err == nil {
		err = writer.Commit(ctx)
	}
	return counts, err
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

// Updates lists up to limit of the store's latest updates, the newest first. A
// store remembers 1,000.
func (s *Store) Updates(ctx context.Context, limit int) ([]UpdateRecord, error) {
	if s.view != nil {
		return []UpdateRecord{}, s.checkUnrestricted()
	}
	snapshot, err := s.readTables(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { _ = snapshot.Close() }()
	records, err := snapshot.Updates(ctx, limit)
	if err != nil {
		return nil, contextCause(ctx, err)
	}
	updates := make([]UpdateRecord, len(records))
	for i, record := range records {
		updates[i] = UpdateRecord(record)
	}
	return updates, nil
}
