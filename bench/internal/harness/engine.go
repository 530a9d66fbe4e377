// Package harness measures RDF stores side by side, and checks that they agree.
package harness

import (
	"context"
	"time"
)

// Engine is an RDF store under measurement.
type Engine interface {
	Name() string
	// Load reads an N-Triples or N-Quads file into the empty store.
	Load(ctx context.Context, path string) (LoadResult, error)
	// Asker returns a function that queries the loaded store, or nil if the store cannot be reached in that way.
	Asker(way Way) (Asker, error)
	Close() error
}

// Way is how a query reaches a store. Times are compared only within one way.
type Way string

// A store is either a library in the process that times it, or a server.
const (
	InProcess Way = "in process"
	OverHTTP  Way = "over HTTP"
)

// Asker parses and runs a query, and writes its results as SPARQL JSON. It keeps
// its own time, so that a pipe to another process is not counted.
type Asker func(ctx context.Context, query string) (results []byte, elapsed time.Duration, err error)

// PlanChecker is an engine that can check how it would run a query, such as in one SQL statement.
type PlanChecker interface {
	CheckPlan(ctx context.Context, query string) error
}

// Writable is an engine that takes updates over HTTP, once it is loaded and has given its Asker for that way.
type Writable interface {
	Engine
	// Updater returns a function that sends updates of the default graph, over a connection of its own.
	Updater() Asker
	// Durability gives the settings that decide whether an acknowledged update survives a power cut.
	Durability(ctx context.Context) (string, error)
}

// Rounder is an engine that keeps fewer decimal places of a quotient than the others do.
type Rounder interface {
	DecimalPlaces() int
}

// LoadResult says how long a load took, and what the store then holds.
type LoadResult struct {
	Duration       time.Duration
	Triples, Bytes int64
}
