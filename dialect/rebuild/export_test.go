package rebuild

import (
	"context"

	"github.com/relrdf/relrdf/dialect"
)

// Plan returns the statements that would create some tables, the warnings, and the number of foreign keys that each
// table keeps. It uses no database.
func Plan(
	ctx context.Context, d, origin dialect.Dialect, tables []*Table, rows Rows,
) (statements, warnings []string, keys map[string]int, err error) {
	r, keys := newRestorer(d, rows), map[string]int{}
	err = r.plan(ctx, origin, tables)
	for _, t := range r.tables {
		create, _ := t.definition(d)
		statements, keys[t.Name] = append(statements, create), len(t.ForeignKeys)
	}
	return statements, r.warnings, keys, err
}
