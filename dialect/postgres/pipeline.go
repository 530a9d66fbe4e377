package postgres

import (
	"context"
	"database/sql"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/relrdf/relrdf/dialect"
)

var _ dialect.Pipeliner = Dialect{}

func (d Dialect) BeginWriteAsking(ctx context.Context, tx *dialect.Tx, query string) ([]string, error) {
	return d.beginWrite(ctx, tx, "", query)
}

// SendAll takes one more round trip if the connection has yet to prepare some of the statements.
func (Dialect) SendAll(ctx context.Context, conn *sql.Conn, statements []dialect.Statement) error {
	var batch pgx.Batch
	for _, s := range statements {
		batch.Queue(s.Text, s.Args...)
	}
	return conn.Raw(func(c any) error { return c.(*stdlib.Conn).Conn().SendBatch(ctx, &batch).Close() })
}
