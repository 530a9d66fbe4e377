package dialect

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
)

func openMySQL(url string) (*DB, error) {
	config, err := mysqlConfig(url)
	if err != nil {
		return nil, err
	}
	db := &DB{pool: sql.OpenDB(mysqlConnector{config})}
	conn, err := db.pool.Conn(context.Background())
	if err == nil {
		err = errors.Join(conn.Raw(func(c any) error {
			db.dialect = c.(*mysqlConn).server
			return nil
		}), conn.Close())
	}
	if err != nil {
		_ = db.pool.Close()
		return nil, err
	}
	return db, nil
}

// mysql is the dialect of MySQL and of MariaDB.
type mysql struct {
	maria bool
	// database is part of the locks' names, which the whole server shares.
	database string
}

func identifyMySQL(version, database string) (mysql, error) {
	d := mysql{maria: strings.Contains(version, "MariaDB"), database: database}
	oldest := []int{8, 0, 23}
	if d.maria {
		oldest = []int{10, 6, 0}
	}
	number := make([]int, 3)
	if _, err := fmt.Sscanf(version, "%d.%d.%d", &number[0], &number[1], &number[2]); err != nil || slices.Compare(number, oldest) < 0 {
		return d, fmt.Errorf("the server has the version %q; relrdf needs MySQL 8.0.23 or MariaDB 10.6, or a later one", version)
	}
	return d, nil
}

// collation compares code points, and does not pad with spaces.
func (d mysql) collation() string {
	if d.maria {
		return "utf8mb4_nopad_bin"
	}
	return "utf8mb4_0900_bin"
}

// settings free a session from the server's defaults, several of which cut
// results short in silence. Until the mode is strict, a value that is too high
// stands for the highest.
func (d mysql) settings() []string {
	own := "cte_max_recursion_depth = 4294967295"
	if d.maria {
		own = "max_recursive_iterations = 4294967295, " +
			"idle_transaction_timeout = 0, idle_readonly_transaction_timeout = 0, idle_write_transaction_timeout = 0"
	}
	return []string{
		"SET NAMES utf8mb4 COLLATE " + d.collation() + ", sql_mode = ''",
		"SET " + own + `, group_concat_max_len = 4294967295, div_precision_increment = 30,
		max_sort_length = 262144, sort_buffer_size = 134217728, sql_select_limit = 18446744073709551615,
		sql_big_selects = 1, sql_safe_updates = 0, sql_auto_is_null = 0, unique_checks = 1,
		autocommit = 1, completion_type = 'NO_CHAIN', time_zone = '+00:00',
		net_read_timeout = 86400, net_write_timeout = 86400, wait_timeout = 86400,
		lock_wait_timeout = 31536000, innodb_lock_wait_timeout = 31536000,
		sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,ANSI_QUOTES,PIPES_AS_CONCAT,NO_BACKSLASH_ESCAPES'`,
		"SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ",
	}
}

func (d mysql) Name() string {
	if d.maria {
		return "mariadb"
	}
	return "mysql"
}

// Quote uses backquotes, which mean the same in every sql_mode.
func (mysql) Quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

func (mysql) Placeholder(int) string        { return "?" }
func (mysql) ExactDecimals() bool           { return true }
func (mysql) StoresByKey() bool             { return true }
func (mysql) IndexesSubstrings() bool       { return false }
func (mysql) DDLCommits() bool              { return true }
func (d mysql) Analyze(table string) string { return "ANALYZE TABLE " + d.Quote(table) }

// Collate is needed because a view's definition forgets the session's collation.
func (d mysql) Collate(text string) string {
	return "CONVERT(" + text + " USING utf8mb4) COLLATE " + d.collation()
}

// Limits are those of InnoDB with its usual pages of 16 KiB.
func (mysql) Limits() Limits { return Limits{Indexes: 64, RowBytes: 7800, KeyText: 64} }

func (mysql) TypeName(t Type) string {
	return [...]string{
		Integer: "BIGINT", SmallInteger: "SMALLINT", Decimal: "DECIMAL(38,18)", Double: "DOUBLE",
		Boolean: "TINYINT", Timestamp: "DATETIME(6)", Date: "DATE", Text: "LONGTEXT",
	}[t]
}

// MySQLTableOptions returns what follows the columns in the definition of a table
// on MySQL or MariaDB.
func MySQLTableOptions(d Dialect, comment string) string {
	options := " ENGINE=InnoDB ROW_FORMAT=DYNAMIC CHARACTER SET utf8mb4 COLLATE " + d.(mysql).collation()
	if comment != "" {
		options += " COMMENT " + quoteText(comment)
	}
	return options
}

// MySQLRowKey defines an invisible primary key, for a table that has no other.
func MySQLRowKey(name string) string {
	return fmt.Sprintf("%s BIGINT NOT NULL AUTO_INCREMENT INVISIBLE,\n  PRIMARY KEY (%[1]s)", mysql{}.Quote(name))
}

func quoteText(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func (d mysql) CreateTable(t Table) string {
	var lines []string
	for _, c := range t.Columns {
		line := d.Quote(c.Name) + " " + d.TypeName(c.Type)
		if c.Width > 0 {
			line = fmt.Sprintf("%s VARCHAR(%d)", d.Quote(c.Name), c.Width)
		}
		if !c.Nullable {
			line += " NOT NULL"
		}
		lines = append(lines, line)
	}
	if len(t.Key) > 0 {
		lines = append(lines, "PRIMARY KEY ("+QuoteAll(d, t.Key)+")")
	} else if !slices.ContainsFunc(t.Indexes, func(index Index) bool { return index.Primary }) {
		// InnoDB would add such a column by itself, but replication wants to see it.
		lines = append(lines, MySQLRowKey("_row"))
	}
	for _, index := range t.Indexes {
		lines = append(lines, d.indexClause(index))
	}
	return "CREATE TABLE " + d.Quote(t.Name) + " (\n  " + strings.Join(lines, ",\n  ") + "\n)" + MySQLTableOptions(d, t.Comment)
}

func (d mysql) indexClause(index Index) string {
	parts := make([]string, len(index.Parts))
	for i, part := range index.Parts {
		if parts[i] = d.Quote(part.Column); part.Prefix > 0 {
			parts[i] += fmt.Sprintf("(%d)", part.Prefix)
		}
	}
	if index.Primary {
		return "PRIMARY KEY (" + strings.Join(parts, ", ") + ")"
	}
	return "KEY " + d.Quote(index.Name) + " (" + strings.Join(parts, ", ") + ")"
}

func (d mysql) CreateIndex(index Index) string {
	return "ALTER TABLE " + d.Quote(index.Table) + " ADD " + d.indexClause(index)
}

func (d mysql) ReplaceView(name, query string) []string {
	return []string{"CREATE OR REPLACE VIEW " + d.Quote(name) + " AS\n" + query}
}

// beginRead takes its snapshot at the transaction's first query. That has locked
// its table by then, which therefore cannot be newer than the snapshot.
func (mysql) beginRead(ctx context.Context, conn *sql.Conn) error {
	_, err := conn.ExecContext(ctx, "START TRANSACTION READ ONLY")
	return err
}

// beginWrite also waits for the second connection of an earlier writer, whose
// last statement may still run although that writer has died.
func (d mysql) beginWrite(ctx context.Context, conn *sql.Conn, store string) error {
	writer, definer := d.locks(store)
	err := takeLocks(ctx, conn, fmt.Sprintf("GET_LOCK(%s, %d) AND GET_LOCK(%s, %[2]d) AND RELEASE_LOCK(%[3]s)", writer, mysqlLockSeconds, definer))
	if err != nil {
		return err
	}
	return startMySQLWrite(ctx, conn)
}

// startMySQLWrite reads committed data, since InnoDB hides from a snapshot the
// tables that are created after it.
func startMySQLWrite(ctx context.Context, conn *sql.Conn) error {
	if _, err := conn.ExecContext(ctx, "SET TRANSACTION ISOLATION LEVEL READ COMMITTED"); err != nil {
		return err
	}
	_, err := conn.ExecContext(ctx, "START TRANSACTION")
	return err
}

// mysqlLockSeconds is a year: MariaDB has no way to say for ever.
const mysqlLockSeconds = 31536000

// locks returns, as SQL, the names of the locks that a store's writer holds on
// its first and second connections.
func (d mysql) locks(store string) (writer, definer string) {
	sum := sha256.Sum256([]byte(d.database + "/" + store))
	return fmt.Sprintf("'relrdf/write/%x'", sum[:20]), fmt.Sprintf("'relrdf/define/%x'", sum[:20])
}

func takeLocks(ctx context.Context, conn *sql.Conn, condition string) error {
	var taken sql.NullBool
	if err := conn.QueryRowContext(ctx, "SELECT "+condition).Scan(&taken); err != nil || taken.Bool {
		return err
	}
	return errors.New("the store's lock was lost, or the server ended the wait for it")
}

// mysqlTables ends a query of the tables and views whose names start with its parameter.
const mysqlTables = ` FROM information_schema.tables
	WHERE table_schema = DATABASE() AND LOCATE(CAST(? AS BINARY), CAST(LOWER(table_name) AS BINARY)) = 1`

// namesQuery leaves out indexes, whose names count only within their tables.
func (mysql) namesQuery() string { return "SELECT table_name" + mysqlTables }
