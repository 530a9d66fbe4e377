package mysql

import (
	"context"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// inspector reads tables that are not ours.
type inspector struct{ Dialect }

func (d Dialect) Foreign() foreign.Backend { return inspector{d} }
func (inspector) Syntax() *foreign.Syntax  { return foreignSyntax }

var foreignSyntax = &foreign.Syntax{
	Schemas: `SELECT DISTINCT table_schema FROM information_schema.tables
		WHERE table_schema NOT IN (DATABASE(), 'information_schema', 'performance_schema', 'mysql', 'sys')`,
	HasScheme: "$0 REGEXP " + foreign.SchemePattern,
	Concat:    "CONCAT(%s, %s)",
	RowNumber: "CAST($0 AS SIGNED)",
	Tokens:    foreign.Tokens{Backquotes: true, HashComments: true},
}

// Inspect writes the names into its queries, since MariaDB otherwise opens every
// table of the server.
func (m inspector) Inspect(ctx context.Context, c *foreign.Catalog, schema, name string) error {
	within := func(alias string) string {
		condition := alias + ".table_schema = " + m.schemaName(schema)
		if name != "" {
			condition += " AND " + alias + ".table_name = " + foreignSyntax.Literal(name)
		}
		return condition
	}
	// MariaDB compares the catalog's names without case.
	columns := `SELECT c.table_schema, CAST(c.table_schema AS BINARY) = CAST(DATABASE() AS BINARY), c.table_name,
		IF(t.kind = 'VIEW', 'view', ''), COALESCE(t.size, -1),
			c.column_name, c.column_type, LOWER(c.data_type), COALESCE(c.character_maximum_length, 0),
			COALESCE(c.numeric_precision, 0), COALESCE(c.numeric_scale, 0), c.is_nullable = 'YES' OR t.kind = 'VIEW',
			COALESCE(c.collation_name, ''), COALESCE(c.character_set_name, ''), 0
		FROM (SELECT CAST(t.table_name AS BINARY) AS name, t.table_type AS kind, t.table_rows AS size
			FROM information_schema.tables t
			WHERE ` + within("t") + ` AND t.table_type <> 'SEQUENCE' LIMIT 18446744073709551615) t
		JOIN information_schema.columns c ON CAST(c.table_name AS BINARY) = t.name
		WHERE ` + within("c") + ` AND c.privileges LIKE '%select%' ORDER BY t.name, c.ordinal_position`
	indexes := `SELECT s.table_name, s.index_name, s.index_name = 'PRIMARY', s.non_unique = 0,
		COALESCE(s.column_name, '')
		FROM information_schema.statistics s WHERE ` + within("s") + ` AND s.index_type NOT IN ('FULLTEXT', 'SPATIAL')
		ORDER BY CAST(s.table_name AS BINARY), s.index_name, s.seq_in_index`
	foreignKeys := `SELECT k.table_name, k.constraint_name, k.column_name,
			IF(CAST(k.referenced_table_schema AS BINARY) = CAST(DATABASE() AS BINARY), '', k.referenced_table_schema),
				k.referenced_table_name, k.referenced_column_name, 1
		FROM information_schema.key_column_usage k WHERE ` + within("k") + ` AND k.referenced_table_name IS NOT NULL
		ORDER BY CAST(k.table_name AS BINARY), k.constraint_name, k.ordinal_position`
	return c.Read(ctx, columns, indexes, foreignKeys)
}

func (inspector) schemaName(schema string) string {
	if schema == "" {
		return "DATABASE()"
	}
	return foreignSyntax.Literal(schema)
}

func (m inspector) QueryColumns(ctx context.Context, tx *dialect.Tx, query string) ([]foreign.ColumnType, error) {
	empty := "SELECT * FROM " + query + " q LIMIT 0"
	types, err := foreign.ResultTypes(ctx, tx, empty)
	if err != nil {
		return nil, err
	}
	var items []string
	var targets []any
	for i := range types {
		t := &types[i]
		if t.Base = strings.TrimPrefix(t.Base, "unsigned "); t.Base == "decimal" {
			t.Precision++ // the driver takes a digit off for a sign, which an unsigned column lacks
		}
		items = append(items, foreign.Over("COLLATION($0), CHARSET($0)", "q."+m.Quote(t.Name)))
		targets = append(targets, &t.Collation, &t.Detail)
	}
	probe := "SELECT " + strings.Join(items, ", ") + " FROM (SELECT 1) one LEFT JOIN (" + empty + ") q ON TRUE"
	return types, dialect.ReadRow(ctx, tx, probe, targets...)
}

func (m inspector) Definitions(tables []*foreign.Table, own bool) string {
	bySchema := map[string][]*foreign.Table{}
	for _, t := range tables {
		bySchema[t.Schema] = append(bySchema[t.Schema], t)
	}
	if own {
		bySchema[""] = nil
	}
	var queries []string
	for schema, tables := range bySchema {
		where := " WHERE table_schema = " + m.schemaName(schema)
		if tables != nil {
			nameOf := func(t *foreign.Table) string { return foreignSyntax.Literal(t.Name) }
			where += " AND table_name IN (" + foreign.ListOf(tables, "", nameOf) + ")"
		}
		for _, part := range [][2]string{
			{"columns", "ordinal_position, column_name, column_type, is_nullable, collation_name"},
			{"key_column_usage", "constraint_name, ordinal_position, column_name, " +
				"referenced_table_schema, referenced_table_name, referenced_column_name"},
		} {
			var fields []string
			for field := range strings.SplitSeq("table_schema, table_name, "+part[1], ", ") {
				fields = append(fields, "CAST("+field+" AS BINARY)")
			}
			line := "CONCAT_WS(' ', " + strings.Join(fields, ", ") + ")"
			queries = append(queries, "SELECT "+line+" AS line FROM information_schema."+part[0]+where)
		}
	}
	return strings.Join(queries, " UNION ALL ")
}
