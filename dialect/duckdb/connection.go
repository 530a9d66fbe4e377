package duckdb

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
	"time"

	bindings "github.com/duckdb/duckdb-go-bindings"

	"github.com/relrdf/relrdf/internal/quota"
)

// interruptEvery repeats an interrupt, which DuckDB forgets when a statement starts.
const interruptEvery = 20 * time.Millisecond

// connection runs one statement at a time. Its transactions are begun by SQL.
type connection struct {
	handle bindings.Connection
	plans  plans
	shares *shares
	// endWrite, if set, gives up the share of a writer, whose changes take memory until its transaction ends.
	endWrite func()
}

// followWrite comes before an append, and after each statement.
func (c *connection) followWrite() {
	if c.plans.wrote && c.endWrite == nil {
		c.endWrite = c.shares.add(&share{temp: quota.Temp})
	} else if !c.plans.wrote && c.endWrite != nil {
		c.endWrite()
		c.endWrite = nil
	}
}

func (*connection) Prepare(string) (driver.Stmt, error) { return nil, errors.ErrUnsupported }
func (*connection) Begin() (driver.Tx, error)           { return nil, errors.ErrUnsupported }

func (c *connection) Close() error {
	c.plans.forget()
	c.plans.wrote = false
	c.followWrite()
	bindings.Disconnect(&c.handle)
	return nil
}

func (c *connection) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	r, err := c.run(ctx, query, args, bindings.ExecutePrepared)
	if err != nil {
		return nil, err
	}
	return driver.RowsAffected(bindings.RowsChanged(&r.result)), r.Close()
}

func (c *connection) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	r, err := c.run(ctx, query, args, bindings.ExecutePreparedStreaming)
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (c *connection) run(
	ctx context.Context, query string, args []driver.NamedValue,
	execute func(bindings.PreparedStatement, *bindings.Result) bindings.State,
) (*rows, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r := &rows{ctx: ctx, unwatch: c.watch(ctx), share: shareOf(ctx)}
	r.leave = c.shares.addStatement(r.share)
	defer c.followWrite()
	var err error
	if r.statement, r.kept, err = c.plans.prepare(c.handle, query); err == nil {
		err = bind(r.statement, args)
	}
	if err == nil {
		err = c.plans.around(r.statement, query, func() error {
			if execute(r.statement, &r.result) == bindings.StateError {
				return newError(bindings.ResultError(&r.result))
			}
			return nil
		})
	}
	if err != nil {
		return nil, errors.Join(r.cause(err), r.Close())
	}
	return r, nil
}

// watch interrupts the connection once ctx has ended, and until unwatch has returned.
func (c *connection) watch(ctx context.Context) (unwatch func()) {
	done, ended := make(chan struct{}), make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(ended)
		for {
			bindings.Interrupt(c.handle)
			select {
			case <-done:
				return
			case <-time.After(interruptEvery):
			}
		}
	})
	return func() {
		if !stop() {
			close(done)
			<-ended
		}
	}
}

// newError gives the failure of one of our functions in its own words, and one of
// DuckDB's without the program's paths and addresses.
func newError(message string) error {
	message, _, _ = strings.Cut(message, "\n\nStack Trace:")
	return errors.New(strings.TrimPrefix(message, "Invalid Input Error: database/sql/driver: API error: "))
}

func bind(statement bindings.PreparedStatement, args []driver.NamedValue) error {
	for _, arg := range args {
		state, number := bindings.StateError, bindings.IdxT(arg.Ordinal)
		switch value := arg.Value.(type) {
		case nil:
			state = bindings.BindNull(statement, number)
		case int64:
			state = bindings.BindInt64(statement, number, value)
		case float64:
			state = bindings.BindDouble(statement, number, value)
		case string:
			state = bindings.BindVarchar(statement, number, value)
		}
		if state == bindings.StateError {
			return fmt.Errorf("DuckDB takes no %T as parameter %d", arg.Value, number)
		}
	}
	return nil
}
