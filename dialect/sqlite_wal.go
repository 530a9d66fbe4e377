package dialect

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/size"
)

// walLimits bound SQLite's write-ahead log, which starts again only at a moment
// when no reader uses it. Readers that overlap never leave one, unless writers pause.
type walLimits struct {
	// pauseAt is the size from which writers pause. They give up once they have added refuseAt to that.
	pauseAt, refuseAt int64
	// firstPause doubles, up to longestPause, each time that the readers outlast it.
	firstPause, longestPause time.Duration
}

var defaultWALLimits = walLimits{
	pauseAt: 64 << 20, refuseAt: 4 << 30, firstPause: 2 * time.Second, longestPause: time.Minute,
}

// sqliteFile is a SQLite database that we write to.
type sqliteFile struct {
	// path has no symbolic links, since the log lies beside the file itself.
	path string
	// claim makes the file private, once it is known to be ours.
	claim func()

	walLimits
	// turn is held by the writer that looks at the log, and guards held.
	turn chan struct{}
	held heldLog
}

// heldLog is what writers have seen of a log that readers keep from starting again.
type heldLog struct {
	// pause, unless 0, is the last one that a reader outlasted, and at is the page that this reader holds.
	pause time.Duration
	at    int64
	// pages is the log's length when last seen, and added the bytes that count against refuseAt.
	pages, added int64
}

func newSQLiteFile(path string) *sqliteFile {
	return &sqliteFile{
		path: path, claim: sync.OnceFunc(func() { makePrivate(path, "-wal", "-shm") }),
		walLimits: defaultWALLimits, turn: make(chan struct{}, 1),
	}
}

// trimLog empties a log that has grown large, and waits for its readers to end. Readers never wait for it.
// A reader that has outlasted one pause gets no other, since it may be the writer's own caller.
func (f *sqliteFile) trimLog(ctx context.Context, conn *sql.Conn) error {
	select {
	case f.turn <- struct{}{}:
		defer func() { <-f.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if info, err := os.Stat(f.path + "-wal"); err != nil || info.Size() < f.pauseAt {
		f.held = heldLog{}
		return nil //nolint:nilerr // there is no log
	}
	var pageSize int64
	if err := conn.QueryRowContext(ctx, "PRAGMA page_size").Scan(&pageSize); err != nil {
		return err
	}
	held := &f.held
	pause := min(max(2*held.pause, f.firstPause), f.longestPause)
	for began := time.Now(); ; {
		// Both counts are -1 while another connection does the same.
		var busy, pages, copied int64
		if err := conn.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &pages, &copied); err != nil {
			return err
		}
		if pages >= 0 {
			// One large load must not bar the writes that follow it.
			held.pages, held.added = pages, held.added+min(max(pages-held.pages, 0)*pageSize, f.pauseAt)
		}
		waited := time.Since(began)
		switch full := held.added >= f.refuseAt; {
		case busy == 0 || pages >= 0 && pages*pageSize < f.pauseAt:
			*held = heldLog{}
			return nil
		case full && waited >= f.longestPause:
			return fault.Mark(fmt.Errorf("SQLite's write-ahead log has reached the limit of %s, since a query or an "+
				"export is still open; writes can go on once it ends", size.Format(f.refuseAt)), fault.ErrNoSpace)
		case full:
		case held.pause > 0 && copied == held.at:
			return nil
		case waited >= pause:
			held.pause, held.at = pause, copied
			return nil
		}
		if err := sleep(ctx, sqliteRetryPause); err != nil {
			return err
		}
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
