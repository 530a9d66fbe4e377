package datamap

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema/physical"
)

// trimmedAtOnce bounds the commits that an ordinary write takes out of the change log.
const trimmedAtOnce = 1000

// Changes returns the part of the writer that keeps the change log.
func (w *Writer) Changes() *ChangeWriter { return w.pipeline.changes }

// Keep sets how long commits stay in the log. It begins a log in a store that has none, and 0 ends the log. It must be
// the writer's last change. If it fails, the writer must be rolled back.
func (l *ChangeWriter) Keep(ctx context.Context, keep time.Duration) error {
	log := &l.draft.Changes
	switch {
	case keep == 0 && log.Kept():
		// The table stays for older readers, until the next compaction.
		l.queue.execute("DELETE FROM " + l.table())
		l.draft.Retired, *log = append(slices.Clip(l.draft.Retired), log.Table), physical.ChangeLog{}
		return nil
	case keep == 0:
		return nil
	case log.Kept():
		log.Keep = keep
		return l.Trim(ctx)
	}
	names, err := l.queue.takenNames(ctx)
	if err != nil {
		return err
	}
	*log = physical.ChangeLog{
		ID: rand.Text(), Keep: keep, LatestTime: time.Now().UnixMicro(),
		FromEmpty: l.draft.Quads == 0 && l.draft.NamedGraphs == 0 && len(l.batch.quads) == 0,
	}
	l.draft.AddChangesTable(names)
	l.queue.createTable(log.Definition(), nil)
	l.queue.insertRows(log.Definition(), []loaders.Row{l.opening()})
	return nil
}

// Trim takes all expired commits out of the log, if there is one.
func (l *ChangeWriter) Trim(ctx context.Context) error {
	if !l.draft.Changes.Kept() {
		return nil
	}
	return l.trim(ctx, time.Now(), l.draft.Changes.Latest)
}

// trim takes at most so many expired commits out of the log. The last of them keeps its first row, by which a reader
// who stands there is recognised.
func (l *ChangeWriter) trim(ctx context.Context, now time.Time, most int64) error {
	log := &l.draft.Changes
	if err := l.queue.finish(ctx); err != nil {
		return err
	}
	last, err := rowcode.Integer(ctx, l.queue.tx, fmt.Sprintf(
		"SELECT max(id) FROM %s WHERE id > %d AND id <= %d AND step = 0 AND microseconds < %d",
		l.table(), log.Oldest, log.Oldest+most, now.Add(-log.Keep).UnixMicro()))
	if err != nil {
		return err
	}
	if log.NextTrim = now.Add(min(log.Keep/10, time.Minute)).UnixMicro(); last == log.Oldest+most {
		log.NextTrim = 0 // There may be more.
	}
	if last > log.Oldest {
		l.queue.execute(fmt.Sprintf("DELETE FROM %s WHERE id <= %d AND (id < %[2]d OR step > 0)", l.table(), last))
		log.Oldest = last
	}
	return nil
}

// copyChanges gives the copy the change log of the original, so that its followers go on. It must come after the quads.
func (c *copier) copyChanges(ctx context.Context, original *Snapshot) error {
	log := original.physical.Changes
	if !log.Kept() {
		return nil
	}
	names, err := c.to.queue.takenNames(ctx)
	if err != nil {
		return err
	}
	c.to.draft.Changes = log
	c.to.draft.AddChangesTable(names)
	c.to.queue.createTable(c.to.draft.Changes.Definition(), nil)
	sum, err := c.copyLog(ctx, changeSection, c.to.draft.Changes.Definition())
	if err != nil {
		return err
	}
	return c.verify(ctx, changeSection, sum)
}
