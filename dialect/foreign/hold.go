package foreign

import (
	"context"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// postgresReplaced lists the relations that this transaction has locked, and whose files or names are not those
// of its snapshot. The table pg_class is read in the snapshot, and the functions tell the present.
const postgresReplaced = `SELECT l.relation::regclass::text FROM pg_locks l LEFT JOIN pg_class c ON c.oid = l.relation
	WHERE l.pid = pg_backend_pid() AND l.relation >= 16384
		AND (c.oid IS NULL OR c.relkind IN ('r', 'm') AND c.relfilenode <> pg_relation_filenode(c.oid)
			OR (SELECT parts[cardinality(parts)] FROM parse_ident(c.oid::regclass::text) parts) <> c.relname::text)`

// postgresKept is a much quicker test for a table that has no others below it. $0 is its name.
const postgresKept = `EXISTS (SELECT FROM pg_class c WHERE c.oid = to_regclass($0)
	AND c.relfilenode = pg_relation_filenode(c.oid)
	AND c.oid = to_regclass(format('%s.%I', c.relnamespace::regnamespace, c.relname)))`

// Hold keeps some tables, and those below them, from being truncated, rewritten or swapped until the transaction
// ends. It names one to which that has happened since it began, and which PostgreSQL would read as empty. With
// others, it looks at the tables that the transaction has read already too. The other backends read a table whole
// or fail by themselves.
func Hold(ctx context.Context, tx *dialect.Tx, tables []*Table, others bool) (replaced []string, err error) {
	p, needed := backendOf(tx.Dialect()).(postgres)
	if !needed {
		return nil, nil
	}
	const perStatement = 200
	for some := range slices.Chunk(tables, perStatement) {
		var selects []string
		for _, t := range some {
			// Planning this takes the locks. LOCK TABLE would need rights on all columns, and refuse materialized views.
			changed := "EXISTS (SELECT FROM " + t.Relation.SQL + " r LIMIT 0)"
			if t.storage == inHeap {
				changed += " OR NOT " + over(postgresKept, p.literal(t.qualified))
			} else {
				others = true
			}
			selects = append(selects, "SELECT "+p.literal(t.Name)+" WHERE "+changed)
		}
		if others {
			selects = append(selects, postgresReplaced)
		}
		if replaced, err = readNames(ctx, tx, strings.Join(selects, " UNION ALL ")); err != nil || replaced != nil {
			break
		}
	}
	return replaced, err
}
