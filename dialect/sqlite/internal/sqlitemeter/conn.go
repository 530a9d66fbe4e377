package sqlitemeter

import (
	"context"
	"database/sql/driver"
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/mattn/go-sqlite3"

	"github.com/relrdf/relrdf/internal/quota"
)

const (
	// CacheKiB is the size of the page cache, unless a query has made it smaller.
	CacheKiB = 64 << 10
	// A sort fills three buffers of the cache's size before it spills, so a query's cache is a part of its memory.
	cacheShare, leastCacheKiB = 32, 2 << 10
	// slack is for what SQLite needs to run any statement.
	slack = 16 << 20
	// longText is the size from which a result of one of our functions is counted.
	longText = 64 << 10
)

// Driver opens metered connections. The DSN must have at least one parameter.
type Driver struct {
	// Configure prepares each new connection.
	Configure func(*Conn) error
}

// Conn is a connection with a meter.
type Conn struct {
	*sqlite3.SQLiteConn
	meter   *meter
	release func()
	// running is the query that SQLite is at work on, if it has a limit on memory.
	running  *rows
	cacheKiB int64
	writing  bool
}

// Open implements driver.Driver.
func (d Driver) Open(name string) (driver.Conn, error) {
	m, err := takeMeter()
	if err != nil {
		return nil, err
	}
	c := &Conn{meter: m, release: sync.OnceFunc(m.release)}
	inner := sqlite3.SQLiteDriver{ConnectHook: func(conn *sqlite3.SQLiteConn) error {
		c.SQLiteConn = conn
		m.attach(conn)
		if err := d.Configure(c); err != nil {
			return err
		}
		return c.resizeCache(CacheKiB)
	}}
	if _, err := inner.Open(name + "&vfs=" + m.vfs); err != nil {
		c.release()
		return nil, err
	}
	return c, nil
}

// Close implements driver.Conn.
func (c *Conn) Close() error {
	defer c.release()
	return c.SQLiteConn.Close()
}

// SetWriting says whether the transaction that begins is a writer's, which keeps its whole cache between queries.
func (c *Conn) SetWriting(writing bool) error {
	if c.writing = writing; writing {
		return c.resizeCache(CacheKiB)
	}
	return nil
}

func (c *Conn) resizeCache(kib int64) (err error) {
	if kib != c.cacheKiB {
		c.cacheKiB = kib
		_, err = c.Exec(fmt.Sprintf("PRAGMA cache_size = -%d", kib), nil)
	}
	return err
}

// cause prefers the limit on temporary files to SQLite's word for it, which is a full disk.
func (c *Conn) cause(err error) error {
	if c.meter.refusal.Load() == nil {
		return err
	}
	return *c.meter.refusal.Swap(nil)
}

// ExecContext implements driver.ExecerContext.
func (c *Conn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	result, err := c.SQLiteConn.ExecContext(ctx, query, args)
	if err != nil {
		return nil, c.cause(err)
	}
	return result, nil
}

// QueryContext keeps a query within the accounts of ctx, if that has one for memory.
func (c *Conn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	memory := quota.MemoryOf(ctx)
	if memory == nil {
		result, err := c.SQLiteConn.QueryContext(ctx, query, args)
		if err != nil {
			return nil, c.cause(err)
		}
		return result, nil
	}
	if err := c.resizeCache(min(max(memory.Limit()/cacheShare>>10, leastCacheKiB), CacheKiB)); err != nil {
		return nil, err
	}
	c.meter.temp.Store(quota.TempOf(ctx))
	c.meter.refusal.Store(nil)
	r := &rows{conn: c, query: query, memory: memory, before: c.meter.used()}
	err := r.step(func() (err error) {
		r.Rows, err = c.SQLiteConn.QueryContext(ctx, query, args)
		return err
	})
	if err != nil {
		_ = r.Close()
		return nil, err
	}
	return r, nil
}

// Memory returns the account of the query that has called one of our functions, or nil.
func (c *Conn) Memory() *quota.Account {
	if c.running == nil {
		return nil
	}
	return c.running.memory
}

// Keep counts a result of a function, which the driver allocates where the meter does not see it. SQLite
// keeps the latest from each place in the statement that has the call, which is spelled as given.
func (c *Conn) Keep(call string, bytes int) error {
	r := c.running
	if r == nil || bytes < longText {
		return nil
	}
	r.results, r.longest = r.results+int64(bytes), max(r.longest, int64(bytes))
	if r.places == 0 {
		r.places = int64(max(1, strings.Count(r.query, call)))
	}
	kept := min(r.results, r.places*r.longest) + (quota.Copies-1)*r.longest
	if err := r.memory.Take(kept - r.kept); err != nil {
		return err
	}
	r.kept = kept
	return nil
}

// rows is a query with a limit on memory.
type rows struct {
	driver.Rows
	conn   *Conn
	query  string
	memory *quota.Account
	// before is what SQLite held when the query began.
	before int64
	// These are for Keep, which has taken kept bytes.
	results, longest, places, kept int64
}

func (r *rows) room() int64 { return min(r.memory.Limit(), math.MaxInt64/2) - r.memory.Used() }

func (r *rows) step(work func() error) (err error) {
	c := r.conn
	c.running = r
	tripped := c.meter.within(r.before+slack+r.room(), func() { err = work() })
	if c.running = nil; tripped {
		return r.memory.Exceeded()
	}
	return c.cause(err)
}

func (r *rows) Next(row []driver.Value) error {
	if err := r.step(func() error { return r.Rows.Next(row) }); err != nil {
		return err
	}
	var bytes int64
	for _, value := range row {
		if text, ok := value.(string); ok {
			bytes += int64(len(text))
		}
	}
	if quota.Copies*bytes > r.memory.Limit() {
		return r.memory.Exceeded()
	}
	return nil
}

func (r *rows) Close() (err error) {
	if r.Rows != nil {
		err = r.Rows.Close()
	}
	r.memory.Give(r.kept)
	r.kept = 0
	r.conn.meter.temp.Store(quota.Temp)
	if err != nil {
		return err
	}
	return r.conn.SetWriting(r.conn.writing)
}
