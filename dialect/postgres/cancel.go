package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// cancelSettles is how long a connection rests after a request to cancel, which might else strike its next statement.
const cancelSettles = 100 * time.Millisecond

// canceller stops a statement in the server when its context ends. The driver's own handler hangs up on its request as
// soon as the statement has ended, which crashes PgBouncer 1.18. This one waits for the answer.
type canceller struct {
	conn *pgconn.PgConn
	done chan struct{}
}

func (c *canceller) HandleCancel(context.Context) {
	deadline := time.Now().Add(cancelGrace)
	_ = c.conn.Conn().SetDeadline(deadline) // A broken connection shows in the statement.
	c.done = make(chan struct{})
	go func() {
		defer close(c.done)
		ctx, stop := context.WithDeadline(context.Background(), deadline)
		defer stop()
		_ = c.conn.CancelRequest(ctx) // If it fails, the deadline ends the connection.
		time.Sleep(cancelSettles)
	}()
}

func (c *canceller) HandleUnwatchAfterCancel() {
	<-c.done
	_ = c.conn.Conn().SetDeadline(time.Time{})
}
