package sqlite

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/size"
)

// walLimits bound SQLite's write-ahead log, which starts again only at a moment
// when no reader uses it. Readers that overlap never leave one, unless writers pause.
type walLimits struct {
	// pauseAt is the size from which writers pause. They give up once they have added refuseAt to that.
	pauseAt, refuseAt int64
	// firstPause is the wait for one reader. It grows, up to longestPause, each time that a reader outlasts it.
	firstPause, longestPause time.Duration
}

var defaultWALLimits = walLimits{
	pauseAt: 64 << 20, refuseAt: 4 << 30, firstPause: 2 * time.Second, longestPause: time.Minute,
}

// writtenFile is a SQLite database that we write to.
type writtenFile struct {
	// path has no symbolic links, since the log lies beside the file itself.
	path string
	pool *sql.DB
	// claim makes the file private, once it is known to be ours.
	claim func()

	walLimits
	// turn is held by the writer that looks at the log, and guards held.
	turn chan struct{}
	held heldLog
	// long is set while writers find the log at half of pauseAt or more.
	long atomic.Bool
}

// heldLog is what writers have seen of a log that readers keep from starting again.
type heldLog struct {
	// pause, unless 0, is the last one that a reader outlasted, and at is the page that this reader holds.
	pause time.Duration
	at    int64
	// pages is the log's length when last seen, and added the bytes that count against refuseAt.
	pages, added int64
}

func newWrittenFile(path string, pool *sql.DB) *writtenFile {
	return &writtenFile{
		path: path, pool: pool, claim: sync.OnceFunc(func() { dialect.MakePrivate(path, "-wal", "-shm") }),
		walLimits: defaultWALLimits, turn: make(chan struct{}, 1),
	}
}

// trimLog empties a log that has grown large, and waits for its readers to end. Readers never wait for it.
// A reader that has outlasted one pause gets no other, since it may be the writer's own caller.
func (f *writtenFile) trimLog(ctx context.Context, conn *sql.Conn) error {
	select {
	case f.turn <- struct{}{}:
		defer func() { <-f.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	var bytes int64
	if info, err := os.Stat(f.path + "-wal"); err == nil {
		bytes = info.Size()
	}
	// A process that has just started cannot know how long the log has been held.
	unseen := !f.long.Swap(bytes >= f.pauseAt/2)
	if bytes < f.pauseAt {
		f.held = heldLog{}
		return nil
	}
	return f.awaitReaders(ctx, conn, unseen && f.lastCopy() > 5*f.firstPause)
}

// lastCopy returns the time since pages of the log were last copied to the database.
func (f *writtenFile) lastCopy() time.Duration {
	info, err := os.Stat(f.path)
	if err != nil {
		return 0
	}
	return time.Since(info.ModTime())
}

func (f *writtenFile) awaitReaders(ctx context.Context, conn *sql.Conn, longHeld bool) error {
	var pageSize int64
	if err := conn.QueryRowContext(ctx, "PRAGMA page_size").Scan(&pageSize); err != nil {
		return err
	}
	held := &f.held
	pause := min(max(4*held.pause, f.firstPause), f.longestPause)
	for began, moved, at := time.Now(), time.Now(), int64(-1); ; {
		// Both counts are -1 while another connection does the same.
		var busy, pages, copied int64
		err := conn.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &pages, &copied)
		if err != nil {
			return err
		}
		if pages >= 0 {
			// One large load must not bar the writes that follow it.
			held.pages, held.added = pages, held.added+min(max(pages-held.pages, 0)*pageSize, f.pauseAt)
		}
		if copied > at {
			moved, at = time.Now(), copied
		}
		late := time.Since(began) >= f.longestPause
		switch full := held.added >= f.refuseAt; {
		case busy == 0 || pages >= 0 && pages*pageSize < f.pauseAt:
			*held = heldLog{}
			return nil
		case full && late:
			return fault.Mark(fmt.Errorf("SQLite's write-ahead log has reached the limit of %s, since a query or an "+
				"export is still open; writes can go on once it ends", size.Format(f.refuseAt)), fault.ErrNoSpace)
		case full:
		case held.pause > 0 && at == held.at:
			return nil
		case late || longHeld || time.Since(moved) >= pause:
			held.pause, held.at = pause, at
			return nil
		}
		if err := sleep(ctx, retryPause); err != nil {
			return err
		}
	}
}

// catchUp lets the log start again for a program that writes only while it has a result open, and that would
// pause for itself in vain. A snapshot that begins once all pages have been copied does not use the log.
func (f *writtenFile) catchUp(ctx context.Context, conn *sql.Conn) {
	if f.long.Load() && f.pool.Stats().InUse == 1 {
		_, _ = conn.ExecContext(context.WithoutCancel(ctx), "PRAGMA wal_checkpoint(PASSIVE)") // a reader can do without
	}
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
		return nil
	}
}

func (Dialect) SharedLockFile(ctx context.Context, pool *sql.DB) (path string, err error) {
	err = pool.QueryRowContext(ctx, "SELECT file FROM pragma_database_list WHERE name = 'main'").Scan(&path)
	return path, err
}

func (Dialect) Flush(ctx context.Context, pool *sql.DB, wait bool) error {
	mode := "PASSIVE"
	if wait {
		mode = "FULL"
	}
	_, err := pool.ExecContext(ctx, "PRAGMA wal_checkpoint("+mode+")")
	return err
}
