package mysql

import (
	"context"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/dialect"
)

// indexedColumn holds the expression of an index, since an index on an expression can hold no prefix of a long text.
const indexedColumn = "term_text"

// ReplaceView asks for the view to be merged into queries where that is possible. MySQL would otherwise compute all
// columns of a view that has subqueries. The grants stay, since they go by the name.
func (d Dialect) ReplaceView(name, query string) []string {
	return []string{"CREATE OR REPLACE ALGORITHM = MERGE VIEW " + d.Quote(name) + " AS\n" + query}
}

// ViewSyntax does without outer references, which MariaDB lacks and MySQL gets wrong when they are nested.
func (d Dialect) ViewSyntax() dialect.ViewSyntax {
	syntax := dialect.StandardViewSyntax(d)
	cast := syntax.Cast
	syntax.Cast = func(value string, t dialect.Type) string {
		switch t {
		case dialect.Text:
			return d.Collate(value)
		case dialect.Integer, dialect.Boolean:
			return "CAST(" + value + " AS SIGNED)"
		}
		return cast(value, t)
	}
	syntax.NoOuterReferences, syntax.SlowUnions, syntax.IndexedColumn = true, true, indexedColumn
	// The server writes each table of a view's definition with its database. A view may be in another database.
	syntax.Definitions = `SELECT IF(table_schema = DATABASE(), table_name, CONCAT(table_schema, '.', table_name)),
			view_definition
		FROM information_schema.views
		WHERE LOCATE(CAST(LOWER(CONCAT('"', DATABASE(), '"."', ?)) AS BINARY),
			CAST(LOWER(REPLACE(view_definition, '` + "`" + `', '"')) AS BINARY)) > 0`
	return syntax
}

// expressionColumn defines the column for an index with an Expression. It takes no space, and SELECT * leaves it out.
func expressionColumn(index dialect.Index) string {
	return fmt.Sprintf("%s LONGTEXT AS (%s) VIRTUAL INVISIBLE", Dialect{}.Quote(indexedColumn), index.Expression)
}

// BuildIndex adds an index to a table that is in use, after the transaction has ended. New readers queue behind each
// statement while it waits for the running ones, so it fails after a second of that.
func (d Dialect) BuildIndex(ctx context.Context, tx *dialect.Tx, index dialect.Index) error {
	columns, err := tx.Columns(ctx, index.Table)
	if err != nil {
		return err
	}
	statements := []string{"SET lock_wait_timeout = 1"}
	if index.Expression != "" && !slices.Contains(columns, indexedColumn) {
		// Together with the index, this would copy the table.
		statements = append(statements, "ALTER TABLE "+d.Quote(index.Table)+" ADD "+expressionColumn(index))
	}
	conn, err := tx.Pool().Conn(ctx)
	if err != nil {
		return err
	}
	defer dialect.Discard(conn)
	for _, statement := range append(statements, d.CreateIndex(index)) {
		if _, err := conn.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}
