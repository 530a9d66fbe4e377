package foreign

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

type sqlite struct{}

const (
	// sqliteTyped is the detail of a column that can hold only its declared type.
	sqliteTyped = "typed"
	// sqliteSampled bounds the rows that are read to learn a size or a type.
	sqliteSampled = "10000"

	sqliteTables = `WITH t AS MATERIALIZED (SELECT * FROM pragma_table_list
		WHERE schema = 'main' AND name NOT LIKE 'sqlite\_%' ESCAPE '\' AND (?1 = '' AND type = 'table' OR name = ?1 COLLATE NOCASE)) `
	// sqliteIsRowid holds for a primary key that needs no index.
	sqliteIsRowid = `(t.type = 'table' AND c.pk = 1 AND NOT t.wr AND NOT EXISTS (SELECT 1 FROM pragma_index_list(t.name) WHERE origin = 'pk'))`

	sqliteColumns = sqliteTables + `SELECT 'main', 1, t.name, CASE WHEN t.type = 'view' THEN 'view' WHEN t.type = 'table' AND NOT t.wr THEN 'heap' ELSE '' END,
		-1, c.name, c.type, '', 0, 0, 0, NOT (c."notnull" AND t.type = 'table' OR ` + sqliteIsRowid + `), '',
		CASE WHEN t.strict AND c.hidden = 0 OR ` + sqliteIsRowid + ` THEN '` + sqliteTyped + `' ELSE '' END, 0
		FROM t, pragma_table_xinfo(t.name) c WHERE c.hidden <> 1 ORDER BY t.name, c.cid`
	sqliteIndexes = sqliteTables + `SELECT tbl, idx, pk, uniq, col FROM (
		SELECT t.name AS tbl, i.name AS idx, i.origin = 'pk' AS pk, i."unique" AS uniq, coalesce(c.name, '') AS col, c.seqno AS place
		FROM t, pragma_index_list(t.name) i, pragma_index_info(i.name) c WHERE NOT i.partial
		UNION ALL SELECT t.name, '', 1, 1, c.name, 0 FROM t, pragma_table_xinfo(t.name) c WHERE ` + sqliteIsRowid + `) ORDER BY tbl, idx, place`
	// A foreign key may spell names in another case, and leave out those of a primary key.
	sqliteForeignKeys = sqliteTables + `SELECT t.name, k.id, k."from", '', p.name, coalesce((SELECT c.name FROM pragma_table_xinfo(p.name) c
			WHERE CASE WHEN k."to" IS NULL THEN c.pk = k.seq + 1 ELSE c.name = k."to" COLLATE NOCASE END), ''), 0
		FROM t, pragma_foreign_key_list(t.name) k JOIN sqlite_schema p ON p.type = 'table' AND p.name = k."table" COLLATE NOCASE
		ORDER BY t.name, k.id DESC, k.seq`
)

func (s sqlite) inspect(ctx context.Context, c *catalog, schema, name string) error {
	if schema != "" && !strings.EqualFold(schema, "main") {
		return nil
	}
	if err := c.read(ctx, sqliteColumns, sqliteIndexes, sqliteForeignKeys, name); err != nil {
		return err
	}
	if name == "" {
		if err := s.readViews(ctx, c); err != nil {
			return err
		}
	}
	for _, t := range c.tables {
		names := slices.DeleteFunc([]string{"rowid", "_rowid_", "oid"}, t.hasName)
		if t.storage == inHeap && len(names) > 0 {
			t.rowid = names[0]
		}
	}
	return s.estimateRows(ctx, c)
}

func (sqlite) schemas() string  { return "" }
func (sqlite) database() string { return "" }

// readViews reads views and virtual tables one by one, and leaves out those that
// cannot be read: SQLite keeps a view whose tables or functions are gone.
func (sqlite) readViews(ctx context.Context, c *catalog) error {
	names, err := readNames(ctx, c.tx,
		"SELECT name FROM pragma_table_list WHERE schema = 'main' AND type IN ('view', 'virtual')")
	for _, name := range names {
		if c.readColumns(ctx, sqliteColumns, []any{name}) != nil && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return err
}

// estimateRows counts a small table, and takes the span of rowids of a large one.
func (sqlite) estimateRows(ctx context.Context, c *catalog) error {
	const perStatement = 500
	stored := slices.DeleteFunc(slices.Clone(c.tables), func(t *Table) bool { return t.IsView })
	for tables := range slices.Chunk(stored, perStatement) {
		targets := make([]any, len(tables))
		for i, t := range tables {
			targets[i] = &t.Rows
		}
		query := "SELECT " + listOf(tables, "", func(t *Table) string {
			large := "10 * n"
			if t.rowid != "" {
				large = fmt.Sprintf("min(1e8, 1.0 + (SELECT max(%s) FROM %s) - (SELECT min(%[1]s) FROM %[2]s))", t.rowid, t.Relation.SQL)
			}
			return fmt.Sprintf("(SELECT iif(n < %s, n, %s) FROM (SELECT count(*) AS n FROM (SELECT 1 FROM %s LIMIT %[1]s)))", sqliteSampled, large, t.Relation.SQL)
		})
		if err := c.tx.Each(ctx, query, nil, func(rows *sql.Rows) error { return rows.Scan(targets...) }); err != nil {
			return err
		}
	}
	return nil
}

// queryColumns gives a computed column, which has no declared type, that of its first values.
func (sqlite) queryColumns(ctx context.Context, tx *dialect.Tx, query string) ([]columnType, error) {
	types, err := resultTypes(ctx, tx, "SELECT * FROM "+query+" q LIMIT 0")
	if err != nil {
		return nil, err
	}
	var items []string
	var targets []any
	for i, t := range types {
		// SQLite renames the second column of a name.
		if name, renamed := strings.CutSuffix(t.name, ":1"); renamed &&
			slices.ContainsFunc(types[:i], func(other columnType) bool { return strings.EqualFold(other.name, name) }) {
			return nil, fmt.Errorf("the query has two columns named %q", name)
		}
		if t.declared == "" {
			items = append(items, over(`CASE WHEN count($0) = 0 OR max(typeof($0) = 'text') THEN '' WHEN min(typeof($0) IN ('integer', 'null')) THEN 'INTEGER'
				WHEN min(typeof($0) IN ('blob', 'null')) THEN 'BLOB' WHEN max(typeof($0) = 'blob') THEN '' ELSE 'REAL' END`, tx.Dialect().Quote(t.name)))
			targets = append(targets, &types[i].declared)
		}
	}
	if len(items) == 0 {
		return types, nil
	}
	sample := "SELECT " + strings.Join(items, ", ") + " FROM (SELECT * FROM " + query + " q LIMIT " + sqliteSampled + ")"
	return types, tx.Each(ctx, sample, nil, func(rows *sql.Rows) error { return rows.Scan(targets...) })
}

// definitions takes all tables where there is a view, whose types are theirs.
func (s sqlite) definitions(tables []*Table, own bool) string {
	if own || slices.ContainsFunc(tables, func(t *Table) bool { return t.IsView }) {
		return "SELECT group_concat(sql, ';') FROM sqlite_schema"
	}
	return "SELECT group_concat(sql, ';') FROM sqlite_schema WHERE tbl_name COLLATE NOCASE IN (" +
		listOf(tables, "NULL", func(t *Table) string { return s.literal(t.Name) }) + ")"
}

func (sqlite) hasScheme(text string) string {
	return text + " GLOB '[A-Za-z]*' AND ltrim(lower(" + text + "), 'abcdefghijklmnopqrstuvwxyz0123456789+.-') GLOB ':*'"
}

func (s sqlite) literal(text string) string { return quoteText(text, "", s.concat) }
func (sqlite) concat(a, b string) string    { return "(" + a + " || " + b + ")" }
