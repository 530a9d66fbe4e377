package migrations

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// recorder passes for an empty database, and keeps the statements that it is given.
// Its SQLite connection is there to make empty results.
type recorder struct {
	*sql.Conn
	dialect    dialect.Dialect
	statements []string
}

func (r *recorder) ExecContext(_ context.Context, statement string, args ...any) (sql.Result, error) {
	// The catalog may be there already, which only these statements allow for.
	rest, creates := strings.CutPrefix(strings.TrimSpace(statement), "CREATE TABLE ")
	if !creates || len(args) > 0 {
		return nil, fmt.Errorf("internal error: a script cannot repeat the statement %s", statement)
	}
	definition := strings.TrimPrefix(rest, "IF NOT EXISTS ")
	r.statements = append(r.statements, dialect.CreateTableIfMissing(r.dialect, definition))
	return driver.ResultNoRows, nil
}

func (r *recorder) QueryContext(ctx context.Context, _ string, _ ...any) (*sql.Rows, error) {
	return r.Conn.QueryContext(ctx, "SELECT 0 WHERE 0")
}

// Statements returns the statements that give a database a catalog, or the tables that its catalog lacks. Finding them
// takes a transaction on a scratch database, which is not changed.
func Statements(ctx context.Context, scratch *dialect.Tx, d dialect.Dialect) ([]string, error) {
	r := &recorder{Conn: scratch.Conn(), dialect: d}
	versions, err := versionStore(d)
	if err == nil {
		err = versions.CreateVersionTable(ctx, r)
	}
	if err != nil {
		return nil, err
	}
	orm, err := session(ctx, d, r)
	if err != nil {
		return nil, err
	}
	for _, step := range steps {
		if err := step(orm); err != nil {
			return nil, err
		}
	}
	return append(r.statements, fmt.Sprintf("INSERT INTO %s (version_id, is_applied) SELECT %d, '1' "+
		"FROM (SELECT count(*) AS n FROM %[1]s WHERE version_id >= %[2]d) known WHERE n = 0",
		versionTable, FormatVersion)), nil
}

// EntrySQL returns, for a script, a query for the entry of a store and the statement
// that adds it. The store lives beside the catalog, which does not list its schema.
func EntrySQL(script *dialect.Script, store, schemaName string) (find, add string) {
	return "SELECT 1 FROM " + storeTable + " WHERE name = " + script.Text(store),
		fmt.Sprintf("INSERT INTO %s (name, backend, schema_name, schema_listed, union_default_graph, created_at) "+
			"VALUES (%s, '', %s, '0', '0', %s)",
			storeTable, script.Text(store), script.Text(schemaName), script.Now())
}
