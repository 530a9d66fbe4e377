package dialect

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// SQLServerCollation compares UTF-16 code units. Like every collation of SQL
// Server it ignores trailing spaces.
const SQLServerCollation = "Latin1_General_100_BIN2"

type sqlserver struct {
	// snapshots is set if the database allows SNAPSHOT isolation.
	snapshots bool
	// schema holds the tables. It has its database's name too, since the locks of
	// Babelfish span databases.
	schema string
}

func (sqlserver) Name() string             { return "sqlserver" }
func (sqlserver) Quote(name string) string { return "[" + strings.ReplaceAll(name, "]", "]]") + "]" }
func (sqlserver) Placeholder(n int) string { return "@p" + strconv.Itoa(n) }
func (sqlserver) ExactDecimals() bool      { return true }
func (sqlserver) StoresByKey() bool        { return false }
func (sqlserver) IndexesSubstrings() bool  { return false }
func (sqlserver) DDLCommits() bool         { return false }

// Collate has nothing to do: computed text yields to the collation of a column.
func (sqlserver) Collate(text string) string { return text }

// Analyze leaves the statistics to the server, which refreshes them as it plans.
func (sqlserver) Analyze(string) string { return "" }

func (sqlserver) Limits() Limits {
	return Limits{Indexes: 1000, RowBytes: 7800, NoTextIndexes: true, ASCIINames: true}
}

func (sqlserver) TypeName(t Type) string {
	return [...]string{
		Integer: "bigint", SmallInteger: "smallint", Decimal: "decimal(38,18)", Double: "float",
		Boolean: "bit", Timestamp: "datetime2(6)", Date: "date", Text: "nvarchar(max)",
	}[t]
}

// CreateTable spells out NULL, since the default is a setting.
func (d sqlserver) CreateTable(t Table) string {
	var lines []string
	for _, c := range t.Columns {
		line := d.Quote(c.Name) + " " + d.TypeName(c.Type)
		if c.Width > 0 {
			line = fmt.Sprintf("%s nvarchar(%d)", d.Quote(c.Name), c.Width)
		}
		if c.Type == Text {
			line += " COLLATE " + SQLServerCollation
		}
		if !c.Nullable {
			line += " NOT"
		}
		lines = append(lines, line+" NULL")
	}
	if len(t.Key) > 0 {
		lines = append(lines, "PRIMARY KEY ("+QuoteAll(d, t.Key)+")")
	}
	return "CREATE TABLE " + d.Quote(t.Name) + " (\n  " + strings.Join(lines, ",\n  ") + "\n)"
}

func (d sqlserver) CreateIndex(index Index) string {
	if index.Primary {
		return "ALTER TABLE " + d.Quote(index.Table) + " ADD CONSTRAINT " + d.Quote(index.Name) + " PRIMARY KEY " + indexParts(d, index)
	}
	return createIndex(d, index)
}

func (d sqlserver) ReplaceView(name, query string) []string {
	return []string{"DROP VIEW IF EXISTS " + d.Quote(name), "CREATE VIEW " + d.Quote(name) + " AS\n" + query}
}

func (d sqlserver) beginRead(ctx context.Context, conn *sql.Conn) error {
	if d.snapshots {
		return beginInDriver(ctx, conn, sql.LevelSnapshot)
	}
	return beginInDriver(ctx, conn, sql.LevelReadCommitted)
}

// beginWrite reads committed data, since SNAPSHOT would not let it make an index.
func (d sqlserver) beginWrite(ctx context.Context, conn *sql.Conn, store string) error {
	if err := beginInDriver(ctx, conn, sql.LevelReadCommitted); err != nil {
		return err
	}
	return d.lock(ctx, conn, "store/"+store, "Exclusive", -1)
}

// beginInDriver has the driver watch the transaction. After some errors the
// server rolls back by itself, and would then commit each statement at once; the
// driver refuses them instead.
func beginInDriver(ctx context.Context, conn *sql.Conn, level sql.IsolationLevel) error {
	return conn.Raw(func(c any) error {
		// The driver keeps the context for the commit.
		_, err := c.(driver.ConnBeginTx).BeginTx(context.WithoutCancel(ctx), driver.TxOptions{Isolation: driver.IsolationLevel(level)})
		return err
	})
}

var errLockTimeout = errors.New("the wait for the store's lock timed out")

// lock takes a lock that lasts as long as the transaction. It waits for some
// milliseconds, or with -1 for ever.
func (d sqlserver) lock(ctx context.Context, conn *sql.Conn, name, mode string, wait int) error {
	sum := sha256.Sum256([]byte(d.schema + "/" + name))
	var code int
	err := scanAll(ctx, conn, fmt.Sprintf(`DECLARE @code int;
		EXEC @code = sp_getapplock @Resource = N'relrdf/%x', @LockMode = '%s', @LockOwner = 'Transaction', @LockTimeout = %d;
		SELECT @code`, sum[:12], mode, wait), &code)
	if err != nil || code >= 0 {
		return err
	}
	reason := "the server refused it"
	switch code {
	case -1:
		return errLockTimeout
	case -2:
		reason = "the server ended the wait"
	case -3:
		reason = "the wait was part of a deadlock"
	}
	return fmt.Errorf("cannot take the store's lock: %s (sp_getapplock returned %d)", reason, code)
}

// namesQuery does not wait for the tables that other stores' writers are making.
// It leaves out indexes, whose names count only within their tables.
func (sqlserver) namesQuery() string {
	return `SELECT name FROM sys.objects WITH (NOLOCK)
		WHERE schema_id = SCHEMA_ID() AND LOWER(LEFT(name, LEN(@p1)) COLLATE ` + SQLServerCollation + `) = @p1`
}

// beginReadOf shares the store's lock in a database that allows no snapshots, so that
// readers and writers wait for each other. Elsewhere it shares a lock that is asked
// for only to drop tables, which a snapshot does not hold.
func (d sqlserver) beginReadOf(ctx context.Context, conn *sql.Conn, store string) error {
	name := "store/" + store
	if d.snapshots {
		name = "snapshots/" + store
	}
	if err := d.beginRead(ctx, conn); err != nil {
		return err
	}
	return d.lock(ctx, conn, name, "Shared", -1)
}

func (d sqlserver) excludeReaders(ctx context.Context, tx *Tx) (bool, error) {
	const second = 1000
	if tx.failure == nil {
		tx.failure = cause(ctx, d.lock(ctx, tx.conn, "snapshots/"+tx.store, "Exclusive", second))
	}
	if errors.Is(tx.failure, errLockTimeout) {
		return false, nil
	}
	return tx.failure == nil, tx.failure
}

// conclude commits or rolls back, in the way that the transaction began.
func (tx *Tx) conclude(statement string, inDriver func(driver.Tx) error) error {
	if _, watched := tx.dialect.(sqlserver); watched {
		return tx.conn.Raw(func(c any) error { return inDriver(c.(driver.Tx)) })
	}
	_, err := tx.conn.ExecContext(context.Background(), statement)
	return err
}
