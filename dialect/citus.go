package dialect

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	dictionaryOption = "dictionary"
	copyRowsOption   = "object_copy_rows"
	defaultCopyRows  = 100_000
	// commitPatience is how long the workers may take to finish a commit.
	commitPatience = 5 * time.Second
	// maxReaderDelay is how long a writer that waits for old readers holds up new ones.
	maxReaderDelay = 8 * time.Second

	featureNotSupported, lockNotAvailable = "0A000", "55P03"
)

// Sharding is how a store is spread over the workers of Citus.
type Sharding struct {
	// ReplicatedDictionary is set if every node has the whole dictionary.
	ReplicatedDictionary bool `json:"replicatedDictionary,omitempty"`
	// CopyRows is the size from which a table of links gets a copy that lies by
	// object, or 0 if none does.
	CopyRows int64 `json:"copyRows,omitempty"`
}

// ShardingOf returns what a new store gets, or nil if the database is not Citus.
func ShardingOf(d Dialect) *Sharding {
	server, _ := d.(postgres)
	return server.sharding
}

// takeSharding removes our options from those of a URL, and reports whether it had any.
func takeSharding(options map[string]string) (sharding *Sharding, asked bool, err error) {
	sharding = &Sharding{CopyRows: defaultCopyRows}
	if value, ok := options[dictionaryOption]; ok {
		if asked, sharding.ReplicatedDictionary = true, value == "replicated"; value != "replicated" && value != "sharded" {
			return nil, false, fmt.Errorf("the URL's option %s is sharded or replicated", dictionaryOption)
		}
	}
	if value, ok := options[copyRowsOption]; ok {
		asked = true
		if sharding.CopyRows, err = strconv.ParseInt(value, 10, 64); err != nil || sharding.CopyRows < 0 {
			return nil, false, fmt.Errorf("the URL's option %s is a number of rows, or 0 for no copies", copyRowsOption)
		}
	}
	delete(options, dictionaryOption)
	delete(options, copyRowsOption)
	return sharding, asked, nil
}

// Distribute returns the statement that spreads a new table by a column, or with none
// gives it to every node. Its shards lie with those of another table, if that is named.
func Distribute(table, column, with string) string {
	literal := func(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
	if column == "" {
		return "SELECT create_reference_table(" + literal(doubleQuote(table)) + ")"
	}
	group := "none"
	if with != "" {
		group = doubleQuote(with)
	}
	return fmt.Sprintf("SELECT create_distributed_table(%s, %s, colocate_with => %s)", literal(doubleQuote(table)), literal(column), literal(group))
}

// Citus has no snapshot across workers. So a store's readers share a lock, which a
// writer takes only to commit or to drop tables. Each statement then reads what is committed.

const citusReadersLock = "(hashtextextended(concat('relrdf-readers/', current_schema(), '/', $1::text), 0))"

// beginCitusRead is not READ ONLY, since a path needs a temporary table.
func (d postgres) beginCitusRead(ctx context.Context, conn *sql.Conn, store string) error {
	if _, err := conn.ExecContext(ctx, d.begin("READ COMMITTED")); err != nil {
		return err
	}
	_, err := conn.ExecContext(ctx, "SELECT pg_advisory_xact_lock_shared"+citusReadersLock, store)
	return err
}

// citusWriteMode has a writer use one connection to each node. Citus refuses some
// statements once a transaction has written through several, or through none.
const citusWriteMode = "SET LOCAL citus.multi_shard_modify_mode = 'sequential'; SET LOCAL citus.enable_local_execution = off"

func (tx *Tx) lockOutCitusReaders(ctx context.Context) error {
	_, err := tx.Exec(ctx, "SELECT pg_advisory_xact_lock"+citusReadersLock, tx.store)
	return err
}

// outlastCitusReaders steps back now and then, since new readers queue behind it
// and one stalled reader would stop them all.
func (tx *Tx) outlastCitusReaders(ctx context.Context) error {
	for patience := time.Second; ; patience = min(2*patience, maxReaderDelay) {
		timedOut, err := tx.attempt(ctx, lockTimedOut, func() error {
			_, _ = tx.Exec(ctx, fmt.Sprint("SET LOCAL lock_timeout = ", patience.Milliseconds())) // a failure shows in each later statement
			_ = tx.lockOutCitusReaders(ctx)
			_, err := tx.Exec(ctx, "SET LOCAL lock_timeout = DEFAULT")
			return err
		})
		if !timedOut {
			return err
		}
	}
}

// attempt undoes work that fails in the expected way, so that the transaction can go on.
func (tx *Tx) attempt(ctx context.Context, expected func(error) bool, work func() error) (undone bool, err error) {
	if _, err = tx.Exec(ctx, "SAVEPOINT attempt"); err != nil {
		return false, err
	}
	end := "RELEASE attempt"
	if err = work(); expected(err) {
		tx.failure, undone, end = nil, true, "ROLLBACK TO attempt; "+end
	} else if err != nil {
		return false, err
	}
	_, err = tx.Exec(ctx, end)
	return undone && err == nil, err
}

// TryOnCitus runs statements. If Citus cannot plan one, it undoes them and says so.
func (tx *Tx) TryOnCitus(ctx context.Context, work func() error) (refused bool, err error) {
	return tx.attempt(ctx, func(err error) bool { return hasCode(err, featureNotSupported) }, work)
}

// PrepareCommit waits until no reader could see a part of the commit.
func (tx *Tx) PrepareCommit(ctx context.Context) error {
	if ShardingOf(tx.dialect) == nil {
		return nil
	}
	return tx.outlastCitusReaders(ctx)
}

// citusUnfinished gives a row for each worker that cannot be asked, or that has
// not applied a transaction which the coordinator has committed.
const citusUnfinished = `SELECT concat(nodename, ':', nodeport), success, result
	FROM run_command_on_workers('SELECT coalesce(string_agg(gid, '' ''), '''') FROM pg_prepared_xacts WHERE database = current_database()')
	WHERE NOT success OR string_to_array(result, ' ') && ARRAY(SELECT gid FROM pg_dist_transaction)`

// AwaitWorkers returns once every worker of Citus has applied what is committed. One
// that was lost during a commit applies it only when the coordinator next recovers.
func (tx *Tx) AwaitWorkers(ctx context.Context) error {
	for start := time.Now(); ; {
		var unreachable, behind error
		err := tx.Each(ctx, citusUnfinished, nil, func(rows *sql.Rows) error {
			var worker, answer string
			var reached bool
			err := rows.Scan(&worker, &reached, &answer)
			if reached {
				behind = fmt.Errorf("the worker %s has not finished a commit; Citus does that within a minute of its return", worker)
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

func lockTimedOut(err error) bool { return hasCode(err, lockNotAvailable) }

func hasCode(err error, code string) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && refusal.Code == code
}
