package foreign_test

import "testing"

func TestAQueryMayEndInASemicolonAndComments(t *testing.T) {
	eachSource(t, func(t *testing.T, s *source) {
		queries := []string{
			"SELECT 1 AS a; -- it's the end", "SELECT ';--' AS a ; /* ; */ ; -- b\n-- c\n", "SELECT 1 -- ;\n AS a;",
		}
		switch s.name {
		case "postgres":
			queries = append(queries, `SELECT $x$;')$x$ || E'\';' AS a$b$; /* /* a */ b */`)
		case "mysql", "mariadb":
			queries = append(queries, "SELECT 1--1 AS `;`; # it's the end")
		}
		for _, query := range queries {
			if table, err := s.query(t, query); err != nil || len(table.Columns) != 1 {
				t.Errorf("%q: %v", query, err)
			}
		}
		if _, err := s.query(t, "SELECT 1 AS a; SELECT 2 AS a"); err == nil {
			t.Error("two statements are accepted")
		}
	})
}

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
		if err := s.writer.SQL().QueryRowContext(t.Context(), "SELECT count(*) FROM t").Scan(&rows); err != nil ||
			rows != 1 {
			t.Errorf("%d rows are left: %v", rows, err)
		}
	})
}
