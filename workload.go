package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/workload"
)

// Workload is what a store has been asked. Queries that differ only in their
// constants count as one, with the text of one of them.
type Workload struct {
	Recording bool `json:"recording"`
	// Queries has the most frequent first.
	Queries []WorkloadQuery `json:"queries"`
}

// WorkloadQuery is a query that a layout should serve.
type WorkloadQuery struct {
	// Name stands for the query in reasons, trials and errors. If empty, it is numbered.
	Name string `json:"name,omitempty"`
	Text string `json:"text"`
	// Runs weighs the query against the others. 0 counts as 1.
	Runs int64 `json:"runs,omitempty"`
	// The rest is as in QueryOptions.
	Base              string `json:"base,omitempty"`
	UnionDefaultGraph bool   `json:"unionDefaultGraph,omitempty"`
	Entailment        string `json:"entailment,omitempty"`
}

// Workload returns the queries that the store has been asked through any handle.
// Other processes add theirs within 30 seconds, and when they close the database.
func (s *Store) Workload(ctx context.Context) (Workload, error) {
	log, err := s.handle.Workloads()
	if err != nil {
		return Workload{}, err
	}
	entries, recording, err := log.Read(ctx, s.Name())
	if err != nil {
		return Workload{}, engine.Cause(ctx, err)
	}
	return Workload{recording, convert(entries, func(e workload.Entry) WorkloadQuery {
		return WorkloadQuery{
			Name: e.Name(), Text: e.Text, Runs: e.Runs,
			Base: e.Base, UnionDefaultGraph: e.UnionDefaultGraph, Entailment: e.Entailment,
		}
	})}, nil
}

// ClearWorkload forgets the recorded queries.
func (s *Store) ClearWorkload(ctx context.Context) error {
	log, err := s.handle.Workloads()
	if err != nil {
		return err
	}
	return engine.Cause(ctx, log.Clear(ctx, s.Name()))
}

// RecordWorkload turns recording on or off, for all processes. A new store has it on. What has been saved stays.
func (s *Store) RecordWorkload(ctx context.Context, on bool) error {
	log, err := s.handle.Workloads()
	if err != nil {
		return err
	}
	return engine.Cause(ctx, log.SetRecording(ctx, s.Name(), on))
}
