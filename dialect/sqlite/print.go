package sqlite

import (
	"math"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// micros is the part of an instant that is less than a second.
const micros = "(($0 % 1000000 + 1000000) % 1000000)"

// The functions named rdf_ are those of package sqlitefunc.
var printer = &sqlprint.Dialect{
	Backend:          "sqlite",
	MaxTables:        60,
	SlowDistinct:     true,
	Explain:          "EXPLAIN QUERY PLAN ",
	Lateral:          true,
	Quote:            [2]string{`"`, `"`},
	LateralRecursion: true,
	SkipScan:         true,
	MaxParameters:    32766,
	Syntax:           sqlSyntax{},
	WithNUL:          withNUL,
	NullsFirst:       true,
	NoLimit:          "-1",
	// TRUE and FALSE would name a column, if a table had one so called.
	Truths: [...]string{"0", "1", "NULL"},
	// Without this fence SQLite copies an outer join into each branch, and nested unions multiply the copies.
	UnionTail: " LIMIT -1 OFFSET 0",
	// SQLite expands no WITH once it has 1,000 cursors.
	MaxReadsWithRecursion: 900,
	Functions: sqlprint.WithStandard(map[sqltree.Func]string{
		sqltree.Unindexed:   "(+$0)",
		sqltree.CondToInt:   "$0",
		sqltree.ToInteger:   "CAST(#0 AS INTEGER)",
		sqltree.Widen:       "$0",
		sqltree.Length:      "length(#0)",
		sqltree.ToDouble:    "CAST(#0 AS REAL)",
		sqltree.RoundDouble: "CAST(round(#0) AS INTEGER)",
		sqltree.ToInstant:   "$0",
		sqltree.FarApart:    "(abs($0 - $1) > 50400000000)",
		sqltree.IntegerText: "CAST(#0 AS TEXT)",
		sqltree.ScaledText: "(CASE WHEN $0 < 0 THEN '-' ELSE '' END || (abs(#0) / $1) || '.' || " +
			"COALESCE(NULLIF(rtrim(printf('%0*d', #2, abs(#0) % $1), '0'), ''), '0'))",
		sqltree.DoubleText: scientific("14"),
		sqltree.FloatText:  scientific("5"),
		sqltree.DateTimeText: "(strftime('%Y-%m-%dT%H:%M:%S', ($0 - " + micros + ") / 1000000, 'unixepoch') || " +
			"rtrim(rtrim(printf('.%06d', " + micros + "), '0'), '.') || 'Z')",
		sqltree.DateText:     "strftime('%Y-%m-%d', $0 / 1000000, 'unixepoch')",
		sqltree.Substr:       "substr(#*)",
		sqltree.SubstrFrom:   "substr(#*)",
		sqltree.Position:     "instr(#*)",
		sqltree.StartsWith:   "(substr(#0, 1, length(#1)) = $1)",
		sqltree.EndsWith:     "(substr(#0, max(length(#0) - length(#1), 0) + 1) = $1)",
		sqltree.LowerASCII:   "lower(#0)",
		sqltree.Char:         "char(#0)",
		sqltree.CharCode:     "unicode(#0)",
		sqltree.WidenText:    "$0",
		sqltree.Ordinal:      "$0",
		sqltree.Matches:      "($0 GLOB $1)",
		sqltree.TermHash:     "rdf_hash(#0)",
		sqltree.IRISafe:      "rdf_iri_safe(#0)",
		sqltree.Escape:       "rdf_escape(#0)",
		sqltree.Unescape:     "replace(replace(#0, char(1, 1), char(0)), char(1, 2), char(1))",
		sqltree.GoPack:       "rdf_pack(#*)",
		sqltree.GoEval:       "rdf_eval(#*)",
		sqltree.GoDraw:       "rdf_draw(#*)",
		sqltree.GoTest:       "rdf_test(#*)",
		sqltree.GoSortKey:    "rdf_sort_key(#0)",
		sqltree.GoDoubleText: "rdf_double_text(#0)",
		sqltree.SumDoubles:   "rdf_sum_doubles(#*)", // SUM corrects for rounding, and SPARQL does not
		sqltree.GoSum:        "rdf_sum(#*)",
		sqltree.GoMin:        "rdf_min(#*)",
		sqltree.GoMax:        "rdf_max(#*)",
		sqltree.GoConcat:     "rdf_concat(#*)",
	}),
}

// scientific respells printf's 1.2500e+02 as 1.25E2.
func scientific(decimals string) string {
	printed := "printf('%." + decimals + "e', #0)"
	return "CASE WHEN $0 IS NOT NULL THEN replace(rtrim(substr(" + printed + ", 1, instr(" + printed +
		", 'e') - 1), '0') || 'E', '.E', '.0E') || CAST(substr(" + printed + ", -3) AS INTEGER) END"
}

type sqlSyntax struct{ sqlprint.Standard }

// Parameter hides a number from the planner, which would else prepare the
// statement anew for each run. Text stays in view, since GLOB may use an index.
func (sqlSyntax) Parameter(p *sqlprint.Printer, param sqltree.Param) {
	if param.Type != sqltree.Text {
		p.Write("+")
	}
	p.Write("?", p.Number(param))
}

func (sqlSyntax) Argument(value any, _ sqltree.Type) any { return value }

// InnerJoin forces the join order, which SQLite chooses badly by itself.
func (sqlSyntax) InnerJoin(bool) (string, bool) { return "CROSS JOIN ", false }

// affinities are the casts without which SQLite will not index a computed
// Column of a subquery. A double gets none, since that would turn -0 into 0.
var affinities = map[sqltree.Type]string{sqltree.Integer: "INTEGER", sqltree.Instant: "INTEGER", sqltree.Text: "TEXT"}

func (sqlSyntax) Item(p *sqlprint.Printer, item sqltree.Item) {
	_, isColumn := item.Expr.(sqltree.Column)
	affinity, ok := affinities[item.Type]
	if isColumn || !ok {
		p.Bare(item.Expr)
		return
	}
	p.Write("CAST(")
	p.Bare(item.Expr)
	p.Write(" AS ", affinity, ")")
}

// Lateral stands in for LATERAL, which SQLite lacks. The argument of a
// table-valued function may read the tables before it, so the subquery's rows
// pass through a JSON array. Doubles pass as their bits.
func (s sqlSyntax) Lateral(p *sqlprint.Printer, from sqltree.From) {
	p.Join(from, func() { s.throughJSON(p, from) })
}

func (sqlSyntax) throughJSON(p *sqlprint.Printer, from sqltree.From) {
	columns := from.Query.Columns()
	p.Write("jsonb_each((SELECT jsonb_group_array(")
	if len(columns) != 1 {
		p.Write("jsonb_array(")
	}
	p.Separated(len(columns), ", ", func(i int) {
		if columns[i].Type == sqltree.Double {
			p.Write("rdf_bits(", columns[i].Name, ")")
		} else {
			p.Write(columns[i].Name)
		}
	})
	if len(columns) != 1 {
		p.Write(")")
	}
	p.Write(") FROM ")
	p.Subquery(from.Query)
	p.Write("))")
}

func (s sqlSyntax) Column(p *sqlprint.Printer, column sqltree.Column) {
	columns, lateral := p.Laterals[column.Table]
	if !lateral {
		s.Standard.Column(p, column)
		return
	}
	i := slices.IndexFunc(columns, func(item sqltree.Item) bool { return item.Name == column.Name })
	s.element(p, column.Table, columns, i)
}

// element prints column i of a row that came through a JSON array.
func (sqlSyntax) element(p *sqlprint.Printer, alias string, columns []sqltree.Item, i int) {
	value := alias + ".value"
	if len(columns) > 1 {
		value += " ->> " + strconv.Itoa(i)
	}
	if columns[i].Type == sqltree.Double {
		p.Write("rdf_from_bits(", value, ")")
	} else {
		p.Write("CAST(", value, " AS ", affinities[columns[i].Type], ")")
	}
}

// Rows sends the data as one JSON parameter, so that its size has no limit.
func (s sqlSyntax) Rows(p *sqlprint.Printer, rows *sqltree.Rows) {
	data := make([]any, len(rows.Cells))
	for i, row := range rows.Cells {
		row = slices.Clone(row)
		for j, cell := range row {
			if double, ok := cell.(float64); ok {
				row[j] = int64(math.Float64bits(double))
			}
		}
		if data[i] = row; len(row) == 1 {
			data[i] = row[0]
		}
	}
	p.Write("SELECT ")
	if len(rows.Items) == 0 {
		p.Write("1")
	}
	p.Separated(len(rows.Items), ", ", func(i int) {
		s.element(p, "j", rows.Items, i)
		p.Write(" AS ", rows.Items[i].Name)
	})
	p.Write(" FROM jsonb_each(")
	p.Expr(p.JSONParam(data))
	// Kept apart, the rows can be indexed when they are not the outer loop.
	p.Write(") j", p.UnionTail)
}

const (
	// noCharacter is half of a surrogate pair, which valid text never has.
	noCharacter = "char(55296)"
	// masked is the first argument with that in place of each NUL.
	masked = "replace(replace(rdf_escape(#0), char(1, 1), " + noCharacter + "), char(1, 2), char(1))"
)

// withNUL replaces the functions that stop at a NUL. Only instr and || do not.
var withNUL = map[sqltree.Func]string{
	sqltree.Length:     "(instr($0 || " + noCharacter + ", " + noCharacter + ") - 1)",
	sqltree.StartsWith: "(instr(#0, #1) = 1)",
	sqltree.EndsWith:   "(instr($0 || " + noCharacter + ", $1 || " + noCharacter + ") > 0)",
	sqltree.Matches:    "(iif(instr(#0, char(0)), " + masked + ", #0) GLOB $1)",
	sqltree.Substr:     substrWithNUL("#1, #2"),
	sqltree.SubstrFrom: substrWithNUL("#1"),
}

func substrWithNUL(bounds string) string {
	return "iif(instr(#0, char(0)), replace(substr(" + masked + ", " + bounds + "), " + noCharacter +
		", char(0)), substr(#0, " + bounds + "))"
}
