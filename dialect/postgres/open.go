package postgres

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/relrdf/relrdf/dialect"
)

const (
	connectTimeout = 15 * time.Second
	// cancelGrace is how long a cancelled statement may take to stop
	// before its connection is dropped.
	cancelGrace = 5 * time.Second
)

// Open implements dialect.Backend.
func (Backend) Open(url string, _ dialect.Mode) (*dialect.DB, error) {
	config, err := ParseURL(url)
	if err != nil {
		return nil, err
	}
	pool, d, err := Connect(config)
	if err != nil {
		return nil, err
	}
	return dialect.NewDB(pool, d), nil
}

// ParseURL reads a postgres:// URL. Options that the driver does not know are left in RuntimeParams.
func ParseURL(url string) (*pgx.ConnConfig, error) {
	config, err := pgx.ParseConfig(url)
	if err != nil || misplacesPassword(url, config) {
		// The driver's message quotes the URL, and a malformed one defeats its redaction.
		return nil, errors.New("the PostgreSQL URL is malformed, has an invalid option or names an unreadable file; " +
			"write it as postgres://user:password@host:port/database, with special characters percent-encoded")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	config.RuntimeParams["client_encoding"] = "UTF8"
	config.BuildContextWatcherHandler = func(conn *pgconn.PgConn) ctxwatch.Handler { return &canceller{conn: conn} }
	return config, nil
}

// misplacesPassword reports whether a password with special characters has run
// into the host or the database's name, which connection errors would show.
func misplacesPassword(url string, config *pgx.ConnConfig) bool {
	_, rest, _ := strings.Cut(url, "://")
	rest, _, _ = strings.Cut(rest, "?")
	_, path, _ := strings.Cut(rest, "/")
	return strings.Contains(path, "@") || strings.Contains(config.Host, "@")
}

// Connect opens a pool, and finds out whether it leads to the server itself or to a pooler.
func Connect(config *pgx.ConnConfig) (pool *sql.DB, d Dialect, err error) {
	d.publishes = new(atomic.Bool)
	if pool, err = ping(config, configureSession); !errors.Is(err, errPooled) && !refusesOption(err) {
		return pool, d, err
	}
	// A pooler may also accept the URL's settings, and ignore them.
	config, d.localList = config.Copy(), setStatements("SET LOCAL", localSettings(config.RuntimeParams))
	d.local = strings.Join(d.localList, "")
	if refusesOption(err) {
		maps.DeleteFunc(config.RuntimeParams, func(name, _ string) bool { return !isTracked(name) })
	}
	config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	pool, err = ping(config, func(ctx context.Context, conn *pgx.Conn) error { return conn.Ping(ctx) })
	return pool, d, err
}

func ping(config *pgx.ConnConfig, configure func(context.Context, *pgx.Conn) error) (*sql.DB, error) {
	setUp := stdlib.OptionAfterConnect(func(ctx context.Context, conn *pgx.Conn) error {
		// A pooler lets a client in, and keeps its first statement waiting while the server is down.
		ctx, cancel := context.WithTimeout(ctx, config.ConnectTimeout)
		defer cancel()
		err := dialect.Cause(ctx, Dialect{}, configure(ctx, conn))
		if encoding := conn.PgConn().ParameterStatus("server_encoding"); err == nil && encoding != "UTF8" {
			err = fmt.Errorf("the database has the encoding %s; create one with ENCODING 'UTF8'", encoding)
		}
		if err != nil {
			_ = conn.Close(ctx) // the driver would leave it open
		}
		return err
	})
	pool := stdlib.OpenDB(*config, setUp, stdlib.OptionShouldPing(shouldPing))
	if err := pool.Ping(); err != nil {
		_ = pool.Close()
		return nil, err
	}
	return pool, nil
}
