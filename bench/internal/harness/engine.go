// Package harness measures RDF stores side by side, and checks that they agree.
package harness

import (
	"context"
	"time"

	"github.com/relrdf/relrdf/rdf"
)

// Engine is an RDF store under measurement. It keeps its own time, so that the
// way to another process is not counted.
type Engine interface {
	Name() string
	// Load reads an N-Triples file into the empty store.
	Load(ctx context.Context, path string) (LoadResult, error)
	Answer(ctx context.Context, query string) ([]Solution, error)
	// Time parses and runs a query, and reads all its results.
	Time(ctx context.Context, query string) (time.Duration, error)
	Close() error
}

// PlanChecker is an engine that promises something of how it runs a query.
type PlanChecker interface {
	CheckPlan(ctx context.Context, query string) error
}

// LoadResult says how long a load took, and what the store then holds.
type LoadResult struct {
	Duration       time.Duration
	Triples, Bytes int64
}

// Solution holds the variables that are bound.
type Solution map[string]rdf.Term
