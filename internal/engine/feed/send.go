package feed

import (
	"context"
	"errors"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// NoPosition is the position of a follower that has nothing yet.
const NoPosition = "none"

const (
	// One snapshot gives at most so many commits, and no further one once they have so many bytes of text.
	commitsPerSnapshot, bytesPerSnapshot = 1000, 8 << 20
	// A follower asks again after a pause, which grows from the shortest to the longest while nothing happens.
	shortestPause, longestPause = 5 * time.Millisecond, 200 * time.Millisecond
	// heartbeat is the longest silence, so that proxies keep a stream open and a reader who has left is noticed.
	heartbeat = 15 * time.Second
)

// Send writes the commits after a position as RDF Patch, and returns the id of the position that it has reached. The
// position is a number, an id, NoPosition, or empty for the oldest that is kept. If follow is set, it goes on until
// there is an error, and flushes w whenever it waits.
func Send(ctx context.Context, h *engine.Handle, w io.Writer, since string, follow bool) (string, error) {
	s := &sender{handle: h, out: printer{to: w}, stride: commitsPerSnapshot}
	if err := s.startAt(since); err != nil {
		return "", err
	}
	err := s.catchUp(ctx)
	if err == nil && follow {
		err = s.follow(ctx, w)
	} else if err == nil {
		err = s.out.advance(s.at)
	}
	if err != nil {
		return "", engine.Cause(ctx, err)
	}
	return s.at.String(), nil
}

// sender reads one store's log.
type sender struct {
	handle *engine.Handle
	out    printer
	// at is the position that has been read. Before the first snapshot, it may lack all but its number, or be one of
	// the two below.
	at id
	// stride is how many commits to ask for at once. It shrinks where they are large, since the database sends all.
	stride int64
}

const fromOldest, fromNothing = -1, -2

func (s *sender) startAt(since string) error {
	var ok bool
	if s.at, ok = parseID(strings.Trim(since, "<>")); ok {
		return nil
	} else if since == "" {
		s.at.position = fromOldest
	} else if since == NoPosition {
		s.at.position = fromNothing
	} else if number, err := strconv.ParseUint(since, 10, 63); err == nil {
		s.at.position = int64(number)
	} else {
		return fault.Invalidf("%.60q is not a position; give a number, the id of a patch, or %q", since, NoPosition)
	}
	return nil
}

func (s *sender) follow(ctx context.Context, w io.Writer) error {
	flusher, _ := w.(interface{ Flush() error })
	var spoke time.Time
	for pause, flushed := shortestPause, int64(-1); ; pause = min(2*pause, longestPause) {
		if s.out.bytes == flushed && time.Since(spoke) >= heartbeat {
			s.out.buffer = append(s.out.buffer, '\n')
			if err := s.out.advance(s.at); err != nil {
				return err
			}
		}
		if s.out.bytes != flushed {
			pause, flushed, spoke = shortestPause, s.out.bytes, time.Now()
			if flusher != nil {
				if err := flusher.Flush(); err != nil {
					return err
				}
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		if err := s.catchUp(ctx); err != nil {
			return err
		}
	}
}

// catchUp writes at least all that was committed when it was called.
func (s *sender) catchUp(ctx context.Context) error {
	goal, err := s.sendSome(ctx)
	for err == nil && s.at.position < goal {
		_, err = s.sendSome(ctx)
	}
	return err
}

// sendSome writes from one snapshot, and returns its latest position. The text is held back until the snapshot is
// closed, so that a slow reader holds no connection and delays no one. Only a full state is too large for that, and is
// streamed unless its snapshot keeps writers waiting, of which the reader may be one.
func (s *sender) sendSome(ctx context.Context) (int64, error) {
	snapshot, err := s.handle.ReadGranted(ctx)
	if err != nil {
		return 0, err
	}
	defer func() { _ = snapshot.Close() }()
	log := snapshot.Schema().Changes
	names, read := namerOf(log.ID, snapshot.Grant()), s.readCommits
	if err := s.verify(ctx, snapshot, names); err != nil {
		return 0, err
	} else if s.at.position < log.Restart {
		if read = s.readState; !snapshot.Tx().BlocksWriters(ctx, false) {
			return log.Latest, read(ctx, snapshot, names)
		}
	}
	var held heldText
	defer held.Close()
	to := s.out.to
	s.out.to = &held
	err = read(ctx, snapshot, names)
	if s.out.to, _ = to, snapshot.Close(); err != nil {
		return 0, err
	}
	return log.Latest, held.Each(func(row []rdf.Term) error {
		_, err := io.WriteString(to, row[0].Value)
		return err
	})
}

// heldText keeps any amount of text.
type heldText struct{ spool.Spool }

func (h *heldText) Write(p []byte) (int, error) { return len(p), h.Add([]rdf.Term{{Value: string(p)}}) }

func (s *sender) readState(ctx context.Context, snapshot *datamap.Snapshot, names namer) error {
	log := snapshot.Schema().Changes
	s.at = names.id(log.Latest, time.UnixMicro(log.LatestTime))
	return s.out.state(ctx, snapshot, s.at)
}

func (s *sender) readCommits(ctx context.Context, snapshot *datamap.Snapshot, names namer) error {
	log, from, full := snapshot.Schema().Changes, s.at.position, s.out.bytes+bytesPerSnapshot
	if s.out.previous.isZero() {
		s.out.previous, s.out.first = s.at, log.FromEmpty && from == 0
	}
	err := snapshot.Changes(ctx, from, min(log.Latest, from+s.stride), func(c datamap.Change) error {
		if c.Kind != datamap.Committed {
			return s.out.change(c)
		} else if s.out.bytes >= full {
			return engine.ErrStopped
		}
		s.at = names.id(c.Position, c.Time)
		s.out.next(s.at, c.Time)
		return nil
	})
	if s.stride = min(2*s.stride, commitsPerSnapshot); errors.Is(err, engine.ErrStopped) {
		s.stride = s.at.position - from
	} else if err != nil {
		return err
	}
	return s.out.finish()
}

// verify checks that the log goes on from the sender's position, and completes that position's id.
func (s *sender) verify(ctx context.Context, snapshot *datamap.Snapshot, names namer) error {
	const advice = "; start again from the full state, with the position " + NoPosition
	log, store := snapshot.Schema().Changes, s.handle.Name()
	switch {
	case !log.Kept():
		return fault.Invalidf("store %q keeps no change log; start one with 'relrdf store set --keep-changes 7d'",
			store)
	case s.at.position == fromNothing:
		return nil
	case s.at.position == fromOldest:
		s.at.position = log.Oldest
	case !s.at.isZero() && s.at.log != names.log:
		return positionf("the position %s is not from the change log of store %q: it belongs to another store, "+
			"to an earlier log, or to a reader of other graphs"+advice, s.at, store)
	case s.at.position > log.Latest:
		return positionf("position %d lies in the future: the change log of store %q has reached %d",
			s.at.position, store, log.Latest)
	case s.at.position < log.Oldest:
		return positionf("position %d has expired: store %q keeps the changes after position %d"+advice,
			s.at.position, store, log.Oldest)
	}
	committed, err := snapshot.CommitTime(ctx, s.at.position)
	if err != nil {
		return err
	}
	found := names.id(s.at.position, committed)
	if !s.at.isZero() && s.at != found {
		return positionf("position %d of store %q is not the commit that it was, so its database may have been "+
			"restored from an older copy"+advice, s.at.position, store)
	}
	s.at = found
	return nil
}
