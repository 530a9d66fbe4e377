package sqlite

import (
	"context"
	"database/sql"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// entangled counts what may name a table in a way that only ALTER TABLE can rewrite.
const entangled = `SELECT (SELECT count(*) FROM sqlite_schema WHERE type = 'trigger') +
	(SELECT count(*) FROM sqlite_schema s, pragma_foreign_key_list(s.name) k
		WHERE s.type = 'table' AND k."table" LIKE 'rdf%')`

// definition is a row of sqlite_schema.
type definition struct {
	rowid             int64
	kind, name, table string
	// text is NULL for the index of a key.
	text sql.NullString
}

// RenameTables edits sqlite_schema, as SQLite's manual allows for a change that leaves the rows as they are. It does so
// only if each definition has exactly the form in which we write it. ALTER TABLE would parse every definition and
// resolve every view for each table, which takes many seconds in a database that has a store of hundreds of tables.
func (d Dialect) RenameTables(ctx context.Context, tx *dialect.Tx, names map[string]string) (done bool, err error) {
	var obstacles, version int64
	if err := dialect.ReadRow(ctx, tx, entangled, &obstacles); err != nil || obstacles > 0 {
		return false, err
	}
	var edited []definition
	err = tx.Each(ctx, "SELECT rowid, type, name, tbl_name, sql FROM sqlite_schema", nil, func(rows *sql.Rows) error {
		var row definition
		err := rows.Scan(&row.rowid, &row.kind, &row.name, &row.table, &row.text)
		if to, listed := names[row.table]; listed {
			if edited = append(edited, row); !d.retarget(&edited[len(edited)-1], to) {
				obstacles++
			}
		}
		return err
	})
	if err == nil {
		err = dialect.ReadRow(ctx, tx, "PRAGMA schema_version", &version)
	}
	if err != nil || obstacles > 0 {
		return false, err
	}
	if err := rewriteSchema(ctx, tx, edited); err != nil {
		return false, err
	}
	// This makes every connection read the definitions again, this one after a rollback too.
	if _, err = tx.Exec(ctx, fmt.Sprint("PRAGMA schema_version = ", version+1)); err == nil {
		// A query parses them all now, so that a bad one is never committed.
		err = dialect.ReadRow(ctx, tx, "SELECT count(*) FROM sqlite_schema", new(int64))
	}
	return err == nil, err
}

// retarget changes a definition for the new name of its table, and reports whether it knew the definition's form.
func (d Dialect) retarget(row *definition, to string) bool {
	from := row.table
	row.table = to
	if !row.text.Valid {
		number, known := strings.CutPrefix(row.name, "sqlite_autoindex_"+from)
		row.name = "sqlite_autoindex_" + to + number
		return known
	}
	heads := []string{"CREATE INDEX " + d.Quote(row.name) + " ON ", "CREATE UNIQUE INDEX " + d.Quote(row.name) + " ON "}
	if row.kind == "table" {
		heads, row.name = []string{"CREATE TABLE "}, to
	}
	for _, head := range heads {
		if rest, known := strings.CutPrefix(row.text.String, head+d.Quote(from)+" ("); known {
			row.text.String = head + d.Quote(to) + " (" + rest
			return !strings.Contains(strings.ToLower(rest), strings.ToLower(from))
		}
	}
	return false
}

func rewriteSchema(ctx context.Context, tx *dialect.Tx, rows []definition) error {
	_, err := tx.Exec(ctx, "PRAGMA writable_schema = ON")
	defer func() {
		if _, err := tx.Conn().ExecContext(context.Background(), "PRAGMA writable_schema = RESET"); err != nil {
			dialect.Discard(tx.Conn())
		}
	}()
	for i := 0; i < len(rows) && err == nil; i++ {
		_, err = tx.Exec(ctx, "UPDATE sqlite_schema SET name = ?, tbl_name = ?, sql = ? WHERE rowid = ?",
			rows[i].name, rows[i].table, rows[i].text, rows[i].rowid)
	}
	return err
}
