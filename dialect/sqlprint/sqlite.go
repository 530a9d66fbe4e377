package sqlprint

import (
	"math"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

// sqliteMicros is the part of an instant that is less than a second.
const sqliteMicros = "(($0 % 1000000 + 1000000) % 1000000)"

// The functions named rdf_ are those of package sqlitefunc.
var sqliteDialect = &Dialect{
	backend:          "sqlite",
	MaxTables:        60,
	SlowDistinct:     true,
	Explain:          "EXPLAIN QUERY PLAN ",
	Lateral:          true,
	quote:            [2]string{`"`, `"`},
	LateralRecursion: true,
	SkipScan:         true,
	maxParameters:    32766,
	forms:            sqlite{},
	// SQLite expands no WITH once it has 1,000 cursors.
	maxReadsWithRecursion: 900,
	functions: withStandard(map[sqltree.Func]string{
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
		sqltree.DoubleText: sqliteScientific("14"),
		sqltree.FloatText:  sqliteScientific("5"),
		sqltree.DateTimeText: "(strftime('%Y-%m-%dT%H:%M:%S', ($0 - " + sqliteMicros + ") / 1000000, 'unixepoch') || " +
			"rtrim(rtrim(printf('.%06d', " + sqliteMicros + "), '0'), '.') || 'Z')",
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

// sqliteScientific respells printf's 1.2500e+02 as 1.25E2.
func sqliteScientific(decimals string) string {
	printed := "printf('%." + decimals + "e', #0)"
	return "CASE WHEN $0 IS NOT NULL THEN replace(rtrim(substr(" + printed + ", 1, instr(" + printed +
		", 'e') - 1), '0') || 'E', '.E', '.0E') || CAST(substr(" + printed + ", -3) AS INTEGER) END"
}

type sqlite struct{ standard }

// parameter hides a number from the planner, which would else prepare the
// statement anew for each run. Text stays in view, since GLOB may use an index.
func (sqlite) parameter(p *printer, param sqltree.Param) {
	if param.Type != sqltree.Text {
		p.write("+")
	}
	p.write("?", p.number(param))
}

func (sqlite) argument(value any, _ sqltree.Type) any { return value }

func (sqlite) null(sqltree.Type) string { return "NULL" }

func (sqlite) truth(t sqltree.Truth) string {
	// TRUE and FALSE would name a column, if a table had one so called.
	return [...]string{sqltree.False: "0", sqltree.True: "1", sqltree.Unknown: "NULL"}[t]
}

// innerJoin forces the join order, which SQLite chooses badly by itself.
func (sqlite) innerJoin(bool) (string, bool) { return "CROSS JOIN ", false }

func (sqlite) nullsFirst() bool { return true }

// sqliteAffinities are the casts without which SQLite will not index a computed
// column of a subquery. A double gets none, since that would turn -0 into 0.
var sqliteAffinities = map[sqltree.Type]string{sqltree.Integer: "INTEGER", sqltree.Instant: "INTEGER", sqltree.Text: "TEXT"}

func (sqlite) item(p *printer, item sqltree.Item) {
	_, isColumn := item.Expr.(sqltree.Column)
	affinity, ok := sqliteAffinities[item.Type]
	if isColumn || !ok {
		p.bare(item.Expr)
		return
	}
	p.write("CAST(")
	p.bare(item.Expr)
	p.write(" AS ", affinity, ")")
}

// lateral stands in for LATERAL, which SQLite lacks. The argument of a
// table-valued function may read the tables before it, so the subquery's rows
// pass through a JSON array. Doubles pass as their bits.
func (s sqlite) lateral(p *printer, from sqltree.From) {
	p.join(from, func() { s.throughJSON(p, from) })
}

func (sqlite) throughJSON(p *printer, from sqltree.From) {
	columns := from.Query.Columns()
	p.write("jsonb_each((SELECT jsonb_group_array(")
	if len(columns) != 1 {
		p.write("jsonb_array(")
	}
	p.separated(len(columns), ", ", func(i int) {
		if columns[i].Type == sqltree.Double {
			p.write("rdf_bits(", columns[i].Name, ")")
		} else {
			p.write(columns[i].Name)
		}
	})
	if len(columns) != 1 {
		p.write(")")
	}
	p.write(") FROM ")
	p.subquery(from.Query)
	p.write("))")
}

func (s sqlite) column(p *printer, column sqltree.Column) {
	columns, lateral := p.laterals[column.Table]
	if !lateral {
		s.standard.column(p, column)
		return
	}
	i := slices.IndexFunc(columns, func(item sqltree.Item) bool { return item.Name == column.Name })
	s.element(p, column.Table, columns, i)
}

// element prints column i of a row that came through a JSON array.
func (sqlite) element(p *printer, alias string, columns []sqltree.Item, i int) {
	value := alias + ".value"
	if len(columns) > 1 {
		value += " ->> " + strconv.Itoa(i)
	}
	if columns[i].Type == sqltree.Double {
		p.write("rdf_from_bits(", value, ")")
	} else {
		p.write("CAST(", value, " AS ", sqliteAffinities[columns[i].Type], ")")
	}
}

// rows sends the data as one JSON parameter, so that its size has no limit.
func (s sqlite) rows(p *printer, rows *sqltree.Rows) {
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
	p.write("SELECT ")
	if len(rows.Items) == 0 {
		p.write("1")
	}
	p.separated(len(rows.Items), ", ", func(i int) {
		s.element(p, "j", rows.Items, i)
		p.write(" AS ", rows.Items[i].Name)
	})
	p.write(" FROM jsonb_each(")
	p.expr(p.jsonParam(data))
	// Kept apart, the rows can be indexed when they are not the outer loop.
	p.write(") j", s.unionTail())
}

func (sqlite) slice(p *printer, s *sqltree.Select) { p.limitOffset(s, "-1") }

// unionTail is a fence: SQLite would else copy the outer join into each branch,
// which is exponential in the number of unions.
func (sqlite) unionTail() string { return " LIMIT -1 OFFSET 0" }
