package loaders

import (
	"strconv"
	"testing"

	"github.com/relrdf/relrdf/dialect"
)

// The statistics of a table lag behind the transaction that fills it.
func TestMySQLSearchesByIndexInATableThatWasEmpty(t *testing.T) {
	key := []dialect.IndexPart{{Column: "s"}, {Column: "g"}}
	table := dialect.Table{Name: "Names",
		Columns: []dialect.Column{{Name: "s"}, {Name: "o", Type: dialect.Text}, {Name: "g"}}}
	created := table
	created.Indexes = []dialect.Index{{Name: "by_graph", Parts: key[1:]}, {Name: "renamed", Parts: key}}
	rows := make([]Row, 3000)
	for i := range rows {
		rows[i] = Row{{Int: int64(i)}, {Text: strconv.Itoa(i)}, {}}
	}
	eachMySQLPath(t, created, func(t *testing.T, l mysqlLoader) {
		if got, want := must(l.searched(t.Context(), newMatch(l.Loader.tx.Dialect(), table, key, nil, rows))),
			"`Names` FORCE INDEX (`renamed`)"; got != want {
			t.Errorf("searches %s, want %s", got, want)
		}
		check(t, l.Insert(t.Context(), table, rows, true))
		before, found := rowsRead(t, l), 0
		check(t, l.Fetch(t.Context(), table, key, rows, func(Row) { found++ }))
		check(t, l.Delete(t.Context(), table, key, []string{"o"}, rows[1:]))
		if read := rowsRead(t, l) - before; found != len(rows) || read > 8*len(rows) {
			t.Errorf("found %d of %d rows; that and their removal read %d", found, len(rows), read)
		}
		found = 0
		check(t, l.Fetch(t.Context(), table, key, rows, func(Row) { found++ }))
		if found != 1 {
			t.Errorf("%d rows are left, want 1", found)
		}
	})
}

func rowsRead(t *testing.T, l mysqlLoader) (count int) {
	t.Helper()
	check(t, Each(t.Context(), l.Loader.tx, "SHOW SESSION STATUS LIKE 'Handler_read%'", nil, 2,
		neverFails(func(row Row) {
			count += must(strconv.Atoi(row[1].Text))
		})))
	return count
}
