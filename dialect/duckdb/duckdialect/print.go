package duckdialect

import (
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// The functions named rdf_ are those of package duckdb.
var printer = &sqlprint.Dialect{
	Backend:          "duckdb",
	MaxTables:        24, // no limit of DuckDB's, but planning time grows fast past it
	Explain:          "EXPLAIN ",
	Lateral:          true,
	LateralRecursion: true,
	Quote:            [2]string{`"`, `"`},
	MaxParameters:    65535,
	MaxHeight:        48, // planning takes time and memory by the square, and cannot be interrupted
	ReordersFilters:  true,
	Syntax:           sqlSyntax{},
	Truths:           [...]string{"false", "true", "NULL::boolean"},
	Functions: sqlprint.WithStandard(map[sqltree.Func]string{
		sqltree.Unindexed:   "$0",
		sqltree.CondToInt:   "$0::BIGINT",
		sqltree.ToInteger:   "$0::BIGINT",
		sqltree.Widen:       "$0::BIGINT",
		sqltree.Length:      "length(#0)",
		sqltree.ToDouble:    "$0::DOUBLE",
		sqltree.RoundDouble: "round(#0)::BIGINT",
		sqltree.ToInstant:   "$0::TIMESTAMP",
		sqltree.FarApart:    "(abs(epoch_us(#0) - epoch_us(#1)) > 50400000000)",
		sqltree.IntegerText: "$0::VARCHAR",
		sqltree.ScaledText: "(CASE WHEN $0 < 0 THEN '-' ELSE '' END || (abs(#0) // $1)::VARCHAR || '.' || " +
			"COALESCE(NULLIF(rtrim(lpad((abs(#0) % $1)::VARCHAR, #2, '0'), '0'), ''), '0'))",
		sqltree.DoubleText:   scientific("14"),
		sqltree.FloatText:    scientific("5"),
		sqltree.DateTimeText: "(rtrim(rtrim(strftime(#0, '%Y-%m-%dT%H:%M:%S.%f'), '0'), '.') || 'Z')",
		sqltree.DateText:     "strftime(#0, '%Y-%m-%d')",
		sqltree.Substr:       "substr(#*)",
		sqltree.SubstrFrom:   "substr(#*)",
		sqltree.Position:     "strpos(#*)",
		sqltree.StartsWith:   "starts_with(#*)",
		sqltree.EndsWith:     "ends_with(#*)",
		sqltree.LowerASCII:   "translate(#0, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', 'abcdefghijklmnopqrstuvwxyz')",
		sqltree.Char:         "chr($0::INTEGER)",
		sqltree.CharCode:     "unicode(#0)",
		sqltree.WidenText:    "$0::VARCHAR",
		sqltree.Ordinal:      "$0",
		sqltree.Matches:      "regexp_matches(#*)",
		sqltree.MD5:          "md5(#0)",
		sqltree.SHA256:       "sha256(#0)",
		sqltree.TermHash:     "rdf_hash(#0)",
		sqltree.GoEval:       "rdf_eval(#*)",
		sqltree.GoDraw:       "rdf_draw(#*)",
		sqltree.GoTest:       "rdf_test(#*)",
		sqltree.GoSortKey:    "rdf_sort_key(#0)",
		sqltree.GoDoubleText: "rdf_double_text(#0)",
		sqltree.Sum:          "SUM(#*)::BIGINT",
		sqltree.SumDoubles:   sqlprint.OrderedSum,
		sqltree.First:        "first(#*)",
		// The driver can add no aggregate, so these take a group's terms as a list.
		sqltree.GoSum:    "rdf_sum(list(#0#>), #1, #2)",
		sqltree.GoMin:    "rdf_min(list(#0#>), #1, #2)",
		sqltree.GoMax:    "rdf_max(list(#0#>), #1, #2)",
		sqltree.GoConcat: "rdf_concat(list(#0#>), #1, #2)",
	}),
}

// scientific respells printf's 1.2500e+02 as 1.25E2.
func scientific(decimals string) string {
	printed := "printf('%." + decimals + "e', #0)"
	return "(replace(rtrim(left(" + printed + ", -4), '0') || 'E', '.E', '.0E') || " +
		"right(" + printed + ", 3)::INTEGER::VARCHAR)"
}

var typeNames = [...]string{
	sqltree.Integer: "BIGINT",
	sqltree.Double:  "DOUBLE",
	sqltree.Text:    "VARCHAR",
	sqltree.Bytes:   "BLOB",
	sqltree.Instant: "TIMESTAMP",
}

type sqlSyntax struct{ sqlprint.Standard }

func (sqlSyntax) Parameter(p *sqlprint.Printer, param sqltree.Param) {
	p.Write("$", p.Number(param), "::", typeNames[param.Type])
}

func (sqlSyntax) Null(t sqltree.Type) string { return "NULL::" + typeNames[t] }

// Rows sends each column as one JSON parameter, so that the data's size has no limit.
func (sqlSyntax) Rows(p *sqlprint.Printer, rows *sqltree.Rows) {
	if len(rows.Items) == 0 {
		p.Write("SELECT 1 FROM range(", strconv.Itoa(len(rows.Cells)), ")")
		return
	}
	p.Write("SELECT ")
	p.Separated(len(rows.Items), ", ", func(i int) {
		item, column := rows.Items[i], make([]any, len(rows.Cells))
		for j, row := range rows.Cells {
			column[j] = sqlprint.Standard{}.Argument(row[i], item.Type)
		}
		p.Write("unnest(from_json_strict(")
		p.Expr(p.JSONParam(column))
		p.Write(`, '["`, typeNames[item.Type], `"]')) AS `, item.Name)
	})
}

var re2Flavour = sqlprint.Flavour{
	AnyChar: `(?s:.)`, EndText: `\z`, BeginLine: `(?m:^)`, EndLine: `(?m:$)`, Char: sqlprint.PerlChar,
}

// maxAutomaton keeps a pattern within the memory that RE2 allows itself.
const maxAutomaton = 20_000

func (sqlSyntax) Pattern(re *syntax.Regexp, _ int) (string, bool) {
	if automatonSize(re) > maxAutomaton {
		return "", false
	}
	return re2Flavour.Spell(re)
}

// automatonSize counts the characters and ranges of a pattern whose repeats are written out.
func automatonSize(re *syntax.Regexp) int {
	size := 1 + len(re.Rune)
	for _, sub := range re.Sub {
		size += automatonSize(sub)
	}
	return size * max(1, re.Min, re.Max)
}

// RewriteSelect joins the dictionary for look-ups, since DuckDB has no index for a
// Subquery to probe.
func (sqlSyntax) RewriteSelect(p *sqlprint.Printer, s *sqltree.Select) *sqltree.Select {
	var entries []sqltree.From
	aliases := map[sqltree.Expr]string{}
	var join func(sqltree.Expr) sqltree.Expr
	join = func(e sqltree.Expr) sqltree.Expr {
		lookup, ok := e.(*sqltree.Lookup)
		if !ok || len(s.From) == 0 || sqltree.Contains(lookup.Key, sqltree.Is[*sqltree.Subquery]) {
			return nil
		}
		if aliases[lookup.Key] == "" {
			key := sqltree.Rewrite(lookup.Key, join)
			p.Entries++
			alias := sqlprint.EntryAlias + strconv.Itoa(p.Entries)
			on := sqltree.Eq(sqltree.Column{Table: alias, Name: "id"}, key)
			aliases[lookup.Key] = alias
			entries = append(entries, sqltree.From{Table: lookup.Table, Alias: alias, Left: true, On: on})
		}
		return sqltree.Rewrite(lookup.Joined(aliases[lookup.Key]), join)
	}
	out := s.RewriteOutput(join)
	out.From, out.Where = slices.Clone(s.From), sqltree.Conjuncts(s.Where...)
	for i, from := range out.From {
		if !from.Left && sqltree.ReadsTables(from.On) {
			out.From[i].On, out.Where = nil, append(out.Where, from.On)
		} else if from.Left && (from.Lateral && from.On != nil || sqltree.ReadsTables(from.On)) {
			out.From[i] = withConditionInside(from, s)
		}
	}
	for i, cond := range out.Where {
		out.Where[i] = sqltree.Rewrite(cond, join)
	}
	out.From = append(out.From, entries...)
	return out
}

// withConditionInside is for an outer join of s. DuckDB restricts the condition of a
// Lateral one, and may crash on a subquery in the condition of any.
func withConditionInside(from sqltree.From, s *sqltree.Select) sqltree.From {
	var inside, outside []sqltree.Expr
	for _, cond := range sqltree.Conjuncts(from.On) {
		aliases, _ := sqltree.References(cond)
		if delete(aliases, from.Alias); len(aliases) == 0 {
			inside = append(inside, cond)
		} else {
			outside = append(outside, cond)
			from.Lateral = from.Lateral || sqltree.ReadsTables(cond)
		}
	}
	if from.Lateral {
		inside, outside = append(inside, outside...), nil
	}
	joined := sqltree.From{Table: from.Table, Query: from.Query, Alias: from.Alias}
	matches := &sqltree.Select{From: []sqltree.From{joined}, Where: inside}
	listed := map[string]bool{}
	sqltree.Visit(&sqltree.Subquery{Query: s}, func(e sqltree.Expr) bool {
		if column, ok := e.(sqltree.Column); ok && column.Table == from.Alias && !listed[column.Name] {
			listed[column.Name] = true
			quoted := `"` + strings.ReplaceAll(column.Name, `"`, `""`) + `"`
			matches.Items = append(matches.Items, sqltree.Item{Name: quoted, Expr: column})
		}
		return true
	})
	on := sqltree.And(outside...)
	return sqltree.From{Query: matches, Alias: from.Alias, Left: true, Lateral: from.Lateral, On: on}
}
