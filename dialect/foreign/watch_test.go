package foreign_test

import (
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

func TestWatch(t *testing.T) {
	eachSource(t, func(t *testing.T, s *source) {
		s.exec(t, shop...)
		tables := []*foreign.Table{s.tables(t)["child"]}
		watch := must(reading(t, s,
			func(tx *dialect.Tx) (*foreign.Watch, error) { return foreign.NewWatch(t.Context(), tx, tables) }))(t)
		expect := func(when string, want bool) {
			for range 2 { // the second time, nothing need have been committed
				same(t, when, must(reading(t, s,
					func(tx *dialect.Tx) (bool, error) { return watch.Unchanged(t.Context(), tx) }))(t), want)
			}
		}
		expect("at first", true)
		s.exec(t, "INSERT INTO child (id) VALUES (9)")
		expect("after a new row", true)
		s.exec(t, "ALTER TABLE child ADD z VARCHAR(5)")
		expect("after a new column", false)
	})
}
