package dialect

import (
	"context"
	"database/sql"
	"errors"

	"github.com/relrdf/relrdf/internal/fault"
)

// idleConnections keeps enough connections, with their prepared statements, for
// the queries of a busy server.
const idleConnections = 16

// DB is a pool of connections to one database. It is safe for concurrent use, once its fields are set.
type DB struct {
	pool    *sql.DB
	dialect Dialect
	// OnClose, if set, is called instead of closing the pool.
	OnClose func() error
	// Usable, if set, is called before each transaction, and may refuse it.
	Usable func() error
	// OnWrite, if set, is called with each write transaction once that has its lock. It returns the transaction to
	// work in, or ends it and returns an error.
	OnWrite func(ctx context.Context, tx *Tx, store string) (*Tx, error)
}

// NewDB returns the DB of a pool that a backend has opened.
func NewDB(pool *sql.DB, d Dialect) *DB {
	pool.SetMaxIdleConns(idleConnections)
	return &DB{pool: pool, dialect: d}
}

// SQL returns the pool itself.
func (db *DB) SQL() *sql.DB { return db.pool }

// Dialect returns the database's dialect.
func (db *DB) Dialect() Dialect { return db.dialect }

// Close closes the connections.
func (db *DB) Close() error {
	if db.OnClose != nil {
		return db.OnClose()
	}
	return db.pool.Close()
}

// withConnection hands a connection to work, which must be safe to repeat. One that
// turns out to be dead may have outlived its server, as have all that wait in the
// pool. So those are closed, and work gets a new one.
func (db *DB) withConnection(ctx context.Context, work func(*sql.Conn) error) error {
	if db.Usable != nil {
		if err := db.Usable(); err != nil {
			return err
		}
	}
	for again := true; ; again = false {
		conn, err := db.pool.Conn(ctx)
		if err != nil {
			return Cause(ctx, db.dialect, err)
		}
		if err = Cause(ctx, db.dialect, work(conn)); !again || !errors.Is(err, fault.ErrUnavailable) {
			return err
		}
		db.pool.SetMaxIdleConns(0)
		db.pool.SetMaxIdleConns(idleConnections)
	}
}

func (db *DB) begin(ctx context.Context, blank Tx, start func(*Tx) error) (*Tx, error) {
	tx := new(Tx)
	err := db.withConnection(ctx, func(conn *sql.Conn) error {
		*tx = blank
		tx.pool, tx.conn, tx.dialect = db.pool, conn, db.dialect
		err := start(tx)
		if err != nil {
			_ = tx.Rollback()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return tx, nil
}

// BeginRead starts a transaction that reads one snapshot.
func (db *DB) BeginRead(ctx context.Context) (*Tx, error) {
	return db.begin(ctx, Tx{}, func(tx *Tx) error { return db.dialect.BeginRead(ctx, tx.conn) })
}

// BeginReadOf is BeginRead for the tables of a store. Where a snapshot is not enough, the reader shares a lock too.
func (db *DB) BeginReadOf(ctx context.Context, store string) (*Tx, error) {
	if d, ok := db.dialect.(ReaderLocker); ok {
		return db.begin(ctx, Tx{}, func(tx *Tx) error { return d.BeginReadOf(ctx, tx.conn, store) })
	}
	return db.BeginRead(ctx)
}

// BeginReadWithMoment is BeginRead, and learns the transaction's [Tx.Moment] in the same round trip.
func (db *DB) BeginReadWithMoment(ctx context.Context) (*Tx, error) {
	d, ok := db.dialect.(MomentReader)
	if !ok {
		return db.BeginRead(ctx)
	}
	return db.begin(ctx, Tx{}, func(tx *Tx) (err error) {
		tx.moment, err = d.BeginReadWithMoment(ctx, tx.conn)
		return err
	})
}

// BeginWrite starts a transaction that holds a store's lock. It waits for the lock as long as ctx allows.
func (db *DB) BeginWrite(ctx context.Context, store string) (*Tx, error) {
	tx, err := db.begin(ctx, Tx{store: store, writing: true}, func(tx *Tx) error {
		return db.dialect.BeginWrite(ctx, tx)
	})
	if err != nil || db.OnWrite == nil {
		return tx, err
	}
	return db.OnWrite(ctx, tx, store)
}

// QueryInteger runs a query outside any transaction, in one round trip. It returns the value of the query's only row,
// or 0 if there is none.
func (db *DB) QueryInteger(ctx context.Context, query string) (n int64, err error) {
	err = db.withConnection(ctx, func(conn *sql.Conn) (err error) {
		defer func() { _ = conn.Close() }()
		if d, ok := db.dialect.(IntegerQuerier); ok {
			n, err = d.QueryInteger(ctx, conn, query)
		} else {
			err = conn.QueryRowContext(ctx, query).Scan(&n)
		}
		if errors.Is(err, sql.ErrNoRows) {
			return nil
		}
		return err
	})
	return n, err
}

// SharedLockFile returns the real path of the database's file, if all its writers share one lock. For other databases
// it returns "".
func (db *DB) SharedLockFile(ctx context.Context) (string, error) {
	if d, ok := db.dialect.(SharedFile); ok {
		return d.SharedLockFile(ctx, db.pool)
	}
	return "", nil
}

// Flush copies what has been committed from the log into the SharedLockFile, if there is one. Unless wait is set, it
// skips the part that other connections are holding up.
func (db *DB) Flush(ctx context.Context, wait bool) error {
	if d, ok := db.dialect.(SharedFile); ok {
		return d.Flush(ctx, db.pool, wait)
	}
	return nil
}
