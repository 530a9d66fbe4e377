//go:build unix

package sqlite

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func commit(t *testing.T, db *dialect.DB, statement string) {
	t.Helper()
	tx, err := db.BeginWrite(t.Context(), "s")
	check(t, err)
	_, err = tx.Exec(t.Context(), statement)
	check(t, err)
	check(t, tx.Commit())
}

const growLog = "UPDATE t SET a = randomblob(100000)"

func openWithWALLimits(t *testing.T, limits walLimits) (db *dialect.DB, logSize func() int64) {
	path := filepath.Join(t.TempDir(), "log.db")
	db, err := Backend{}.Open(path, dialect.ReadWrite)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	db.Dialect().(Dialect).file.walLimits = limits
	commit(t, db, "CREATE TABLE t AS SELECT 1 AS a")
	return db, func() int64 {
		info, err := os.Stat(path + "-wal")
		check(t, err)
		return info.Size()
	}
}

func openSnapshot(t *testing.T, db *dialect.DB) *dialect.Tx {
	tx, err := db.BeginRead(t.Context())
	if err == nil {
		_, err = tx.Exec(t.Context(), "SELECT count(*) FROM t")
	}
	if err != nil {
		t.Error(err)
	}
	return tx
}

func TestOverlappingReadersDoNotGrowTheLog(t *testing.T) {
	const pauseAt = 1 << 20
	db, logSize := openWithWALLimits(t, walLimits{pauseAt, 1 << 30, time.Minute, time.Minute})
	stop, stopped := make(chan struct{}), make(chan struct{})
	reader := openSnapshot(t, db)
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stop:
				_ = reader.Rollback()
				return
			case <-time.After(40 * time.Millisecond):
				next := openSnapshot(t, db)
				_, reader = reader.Rollback(), next
			}
		}
	}()
	defer func() { close(stop); <-stopped }()
	for range 60 {
		if commit(t, db, growLog); logSize() > 2*pauseAt {
			t.Fatalf("the log has %d bytes", logSize())
		}
	}
}

func TestAReaderThatStaysOpenBarsWritesOnlyAtTheLimit(t *testing.T) {
	db, logSize := openWithWALLimits(t, walLimits{1 << 20, 4 << 20, time.Millisecond, 20 * time.Millisecond})
	reader := openSnapshot(t, db)
	commit(t, db, "CREATE TABLE large AS SELECT zeroblob(5000000)")
	var refusal error
	for writes := 0; refusal == nil && writes < 100; writes++ {
		var tx *dialect.Tx
		if tx, refusal = db.BeginWrite(t.Context(), "s"); refusal == nil {
			_, err := tx.Exec(t.Context(), growLog)
			check(t, errors.Join(err, tx.Commit()))
		} else if writes < 20 {
			t.Errorf("only %d writes followed a large one", writes)
		}
	}
	if !errors.Is(refusal, fault.ErrNoSpace) ||
		!strings.Contains(refusal.Error(), "log has reached the limit of 4 MiB") {
		t.Errorf("got %v", refusal)
	}
	check(t, reader.Rollback())
	if commit(t, db, growLog); logSize() > 1<<20 {
		t.Errorf("the log still has %d bytes", logSize())
	}
}

func TestWritingWhileAResultIsOpenNeedsNoPause(t *testing.T) {
	const pauseAt = 40 << 20
	db, logSize := openWithWALLimits(t, walLimits{pauseAt, 1 << 30, time.Millisecond, time.Millisecond})
	for range 50 {
		reader := openSnapshot(t, db)
		commit(t, db, "UPDATE t SET a = randomblob(1000000)")
		if check(t, reader.Rollback()); logSize() >= pauseAt {
			t.Fatalf("the log has %d bytes", logSize())
		}
	}
}
