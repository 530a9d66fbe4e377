package postgres

import (
	"context"
	"database/sql"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5/stdlib"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// inspector reads tables that are not ours.
type inspector struct{}

func (Dialect) Foreign() foreign.Backend  { return inspector{} }
func (inspector) Syntax() *foreign.Syntax { return foreignSyntax }

var foreignSyntax = &foreign.Syntax{
	Schemas: `SELECT nspname::text FROM pg_namespace n
		WHERE nspname !~ '^pg_' AND nspname <> 'information_schema' AND nspname IS DISTINCT FROM current_schema()
			AND has_schema_privilege(n.oid, 'USAGE') AND EXISTS (SELECT FROM pg_class c WHERE relnamespace = n.oid
				AND CASE WHEN relkind IN ('r', 'p', 'v', 'm', 'f') THEN has_any_column_privilege(c.oid, 'SELECT') END)`,
	Database:   "SELECT current_database()::text",
	HasScheme:  `$0 COLLATE "C" ~ ` + foreign.SchemePattern,
	Concat:     "(%s || %s)",
	HeapsOrder: []string{"r.tableoid", "r.ctid"},
	Tokens:     foreign.Tokens{NestedComments: true, Skip: skipToken},
}

var (
	// A word is passed over whole, so that its last letter or dollar sign opens no string.
	word        = regexp.MustCompile(`^[\pL_][\pL\pN_$]*`)
	escapedText = regexp.MustCompile(`^(?s)[Ee]'(?:[^'\\]|\\.|'')*'`)
	dollarQuote = regexp.MustCompile(`^\$(?:[\pL_][\pL\pN_]*)?\$`)
)

// skipToken passes over text in dollar quotes or with escapes, a word, or else one byte.
func skipToken(text string) string {
	if tag := dollarQuote.FindString(text); tag != "" {
		_, rest, _ := strings.Cut(text[len(tag):], tag)
		return rest
	}
	return text[max(1, len(escapedText.FindString(text)), len(word.FindString(text))):]
}

const (
	// tablesQuery leaves partitions to their parent. The constraints of a table
	// that others inherit from, or of a foreign table, do not hold for all its rows.
	tablesQuery = `WITH t AS MATERIALIZED (SELECT c.oid, c.relname, c.relkind, c.reltuples, n.nspname,
			c.relkind <> 'f'
				AND (c.relkind = 'p' OR NOT EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid)) AS constrained
		FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
		WHERE n.nspname = coalesce(nullif($1::text, ''), current_schema()) AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
			AND ($2::text = '' AND NOT c.relispartition AND c.relispopulated OR c.relname = $2::text)) `

	// typeJoin describes the type of an attribute a, seen through any domains.
	typeJoin = ` CROSS JOIN LATERAL (WITH RECURSIVE chain(id, mod, depth) AS (SELECT a.atttypid, a.atttypmod, 0
			UNION ALL SELECT typbasetype, greatest(mod, typtypmod), depth + 1
			FROM chain JOIN pg_type ON oid = id AND typtype = 'd')
		SELECT * FROM chain ORDER BY depth DESC LIMIT 1) b
		JOIN pg_type y ON y.oid = b.id LEFT JOIN pg_collation l ON l.oid = a.attcollation
		CROSS JOIN LATERAL (SELECT format_type(b.id, b.mod) AS declared,
			CASE WHEN y.typtype = 'e' AND b.depth = 0 THEN 'enum' WHEN y.typname = 'citext' THEN 'citext'
				WHEN y.typnamespace <> 'pg_catalog'::regnamespace THEN ''
				WHEN y.typname IN ('text', 'varchar', 'bpchar') AND NOT l.collisdeterministic THEN 'loose ' || y.typname
				ELSE y.typname::text END AS base,
			greatest(b.mod - 4, 0) AS size, coalesce(l.oid::regcollation::text, '') AS collname,
			format('%s.%I', y.typnamespace::regnamespace, y.typname) AS qualified) d `
	typeSizes = `d.size, d.size >> 16, ((d.size & 2047) # 1024) - 1024`

	columnsQuery = tablesQuery + `SELECT t.nspname::text, t.nspname IS NOT DISTINCT FROM current_schema(),
			t.relname::text,
			CASE WHEN t.relkind = 'v' THEN 'view' WHEN t.relkind = 'f' THEN ''
				WHEN t.relkind = 'p' OR NOT t.constrained THEN 'heaps' ELSE 'heap' END,
			CASE WHEN t.reltuples > 0 THEN t.reltuples WHEN t.relkind NOT IN ('r', 'm') THEN -1
				ELSE coalesce(nullif(pg_stat_get_live_tuples(t.oid), 0), pg_relation_size(t.oid) / 100, 1) END::float8,
			a.attname::text, d.declared, d.base, ` + typeSizes + `,
			NOT (a.attnotnull AND t.constrained AND NOT EXISTS (SELECT FROM pg_constraint k
				WHERE k.conrelid = t.oid AND k.contype = 'n' AND NOT k.convalidated AND k.conkey[1] = a.attnum)),
			d.collname, d.qualified,
			coalesce((SELECT max(CASE WHEN s.n_distinct < 0 THEN -s.n_distinct * greatest(t.reltuples, 0)
				ELSE s.n_distinct END) FROM pg_stats s
				WHERE s.schemaname = t.nspname AND s.tablename = t.relname AND s.attname = a.attname), 0)::float8
		FROM t JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped` + typeJoin + `
		WHERE has_column_privilege(t.oid, a.attnum, 'SELECT') ORDER BY t.oid, a.attnum`
	indexesQuery = tablesQuery + `SELECT t.relname::text, i.indexrelid::text, i.indisprimary,
			i.indisunique AND t.constrained, coalesce(a.attname::text, '')
		FROM t JOIN pg_index i ON i.indrelid = t.oid
		CROSS JOIN unnest(i.indkey::int2[]) WITH ORDINALITY part(number, place)
		LEFT JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = part.number
		WHERE i.indisvalid AND i.indpred IS NULL AND part.place <= i.indnkeyatts
		ORDER BY t.oid, i.indexrelid, part.place`
	// A key that refers to a partitioned table is listed again for each partition.
	// One that rests on an exclusion constraint compares periods.
	foreignKeysQuery = tablesQuery + `SELECT t.relname::text, k.oid::text, a.attname::text,
			CASE WHEN n.nspname = current_schema() THEN '' ELSE n.nspname::text END, p.relname::text, b.attname::text,
			k.convalidated AND t.constrained AND NOT p.relrowsecurity
				AND NOT EXISTS (SELECT FROM pg_trigger g WHERE g.tgconstraint = k.oid AND g.tgenabled IN ('D', 'R'))
		FROM t JOIN pg_constraint k ON k.conrelid = t.oid AND k.contype = 'f'
		JOIN pg_class p ON p.oid = k.confrelid JOIN pg_namespace n ON n.oid = p.relnamespace
		CROSS JOIN unnest(k.conkey, k.confkey) WITH ORDINALITY part(own, other, place)
		JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = part.own
		JOIN pg_attribute b ON b.attrelid = p.oid AND b.attnum = part.other
		WHERE NOT EXISTS (SELECT FROM pg_constraint whole
				WHERE whole.oid = k.conparentid AND whole.conrelid = k.conrelid)
			AND NOT EXISTS (SELECT FROM pg_index i WHERE i.indexrelid = k.conindid AND i.indisexclusion)
		ORDER BY t.oid, k.conkey, k.conname, part.place`
)

func (inspector) Inspect(ctx context.Context, c *foreign.Catalog, schema, name string) error {
	err := c.Read(ctx, columnsQuery, indexesQuery, foreignKeysQuery, schema, name)
	for _, t := range c.Tables {
		t.Address = rowAddress
	}
	return err
}

func (inspector) QueryColumns(
	ctx context.Context, tx *dialect.Tx, query string,
) (types []foreign.ColumnType, err error) {
	var ids []uint32
	var modifiers []int32
	var collations []string
	err = tx.Conn().Raw(func(conn any) error {
		described, err := conn.(*stdlib.Conn).Conn().PgConn().Prepare(ctx, "", "SELECT * FROM "+query+" q", nil)
		if err != nil {
			return err
		}
		for _, field := range described.Fields {
			types = append(types, foreign.ColumnType{Name: field.Name})
			ids, modifiers = append(ids, field.DataTypeOID), append(modifiers, field.TypeModifier)
			collations = append(collations, "pg_collation_for(q."+tx.Dialect().Quote(field.Name)+"::text)")
		}
		return nil
	})
	seen := map[string]bool{}
	for _, t := range types {
		if seen[t.Name] {
			return types, nil // for the caller to refuse
		}
		seen[t.Name] = true
	}
	if err != nil || len(types) == 0 {
		return nil, err
	}
	var names sql.NullString
	probe := "SELECT ARRAY[" + strings.Join(collations, ", ") + "]::text " +
		"FROM (SELECT) one LEFT JOIN (SELECT * FROM " + query + " q LIMIT 0) q ON true"
	if err := dialect.ReadRow(ctx, tx, probe, &names); err != nil {
		return nil, err
	}
	return types, tx.Each(ctx, `SELECT a.place, d.declared, d.base, `+typeSizes+`, d.collname, d.qualified
		FROM unnest($1::oid[], $2::int4[], $3::text::regcollation[]::oid[])
			WITH ORDINALITY a(atttypid, atttypmod, attcollation, place)`+typeJoin,
		[]any{ids, modifiers, names}, func(rows *sql.Rows) error {
			var place int
			var t foreign.ColumnType
			err := rows.Scan(&place, &t.Declared, &t.Base, &t.Length, &t.Precision, &t.Scale, &t.Collation, &t.Detail)
			if err != nil {
				return err
			}
			t.Name = types[place-1].Name
			types[place-1] = t
			return nil
		})
}

// Definitions has no parameters, so that the server plans it only once.
func (inspector) Definitions(tables []*foreign.Table, own bool) string {
	idOf := func(t *foreign.Table) string { return "to_regclass(" + foreignSyntax.Literal(t.Qualified) + ")" }
	ids := "ARRAY[" + foreign.ListOf(tables, "NULL", idOf) + "]::oid[]"
	if own {
		ids += " || ARRAY(SELECT oid FROM pg_class " +
			"WHERE relnamespace = to_regnamespace(quote_ident(current_schema())) " +
			"AND relkind IN ('r', 'p', 'v', 'm', 'f'))"
	}
	// Sums of hashes need no order, and send one short row.
	return `SELECT concat_ws(' ',
		sum(hashtextextended(concat(c.oid, c.relname, c.relkind, c.relrowsecurity, c.relhassubclass), 0)),
		sum((SELECT sum(hashnameextended(attname, (attrelid::int8 << 31) # (atttypid::int8 << 17)
			# (attcollation::int8 << 29) # (attnum::int8 << 48)
			# (atttypmod::int8 << 1) # attnotnull::int)) FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0)),
		sum((SELECT sum(hashoidextended(oid, convalidated::int)) FROM pg_constraint WHERE conrelid = c.oid)),
		sum((SELECT sum(hashoidextended(indexrelid, indisvalid::int)) FROM pg_index WHERE indrelid = c.oid)),
		(SELECT sum(hashoidextended(oid, 0)) FROM pg_trigger
			WHERE tgrelid = ANY (` + ids + `) AND tgenabled IN ('D', 'R')))
		FROM pg_class c WHERE c.oid = ANY (` + ids + `)`
}

var _ foreign.Gater = inspector{}

func (inspector) Gated(definitions string) string {
	return "SELECT moment, CASE WHEN moment = $1::text THEN NULL ELSE (" + definitions + ") END " +
		"FROM (SELECT (" + momentQuery + ") AS moment OFFSET 0) present"
}
