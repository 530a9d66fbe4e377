package foreign_test

import "testing"

func TestAQueryCannotWrite(t *testing.T) {
	eachSource(t, func(t *testing.T, s *source) {
		s.exec(t, "CREATE TABLE t (a INTEGER)", "INSERT INTO t VALUES (1)")
		for _, query := range []string{
			"SELECT 1 AS a) q; COMMIT; DELETE FROM t; SELECT * FROM (SELECT 1 AS a",
			"SELECT '(' AS a /* ( */ -- (\n) q COMMIT DELETE FROM t SELECT * FROM (SELECT 1 AS a",
		} {
			if _, err := s.query(t, query); err == nil {
				t.Errorf("%q is accepted", query)
			}
		}
		must(s.query(t, "SELECT (a), ')' AS b /* ) */ FROM t -- it's )"))(t)
		var rows int
		if err := s.writer.SQL().QueryRowContext(t.Context(), "SELECT count(*) FROM t").Scan(&rows); err != nil || rows != 1 {
			t.Errorf("%d rows are left: %v", rows, err)
		}
	})
}
