package postgres

import (
	"fmt"
	"regexp/syntax"
	"strconv"
	"time"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

var printer = &sqlprint.Dialect{
	Backend:          "postgres",
	MaxTables:        24, // no limit of the server's, but planning time grows fast past it
	Explain:          "EXPLAIN ",
	Lateral:          true,
	ExactDigits:      1000,
	ExactScale:       1000,
	Quote:            [2]string{`"`, `"`},
	LateralRecursion: true,
	SkipScan:         true,
	NamesIDs:         true,
	MaxParameters:    65535,
	Syntax:           sqlSyntax{},
	Truths:           [...]string{"false", "true", "NULL::boolean"},
	Functions: sqlprint.WithStandard(map[sqltree.Func]string{
		sqltree.Unindexed:   "$0",
		sqltree.CondToInt:   "$0::integer::bigint",
		sqltree.DivideExact: "(div($0::numeric * 1e18, NULLIF(#1, 0)) * 1e-18)",
		sqltree.Floor:       "floor(#0)",
		sqltree.Ceil:        "ceil(#0)",
		sqltree.Truncate:    "trunc(#0)",
		sqltree.ToInteger:   "$0::integer::bigint",
		sqltree.Widen:       "$0::bigint",
		sqltree.Length:      "length(#0)::bigint",
		sqltree.ToExact:     "$0::numeric",
		sqltree.ToDouble:    "$0::float8",
		sqltree.ToFloat:     "$0::float4::float8",
		sqltree.ToInstant:   "$0::timestamp",
		sqltree.FarApart:    "(abs(extract(epoch FROM $0 - $1)) > 50400)",
		sqltree.Random:      "random()",
		sqltree.RandomUUID:  "gen_random_uuid()::text",
		sqltree.IntegerText: "trunc($0::numeric)::text",
		sqltree.DecimalText: "(trim_scale($0::numeric)::text || " +
			"CASE WHEN $0 = trunc($0::numeric) THEN '.0' ELSE '' END)",
		sqltree.DoubleText:   scientific("9.99999999999999EEEE"),
		sqltree.FloatText:    scientific("9.99999EEEE"),
		sqltree.DateTimeText: `(rtrim(rtrim(to_char(#0, 'YYYY-MM-DD"T"HH24:MI:SS.US'), '0'), '.') || 'Z')`,
		sqltree.DateText:     "to_char(#0, 'YYYY-MM-DD')",
		sqltree.ExactToText:  "$0::text",
		sqltree.Substr:       "substr(#0, $1::integer, $2::integer)",
		sqltree.SubstrFrom:   "substr(#0, $1::integer)",
		sqltree.Position:     "strpos(#*)",
		sqltree.StartsWith:   "starts_with(#*)",
		sqltree.EndsWith:     "(right(#0, length(#1)) = $1)",
		sqltree.LowerASCII:   `lower($0 COLLATE "C")`,
		sqltree.Char:         "chr($0::integer)",
		sqltree.CharCode:     "ascii(#0)",
		sqltree.WidenText:    `($0::text COLLATE "C")`,
		sqltree.Ordinal:      `($0 COLLATE "C")`,
		sqltree.Matches:      `($0 COLLATE "C" ~ $1)`,
		sqltree.TermHash:     "(('x' || left(" + digest("sha256") + ", 16))::bit(64)::bigint)",
		sqltree.MD5:          "md5(#0)",
		sqltree.SHA256:       digest("sha256"),
		sqltree.SHA384:       digest("sha384"),
		sqltree.SHA512:       digest("sha512"),
		sqltree.IRISafe: `CASE WHEN $0 COLLATE "C" ~ ` + sqlprint.UnsafeInIRI +
			" THEN " + replacer.IRISafe("#0") + " ELSE #0 END",
		sqltree.Escape:     replacer.Escape("#0"),
		sqltree.Unescape:   replacer.Unescape("#0"),
		sqltree.SumDoubles: sqlprint.OrderedSum,
		sqltree.First:      "((array_agg(#*))[1])",
	}),
}

// scientific respells to_char's " 1.2500e+02" as 1.25E2.
func scientific(format string) string {
	printed := "to_char(#0, '" + format + "')"
	return "(replace(rtrim(ltrim(left(" + printed + ", -4)), '0') || 'E', '.E', '.0E') || right(" +
		printed + ", 3)::integer::text)"
}

func digest(function string) string {
	return "encode(" + function + "(convert_to(#0, 'UTF8')), 'hex')"
}

var typeNames = [...]string{
	sqltree.Integer: "bigint",
	sqltree.Exact:   "numeric",
	sqltree.Double:  "float8",
	sqltree.Text:    "text",
	sqltree.Instant: "timestamp",
}

type sqlSyntax struct{ sqlprint.Standard }

func (sqlSyntax) Argument(value any, t sqltree.Type) any {
	n, isInt := value.(int64)
	switch {
	case isInt && t == sqltree.Instant:
		return time.UnixMicro(n).UTC()
	case isInt && t == sqltree.Exact:
		return strconv.FormatInt(n, 10)
	}
	return value
}

// Parameter spells a frequent value out. After five runs the server may plan a
// statement once for all values, and would take this one for an average one.
func (sqlSyntax) Parameter(p *sqlprint.Printer, param sqltree.Param) {
	if param.Frequent {
		p.Write(strconv.FormatInt(param.Value.(int64), 10))
		return
	}
	p.Write("$", p.Number(param), "::", typeNames[param.Type])
}

func (sqlSyntax) Null(t sqltree.Type) string { return "NULL::" + typeNames[t] }

// Rows sends each column as one array, so that the data's size has no limit.
func (sqlSyntax) Rows(p *sqlprint.Printer, rows *sqltree.Rows) {
	if len(rows.Items) == 0 {
		p.Write("SELECT 1 FROM generate_series(1, ", strconv.Itoa(len(rows.Cells)), ")")
		return
	}
	p.Write("SELECT * FROM unnest(")
	p.Separated(len(rows.Items), ", ", func(i int) {
		t := rows.Items[i].Type
		column := make([]any, len(rows.Cells))
		for j, row := range rows.Cells {
			column[j] = p.Syntax.Argument(row[i], t)
		}
		p.Write("$", strconv.Itoa(p.Bind(column)))
		if t == sqltree.Exact {
			p.Write("::text[]")
		}
		p.Write("::", typeNames[t], "[]")
	})
	p.Write(") v(")
	p.Separated(len(rows.Items), ", ", func(i int) { p.Write(rows.Items[i].Name) })
	p.Write(")")
}

var replacer = sqlprint.Replacer{Control: func(text string) string {
	return "E'" + sqlprint.SpellEach(text, `\u%04X`, "") + "'"
}}

var flavour = sqlprint.Flavour{
	AnyChar: `.`, EndText: `\Z`, BeginLine: `(?<![^\n])`, EndLine: `(?![^\n])`,
	Char: func(r rune) string {
		if r <= 0xFFFF {
			return fmt.Sprintf(`\u%04X`, r)
		}
		return fmt.Sprintf(`\U%08X`, r)
	},
}

func (sqlSyntax) Pattern(re *syntax.Regexp, _ int) (string, bool) { return flavour.Spell(re) }
