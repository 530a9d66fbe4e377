package datamap

import (
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect"
)

func TestSQLViewsOfAWriterThatDiedAreSweptAway(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, _ string) {
		const committed = "_class_c _graphs _layout _prop_age _prop_type _remainder _terms _triples"
		s := createStore(t, db, "a", preset("vertical", 2))
		w := must(s.Write(t.Context()))
		w.SetSQLViews(true)
		check(t, w.Insert(t.Context(), trig("ex:a a ex:C ; ex:age 1 .")))
		check(t, w.Commit(t.Context()))
		hasColumns := func(want int) {
			t.Helper()
			snapshot := read(t, s)
			defer func() { _ = snapshot.Close() }()
			rows := queryRows(t, snapshot, "SELECT CAST(age AS CHAR) FROM rdf_a__class_c", 1)
			if columns := must(snapshot.Tx().Columns(t.Context(), "rdf_a__class_c")); len(columns) != want ||
				len(rows) != 1 || rows[0][0].Text != "1" {
				t.Fatalf("the class has the columns %v, and the ages %v", columns, rows)
			}
		}
		die := func() {
			w := must(At(db, "a").Write(t.Context()))
			nearlyCommit(t, w, trig("ex:a ex:size 2, 3 . ex:b ex:age 4 ."))
			cutOff(t, db, w.Tx())
			hasColumns(4)
		}
		die()
		s.swept.Store(nil)
		insert(t, s, nil)
		checkNames(t, db, committed)
		hasColumns(3)

		// A busy writer does not search first, and finds the dead one's list when it has views to define.
		die()
		s.swept.Store(new(time.Now().Add(time.Hour)))
		insert(t, s, trig("ex:z a ex:D ."))
		checkNames(t, db, "_class_c _class_d"+committed[len("_class_c"):]+" type")
		hasColumns(3)

		check(t, s.Drop(t.Context(), nil, nil))
		checkNames(t, db, "")
	})
}
