// Package mysql is the backend for MySQL and MariaDB. Their DDL commits, and many of their defaults change or cut
// results without an error, so each connection gets settings of our own.
package mysql

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// Backend is the backend of MySQL, or that of MariaDB.
type Backend struct{ MariaDB bool }

// Dialect implements dialect.Backend.
func (b Backend) Dialect() dialect.Dialect { return Dialect{maria: b.MariaDB} }

// Open implements dialect.Backend. The server says which of the two it is.
func (Backend) Open(url string, mode dialect.Mode) (*dialect.DB, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	var server Dialect
	pool := sql.OpenDB(dialer{config: config, readOnly: mode == dialect.ReadOnly})
	conn, err := pool.Conn(context.Background())
	if err == nil {
		err = errors.Join(conn.Raw(func(c any) error {
			server = c.(*connection).server
			return nil
		}), conn.Close())
	}
	if err != nil {
		_ = pool.Close()
		return nil, err
	}
	return dialect.NewDB(pool, server), nil
}

// Dialect is the dialect.Dialect of MySQL and of MariaDB.
type Dialect struct {
	maria bool
	// database is part of the locks' names, which the whole server shares.
	database string
}

// These are the optional interfaces that the backend implements.
var _ interface {
	dialect.CatalogHost
	dialect.Scripter
	foreign.Provider
	rebuild.Provider
	dialect.DDLCommitter
	dialect.Warner
} = Dialect{}

func identify(version, database string) (Dialect, error) {
	d := Dialect{maria: strings.Contains(version, "MariaDB"), database: database}
	oldest := []int{8, 0, 23}
	if d.maria {
		oldest = []int{10, 6, 0}
	}
	number := make([]int, 3)
	_, err := fmt.Sscanf(version, "%d.%d.%d", &number[0], &number[1], &number[2])
	if err != nil || slices.Compare(number, oldest) < 0 {
		return d, fmt.Errorf(
			"the server has the version %q; relrdf needs MySQL 8.0.23 or MariaDB 10.6, or a later one", version)
	}
	return d, nil
}

// collation compares code points, and does not pad with spaces.
func (d Dialect) collation() string {
	if d.maria {
		return "utf8mb4_nopad_bin"
	}
	return "utf8mb4_0900_bin"
}

// settings free a session from the server's defaults, several of which cut
// results short in silence. Until the mode is strict, a value that is too high
// stands for the highest.
func (d Dialect) settings() []string {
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

func (d Dialect) Name() string {
	if d.maria {
		return "mariadb"
	}
	return "mysql"
}

func (d Dialect) Printer() *sqlprint.Dialect {
	if d.maria {
		return mariadbPrinter
	}
	return mysqlPrinter
}

func (d Dialect) Shell() dialect.Shell {
	return dialect.Shell{
		Begin: d.settings(),
		Guard: func(query, names string) []string {
			return []string{"SET @relrdf_end = IF(EXISTS (" + query + ") OR " +
				"EXISTS (SELECT 1 FROM information_schema.tables " +
				"WHERE table_schema = DATABASE() AND lower(table_name) IN " + names + "), 'ROLLBACK', 'COMMIT')"}
		},
		Commit: "PREPARE relrdf_end FROM @relrdf_end;\nEXECUTE relrdf_end;\nDEALLOCATE PREPARE relrdf_end;\n",
		Text:   dialect.HexText("_utf8mb4 X'%x' COLLATE " + d.collation()),
	}
}

// fromTables ends a query of the tables and views whose names start with its parameter.
const fromTables = ` FROM information_schema.tables
	WHERE table_schema = DATABASE() AND LOCATE(CAST(? AS BINARY), CAST(LOWER(table_name) AS BINARY)) = 1`

func (Dialect) Queries() dialect.Queries {
	return dialect.Queries{
		// Names leaves out indexes, whose names count only within their tables.
		Names: "SELECT table_name" + fromTables,
		Columns: "SELECT column_name FROM information_schema.columns " +
			"WHERE table_schema = DATABASE() AND table_name = ?",
		Indexes: `SELECT index_name, CASE WHEN sub_part IS NULL THEN coalesce(column_name, '') ELSE '' END
	FROM information_schema.statistics WHERE table_schema = DATABASE() AND table_name = ?
		ORDER BY index_name, seq_in_index`,
	}
}

// Sizes returns what the server saw when it last analysed each table.
func (d Dialect) Sizes(
	ctx context.Context, tx *dialect.Tx, tables []dialect.FilledTable,
) (map[string]int64, bool, error) {
	if !d.maria {
		// MySQL would otherwise repeat its first answer for a day. A failure shows in the next statement.
		_, _ = tx.Exec(ctx, "SET SESSION information_schema_stats_expiry = 0")
	}
	return dialect.AskSizes(ctx, tx, tables, `SELECT table_name, coalesce(data_length + index_length, 0)
		FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name IN (NAMES)`)
}
