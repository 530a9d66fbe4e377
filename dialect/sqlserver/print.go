package sqlserver

import (
	"regexp/syntax"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

const (
	collate   = " COLLATE " + Collation
	exactType = "decimal(38,18)"
	// replaced is text that REPLACE reads exactly, and does not cut at 8000 bytes.
	replaced = "CAST(#0 AS nvarchar(max))" + collate
	// length counts trailing spaces, which LEN alone leaves out.
	length0, length1 = "(LEN($0 + N'x') - 1)", "(LEN($1 + N'x') - 1)"
)

var printer = &sqlprint.Dialect{
	Backend:       "sqlserver",
	MaxTables:     24,
	Lateral:       true,
	ExactDigits:   20,
	ExactScale:    18,
	FixedScale:    true,
	MaxSought:     4000,
	UTF16:         true,
	MaxParameters: 2098,
	MaxNesting:    32,
	MaxCases:      10,
	Quote:         [2]string{"[", "]"},
	TextPrefix:    "N",
	Syntax:        sqlSyntax{},
	NullsFirst:    true,
	Truths:        [...]string{"(1 = 0)", "(1 = 1)", "(1 = CAST(NULL AS int))"},
	Functions: sqlprint.WithStandard(map[sqltree.Func]string{
		sqltree.MultiplyExact: "", // a product of wide decimals keeps only six decimals
		sqltree.Unindexed:     "$0",
		sqltree.CondToInt:     "$0", // conditions have become values by then
		// These two give 38 digits before the point, which would leave a later sum none after it.
		sqltree.Floor:     "CAST(FLOOR(#0) AS " + exactType + ")",
		sqltree.Ceil:      "CAST(CEILING(#0) AS " + exactType + ")",
		sqltree.Truncate:  "ROUND(#0, 0, 1)",
		sqltree.ToInteger: "CAST(#0 AS bigint)",
		sqltree.Widen:     "$0",
		sqltree.WidenText: "CAST(#0 AS nvarchar(max))",
		sqltree.ToExact:   "CAST(#0 AS " + exactType + ")",
		// Going through text rounds correctly, which a direct cast of a decimal does not.
		sqltree.ToDouble:    "CAST(CAST(#0 AS varchar(50)) AS float)",
		sqltree.ToInstant:   "CAST(#0 AS datetime2(6))",
		sqltree.FarApart:    "(DATEDIFF_BIG(microsecond, #0, #1) NOT BETWEEN -50400000000 AND 50400000000)",
		sqltree.IntegerText: "CAST(CAST(#0 AS decimal(38,0)) AS nvarchar(50))",
		sqltree.DecimalText: "(" + trimZeros("CAST(CAST(#0 AS "+exactType+") AS nvarchar(50))") +
			" + CASE WHEN $0 = FLOOR(#0) THEN N'0' ELSE N'' END)",
		sqltree.DoubleText: scientific("14"),
		sqltree.FloatText:  scientific("5"),
		sqltree.DateTimeText: "(REPLACE(LEFT(CONVERT(nvarchar(30), CAST(#0 AS datetime2(6)), 121), 19), " +
			"N' ', N'T') + REPLACE(N'.' + " +
			trimZeros("RIGHT(CAST(1000000 + DATEPART(microsecond, CAST(#0 AS datetime2(6))) AS nvarchar(7)), 6)") +
			" + N'Z', N'.Z', N'Z'))",
		sqltree.DateText:    "CONVERT(nvarchar(10), CAST(#0 AS date), 23)",
		sqltree.ExactToText: "CAST(#0 AS nvarchar(50))",
		sqltree.Length:      "CAST(" + length0 + " AS bigint)",
		sqltree.Substr:      "SUBSTRING(#*)",
		sqltree.SubstrFrom:  "SUBSTRING(#0, #1, 1073741823)",
		// CHARINDEX does not find the empty string.
		sqltree.Position: "CASE WHEN DATALENGTH(#1) = 0 AND $0 IS NOT NULL THEN 1 " +
			"ELSE CHARINDEX(#1, $0" + collate + ") END",
		sqltree.StartsWith: "(LEFT(#0, " + length1 + ") + N'x' = ($1 + N'x')" + collate + ")",
		sqltree.EndsWith:   "(RIGHT(#0, " + length1 + ") + N'x' = ($1 + N'x')" + collate + ")",
		sqltree.Char:       "NCHAR(#0)",
		sqltree.CharCode:   "UNICODE(#0)",
		sqltree.Ordinal:    "($0" + collate + ")",
		sqltree.Unpadded:   "(($0 + NCHAR(1))" + collate + ")",
		sqltree.IRISafe:    replacer.IRISafe(replaced),
		sqltree.Escape:     replacer.Escape(replaced),
		sqltree.Unescape:   replacer.Unescape(replaced),
		sqltree.Count:      "COUNT_BIG(#*)",
		sqltree.Sum:        "SUM(#<CAST(#0 AS " + exactType + "))",
		sqltree.SumDoubles: "SUM(#*)",
		// A separator cannot be long, so each text brings its own.
		sqltree.JoinText: "SUBSTRING(STRING_AGG($1 + $0, N'')#w, " + length1 + " + 1, 1073741823)",
	}),
}

var replacer = sqlprint.Replacer{Prefix: "N", Control: func(text string) string {
	return sqlprint.SpellEach(text, "NCHAR(%d)", " + ")
}}

// trimZeros drops the zeros at the end of text that has no spaces.
func trimZeros(text string) string {
	return "REPLACE(RTRIM(REPLACE(" + text + ", N'0', N' ')), N' ', N'0')"
}

// scientific rounds the 16 digits of 1.250000000000000e+002, and spells them as 1.25E2.
func scientific(decimals string) string {
	printed := "CONVERT(nvarchar(30), #0, 2)"
	split := "CHARINDEX(N'e', " + printed + ")"
	mantissa := "ROUND(CAST(LEFT(" + printed + ", " + split + " - 1) AS decimal(17,15)), " + decimals + ")"
	exponent := "CAST(SUBSTRING(" + printed + ", " + split + " + 1, 5) AS int)"
	carried := "CAST(CAST(" + mantissa + " AS int) / 10 AS nvarchar(2)) + N'.0E' + " +
		"CAST(" + exponent + " + 1 AS nvarchar(5))"
	plain := "REPLACE(" + trimZeros("CAST("+mantissa+" AS nvarchar(30))") + " + N'E', N'.E', N'.0E') + " +
		"CAST(" + exponent + " AS nvarchar(5))"
	return "CASE WHEN ABS(" + mantissa + ") = 10 THEN " + carried + " ELSE " + plain + " END"
}

var typeNames = [...]string{
	sqltree.Integer: "bigint", sqltree.Exact: exactType, sqltree.Double: "float",
	sqltree.Text: "nvarchar(max)", sqltree.Instant: "datetime2(6)",
}

type sqlSyntax struct{ sqlprint.Standard }

func (sqlSyntax) Parameter(p *sqlprint.Printer, param sqltree.Param) {
	p.Write("CAST(@p", p.Number(param), " AS ", typeNames[param.Type], ")")
}

func (sqlSyntax) Null(t sqltree.Type) string                 { return "CAST(NULL AS " + typeNames[t] + ")" }
func (sqlSyntax) Pattern(*syntax.Regexp, int) (string, bool) { return "", false }

// Concat starts from a long string, since joining short ones stops at 8000 bytes.
func (sqlSyntax) Concat(p *sqlprint.Printer, texts []sqltree.Expr, enclosed bool) {
	p.Enclose(enclosed, func() {
		p.Write("CAST(")
		p.Bare(texts[0])
		p.Write(" AS nvarchar(max))")
		for _, text := range texts[1:] {
			p.Write(" + ")
			p.Expr(text)
		}
	})
}

// Lateral moves the join's condition inside, since APPLY has no ON.
func (sqlSyntax) Lateral(p *sqlprint.Printer, from sqltree.From) {
	if from.Left {
		p.Line("OUTER APPLY ")
	} else {
		p.Line("CROSS APPLY ")
	}
	if on := sqltree.And(from.On); on == sqltree.True {
		p.Subquery(from.Query)
	} else {
		p.Nested(func() {
			p.Write("SELECT * FROM ")
			p.Subquery(from.Query)
			p.Write(" ", from.Alias, " WHERE ")
			p.Bare(on)
		})
	}
	p.Write(" ", from.Alias)
}

// Top is TOP, which serves where there is no offset. It is also the fence.
func (sqlSyntax) Top(s *sqltree.Select) string {
	switch limit, limited := s.Limit.(sqltree.Int); {
	case limited && (s.Offset == nil || limit == 0):
		return "TOP (" + strconv.FormatInt(int64(limit), 10) + ") "
	case s.Fenced && s.Offset == nil:
		return "TOP (9223372036854775807) "
	}
	return ""
}

func (d sqlSyntax) Slice(p *sqlprint.Printer, s *sqltree.Select) {
	if d.Top(s) != "" {
		return
	}
	if len(s.OrderBy) == 0 {
		p.Line("ORDER BY (SELECT NULL)")
	}
	p.Line("OFFSET ")
	p.Expr(s.Offset)
	if p.Write(" ROWS"); s.Limit != nil {
		p.Write(" FETCH NEXT ")
		p.Expr(s.Limit)
		p.Write(" ROWS ONLY")
	}
}

// Recursive reads a table variable that a loop before the query fills, because a
// Recursive WITH cannot drop the rows that it has seen, and so never leaves a cycle.
func (sqlSyntax) Recursive(p *sqlprint.Printer, q *sqltree.Recursive) {
	table, round := "@"+q.Name, "@"+q.Name+"_round"
	var names, definitions, compared []string
	for _, item := range q.Columns() {
		definition := item.Name + " " + typeNames[item.Type]
		if item.Type == sqltree.Text {
			// The length tells apart the texts that differ only in trailing spaces.
			definition += collate
			compared = append(compared, "DATALENGTH("+item.Name+") AS "+item.Name+"_size")
		}
		names, definitions = append(names, item.Name), append(definitions, definition+" NULL")
	}
	columns, key := strings.Join(names, ", "), strings.Join(append(compared, names...), ", ")
	if _, declared := p.Named[q.Name]; !declared {
		p.Named[q.Name] = "(SELECT " + columns + " FROM " + table + " WHERE steps = " + round + " - 1)"
		insert := func(rows *sqltree.Select) {
			p.Write("INSERT INTO ", table, " SELECT ", round, ", ", columns, " FROM (SELECT ", key, " FROM ")
			p.Subquery(rows)
			p.Write(" s EXCEPT SELECT ", key, " FROM ", table, ") n;\n")
		}
		p.Beforehand(func() {
			p.Write("DECLARE ", table, " TABLE (steps bigint NOT NULL, ", strings.Join(definitions, ", "), ");\n")
			p.Write("DECLARE ", round, " bigint = 0;\n")
			insert(q.Anchor)
			p.Write("WHILE EXISTS (SELECT 1 FROM ", table, " WHERE steps = ", round, ")\n")
			p.Write("BEGIN\nSET ", round, " = ", round, " + 1;\n")
			insert(q.Step)
			p.Write("END;\n")
		})
	}
	p.Write("SELECT ", columns, " FROM ", table)
}
