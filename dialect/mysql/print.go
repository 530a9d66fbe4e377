package mysql

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

const (
	// exactType is the type of computed decimals. The servers compute in nine
	// words of nine digits, and cut fractions in silence to stay within them.
	exactType = "DECIMAL(53,18)"
	// shift is 1e18, with no digits after the point.
	shift   = "CAST(1000000000000000000 AS DECIMAL(19,0))"
	noLimit = "18446744073709551615"
	// pieceBytes of text fit a packet of 4 MiB, even if JSON spells each byte with six.
	pieceBytes = 640 << 10
)

// These templates mean the same in any sql_mode, since the store's view uses them.
var functions = sqlprint.WithStandard(map[sqltree.Func]string{
	sqltree.Unindexed:     "$0",
	sqltree.CondToInt:     "$0",
	sqltree.MultiplyExact: "CAST($0 * $1 AS " + exactType + ")",
	// With the remainder taken off first, the division has nothing to round.
	sqltree.DivideExact: "CAST(($0 * " + shift + " - MOD($0 * " + shift + ", NULLIF(#1, 0))) / NULLIF(#1, 0) / " +
		shift + " AS " + exactType + ")",
	sqltree.Floor:     "FLOOR(#0)",
	sqltree.Ceil:      "CEILING(#0)",
	sqltree.Truncate:  "TRUNCATE(#0, 0)",
	sqltree.ToInteger: "CAST(#0 AS SIGNED)",
	sqltree.Widen:     "IF(1, #0, 9223372036854775807)",
	// Only the other branch's type counts. A CAST to it would fail wherever max_allowed_packet is less.
	sqltree.WidenText:   "IF(1, CAST(#0 AS CHAR), REPEAT(' ', 16777216))",
	sqltree.ToExact:     "CAST(#0 AS " + exactType + ")",
	sqltree.ToDouble:    "CAST(#0 AS DOUBLE)",
	sqltree.ToInstant:   "CAST(#0 AS DATETIME(6))",
	sqltree.FarApart:    "(ABS(TIMESTAMPDIFF(MICROSECOND, #0, #1)) > 50400000000)",
	sqltree.Random:      "RAND()",
	sqltree.IntegerText: "CAST(CAST(#0 AS DECIMAL(53,0)) AS CHAR)",
	sqltree.DecimalText: "CONCAT(TRIM(TRAILING '0' FROM CAST(CAST(#0 AS " + exactType + ") AS CHAR)), " +
		"IF($0 = FLOOR(#0), '0', ''))",
	sqltree.DoubleText: scientific("CAST(ABS(#0) AS CHAR)"),
	sqltree.FloatText:  scientific("CAST(CAST(ABS(#0) AS FLOAT) AS CHAR)"),
	sqltree.DateTimeText: "CONCAT(TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM " +
		"DATE_FORMAT(#0, '%Y-%m-%dT%H:%i:%s.%f'))), 'Z')",
	sqltree.DateText:    "DATE_FORMAT(#0, '%Y-%m-%d')",
	sqltree.ExactToText: "CAST(#0 AS CHAR)",
	sqltree.Length:      "CHAR_LENGTH(#0)",
	sqltree.Substr:      "SUBSTRING(#*)",
	sqltree.SubstrFrom:  "SUBSTRING(#*)",
	sqltree.Position:    "INSTR(#*)",
	sqltree.StartsWith:  "(LEFT(#0, CHAR_LENGTH(#1)) = $1)",
	sqltree.EndsWith:    "(RIGHT(#0, CHAR_LENGTH(#1)) = $1)",
	// CHAR() would bring a collation of its own.
	sqltree.Char:       "SUBSTRING('ABCDEFGHIJKLMNOPQRSTUVWXYZ', $0 - 64, 1)",
	sqltree.CharCode:   "ASCII(#0)",
	sqltree.Ordinal:    "$0",
	sqltree.Matches:    "($0 REGEXP $1)",
	sqltree.TermHash:   "CAST(CONV(LEFT(SHA2(#0, 256), 16), 16, -10) AS SIGNED)",
	sqltree.SHA256:     "SHA2(#0, 256)",
	sqltree.SHA384:     "SHA2(#0, 384)",
	sqltree.SHA512:     "SHA2(#0, 512)",
	sqltree.IRISafe:    "IF($0 REGEXP " + sqlprint.UnsafeInIRI + ", " + replacer.IRISafe("#0") + ", #0)",
	sqltree.Escape:     replacer.Escape("#0"),
	sqltree.Unescape:   replacer.Unescape("#0"),
	sqltree.SumDoubles: "SUM(#*)",
	// A separator cannot be a parameter, so each text brings its own.
	sqltree.JoinText: "SUBSTRING(GROUP_CONCAT(#<CONCAT(#1, #0)#> SEPARATOR ''), CHAR_LENGTH(#1) + 1)",
})

// scientific turns an absolute value that is printed as 125, 0.0125 or 1.25e-7 into a spelling such as 1.25E2.
func scientific(printed string) string {
	mantissa := "SUBSTRING_INDEX(" + printed + ", 'e', 1)"
	digits := "TRIM(BOTH '0' FROM REPLACE(" + mantissa + ", '.', ''))"
	leadingZeros := "INSTR(REPLACE(" + mantissa + ", '.', ''), " + digits + ") - 1"
	exponent := "CAST(SUBSTRING_INDEX(SUBSTRING_INDEX(CONCAT(" + printed + ", 'e0'), 'e', 2), 'e', -1) AS SIGNED) + " +
		"CHAR_LENGTH(SUBSTRING_INDEX(" + mantissa + ", '.', 1)) - 1 - (" + leadingZeros + ")"
	return "IF($0 = 0, '0.0E0', CONCAT(IF($0 < 0, '-', ''), LEFT(" + digits + ", 1), '.', " +
		"COALESCE(NULLIF(SUBSTRING(" + digits + ", 2), ''), '0'), 'E', " + exponent + "))"
}

var (
	mysqlPrinter   = newPrinter(Dialect{}, 0)
	mariadbPrinter = newPrinter(Dialect{maria: true}, 2e6)
)

// newPrinter leaves Lateral unset. MariaDB has no lateral joins, and MySQL, when
// they nest, goes on using rows that it computed for an earlier outer row.
func newPrinter(server Dialect, maxReserved float64) *sqlprint.Dialect {
	return &sqlprint.Dialect{
		Backend:       server.Name(),
		MaxTables:     60,
		ExactDigits:   35,
		ExactScale:    18,
		MaxSortedText: 32 << 10,
		Explain:       "EXPLAIN FORMAT=JSON ",
		MaxParameters: 65535,
		MaxReserved:   maxReserved,
		MaxNesting:    60,
		Quote:         [2]string{"`", "`"},
		Warnings:      "SHOW WARNINGS",
		CheckedConcat: checkedConcat,
		Truths:        [...]string{"0", "1", "NULL"},
		NoTable:       "FROM DUAL",
		NoLimit:       noLimit,
		NullsFirst:    true,
		Syntax:        sqlSyntax{collation: server.collation()},
		Functions:     functions,
	}
}

type sqlSyntax struct {
	sqlprint.Standard
	collation string
}

var typeNames = [...]string{
	sqltree.Integer: "SIGNED", sqltree.Exact: exactType, sqltree.Double: "DOUBLE", sqltree.Instant: "DATETIME(6)",
}

// Parameter states each type, since the server would else guess it from the context.
func (m sqlSyntax) Parameter(p *sqlprint.Printer, param sqltree.Param) {
	p.Bind(m.Argument(param.Value, param.Type))
	if param.Type == sqltree.Text {
		p.Write("CAST(? AS CHAR)")
	} else {
		p.Write("CAST(? AS ", typeNames[param.Type], ")")
	}
}

// InnerJoin forces the join order. The servers' own search takes minutes for
// some tens of tables.
func (sqlSyntax) InnerJoin(bool) (string, bool) { return "STRAIGHT_JOIN ", true }

// Exists is written so that it does not become a semi-join. Inside an outer join,
// MySQL's can leave a row twice.
func (sqlSyntax) Exists(p *sqlprint.Printer, q sqltree.Query) {
	first := *q.(*sqltree.Select)
	first.Items, first.Limit = nil, sqltree.Int(1)
	p.Write("(")
	p.Subquery(&first)
	p.Write(" IS NOT NULL)")
}

// Once is a fence: a subquery with a LIMIT is always materialised.
func (sqlSyntax) Once(p *sqlprint.Printer, s *sqltree.Select) {
	fenced := *s
	fenced.Fenced = true
	p.Select(&fenced)
}

// Rows sends the data as JSON, in as many parameters as it needs: max_allowed_packet
// bounds each of them, but not their sum.
func (m sqlSyntax) Rows(p *sqlprint.Printer, rows *sqltree.Rows) {
	names, columns := []string{}, []string{"n FOR ORDINALITY"}
	for i, item := range rows.Items {
		t := strings.Replace(typeNames[item.Type], "SIGNED", "BIGINT", 1)
		if item.Type == sqltree.Text {
			t = textType(rows) + " CHARACTER SET utf8mb4 COLLATE " + m.collation
		}
		names, columns = append(names, item.Name), append(columns, item.Name+" "+t+" PATH '$["+strconv.Itoa(i)+"]'")
	}
	if len(names) == 0 {
		names = append(names, "n")
	}
	start := "SELECT "
	if rows.AfterSubquery {
		// MySQL's hashed semi-join finds no match for a key that is a subquery.
		start += "/*+ SUBQUERY(MATERIALIZATION) */ "
	}
	table := func(start string, piece *sqltree.Rows) {
		p.Write(start, strings.Join(names, ", "), " FROM JSON_TABLE(")
		p.Expr(p.RowsAsJSON(piece))
		p.Write(", '$[*]' COLUMNS (", strings.Join(columns, ", "), ")) j")
	}
	if pieces := cutRows(rows, pieceBytes); len(pieces) == 1 {
		table(start, rows)
	} else {
		p.Write(start, "* FROM ")
		p.Nested(func() {
			for i, piece := range pieces {
				if i > 0 {
					p.Line("UNION ALL ")
				}
				table("SELECT ", piece)
			}
		})
		p.Write(" j")
	}
	if !rows.Listed {
		p.Write(" LIMIT ", noLimit) // kept apart, the rows can be indexed
	}
}

// cutRows cuts inline data into pieces of about the given size, or of one row.
func cutRows(rows *sqltree.Rows, bytes int) (pieces []*sqltree.Rows) {
	const cellBytes = 24
	first, size := 0, 0
	for i, row := range rows.Cells {
		added := 0
		for _, cell := range row {
			text, _ := cell.(string)
			added += cellBytes + len(text)
		}
		if size += added; size > bytes && i > first {
			pieces = append(pieces, &sqltree.Rows{Items: rows.Items, Cells: rows.Cells[first:i]})
			first, size = i, added
		}
	}
	return append(pieces, &sqltree.Rows{Items: rows.Items, Cells: rows.Cells[first:]})
}

// textType is short for a list of short texts. The servers index no LONGTEXT, and
// would go through the list again for each row.
func textType(rows *sqltree.Rows) string {
	isLong := func(row []any) bool {
		text, _ := row[0].(string)
		return len(text) > 255
	}
	if rows.Listed && !slices.ContainsFunc(rows.Cells, isLong) {
		return "VARCHAR(255)"
	}
	return "LONGTEXT"
}

func (sqlSyntax) Concat(p *sqlprint.Printer, texts []sqltree.Expr, _ bool) {
	p.Write("CONCAT(")
	p.List(texts)
	p.Write(")")
}

// checkedConcat overflows a double if the result is NULL although no operand is, which means that it is too long.
func checkedConcat(p *sqlprint.Printer, texts []sqltree.Expr) {
	p.Write("COALESCE(")
	p.Syntax.Concat(p, texts, false)
	p.Write(", EXP(710")
	for _, text := range texts {
		if _, constant := text.(sqltree.Str); !constant {
			p.Write(" + LENGTH(")
			p.Bare(text)
			p.Write(")")
		}
	}
	p.Write("))")
}

var replacer = sqlprint.Replacer{HoldsNUL: true, Control: func(text string) string {
	// This is not a literal, because MySQL prints a condition that it pushes into a subquery with backslash escapes,
	// and then reads it back without them.
	codes := strings.Trim(fmt.Sprintf("%d", []byte(text)), "[]")
	return "CHAR(" + strings.ReplaceAll(codes, " ", ", ") + " USING utf8mb4)"
}}
