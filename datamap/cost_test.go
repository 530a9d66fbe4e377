package datamap

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
)

// rowsRead asks a server how many rows a writer's connection has read so far.
func rowsRead(t *testing.T, w *Writer) (rows int) {
	t.Helper()
	query := "SHOW SESSION STATUS LIKE 'Handler_read%'"
	if w.queue.tx.Dialect().Name() == "postgres" {
		query = `SELECT '', (seq_tup_read + COALESCE(idx_tup_fetch, 0))::text FROM pg_stat_xact_user_tables WHERE schemaname = current_schema()`
	}
	for _, row := range queryRows(t, w.queue.reader(), query, 2) {
		rows += must(strconv.Atoi(row[1].Text))
	}
	return rows
}

func TestSmallWriteScansNoLargeTable(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		if name := db.Dialect().Name(); name == "sqlite" || name == "sqlserver" {
			return // they tell an ordinary account nothing of its reads
		} else if db.Dialect().Limits().NoIndexes || dialect.ShardingOf(db.Dialect()) != nil {
			return // a column store always scans, and a cluster reads on its workers
		}
		const rows = 2 * graphIndexRows
		text := func(i int) rdf.Term { return rdf.NewString(fmt.Sprint("text ", i)) }
		for _, name := range []string{"triple", "vertical", "clustered"} {
			s := createStore(t, db, name, preset(name, 1000))
			quads := append(series(rows, "age", number), series(rows, "name", text)...)
			insert(t, s, quads)
			w := must(s.Write(t.Context()))
			before := rowsRead(t, w)
			check(t, w.Delete(t.Context(), append(series(10, "age", number), series(10, "name", text)...)))
			check(t, w.Insert(t.Context(), append(series(50, "age", number), series(50, "name", text)...)))
			check(t, w.Delete(t.Context(), quads[:1]))
			check(t, w.Insert(t.Context(), trig("ex:g { ex:s1 ex:age 1 ; ex:name 'new' }")))
			check(t, w.pipeline.settle(t.Context()))
			if read := rowsRead(t, w) - before; read == 0 || read > rows/10 {
				t.Errorf("in the layout %s the write read %d rows", name, read)
			}
			check(t, w.Rollback())
		}
	})
}
