package mysql

import (
	"bytes"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	gomysql "github.com/go-sql-driver/mysql"

	"github.com/relrdf/relrdf/dialect"
)

const (
	// drainTime is how long the rest of an abandoned result may take to
	// arrive before its statement is killed.
	drainTime = 20 * time.Millisecond
	// killPause separates attempts: a KILL can overtake its statement.
	killPause = 250 * time.Millisecond
	// cancelGrace is how long a cancelled statement may take to stop
	// before its connection is dropped.
	cancelGrace = 5 * time.Second
)

// driverConn is what we use of the driver's connection.
type driverConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ExecerContext
	driver.QueryerContext
	driver.NamedValueChecker
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

// dialer makes connections with our settings.
type dialer struct {
	config *gomysql.Config
	// readOnly is set if even a statement outside a transaction must change nothing.
	readOnly bool
}

// connection stops a cancelled statement in the server. The driver would only
// hang up, and leave the statement running with its locks.
type connection struct {
	driverConn
	connector dialer
	socket    net.Conn
	id        string
	server    Dialect
	// kept has the prepared statements of glances.
	kept map[statementKey]driver.Stmt
}

func (dialer) Driver() driver.Driver { return &gomysql.MySQLDriver{} }

func (m dialer) Connect(ctx context.Context) (driver.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, m.config.Timeout)
	defer cancel()
	c, err := m.dial(ctx)
	if err != nil {
		return nil, err
	}
	if err := c.configure(ctx); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

func (m dialer) dial(ctx context.Context) (*connection, error) {
	c, config := &connection{connector: m}, m.config.Clone()
	config.DialFunc = func(ctx context.Context, network, address string) (_ net.Conn, err error) {
		c.socket, err = new(net.Dialer).DialContext(ctx, network, address)
		return c.socket, err
	}
	connector, err := gomysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	conn, err := connector.Connect(ctx)
	if err != nil {
		return nil, fmt.Errorf("connect to MySQL at %s: %w", config.Addr, err)
	}
	c.driverConn = conn.(driverConn)
	return c, nil
}

func (c *connection) configure(ctx context.Context) error {
	rows, err := c.driverConn.QueryContext(ctx,
		"SELECT CAST(CONNECTION_ID() AS CHAR), VERSION(), DATABASE() LIMIT 1", nil)
	if err != nil {
		return err
	}
	row := make([]driver.Value, 3)
	if err = rows.Next(row); err == nil {
		c.id = fmt.Sprintf("%s", row[0])
		c.server, err = identify(fmt.Sprintf("%s", row[1]), fmt.Sprintf("%s", row[2]))
	}
	if err := errors.Join(err, rows.Close()); err != nil {
		return err
	}
	settings := c.server.settings()
	if c.connector.readOnly {
		settings = append(settings, "SET SESSION TRANSACTION READ ONLY")
	}
	for _, statement := range settings {
		if _, err := c.driverConn.ExecContext(ctx, statement, nil); err != nil {
			return fmt.Errorf("set up the session: %w", err)
		}
	}
	return nil
}

// CheckNamedValue spells the first instant of the year 1, which the driver would
// send as the date 0000-00-00.
func (c *connection) CheckNamedValue(value *driver.NamedValue) error {
	if instant, ok := value.Value.(time.Time); ok && instant.IsZero() {
		value.Value = instant.UTC().Format(time.DateTime)
	}
	return c.driverConn.CheckNamedValue(value)
}

func (c *connection) ExecContext(
	ctx context.Context, statement string, args []driver.NamedValue,
) (driver.Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	defer c.killWhenDone(ctx)()
	// The server refuses to prepare several statements, so no text can bring in a second one.
	if len(args) == 0 && !strings.Contains(statement, ";") {
		result, err := c.driverConn.ExecContext(context.Background(), statement, nil)
		return result, dialect.Cause(ctx, Dialect{}, err)
	}
	prepared, err := c.Prepare(statement)
	if err != nil {
		return nil, dialect.Cause(ctx, Dialect{}, err)
	}
	defer func() { _ = prepared.Close() }()
	result, err := prepared.(driver.StmtExecContext).ExecContext(context.Background(), args)
	return result, dialect.Cause(ctx, Dialect{}, err)
}

// QueryContext prepares even a query without parameters, so that doubles come
// back as their bits. The servers keep no plans, so a statement is not reused.
func (c *connection) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	return c.query(ctx, func(r *result) (driver.Rows, error) {
		// SHOW WARNINGS cannot be prepared.
		plain := strings.HasPrefix(query, Unprepared) || strings.HasPrefix(query, "SHOW ")
		if plain && !strings.Contains(query, ";") {
			return c.driverConn.QueryContext(context.Background(), query, args)
		}
		prepared, err := c.Prepare(query)
		if err != nil {
			return nil, err
		}
		r.prepared = prepared
		return prepared.(driver.StmtQueryContext).QueryContext(context.Background(), args)
	})
}

// query watches over the statement that start sends, until its rows are closed.
func (c *connection) query(ctx context.Context, start func(*result) (driver.Rows, error)) (driver.Rows, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	running, abandon := context.WithCancel(ctx)
	r := &result{ctx: ctx, abandon: abandon, ended: c.killWhenDone(running)}
	var err error
	if r.Rows, err = start(r); err != nil {
		r.release()
		return nil, dialect.Cause(ctx, Dialect{}, err)
	}
	for i := range r.Columns() {
		if r.ColumnTypeDatabaseTypeName(i) == "DECIMAL" {
			r.decimals = append(r.decimals, i)
		}
	}
	return r, nil
}

// killWhenDone watches over one statement. The function that it returns must be
// called when that has ended, and leaves the connection fit for the next.
func (c *connection) killWhenDone(ctx context.Context) (ended func()) {
	if ctx.Done() == nil {
		return func() {}
	}
	stopped, killed := make(chan struct{}), make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(killed)
		if !c.kill(stopped) {
			_ = c.socket.Close()
		}
	})
	return func() {
		if stop() {
			return
		}
		close(stopped)
		<-killed
		// A KILL that came too late for its statement may strike the next.
		_, _ = c.driverConn.ExecContext(context.Background(), "DO SLEEP(0)", nil)
	}
}

// kill reports whether the statement has stopped, with no KILL still under way.
func (c *connection) kill(stopped <-chan struct{}) bool {
	ctx, cancel := context.WithTimeout(context.Background(), cancelGrace)
	defer cancel()
	var other *connection
	for pause := time.Millisecond; ; pause = killPause {
		select {
		case <-stopped:
			return true
		case <-ctx.Done():
			return false
		case <-time.After(pause):
		}
		if other == nil {
			if other, _ = c.connector.dial(ctx); other == nil {
				continue
			}
			defer func() { _ = other.Close() }()
		}
		if _, err := other.driverConn.ExecContext(ctx, "KILL QUERY "+c.id, nil); err != nil {
			return false
		}
	}
}

type result struct {
	driver.Rows
	ctx            context.Context
	prepared       driver.Stmt
	abandon, ended func()
	decimals       []int
	finished       bool
}

func (r *result) ColumnTypeDatabaseTypeName(i int) string {
	return r.Rows.(driver.RowsColumnTypeDatabaseTypeName).ColumnTypeDatabaseTypeName(i)
}

func (r *result) ColumnTypePrecisionScale(i int) (precision, scale int64, ok bool) {
	return r.Rows.(driver.RowsColumnTypePrecisionScale).ColumnTypePrecisionScale(i)
}

// Next gives decimals without the zeros that pad them to their column's scale.
func (r *result) Next(row []driver.Value) error {
	err := r.Rows.Next(row)
	r.finished = err != nil
	// Some functions answer a KILL with a value instead of an error.
	if cancelled := r.ctx.Err(); cancelled != nil {
		return cancelled
	}
	if err != nil {
		return err
	}
	for _, i := range r.decimals {
		if text, ok := row[i].([]byte); ok && slices.Contains(text, '.') {
			row[i] = bytes.TrimSuffix(bytes.TrimRight(text, "0"), []byte("."))
		}
	}
	return nil
}

// Close must read the result to its end, so it cuts a long one short.
func (r *result) Close() error {
	defer r.release()
	if r.finished {
		return r.Rows.Close()
	}
	defer time.AfterFunc(drainTime, r.abandon).Stop()
	err := r.Rows.Close()
	if _, answered := errors.AsType[*gomysql.MySQLError](err); answered {
		return nil // it concerns rows that no one wants
	}
	return err
}

func (r *result) release() {
	r.ended()
	r.abandon()
	if r.prepared != nil {
		_ = r.prepared.Close()
	}
}
