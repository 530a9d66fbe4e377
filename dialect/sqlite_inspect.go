package dialect

import "context"

func (sqlite) columnsQuery() string {
	return "SELECT name FROM pragma_table_info(?1)"
}

func (sqlite) indexesQuery() string {
	return `SELECT list.name, coalesce(part.name, '') FROM pragma_index_list(?1) list, pragma_index_info(list.name) part
		ORDER BY list.name, part.seqno`
}

// sizes estimates, since SQLite cannot tell without reading every page.
func (sqlite) sizes(ctx context.Context, tx *Tx, tables []FilledTable) (map[string]int64, bool, error) {
	sizes, err := tx.estimateSizes(ctx, tables)
	return sizes, true, err
}
