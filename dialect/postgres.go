package dialect

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"

	"github.com/relrdf/relrdf/internal/fault"
)

const (
	postgresConnectTimeout = 15 * time.Second
	// postgresCancelGrace is how long a cancelled statement may take to stop
	// before its connection is dropped.
	postgresCancelGrace = 5 * time.Second
)

func openPostgres(url string) (*DB, error) {
	config, err := pgx.ParseConfig(url)
	if err != nil || misplacesPassword(url, config) {
		// The driver's message quotes the URL, and a malformed one defeats its redaction.
		return nil, errors.New("the PostgreSQL URL is malformed, has an invalid option or names an unreadable file; " +
			"write it as postgres://user:password@host:port/database, with special characters percent-encoded")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = postgresConnectTimeout
	}
	sharding, asked, err := takeSharding(config.RuntimeParams)
	if err != nil {
		return nil, err
	}
	config.RuntimeParams["client_encoding"] = "UTF8"
	config.BuildContextWatcherHandler = func(conn *pgconn.PgConn) ctxwatch.Handler {
		return &pgconn.CancelRequestContextWatcherHandler{Conn: conn, DeadlineDelay: postgresCancelGrace}
	}
	pool, local, err := connectPostgres(config)
	if err != nil {
		return nil, err
	}
	var isCitus bool
	err = pool.QueryRow("SELECT EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')").Scan(&isCitus)
	if err == nil && asked && !isCitus {
		err = fmt.Errorf("the URL's options %s and %s are for Citus, and the database lacks that extension", dictionaryOption, copyRowsOption)
	}
	if err != nil {
		_ = pool.Close()
		return nil, err
	}
	if !isCitus {
		sharding = nil
	}
	return &DB{pool: pool, dialect: postgres{sharding, local, new(atomic.Bool)}}, nil
}

// misplacesPassword reports whether a password with special characters has run
// into the host or the database's name, which connection errors would show.
func misplacesPassword(url string, config *pgx.ConnConfig) bool {
	_, rest, _ := strings.Cut(url, "://")
	rest, _, _ = strings.Cut(rest, "?")
	_, path, _ := strings.Cut(rest, "/")
	return strings.Contains(path, "@") || strings.Contains(config.Host, "@")
}

type postgres struct {
	// sharding is set on Citus.
	sharding *Sharding
	// local has the statements that follow each BEGIN behind a pooler.
	local string
	// publishes is set if the latest writer found a publication.
	publishes *atomic.Bool
}

func (postgres) Name() string                  { return "postgres" }
func (postgres) Quote(name string) string      { return doubleQuote(name) }
func (postgres) Placeholder(n int) string      { return "$" + strconv.Itoa(n) }
func (postgres) ExactDecimals() bool           { return true }
func (postgres) StoresByKey() bool             { return false }
func (postgres) IndexesSubstrings() bool       { return true }
func (postgres) Collate(text string) string    { return text }
func (postgres) DDLCommits() bool              { return false }
func (postgres) Limits() Limits                { return Limits{} }
func (d postgres) Analyze(table string) string { return "ANALYZE " + d.Quote(table) }

// CreateTable lets a publication name the deleted rows of a table that has no key.
func (d postgres) CreateTable(t Table) string {
	if len(t.Key) > 0 {
		return createTable(d, t)
	}
	return createTable(d, t) + ";\n" + identifyByAllColumns(t.Name)
}

func (postgres) TypeName(t Type) string {
	return [...]string{
		Integer: "bigint", SmallInteger: "smallint", Decimal: "numeric", Double: "double precision",
		Boolean: "boolean", Timestamp: "timestamp", Date: "date", Text: `text COLLATE "C"`,
	}[t]
}

func (d postgres) CreateIndex(index Index) string {
	if index.Primary {
		return "ALTER TABLE " + d.Quote(index.Table) + " ADD CONSTRAINT " + d.Quote(index.Name) + " PRIMARY KEY " + indexParts(d, index)
	}
	return createIndex(d, index)
}

// ReplaceView keeps the view's grants, and the views that users have built on it.
func (d postgres) ReplaceView(name, query string) []string {
	return []string{"CREATE OR REPLACE VIEW " + d.Quote(name) + " AS\n" + query}
}

const postgresSnapshot = "REPEATABLE READ READ ONLY"

// begin returns the statements that start a transaction. More may be appended.
func (d postgres) begin(mode string) string { return "BEGIN ISOLATION LEVEL " + mode + "; " + d.local }

func (d postgres) beginRead(ctx context.Context, conn *sql.Conn) error {
	_, err := conn.ExecContext(ctx, d.begin(postgresSnapshot))
	return err
}

// beginWrite reads committed data, since a snapshot taken while waiting for the
// lock would miss the previous writer's work.
func (d postgres) beginWrite(ctx context.Context, conn *sql.Conn, store string) error {
	begin := d.begin("READ COMMITTED")
	if d.sharding != nil {
		begin += citusWriteMode + "; "
	}
	state, err := askPostgres(ctx, conn, begin+`SELECT CASE WHEN current_setting('transaction_read_only')::boolean
		THEN 'read-only' WHEN EXISTS (SELECT FROM pg_publication) THEN 'published' END`)
	if err != nil {
		return err
	} else if state == "read-only" {
		return fmt.Errorf("%w: it is a standby, or has default_transaction_read_only on", fault.ErrReadOnlyDatabase)
	}
	d.publishes.Store(state == "published")
	_, err = conn.ExecContext(ctx,
		"SELECT pg_advisory_xact_lock(hashtextextended(concat('relrdf/', current_schema(), '/', $1::text), 0))", store)
	return err
}

// namesQuery includes types, since each table brings one of its own name.
func (postgres) namesQuery() string {
	return `SELECT relname::text FROM pg_class
		WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND starts_with(lower(relname), $1)
		UNION SELECT typname::text FROM pg_type
		WHERE typnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) AND starts_with(lower(typname), $1)`
}
