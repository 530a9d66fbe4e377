package sqlprint

import (
	"strconv"
	"time"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

var postgresDialect = &Dialect{
	backend:          "postgres",
	MaxTables:        24, // no limit of the server's, but planning time grows fast past it
	Explain:          "EXPLAIN ",
	Lateral:          true,
	ExactDigits:      1000,
	ExactScale:       1000,
	quote:            [2]string{`"`, `"`},
	LateralRecursion: true,
	SkipScan:         true,
	maxParameters:    65535,
	forms:            postgres{},
	functions: withStandard(map[sqltree.Func]string{
		sqltree.Unindexed:    "$0",
		sqltree.CondToInt:    "$0::integer::bigint",
		sqltree.DivideExact:  "(div($0::numeric * 1e18, NULLIF(#1, 0)) * 1e-18)",
		sqltree.Floor:        "floor(#0)",
		sqltree.Ceil:         "ceil(#0)",
		sqltree.Truncate:     "trunc(#0)",
		sqltree.ToInteger:    "$0::integer::bigint",
		sqltree.Widen:        "$0::bigint",
		sqltree.Length:       "length(#0)::bigint",
		sqltree.ToExact:      "$0::numeric",
		sqltree.ToDouble:     "$0::float8",
		sqltree.ToFloat:      "$0::float4::float8",
		sqltree.ToInstant:    "$0::timestamp",
		sqltree.FarApart:     "(abs(extract(epoch FROM $0 - $1)) > 50400)",
		sqltree.Random:       "random()",
		sqltree.RandomUUID:   "gen_random_uuid()::text",
		sqltree.IntegerText:  "trunc($0::numeric)::text",
		sqltree.DecimalText:  "(trim_scale($0::numeric)::text || CASE WHEN $0 = trunc($0::numeric) THEN '.0' ELSE '' END)",
		sqltree.DoubleText:   postgresScientific("9.99999999999999EEEE"),
		sqltree.FloatText:    postgresScientific("9.99999EEEE"),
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
		sqltree.TermHash:     "(('x' || left(" + postgresDigest("sha256") + ", 16))::bit(64)::bigint)",
		sqltree.MD5:          "md5(#0)",
		sqltree.SHA256:       postgresDigest("sha256"),
		sqltree.SHA384:       postgresDigest("sha384"),
		sqltree.SHA512:       postgresDigest("sha512"),
		sqltree.IRISafe:      `CASE WHEN $0 COLLATE "C" ~ ` + unsafeInIRI + " THEN " + postgresReplacer.iriSafe("#0") + " ELSE #0 END",
		sqltree.Escape:       postgresReplacer.escape("#0"),
		sqltree.Unescape:     postgresReplacer.unescape("#0"),
		sqltree.SumDoubles:   orderedSum,
		sqltree.First:        "((array_agg(#*))[1])",
	}),
}

// postgresScientific respells to_char's " 1.2500e+02" as 1.25E2.
func postgresScientific(format string) string {
	printed := "to_char(#0, '" + format + "')"
	return "(replace(rtrim(ltrim(left(" + printed + ", -4)), '0') || 'E', '.E', '.0E') || right(" +
		printed + ", 3)::integer::text)"
}

func postgresDigest(function string) string {
	return "encode(" + function + "(convert_to(#0, 'UTF8')), 'hex')"
}

var postgresTypes = [...]string{
	sqltree.Integer: "bigint",
	sqltree.Exact:   "numeric",
	sqltree.Double:  "float8",
	sqltree.Text:    "text",
	sqltree.Instant: "timestamp",
}

type postgres struct{ standard }

func postgresValue(value any, t sqltree.Type) any {
	n, isInt := value.(int64)
	switch {
	case isInt && t == sqltree.Instant:
		return time.UnixMicro(n).UTC()
	case isInt && t == sqltree.Exact:
		return strconv.FormatInt(n, 10)
	}
	return value
}

func (postgres) argument(value any, t sqltree.Type) any { return postgresValue(value, t) }

// parameter spells a frequent value out. After five runs the server may plan a
// statement once for all values, and would take this one for an average one.
func (postgres) parameter(p *printer, param sqltree.Param) {
	if param.Frequent {
		p.write(strconv.FormatInt(param.Value.(int64), 10))
		return
	}
	p.write("$", p.number(param), "::", postgresTypes[param.Type])
}

func (postgres) null(t sqltree.Type) string { return "NULL::" + postgresTypes[t] }

func (postgres) truth(t sqltree.Truth) string {
	return [...]string{sqltree.False: "false", sqltree.True: "true", sqltree.Unknown: "NULL::boolean"}[t]
}

// rows sends each column as one array, so that the data's size has no limit.
func (postgres) rows(p *printer, rows *sqltree.Rows) {
	if len(rows.Items) == 0 {
		p.write("SELECT 1 FROM generate_series(1, ", strconv.Itoa(len(rows.Cells)), ")")
		return
	}
	p.write("SELECT * FROM unnest(")
	p.separated(len(rows.Items), ", ", func(i int) {
		t := rows.Items[i].Type
		column := make([]any, len(rows.Cells))
		for j, row := range rows.Cells {
			column[j] = postgresValue(row[i], t)
		}
		p.args = append(p.args, column)
		p.write("$", strconv.Itoa(len(p.args)))
		if t == sqltree.Exact {
			p.write("::text[]")
		}
		p.write("::", postgresTypes[t], "[]")
	})
	p.write(") v(")
	p.separated(len(rows.Items), ", ", func(i int) { p.write(rows.Items[i].Name) })
	p.write(")")
}

func (postgres) slice(p *printer, s *sqltree.Select) { p.limitOffset(s, "") }
