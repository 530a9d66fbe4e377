package foreign

import (
	"context"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// postgresReplaced lists the relations that this transaction has locked, and whose files or names are not those
// of its snapshot. The table pg_class is read in the snapshot, and the functions tell the present.
const postgresReplaced = `SELECT l.relation::regclass::text FROM pg_locks l LEFT JOIN pg_class c ON c.oid = l.relation
	WHERE l.pid = pg_backend_pid() AND l.relation >= 16384
		AND (c.oid IS NULL OR c.relkind IN ('r', 'm') AND c.relfilenode <> pg_relation_filenode(c.oid)
			OR (SELECT parts[cardinality(parts)] FROM parse_ident(c.oid::regclass::text) parts) <> c.relname::text)`

// Hold keeps the tables below some relations from being truncated, rewritten or swapped until the transaction
// ends, and names those to which that has happened since it began. PostgreSQL would read them as empty.
// The other backends read them whole or fail by themselves.
func Hold(ctx context.Context, tx *dialect.Tx, relations []*sqltree.Relation) (replaced []string, err error) {
	if _, needed := backendOf(tx.Dialect()).(postgres); !needed {
		return nil, nil
	}
	const perStatement = 200
	for some := range slices.Chunk(relations, perStatement) {
		// Planning these takes the locks. LOCK TABLE would need rights on all columns, and refuse materialized views.
		var query strings.Builder
		query.WriteString(postgresReplaced)
		for _, relation := range some {
			query.WriteString(" AND NOT EXISTS (SELECT FROM " + relation.SQL + " r LIMIT 0)")
		}
		if replaced, err = readNames(ctx, tx, query.String()); err != nil || replaced != nil {
			break
		}
	}
	return replaced, err
}
