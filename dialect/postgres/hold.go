package postgres

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/foreign"
)

// replacedQuery lists the relations that this transaction has locked, and whose files or names are not those
// of its snapshot. The table pg_class is read in the snapshot, and the functions tell the present.
const replacedQuery = `SELECT l.relation::regclass::text FROM pg_locks l LEFT JOIN pg_class c ON c.oid = l.relation
	WHERE l.pid = pg_backend_pid() AND l.relation >= 16384
		AND (c.oid IS NULL OR c.relkind IN ('r', 'm') AND c.relfilenode <> pg_relation_filenode(c.oid)
			OR (SELECT parts[cardinality(parts)] FROM parse_ident(c.oid::regclass::text) parts) <> c.relname::text)`

// isKept is a much quicker test for a table that has no others below it. $0 is its name.
const isKept = `EXISTS (SELECT FROM pg_class c WHERE c.oid = to_regclass($0)
	AND c.relfilenode = pg_relation_filenode(c.oid)
	AND c.oid = to_regclass(format('%s.%I', c.relnamespace::regnamespace, c.relname)))`

var _ foreign.Holder = inspector{}

func (inspector) Hold(tables []*foreign.Table, others bool) (queries []string) {
	const perStatement = 200
	for some := range slices.Chunk(tables, perStatement) {
		var selects []string
		for _, t := range some {
			// Planning this takes the locks. LOCK TABLE would need rights on all columns, and refuse materialized
			// views.
			changed := "EXISTS (SELECT FROM " + t.Relation.SQL + " r LIMIT 0)"
			if t.Storage == foreign.InHeap {
				changed += " OR NOT " + foreign.Over(isKept, foreignSyntax.Literal(t.Qualified))
			} else {
				others = true
			}
			selects = append(selects, "SELECT "+foreignSyntax.Literal(t.Name)+" WHERE "+changed)
		}
		if others {
			selects = append(selects, replacedQuery)
		}
		queries = append(queries, strings.Join(selects, " UNION ALL "))
	}
	return queries
}
