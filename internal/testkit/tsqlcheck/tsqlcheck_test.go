package tsqlcheck_test

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/tsqlcheck"
)

func nest(depth int, before, core, after string) string {
	return strings.Repeat(before, depth) + core + strings.Repeat(after, depth)
}

func cases(depth int) string   { return "SELECT " + nest(depth, "CASE WHEN 1 = 1 THEN ", "1", " END") }
func queries(depth int) string { return nest(depth, "SELECT a FROM (", "SELECT 1 AS a", ") x") }
func inserts(rows int) string {
	return "INSERT INTO t (a) VALUES (1)" + strings.Repeat(", (1)", rows-1)
}

// rules pair a valid batch with a near one that is refused for the given cause.
var rules = []struct{ valid, invalid, cause string }{
	{"SELECT CASE WHEN a = 1 THEN 1 END FROM t", "SELECT a = 1 FROM t", "stands for a value"},
	{"SELECT 1 WHERE (1 + 1) = 2", "SELECT 1 WHERE (1 = 1) = (2 = 2)", "stands for a value"},
	{"SELECT 1 WHERE EXISTS (SELECT 1, 2)", "SELECT COALESCE(EXISTS (SELECT 1), 0)", "stands for a value"},
	{"SELECT 1 FROM t WHERE a = 1", "SELECT 1 FROM t WHERE a", "stands for a condition"},
	{"SELECT 1 FROM t WHERE NOT (a IS NULL) OR b IN (1, 2)", "SELECT 1 FROM t WHERE NOT a", "stands for a condition"},
	{"SELECT CASE a WHEN 1 THEN 2 END FROM t", "SELECT CASE WHEN a THEN 2 END FROM t", "stands for a condition"},
	{"SELECT 1 FROM t WHERE a IN (SELECT a FROM u)", "SELECT 1 FROM t WHERE (a, b) IN (SELECT a, b FROM u)",
		"row values"},
	{cases(10), cases(11), "CASE is nested"},
	{queries(32), queries(33), "subqueries are nested"},
	{inserts(1000), inserts(1001), "rows of VALUES"},
	{"SELECT a FROM (SELECT TOP (5) a FROM t ORDER BY a) x", "SELECT a FROM (SELECT a FROM t ORDER BY a) x",
		"needs TOP or OFFSET"},
	{"SELECT a FROM t ORDER BY (SELECT NULL)", "SELECT a FROM t ORDER BY 1 + 0", "is constant"},
	{"SELECT a FROM t ORDER BY a + @p1", "SELECT a FROM t ORDER BY CAST(@p1 AS bigint)", "is constant"},
	{"SELECT ROW_NUMBER() OVER (ORDER BY a) FROM t", "SELECT ROW_NUMBER() OVER (ORDER BY N'a') FROM t", "is constant"},
	{"SELECT ROW_NUMBER() OVER (ORDER BY (SELECT 1))", "SELECT ROW_NUMBER() OVER ()", "needs ORDER BY"},
	{"SELECT a FROM t ORDER BY a, b DESC", "SELECT a FROM t ORDER BY a, (a) DESC", "is repeated"},
	{"SELECT DISTINCT a + 1 AS c FROM t ORDER BY a + 1, c", "SELECT DISTINCT a FROM t ORDER BY b", "SELECT DISTINCT"},
	{"SELECT 1 AS a UNION SELECT 2 ORDER BY a", "SELECT 1 AS a UNION SELECT b FROM t ORDER BY b", "set operation"},
	{"SELECT a FROM t ORDER BY a OFFSET 0 ROWS", "SELECT a FROM t OFFSET 0 ROWS", "needs ORDER BY"},
	{"SELECT TOP (0) a FROM t", "SELECT TOP (1) a FROM t ORDER BY a OFFSET 1 ROWS", "TOP cannot"},
	{"SELECT a FROM t ORDER BY a OFFSET 1 ROWS FETCH NEXT 1 ROWS ONLY",
		"SELECT a FROM t ORDER BY a OFFSET 1 ROWS FETCH NEXT 0 ROWS ONLY", "at least 1"},
	{"SELECT SUM(a) + (SELECT 1) FROM t", "SELECT SUM((SELECT 1)) FROM t", "has a subquery"},
	{"SELECT MAX(a) FROM t", "SELECT MAX(SUM(a)) FROM t", "aggregate inside"},
	{"SELECT (SELECT SUM(u.a) + t.a FROM u) FROM t", "SELECT (SELECT SUM(u.a + t.a) FROM u) FROM t", "mixes an outer"},
	{"SELECT a + 1 FROM t GROUP BY a + 1", "SELECT 1 FROM t GROUP BY (SELECT 1)", "GROUP BY has a subquery"},
	{"SELECT 1 FROM t GROUP BY a", "SELECT 1 FROM t GROUP BY CAST(NULL AS int)", "names no column"},
	{"SELECT a, MIN(b) FROM t GROUP BY a", "SELECT b, MIN(b) FROM t GROUP BY a", "neither an aggregate"},
	{"SELECT (SELECT t.a) FROM t GROUP BY t.a", "SELECT (SELECT t.b) FROM t GROUP BY t.a", "neither an aggregate"},
	{"SELECT 1 FROM t HAVING COUNT(*) > 1", "SELECT 1 FROM t WHERE COUNT(*) > 1", "WHERE has an aggregate"},
	{"SELECT COUNT(DISTINCT a) FROM t", "SELECT STRING_AGG(DISTINCT a, N'') FROM t", "no DISTINCT"},
	{"SELECT STRING_AGG(a, @p1) FROM t", "SELECT STRING_AGG(a, b) FROM t", "separator"},
	{
		"SELECT STRING_AGG(a, '') WITHIN GROUP (ORDER BY a), STRING_AGG(b, '') WITHIN GROUP (ORDER BY a) FROM t",
		"SELECT STRING_AGG(a, '') WITHIN GROUP (ORDER BY a), STRING_AGG(b, '') WITHIN GROUP (ORDER BY b) FROM t",
		"different orders",
	},
	{"SELECT * FROM (SELECT 1 AS a) x", "SELECT * FROM (SELECT 1) x", "has no name"},
	{"SELECT * FROM (SELECT a, b FROM t) x", "SELECT * FROM (SELECT a, 1 AS A FROM t) x", "twice"},
	{"SELECT x.a FROM (VALUES (1), (2)) x(a)", "SELECT x.b FROM (VALUES (1), (2)) x(a)", "has no column"},
	{"SELECT 1 FROM t CROSS APPLY (SELECT t.a) x", "SELECT 1 FROM t CROSS JOIN (SELECT t.a) x", "cannot be bound"},
	{"SELECT 1 FROM t a JOIN t b ON 1 = 1", "SELECT 1 FROM t a JOIN u a ON 1 = 1", "twice"},
	{"SELECT (SELECT 1)", "SELECT (SELECT 1, 2)", "2 columns"},
	{"SELECT 1 UNION ALL SELECT 2", "SELECT 1 UNION ALL SELECT 2, 3", "differ in width"},
	{"WITH w AS (SELECT 1 AS a) SELECT a FROM w", "SELECT a FROM (WITH w AS (SELECT 1 AS a) SELECT a FROM w) x",
		"cannot be nested"},
	{"WITH w AS (SELECT a FROM t) SELECT a FROM w",
		"WITH w AS (SELECT 1 AS a UNION ALL SELECT a FROM w) SELECT a FROM w", "recursive"},
	{"SELECT LEN(N'a')", "SELECT length(N'a')", "not a known function"},
	{"SELECT SUBSTRING(N'a', 1, 1)", "SELECT SUBSTRING(N'a', 1)", "2 arguments"},
	{"SELECT COALESCE(NULL, 1)", "SELECT COALESCE(NULL, NULL)", "constant NULL"},
	{"SELECT CASE WHEN 1 = 1 THEN CAST(NULL AS int) END", "SELECT CASE WHEN 1 = 1 THEN NULL END", "constant NULL"},
	{"SELECT CAST(1 AS decimal(38,18))", "SELECT CAST(1 AS decimal(39,18))", "too large"},
	{"SELECT CAST(1 AS nvarchar(max))", "SELECT CAST(1 AS nvarchar)", "needs its size"},
	{"SELECT N'a' + N'b'", "SELECT N'a' || N'b'", "incorrect syntax"},
	{"SELECT 1 AS [key]", "SELECT 1 AS key", "not reserved"},
	{"SELECT a FROM t x ORDER BY a", "SELECT a FROM t x LIMIT 1", "incorrect syntax"},
	{"SELECT N'é'", "SELECT 'é'", "without N"},
	{"SELECT N'\\ \n'", "SELECT N'\\\n'", "backslash"},
	{"SELECT (N'a') COLLATE database_default", "SELECT (N'a' COLLATE database_default) COLLATE database_default",
		"second COLLATE"},
	{"SELECT @p1", "SELECT @p2", "not declared"},
	{"DECLARE @t TABLE (a int); INSERT INTO @t SELECT 1", "DECLARE @t TABLE (a int); INSERT INTO @t SELECT 1, 2",
		"2 values for 1"},
	{"DECLARE @n int = 0; WHILE @n < 2 BEGIN SET @n = @n + 1; END", "DECLARE @n int; DECLARE @n int", "declared twice"},
	{"DELETE x FROM t x WHERE x.a = 1", "DELETE FROM t x WHERE x.a = 1", "name its target"},
	{"CREATE TABLE t (a nvarchar(850)); CREATE INDEX i ON t (a)",
		"CREATE TABLE t (a nvarchar(max)); CREATE INDEX i ON t (a)", "too long"},
	{"CREATE TABLE t (a nvarchar(450) NOT NULL, PRIMARY KEY (a))",
		"CREATE TABLE t (a nvarchar(451) NOT NULL, PRIMARY KEY (a))", "too long"},
	{"CREATE TABLE t (a int NOT NULL, PRIMARY KEY (a))", "CREATE TABLE t (a int NULL, PRIMARY KEY (a))", "nullable"},
	{"CREATE VIEW v AS SELECT 1 AS a", "DROP VIEW v; CREATE VIEW v AS SELECT 1 AS a", "alone"},
}

func TestEachRuleDrawsItsLine(t *testing.T) {
	for _, rule := range rules {
		if err := tsqlcheck.Check(rule.valid, 1); err != nil {
			t.Errorf("%.100s: %v", rule.valid, err)
		}
		if err := tsqlcheck.Check(rule.invalid, 1); err == nil || !strings.Contains(err.Error(), rule.cause) {
			t.Errorf("%.100s: got %v, want %q", rule.invalid, err, rule.cause)
		}
	}
}

func TestParametersAreCounted(t *testing.T) {
	if err := tsqlcheck.Check("SELECT @p2098", 2098); err != nil {
		t.Error(err)
	}
	if err := tsqlcheck.Check("SELECT 1", 2099); err == nil {
		t.Error("2,099 parameters were accepted")
	}
}

// FuzzCheck looks for panics and endless loops.
func FuzzCheck(f *testing.F) {
	for _, rule := range rules {
		f.Add(rule.valid)
	}
	f.Fuzz(func(_ *testing.T, batch string) { _ = tsqlcheck.Check(batch, 1) })
}
