package loaders

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/dialect"
)

// mysqlMinHintRows is the number of rows from which a hint repays asking for the
// index's name.
const mysqlMinHintRows = 16

type mysqlIndex struct {
	name    string
	columns []string
}

func (index mysqlIndex) serves(key []dialect.IndexPart) bool {
	same := func(part dialect.IndexPart, column string) bool { return part.Column == column }
	return len(key) <= len(index.columns) && slices.EqualFunc(key, index.columns[:len(key)], same)
}

// searched returns a table for a FROM clause, with the index that serves the key.
// Left alone, the planner takes longer to try the other indexes than to search,
// and scans a table that its statistics still take for empty.
func (l *mysqlPath) searched(ctx context.Context, m match) (string, error) {
	table, key := m.table, m.key
	indexes := []mysqlIndex{{"PRIMARY", table.Key}}
	if !indexes[0].serves(key) && len(m.rows) >= mysqlMinHintRows {
		var err error
		if indexes, err = l.indexesOf(ctx, table.Name); err != nil {
			return "", err
		}
	}
	for _, index := range indexes {
		if index.serves(key) {
			return m.Quote(table.Name) + " FORCE INDEX (" + m.Quote(index.name) + ")", nil
		}
	}
	return m.Quote(table.Name), nil
}

// indexesOf asks the server, since a user may have rebuilt an index under another name.
func (l *mysqlPath) indexesOf(ctx context.Context, table string) ([]mysqlIndex, error) {
	if indexes, known := l.indexes[table]; known {
		return indexes, nil
	}
	const query = `SELECT index_name, column_name FROM information_schema.statistics
		WHERE table_schema = DATABASE() AND table_name = ? AND index_type = 'BTREE' ORDER BY index_name, seq_in_index`
	var indexes []mysqlIndex
	err := Each(ctx, l.tx, query, []any{table}, 2, neverFails(func(row Row) {
		if len(indexes) == 0 || indexes[len(indexes)-1].name != row[0].Text {
			indexes = append(indexes, mysqlIndex{name: row[0].Text})
		}
		last := &indexes[len(indexes)-1]
		last.columns = append(last.columns, row[1].Text)
	}))
	if err != nil {
		return nil, err
	}
	if l.indexes == nil {
		l.indexes = map[string][]mysqlIndex{}
	}
	l.indexes[table] = indexes
	return indexes, nil
}
