package dialect

import (
	"context"
	"database/sql"
)

// postgresMoment gives no row on a standby, whose snapshots do not list the transactions in progress.
const postgresMoment = `SELECT concat(pg_current_snapshot(), ' ', pg_postmaster_start_time()) WHERE NOT pg_is_in_recovery()`

// BeginReadWithMoment is BeginRead, and learns the transaction's moment in the same round trip.
func (db *DB) BeginReadWithMoment(ctx context.Context) (*Tx, error) {
	d, tells := db.dialect.(postgres)
	if !tells {
		return db.BeginRead(ctx)
	}
	tx := &Tx{}
	return db.begin(ctx, tx, func(conn *sql.Conn) (err error) {
		tx.moment, err = askPostgres(ctx, conn, d.begin(postgresSnapshot)+postgresMoment)
		return err
	})
}

// Moment is the same for two transactions only if nothing was committed between
// their snapshots. It is empty if that is not known.
func (tx *Tx) Moment() string { return tx.moment }
