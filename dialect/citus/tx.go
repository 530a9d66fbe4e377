package citus

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/postgres"
)

// Citus has no snapshot across workers. So a store's readers share a lock, which a writer takes only to commit or to
// drop tables. Each statement then reads what is committed.

const (
	readersLock = "(hashtextextended(concat('relrdf-readers/', current_schema(), '/', $1::text), 0))"
	// commitPatience is how long the workers may take to finish a commit.
	commitPatience = 5 * time.Second
	// maxReaderDelay is how long a writer that waits for old readers holds up new ones.
	maxReaderDelay = 8 * time.Second
)

// BeginReadOf is not READ ONLY, since a path needs a temporary table.
func (d Dialect) BeginReadOf(ctx context.Context, conn *sql.Conn, store string) error {
	if _, err := conn.ExecContext(ctx, d.Begin("READ COMMITTED")); err != nil {
		return err
	}
	_, err := conn.ExecContext(ctx, "SELECT pg_advisory_xact_lock_shared"+readersLock, store)
	return err
}

// BeginWrite has the writer use one connection to each node. Citus refuses some statements once a transaction has
// written through several connections, or through none.
func (d Dialect) BeginWrite(ctx context.Context, tx *dialect.Tx) error {
	return d.BeginWriteWith(ctx, tx,
		"SET LOCAL citus.multi_shard_modify_mode = 'sequential'; SET LOCAL citus.enable_local_execution = off; ")
}

// lockOutReaders returns no error, since a failure shows in each later statement.
func lockOutReaders(ctx context.Context, tx *dialect.Tx) {
	store, _ := tx.Store()
	_, _ = tx.Exec(ctx, "SELECT pg_advisory_xact_lock"+readersLock, store)
}

func (Dialect) ExcludeReaders(ctx context.Context, tx *dialect.Tx, table string) (bool, error) {
	return postgres.LockBriefly(ctx, tx, table, func() { lockOutReaders(ctx, tx) })
}

func (d Dialect) PrepareCommit(ctx context.Context, tx *dialect.Tx) error {
	return d.OutlastReaders(ctx, tx)
}

// OutlastReaders steps back now and then, since new readers queue behind it
// and one stalled reader would stop them all.
func (Dialect) OutlastReaders(ctx context.Context, tx *dialect.Tx) error {
	for patience := time.Second; ; patience = min(2*patience, maxReaderDelay) {
		timedOut, err := tx.Attempt(ctx, postgres.LockTimedOut, func() error {
			_, _ = tx.Exec(ctx, fmt.Sprint("SET LOCAL lock_timeout = ", patience.Milliseconds()))
			lockOutReaders(ctx, tx)
			_, err := tx.Exec(ctx, "SET LOCAL lock_timeout = DEFAULT")
			return err
		})
		if !timedOut {
			return err
		}
	}
}

// unfinished gives a row for each worker that cannot be asked, or that has
// not applied a transaction which the coordinator has committed.
const unfinished = `SELECT concat(nodename, ':', nodeport), success, result
	FROM run_command_on_workers('SELECT coalesce(string_agg(gid, '' ''), '''')
		FROM pg_prepared_xacts WHERE database = current_database()')
	WHERE NOT success OR string_to_array(result, ' ') && ARRAY(SELECT gid FROM pg_dist_transaction)`

// AwaitWorkers returns once every worker of Citus has applied what is committed. One
// that was lost during a commit applies it only when the coordinator next recovers.
func (Dialect) AwaitWorkers(ctx context.Context, tx *dialect.Tx) error {
	for start := time.Now(); ; {
		var unreachable, behind error
		err := tx.Each(ctx, unfinished, nil, func(rows *sql.Rows) error {
			var worker, answer string
			var reached bool
			err := rows.Scan(&worker, &reached, &answer)
			if reached {
				behind = fmt.Errorf("the worker %s has not finished a commit; "+
					"Citus does that within a minute of its return", worker)
			} else {
				unreachable = fmt.Errorf("the worker %s cannot be reached: %s", worker, answer)
			}
			return err
		})
		if err != nil || unreachable != nil || behind == nil || time.Since(start) > commitPatience {
			return errors.Join(err, unreachable, behind)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(commitPatience / 100):
		}
	}
}
