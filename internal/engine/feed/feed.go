// Package feed writes a store's change log as RDF Patch, and applies patches to a store. A store that applies the
// patches of another is its follower, and that other store is its leader.
//
// Each commit of the leader is one transaction, after headers that say where it stands in the log. The follower keeps
// the id of the last one that it has applied, in the same commit. So it can skip what it has had, and refuse what does
// not go on from there. docs/changes.md describes the headers.
package feed

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/duration"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/precondition"
)

// ErrPosition refuses to go on from a position that would leave a gap.
var ErrPosition = errors.New("the position does not fit")

func positionf(format string, args ...any) error {
	return fault.Mark(fmt.Errorf(format, args...), ErrPosition)
}

// These are the keys of the headers.
const (
	idHeader, previousHeader     = "id", "prev"
	positionHeader, timeHeader   = "position", "time"
	resetHeader                  = "reset"
	createdHeader, droppedHeader = "graph-created", "graph-dropped"
)

// Keep sets how long a store keeps its changes. Zero ends the log.
func Keep(ctx context.Context, h *engine.Handle, keep time.Duration) error {
	if keep < 0 {
		return fault.Invalidf("the time for which changes are kept cannot be negative")
	}
	writer, err := h.Write(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = writer.Rollback() }()
	if err := precondition.Check(ctx); err != nil {
		return err
	}
	if err = writer.Changes().Keep(ctx, keep); err == nil {
		err = writer.Commit(ctx)
	}
	return engine.Cause(ctx, err)
}

// Status has the fields of relrdf.ChangeLog.
type Status struct {
	Keep           time.Duration
	Oldest, Latest int64
	ID, Follows    string
}

// StatusOf describes a store's own log, and its place in its leader's.
func StatusOf(ctx context.Context, h *engine.Handle) (Status, error) {
	return engine.ReadTables(ctx, h, func(snapshot *datamap.Snapshot) (Status, error) {
		log := snapshot.Schema().Changes
		status := Status{Keep: log.Keep, Oldest: log.Oldest, Latest: log.Latest, Follows: snapshot.Schema().Follows}
		if log.Kept() {
			status.ID = namerOf(log.ID, nil).id(log.Latest, time.UnixMicro(log.LatestTime)).String()
		}
		return status, nil
	})
}

// ParseKeep reads how long changes are to be kept. "off" and "0" give 0.
func ParseKeep(text string) (time.Duration, error) {
	if text == "0" || text == "0s" {
		return 0, nil
	}
	keep, err := duration.Parse(text, "off")
	return keep, fault.Invalid(err)
}
