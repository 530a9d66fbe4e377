package sqlserver

import (
	"context"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// inspector reads tables that are not ours.
type inspector struct{}

func (Dialect) Foreign() foreign.Backend  { return inspector{} }
func (inspector) Syntax() *foreign.Syntax { return foreignSyntax }

var foreignSyntax = &foreign.Syntax{
	Schemas: `SELECT DISTINCT SCHEMA_NAME(schema_id) FROM sys.objects
		WHERE type IN ('U', 'V') AND is_ms_shipped = 0 AND schema_id <> SCHEMA_ID()`,
	Database:   "SELECT DB_NAME()",
	HasScheme:  "PATINDEX(N'[A-Za-z]%', $0) = 1 AND SUBSTRING($0, PATINDEX(N'%[^-A-Za-z0-9+.]%', $0), 1) = N':'",
	Concat:     "(CAST(%s AS nvarchar(max)) + %s)",
	TextPrefix: "N",
	Tokens:     foreign.Tokens{Brackets: true, DoubledBrackets: true, NestedComments: true, AmbiguousReturn: true},
}

const (
	fromTables = ` sys.objects t JOIN sys.schemas s ON s.schema_id = t.schema_id AND t.type IN ('U', 'V')
		AND t.is_ms_shipped = 0
		AND s.name = CASE WHEN @p1 = N'' THEN SCHEMA_NAME() ELSE @p1 END AND (@p2 = N'' OR t.name = @p2) `

	columnsQuery = `SELECT s.name, CASE WHEN s.name = SCHEMA_NAME() THEN 1 ELSE 0 END, t.name,
			CASE WHEN t.type = 'V' THEN 'view' ELSE '' END,
			COALESCE((SELECT CAST(SUM(p.rows) AS float) FROM sys.partitions p
				WHERE p.object_id = t.object_id AND p.index_id < 2), -1),
			c.name, COALESCE(TYPE_NAME(c.user_type_id), ''), COALESCE(TYPE_NAME(c.system_type_id), ''),
				CAST(c.max_length AS int), CAST(c.precision AS int), CAST(c.scale AS int),
			CASE WHEN c.is_nullable = 1 OR t.type = 'V' THEN 1 ELSE 0 END, COALESCE(c.collation_name, ''), '', 0
		FROM` + fromTables + `JOIN sys.columns c ON c.object_id = t.object_id ORDER BY t.object_id, c.column_id`
	indexesQuery = `SELECT t.name, CAST(i.index_id AS varchar(12)), i.is_primary_key, i.is_unique, c.name
		FROM` + fromTables + `JOIN sys.indexes i ON i.object_id = t.object_id
		JOIN sys.index_columns part ON part.object_id = i.object_id AND part.index_id = i.index_id
		JOIN sys.columns c ON c.object_id = i.object_id AND c.column_id = part.column_id
		WHERE i.is_disabled = 0 AND i.has_filter = 0 AND i.is_hypothetical = 0 AND part.key_ordinal > 0
		ORDER BY t.object_id, i.index_id, part.key_ordinal`
	foreignKeysQuery = `SELECT t.name, k.name, a.name,
			CASE WHEN p.schema_id = SCHEMA_ID() THEN N'' ELSE SCHEMA_NAME(p.schema_id) END, p.name, b.name,
			CASE WHEN k.is_disabled = 0 AND k.is_not_trusted = 0 THEN 1 ELSE 0 END
		FROM` + fromTables + `JOIN sys.foreign_keys k ON k.parent_object_id = t.object_id
		JOIN sys.foreign_key_columns part ON part.constraint_object_id = k.object_id
		JOIN sys.objects p ON p.object_id = k.referenced_object_id
		JOIN sys.columns a ON a.object_id = t.object_id AND a.column_id = part.parent_column_id
		JOIN sys.columns b ON b.object_id = p.object_id AND b.column_id = part.referenced_column_id
		ORDER BY t.object_id, k.name, part.constraint_column_id`
)

func (inspector) Inspect(ctx context.Context, c *foreign.Catalog, schema, name string) error {
	return c.Read(ctx, columnsQuery, indexesQuery, foreignKeysQuery, schema, name)
}

func (inspector) QueryColumns(ctx context.Context, tx *dialect.Tx, query string) ([]foreign.ColumnType, error) {
	return foreign.ResultTypes(ctx, tx, "SELECT TOP (0) * FROM "+query+" q")
}

func (inspector) Definitions(tables []*foreign.Table, own bool) string {
	idOf := func(t *foreign.Table) string { return "OBJECT_ID(" + foreignSyntax.Literal(t.Qualified) + ")" }
	ids := " IN (" + foreign.ListOf(tables, "NULL", idOf) + ")"
	if own {
		ids = " IN (SELECT object_id FROM sys.objects WHERE schema_id = SCHEMA_ID() OR object_id" + ids + ")"
	}
	return `SELECT CONCAT(object_id, N' ', column_id, N' ', name, N' ', user_type_id, N' ', max_length, N' ',
			[precision], N' ', scale, N' ', CAST(is_nullable AS int), collation_name)
			FROM sys.columns WHERE object_id` + ids + `
		UNION ALL SELECT CONCAT(object_id, N' ', index_id, N' ', name, CAST(is_unique AS int), CAST(is_disabled AS int),
			CAST(has_filter AS int)) FROM sys.indexes WHERE object_id` + ids + `
		UNION ALL SELECT CONCAT(object_id, N' ', CAST(is_disabled AS int), CAST(is_not_trusted AS int))
			FROM sys.foreign_keys WHERE parent_object_id` + ids
}
