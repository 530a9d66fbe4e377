package dialect

import (
	"context"
	"database/sql"

	"github.com/jackc/pgx/v5/stdlib"
)

// postgresMoment gives no row on a standby, whose snapshots do not list the transactions in progress.
const postgresMoment = `SELECT concat(pg_current_snapshot(), ' ', pg_postmaster_start_time()) WHERE NOT pg_is_in_recovery()`

// BeginReadWithMoment is BeginRead, and learns the transaction's moment in the same round trip.
func (db *DB) BeginReadWithMoment(ctx context.Context) (*Tx, error) {
	if _, tells := db.dialect.(postgres); !tells {
		return db.BeginRead(ctx)
	}
	tx := &Tx{}
	return db.begin(ctx, tx, func(conn *sql.Conn) error {
		return conn.Raw(func(driverConn any) error {
			results, err := driverConn.(*stdlib.Conn).Conn().PgConn().Exec(ctx, postgresBeginRead+"; "+postgresMoment).ReadAll()
			if err == nil && len(results[1].Rows) > 0 {
				tx.moment = string(results[1].Rows[0][0])
			}
			return err
		})
	})
}

// Moment is the same for two transactions only if nothing was committed between
// their snapshots. It is empty if that is not known.
func (tx *Tx) Moment() string { return tx.moment }
