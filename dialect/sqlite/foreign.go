package sqlite

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// inspector reads tables that are not ours.
type inspector struct{}

func (Dialect) Foreign() foreign.Backend  { return inspector{} }
func (inspector) Syntax() *foreign.Syntax { return foreignSyntax }

var foreignSyntax = &foreign.Syntax{
	HasScheme: "$0 GLOB '[A-Za-z]*' AND ltrim(lower($0), 'abcdefghijklmnopqrstuvwxyz0123456789+.-') GLOB ':*'",
	Concat:    "(%s || %s)",
	ExactKey:  "$0 COLLATE BINARY",
	Tokens:    foreign.Tokens{Backquotes: true, Brackets: true},
}

const (
	// sampleLimit bounds the rows that are read to learn a size or a type.
	sampleLimit = "10000"

	tablesQuery = `WITH t AS MATERIALIZED (SELECT * FROM pragma_table_list
		WHERE schema = 'main' AND name NOT LIKE 'sqlite\_%' ESCAPE '\'
			AND (?1 = '' AND type = 'table' OR name = ?1 COLLATE NOCASE)) `
	// isRowid holds for a primary key that needs no index.
	isRowid = `(t.type = 'table' AND c.pk = 1 AND NOT t.wr
		AND NOT EXISTS (SELECT 1 FROM pragma_index_list(t.name) WHERE origin = 'pk'))`

	columnsQuery = tablesQuery + `SELECT 'main', 1, t.name,
		CASE WHEN t.type = 'view' THEN 'view' WHEN t.type = 'table' AND NOT t.wr THEN 'heap' ELSE '' END,
		-1, c.name, c.type, '', 0, 0, 0, NOT (c."notnull" AND t.type = 'table' OR ` + isRowid + `), '',
		CASE WHEN t.strict AND c.hidden = 0 OR ` + isRowid + ` THEN '` + foreign.Typed + `' ELSE '' END, 0
		FROM t, pragma_table_xinfo(t.name) c WHERE c.hidden <> 1 ORDER BY t.name, c.cid`
	indexesQuery = tablesQuery + `SELECT tbl, idx, pk, uniq, col FROM (
		SELECT t.name AS tbl, i.name AS idx, i.origin = 'pk' AS pk, i."unique" AS uniq, coalesce(c.name, '') AS col,
			c.seqno AS place
		FROM t, pragma_index_list(t.name) i, pragma_index_info(i.name) c WHERE NOT i.partial
		UNION ALL SELECT t.name, '', 1, 1, c.name, 0 FROM t, pragma_table_xinfo(t.name) c WHERE ` + isRowid + `)
			ORDER BY tbl, idx, place`
	// A foreign key may spell names in another case, and leave out those of a primary key.
	foreignKeysQuery = tablesQuery + `SELECT t.name, k.id, k."from", '', p.name,
		coalesce((SELECT c.name FROM pragma_table_xinfo(p.name) c
			WHERE CASE WHEN k."to" IS NULL THEN c.pk = k.seq + 1 ELSE c.name = k."to" COLLATE NOCASE END), ''), 0
		FROM t, pragma_foreign_key_list(t.name) k
		JOIN sqlite_schema p ON p.type = 'table' AND p.name = k."table" COLLATE NOCASE
		ORDER BY t.name, k.id DESC, k.seq`
)

func (s inspector) Inspect(ctx context.Context, c *foreign.Catalog, schema, name string) error {
	if schema != "" && !strings.EqualFold(schema, "main") {
		return nil
	}
	if err := c.Read(ctx, columnsQuery, indexesQuery, foreignKeysQuery, name); err != nil {
		return err
	}
	if name == "" {
		if err := s.readViews(ctx, c); err != nil {
			return err
		}
	}
	for _, t := range c.Tables {
		names := slices.DeleteFunc([]string{"rowid", "_rowid_", "oid"}, t.HasName)
		if t.Storage == foreign.InHeap && len(names) > 0 {
			t.Address = &foreign.Column{Name: names[0], Declared: "INTEGER", Indexed: true}
			s.Describe(t.Address, foreign.ColumnType{Declared: "INTEGER", Detail: foreign.Typed}, names[0])
		}
	}
	return s.estimateRows(ctx, c)
}

// readViews reads views and virtual tables one by one, and leaves out those that
// cannot be read: SQLite keeps a view whose tables or functions are gone.
func (inspector) readViews(ctx context.Context, c *foreign.Catalog) error {
	names, err := foreign.ReadNames(ctx, c.Tx,
		"SELECT name FROM pragma_table_list WHERE schema = 'main' AND type IN ('view', 'virtual')")
	for _, name := range names {
		if c.ReadColumns(ctx, columnsQuery, []any{name}) != nil && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return err
}

// estimateRows counts a small table, and takes the span of rowids of a large one.
func (inspector) estimateRows(ctx context.Context, c *foreign.Catalog) error {
	const perStatement = 500
	stored := slices.DeleteFunc(slices.Clone(c.Tables), func(t *foreign.Table) bool { return t.IsView })
	for tables := range slices.Chunk(stored, perStatement) {
		targets := make([]any, len(tables))
		for i, t := range tables {
			targets[i] = &t.Rows
		}
		query := "SELECT " + foreign.ListOf(tables, "", func(t *foreign.Table) string {
			large := "10 * n"
			if t.Address != nil {
				large = fmt.Sprintf("min(1e8, 1.0 + (SELECT max(%s) FROM %s) - (SELECT min(%[1]s) FROM %[2]s))",
					t.Address.Name, t.Relation.SQL)
			}
			return fmt.Sprintf("(SELECT iif(n < %s, n, %s) FROM (SELECT count(*) AS n "+
				"FROM (SELECT 1 FROM %s LIMIT %[1]s)))", sampleLimit, large, t.Relation.SQL)
		})
		if err := dialect.ReadRow(ctx, c.Tx, query, targets...); err != nil {
			return err
		}
	}
	return nil
}

// QueryColumns gives a computed column, which has no declared type, that of its first values.
func (inspector) QueryColumns(ctx context.Context, tx *dialect.Tx, query string) ([]foreign.ColumnType, error) {
	types, err := foreign.ResultTypes(ctx, tx, "SELECT * FROM "+query+" q LIMIT 0")
	if err != nil {
		return nil, err
	}
	var items []string
	var targets []any
	for i, t := range types {
		// SQLite renames the second column of a name.
		if name, renamed := strings.CutSuffix(t.Name, ":1"); renamed &&
			slices.ContainsFunc(types[:i], func(t foreign.ColumnType) bool { return strings.EqualFold(t.Name, name) }) {
			return nil, fmt.Errorf("the query has two columns named %q", name)
		}
		if t.Declared == "" {
			items = append(items, foreign.Over(`CASE WHEN count($0) = 0 OR max(typeof($0) = 'text') THEN ''
				WHEN min(typeof($0) IN ('integer', 'null')) THEN 'INTEGER'
				WHEN min(typeof($0) IN ('blob', 'null')) THEN 'BLOB'
					WHEN max(typeof($0) = 'blob') THEN '' ELSE 'REAL' END`, tx.Dialect().Quote(t.Name)))
			targets = append(targets, &types[i].Declared)
		}
	}
	if len(items) == 0 {
		return types, nil
	}
	sample := "SELECT " + strings.Join(items, ", ") + " FROM (SELECT * FROM " + query + " q LIMIT " + sampleLimit + ")"
	return types, dialect.ReadRow(ctx, tx, sample, targets...)
}

// Definitions takes all tables where there is a view, whose types are theirs.
func (inspector) Definitions(tables []*foreign.Table, own bool) string {
	if own || slices.ContainsFunc(tables, func(t *foreign.Table) bool { return t.IsView }) {
		return "SELECT group_concat(sql, ';') FROM sqlite_schema"
	}
	return "SELECT group_concat(sql, ';') FROM sqlite_schema WHERE tbl_name COLLATE NOCASE IN (" +
		foreign.ListOf(tables, "NULL", func(t *foreign.Table) string { return foreignSyntax.Literal(t.Name) }) + ")"
}
