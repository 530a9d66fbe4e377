package sqlprint

import (
	"fmt"
	"maps"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

const (
	serverCollation = " COLLATE Latin1_General_100_BIN2"
	serverExact     = "decimal(38,18)"
	// serverReplaced is text that REPLACE reads exactly, and does not cut at 8000 bytes.
	serverReplaced = "CAST(#0 AS nvarchar(max))" + serverCollation
	// serverLength counts trailing spaces, which LEN alone leaves out.
	serverLength0, serverLength1 = "(LEN($0 + N'x') - 1)", "(LEN($1 + N'x') - 1)"
)

var sqlserverDialect = &Dialect{
	backend:       "sqlserver",
	MaxTables:     24,
	Lateral:       true,
	ExactDigits:   20,
	ExactScale:    18,
	FixedScale:    true,
	MaxSought:     4000,
	UTF16:         true,
	maxParameters: 2098,
	maxNesting:    32,
	maxCases:      10,
	quote:         [2]string{"[", "]"},
	textPrefix:    "N",
	forms:         sqlserver{},
	functions: withStandard(map[sqltree.Func]string{
		sqltree.MultiplyExact: "", // a product of wide decimals keeps only six decimals
		sqltree.Unindexed:     "$0",
		sqltree.CondToInt:     "$0", // conditions have become values by then
		// These two give 38 digits before the point, which would leave a later sum none after it.
		sqltree.Floor:     "CAST(FLOOR(#0) AS " + serverExact + ")",
		sqltree.Ceil:      "CAST(CEILING(#0) AS " + serverExact + ")",
		sqltree.Truncate:  "ROUND(#0, 0, 1)",
		sqltree.ToInteger: "CAST(#0 AS bigint)",
		sqltree.Widen:     "$0",
		sqltree.WidenText: "CAST(#0 AS nvarchar(max))",
		sqltree.ToExact:   "CAST(#0 AS " + serverExact + ")",
		// Going through text rounds correctly, which a direct cast of a decimal does not.
		sqltree.ToDouble:    "CAST(CAST(#0 AS varchar(50)) AS float)",
		sqltree.ToInstant:   "CAST(#0 AS datetime2(6))",
		sqltree.FarApart:    "(DATEDIFF_BIG(microsecond, #0, #1) NOT BETWEEN -50400000000 AND 50400000000)",
		sqltree.IntegerText: "CAST(CAST(#0 AS decimal(38,0)) AS nvarchar(50))",
		sqltree.DecimalText: "(" + serverTrimZeros("CAST(CAST(#0 AS "+serverExact+") AS nvarchar(50))") +
			" + CASE WHEN $0 = FLOOR(#0) THEN N'0' ELSE N'' END)",
		sqltree.DoubleText: serverScientific("14"),
		sqltree.FloatText:  serverScientific("5"),
		sqltree.DateTimeText: "(REPLACE(LEFT(CONVERT(nvarchar(30), CAST(#0 AS datetime2(6)), 121), 19), N' ', N'T') + REPLACE(N'.' + " +
			serverTrimZeros("RIGHT(CAST(1000000 + DATEPART(microsecond, CAST(#0 AS datetime2(6))) AS nvarchar(7)), 6)") + " + N'Z', N'.Z', N'Z'))",
		sqltree.DateText:    "CONVERT(nvarchar(10), CAST(#0 AS date), 23)",
		sqltree.ExactToText: "CAST(#0 AS nvarchar(50))",
		sqltree.Length:      "CAST(" + serverLength0 + " AS bigint)",
		sqltree.Substr:      "SUBSTRING(#*)",
		sqltree.SubstrFrom:  "SUBSTRING(#0, #1, 1073741823)",
		// CHARINDEX does not find the empty string.
		sqltree.Position:   "CASE WHEN DATALENGTH(#1) = 0 AND $0 IS NOT NULL THEN 1 ELSE CHARINDEX(#1, $0" + serverCollation + ") END",
		sqltree.StartsWith: "(LEFT(#0, " + serverLength1 + ") + N'x' = ($1 + N'x')" + serverCollation + ")",
		sqltree.EndsWith:   "(RIGHT(#0, " + serverLength1 + ") + N'x' = ($1 + N'x')" + serverCollation + ")",
		sqltree.Char:       "NCHAR(#0)",
		sqltree.CharCode:   "UNICODE(#0)",
		sqltree.Ordinal:    "($0" + serverCollation + ")",
		sqltree.Unpadded:   "(($0 + NCHAR(1))" + serverCollation + ")",
		sqltree.IRISafe:    serverReplacer.iriSafe(serverReplaced),
		sqltree.Escape:     serverReplacer.escape(serverReplaced),
		sqltree.Unescape:   serverReplacer.unescape(serverReplaced),
		sqltree.Count:      "COUNT_BIG(#*)",
		sqltree.Sum:        "SUM(#<CAST(#0 AS " + serverExact + "))",
		sqltree.SumDoubles: "SUM(#*)",
		// A separator cannot be long, so each text brings its own.
		sqltree.JoinText: "SUBSTRING(STRING_AGG($1 + $0, N'')#w, " + serverLength1 + " + 1, 1073741823)",
	}),
}

// serverTrimZeros drops the zeros at the end of text that has no spaces.
func serverTrimZeros(text string) string {
	return "REPLACE(RTRIM(REPLACE(" + text + ", N'0', N' ')), N' ', N'0')"
}

// serverScientific rounds the 16 digits of 1.250000000000000e+002, and spells them as 1.25E2.
func serverScientific(decimals string) string {
	printed := "CONVERT(nvarchar(30), #0, 2)"
	split := "CHARINDEX(N'e', " + printed + ")"
	mantissa := "ROUND(CAST(LEFT(" + printed + ", " + split + " - 1) AS decimal(17,15)), " + decimals + ")"
	exponent := "CAST(SUBSTRING(" + printed + ", " + split + " + 1, 5) AS int)"
	return "CASE WHEN ABS(" + mantissa + ") = 10 THEN CAST(CAST(" + mantissa + " AS int) / 10 AS nvarchar(2)) + N'.0E' + CAST(" + exponent +
		" + 1 AS nvarchar(5)) ELSE REPLACE(" + serverTrimZeros("CAST("+mantissa+" AS nvarchar(30))") + " + N'E', N'.E', N'.0E') + CAST(" +
		exponent + " AS nvarchar(5)) END"
}

var serverTypes = [...]string{
	sqltree.Integer: "bigint", sqltree.Exact: serverExact, sqltree.Double: "float", sqltree.Text: "nvarchar(max)", sqltree.Instant: "datetime2(6)",
}

type sqlserver struct{ standard }

func (sqlserver) argument(value any, t sqltree.Type) any { return textualInstant(value, t) }

func (sqlserver) parameter(p *printer, param sqltree.Param) {
	p.write("CAST(@p", p.number(param), " AS ", serverTypes[param.Type], ")")
}

func (sqlserver) null(t sqltree.Type) string { return "CAST(NULL AS " + serverTypes[t] + ")" }

func (sqlserver) truth(t sqltree.Truth) string {
	return [...]string{sqltree.False: "(1 = 0)", sqltree.True: "(1 = 1)", sqltree.Unknown: "(1 = CAST(NULL AS int))"}[t]
}

func (sqlserver) nullsFirst() bool { return true }

func (sqlserver) pattern(*syntax.Regexp, int) (string, bool) { return "", false }

// concat starts from a long string, since joining short ones stops at 8000 bytes.
func (sqlserver) concat(p *printer, texts []sqltree.Expr, enclosed bool) {
	p.enclose(enclosed, func() {
		p.write("CAST(")
		p.bare(texts[0])
		p.write(" AS nvarchar(max))")
		for _, text := range texts[1:] {
			p.write(" + ")
			p.expr(text)
		}
	})
}

// lateral moves the join's condition inside, since APPLY has no ON.
func (sqlserver) lateral(p *printer, from sqltree.From) {
	if from.Left {
		p.line("OUTER APPLY ")
	} else {
		p.line("CROSS APPLY ")
	}
	if on := sqltree.And(from.On); on == sqltree.True {
		p.subquery(from.Query)
	} else {
		p.nested(func() {
			p.write("SELECT * FROM ")
			p.subquery(from.Query)
			p.write(" ", from.Alias, " WHERE ")
			p.bare(on)
		})
	}
	p.write(" ", from.Alias)
}

// top is TOP, which serves where there is no offset. It is also the fence.
func (sqlserver) top(s *sqltree.Select) string {
	switch limit, limited := s.Limit.(sqltree.Int); {
	case limited && (s.Offset == nil || limit == 0):
		return "TOP (" + strconv.FormatInt(int64(limit), 10) + ") "
	case s.Fenced && s.Offset == nil:
		return "TOP (9223372036854775807) "
	}
	return ""
}

func (d sqlserver) slice(p *printer, s *sqltree.Select) {
	if d.top(s) != "" {
		return
	}
	if len(s.OrderBy) == 0 {
		p.line("ORDER BY (SELECT NULL)")
	}
	p.line("OFFSET ")
	p.expr(s.Offset)
	if p.write(" ROWS"); s.Limit != nil {
		p.write(" FETCH NEXT ")
		p.expr(s.Limit)
		p.write(" ROWS ONLY")
	}
}

// rows sends the data as one JSON parameter, since a statement takes few.
func (sqlserver) rows(p *printer, rows *sqltree.Rows) {
	rows, escaped := escapeCells(rows)
	var names []string
	for _, item := range rows.Items {
		name := item.Name
		if item.Type == sqltree.Text {
			name += serverCollation + " AS " + item.Name
		}
		names = append(names, name)
	}
	if len(names) == 0 {
		names = append(names, "1 AS one")
	}
	p.write("SELECT ", strings.Join(names, ", "), " FROM ")
	if !slices.ContainsFunc(escaped, func(set map[rune]bool) bool { return set != nil }) {
		serverCells(p, rows)
	} else {
		// Text may have only one COLLATE, and decoding needs its own.
		p.nested(func() {
			values := make([]string, len(rows.Items))
			for i, item := range rows.Items {
				if values[i] = item.Name; escaped[i] != nil {
					values[i] = serverUnescape(item.Name, escaped[i]) + " AS " + item.Name
				}
			}
			p.write("SELECT ", strings.Join(values, ", "), " FROM ")
			serverCells(p, rows)
			p.write(" e")
		})
	}
	p.write(" j")
}

// serverCells prints a table of the cells, without its alias. The WITH clause of
// Babelfish cuts text to 4000 characters, so with longer text each row is opened in turn.
func serverCells(p *printer, rows *sqltree.Rows) {
	isLong := func(cell any) bool {
		text, _ := cell.(string)
		return len(text) > 4000
	}
	open := func() {
		p.write("OPENJSON(")
		p.expr(p.rowsAsJSON(rows))
		p.write(")")
	}
	if !slices.ContainsFunc(rows.Cells, func(row []any) bool { return slices.ContainsFunc(row, isLong) }) {
		var columns []string
		for i, item := range rows.Items {
			columns = append(columns, item.Name+" "+serverTypes[item.Type]+" '$["+strconv.Itoa(i)+"]'")
		}
		if open(); len(columns) > 0 {
			p.write(" WITH (", strings.Join(columns, ", "), ")")
		}
		return
	}
	p.nested(func() {
		separator := "SELECT "
		for i, item := range rows.Items {
			p.write(separator, "CAST(")
			p.nested(func() {
				p.write("SELECT c.[value] FROM OPENJSON(r.[value]) c WHERE c.[key] = N'", strconv.Itoa(i), "'")
			})
			p.write(" AS ", serverTypes[item.Type], ") AS ", item.Name)
			separator = ", "
		}
		p.line("FROM ")
		open()
		p.write(" r")
	})
}

// cellEscape starts the code of a character in inline data.
const cellEscape = '~'

func escapedInJSON(r rune) bool { return r < ' ' || r == '"' || r == '\\' }

// escapeCells spells each character that JSON must escape as cellEscape and two
// digits, since the OPENJSON of Babelfish leaves JSON's own escapes in place. It
// says which characters it has replaced in each column. Most columns need none.
func escapeCells(rows *sqltree.Rows) (*sqltree.Rows, []map[rune]bool) {
	escaped := make([]map[rune]bool, len(rows.Items))
	for _, row := range rows.Cells {
		for i, cell := range row {
			if text, ok := cell.(string); ok && escaped[i] == nil && strings.ContainsFunc(text, escapedInJSON) {
				escaped[i] = map[rune]bool{}
			}
		}
	}
	result := *rows
	result.Cells = make([][]any, len(rows.Cells))
	for n, row := range rows.Cells {
		result.Cells[n] = slices.Clone(row)
		for i, cell := range row {
			text, ok := cell.(string)
			if !ok || escaped[i] == nil {
				continue
			}
			var spelled strings.Builder
			for _, r := range text {
				if escapedInJSON(r) || r == cellEscape {
					escaped[i][r] = true
					spelled.WriteString(cellCode(r))
				} else {
					spelled.WriteRune(r)
				}
			}
			result.Cells[n][i] = spelled.String()
		}
	}
	return &result, escaped
}

func cellCode(r rune) string { return fmt.Sprintf("%c%02x", cellEscape, r) }

// serverUnescape undoes escapeCells. cellEscape is the highest of the characters
// and so comes last, when it can no longer be taken for the start of a code.
func serverUnescape(text string, escaped map[rune]bool) string {
	text += serverCollation
	for _, r := range slices.Sorted(maps.Keys(escaped)) {
		text = fmt.Sprintf("REPLACE(%s, N'%s', NCHAR(%d))", text, cellCode(r), r)
	}
	return "CAST(" + text + " AS nvarchar(max))"
}

// recursive reads a table variable that a loop before the query fills, because a
// recursive WITH cannot drop the rows that it has seen, and so never leaves a cycle.
func (sqlserver) recursive(p *printer, q *sqltree.Recursive) {
	table, round := "@"+q.Name, "@"+q.Name+"_round"
	var names, definitions, compared []string
	for _, item := range q.Columns() {
		definition := item.Name + " " + serverTypes[item.Type]
		if item.Type == sqltree.Text {
			// The length tells apart the texts that differ only in trailing spaces.
			definition += serverCollation
			compared = append(compared, "DATALENGTH("+item.Name+") AS "+item.Name+"_size")
		}
		names, definitions = append(names, item.Name), append(definitions, definition+" NULL")
	}
	columns, key := strings.Join(names, ", "), strings.Join(append(compared, names...), ", ")
	if _, declared := p.named[q.Name]; !declared {
		p.named[q.Name] = "(SELECT " + columns + " FROM " + table + " WHERE steps = " + round + " - 1)"
		insert := func(rows *sqltree.Select) {
			p.write("INSERT INTO ", table, " SELECT ", round, ", ", columns, " FROM (SELECT ", key, " FROM ")
			p.subquery(rows)
			p.write(" s EXCEPT SELECT ", key, " FROM ", table, ") n;\n")
		}
		p.beforehand(func() {
			p.write("DECLARE ", table, " TABLE (steps bigint NOT NULL, ", strings.Join(definitions, ", "), ");\n")
			p.write("DECLARE ", round, " bigint = 0;\n")
			insert(q.Anchor)
			p.write("WHILE EXISTS (SELECT 1 FROM ", table, " WHERE steps = ", round, ")\nBEGIN\nSET ", round, " = ", round, " + 1;\n")
			insert(q.Step)
			p.write("END;\n")
		})
	}
	p.write("SELECT ", columns, " FROM ", table)
}
