package foreign_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

type typeCase struct {
	declared string
	kind     foreign.Kind
	native   bool
	// values are pairs of SQL and the lexical form that it must give, parted by "|".
	values string
}

const (
	texts   = `'a'|a|'A'|A|'a '|a |''||'é'|é`
	doubles = `80.25|8.025E1|0|0.0E0|-1e-7|-1.0E-7|100|1.0E2|0.001|1.0E-3|0.30000000000000004e0|3.0000000000000004E-1|1.5e300|1.5E300|1e20|1.0E20`
	singles = `70.22|7.022E1|16777216|1.6777216E7|-0.1|-1.0E-1|1.2345678|1.2345678E0|1000|1.0E3|0|0.0E0|1e-10|1.0E-10`
	money   = `0.99|0.99|-10|-10.0|100.50|100.5|0|0.0`
	bigints = `9223372036854775807|9223372036854775807|-9223372036854775807|-9223372036854775807|0|0`
	days    = `'2009-01-31'|2009-01-31|'1000-10-10'|1000-10-10|'9999-12-31'|9999-12-31`
	moments = `'2009-01-01 00:00:00'|2009-01-01T00:00:00|'2009-10-10 10:10:10.250'|2009-10-10T10:10:10.25`
	clocks  = `'10:00:00'|10:00:00|'23:59:50.5'|23:59:50.5`
	uuids   = `'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'|a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11`
)

var mysqlTypes = []typeCase{
	{"BIGINT", foreign.Integer, true, bigints},
	{"INT(5) UNSIGNED ZEROFILL", foreign.Integer, true, `7|7|4294967295|4294967295`},
	{"BIGINT UNSIGNED", foreign.Integer, false, `18446744073709551615|18446744073709551615|1|1`},
	{"YEAR", foreign.Integer, true, `2009|2009`},
	{"BIT(9)", foreign.Integer, true, `257|257`},
	{"BIT(1)", foreign.Boolean, true, `1|true|0|false`},
	{"BOOLEAN", foreign.Boolean, false, `TRUE|true|FALSE|false|5|5`},
	{"DECIMAL(10,2)", foreign.Decimal, true, money},
	{"DECIMAL(65,30)", foreign.Decimal, false,
		money + `|0.000000000000000000000000000001|0.000000000000000000000000000001`},
	{"DOUBLE", foreign.Double, false, doubles},
	{"FLOAT", foreign.Double, false, singles},
	{"DATE", foreign.Date, true, days},
	{"DATETIME(3)", foreign.Timestamp, true, moments},
	{"TIMESTAMP NULL", foreign.Timestamp, true, `'2009-01-01 10:00:00'|2009-01-01T10:00:00Z`},
	{"TIME(1)", foreign.Time, false, clocks + `|'-100:00:00'|-100:00:00`},
	{"VARBINARY(4)", foreign.Binary, false, `X'00FF'|00FF|''|`},
	{"VARCHAR(5) CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci", foreign.Text, true, texts + `|'😀'|😀|'😁'|😁`},
	{"VARCHAR(5) CHARACTER SET latin1", foreign.Text, true, texts + `|'?'|?|'€'|€`},
	{"TEXT CHARACTER SET utf8mb3", foreign.Text, true, texts},
	{"CHAR(3)", foreign.Text, true, `'a'|a|'A'|A`},
	{"ENUM('b', '1')", foreign.Text, true, `'b'|b|'1'|1`},
	{"JSON", foreign.Text, true, `'["é"]'|["é"]`},
	{"POINT", foreign.Text, true, `POINT(1, 2)|POINT(1 2)`},
}

var typeCases = map[string][]typeCase{
	"sqlite": {
		{"BIGINT", foreign.Integer, true, bigints},
		{"NUMERIC(10,2)", foreign.Decimal, false, money + `|'n/a'|n/a|0.1 + 0.2|0.30000000000000004`},
		{"REAL", foreign.Double, false, doubles + `|9e999|INF|'x'|x`},
		{"BOOLEAN", foreign.Boolean, false, `1|true|0|false|2|2`},
		{"DATE", foreign.Date, false, days + `|'soon'|soon|20090101|20090101`},
		{"DATETIME", foreign.Timestamp, false,
			moments + `|'2009-02-30 00:00:00'|2009-02-30 00:00:00|'2010-01-01 10:00+00:00'|2010-01-01T10:00:00Z|17|17`},
		{"TIME", foreign.Time, false, clocks},
		{"BLOB", foreign.Binary, false, `X'00FF'|00FF|X''|`},
		{"TEXT COLLATE NOCASE", foreign.Text, true, texts},
		{"VARCHAR(1) COLLATE RTRIM", foreign.Text, true, texts},
		{"UUID", foreign.Text, true, `'a-b'|a-b|'12'|12`},
		{"", foreign.Text, true, texts + `|5|5|1.5|1.5|X'AB'|AB`},
	},
	"postgres": {
		{"bigint", foreign.Integer, true, bigints},
		{"smallint", foreign.Integer, true, `-32768|-32768`},
		{"numeric(10,2)", foreign.Decimal, true, money},
		{"price", foreign.Decimal, true, money},
		{"numeric", foreign.Decimal, false, money + `|'NaN'|NaN|1e30|1000000000000000000000000000000.0`},
		{"float8", foreign.Double, false, doubles + `|'NaN'|NaN|'-Infinity'|-INF|'-0'|-0.0E0|'5e-324'|5.0E-324`},
		{"real", foreign.Double, false, singles},
		{"boolean", foreign.Boolean, true, `true|true|false|false`},
		{"date", foreign.Date, true, days},
		{"timestamp", foreign.Timestamp, true, moments},
		{"timestamptz", foreign.Timestamp, true, `'2009-01-01 10:00:00.5+02'|2009-01-01T08:00:00.5Z`},
		{"time", foreign.Time, false, clocks},
		{"timetz", foreign.Time, false, `'10:00+02'|10:00:00+02:00|'10:00+00'|10:00:00Z|'10:00-03:30'|10:00:00-03:30`},
		{"bytea", foreign.Binary, false, `'\x00ff'|00FF|''|`},
		{"varchar(5)", foreign.Text, true, texts},
		{`text COLLATE "POSIX"`, foreign.Text, true, texts},
		{"char(3)", foreign.Text, true, `'a'|a  |'A'|A  `},
		{"uuid", foreign.Text, true, uuids},
		{"mood", foreign.Text, true, `'sad'|sad|'ok'|ok`},
		{"json", foreign.Text, true, `'[1]'|[1]`},
		{"integer[]", foreign.Text, true, `'{1,2}'|{1,2}`},
	},
	"mysql":   mysqlTypes,
	"mariadb": mysqlTypes,
	"sqlserver": {
		{"bigint", foreign.Integer, true, bigints},
		{"tinyint", foreign.Integer, true, `255|255`},
		{"decimal(10,2)", foreign.Decimal, true, money},
		{"money", foreign.Decimal, true, `1.2345|1.2345`},
		{"float", foreign.Double, false, `80.25|8.025E1|0|0.0E0|-1e-7|-1.0E-7`},
		{"real", foreign.Double, false, `70.22|7.022E1|16777216|1.6777216E7`},
		{"bit", foreign.Boolean, true, `1|true|0|false`},
		{"date", foreign.Date, true, days},
		{"datetime", foreign.Timestamp, true, moments},
		{"datetime2(3)", foreign.Timestamp, true, moments},
		{"datetimeoffset(3)", foreign.Timestamp, true, `'2009-01-01 10:00:00.5 +02:00'|2009-01-01T08:00:00.5Z`},
		{"time", foreign.Time, false, clocks},
		{"varbinary(4)", foreign.Binary, false, `0x41FF|41FF`},
		{"nvarchar(5)", foreign.Text, true, texts},
		{"varchar(5)", foreign.Text, true, texts},
		{"uniqueidentifier", foreign.Text, true, uuids},
	},
}

// strangers are sought in every column, and none holds them.
var strangers = []string{"zz", "007", "99999999999999999999", "2009-02-31", "0000-00-00", "2009-01-01T25:00:00", "ABC",
	"漢😎", "1\n"}

func TestTypes(t *testing.T) {
	eachSource(t, func(t *testing.T, s *source) {
		cases := slices.Clone(typeCases[s.name])
		switch s.name {
		case "postgres":
			s.exec(t, "CREATE TYPE mood AS ENUM ('sad', 'ok')", "CREATE DOMAIN price AS numeric(10,2)")
			if _, err := s.writer.SQL().Exec("CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false)"); err == nil {
				cases = append(cases, typeCase{"text COLLATE blind", foreign.Text, true, texts})
			}
			if _, err := s.writer.SQL().Exec("CREATE EXTENSION citext"); err == nil {
				cases = append(cases, typeCase{"citext", foreign.Text, true, texts})
			}
		case "mysql":
			cases = append(cases, typeCase{"VARCHAR(5) COLLATE utf8mb4_0900_bin", foreign.Text, true, texts})
		}
		// One table holds them all, since tables are slow to make.
		definitions, wants, rows := []string{"id INTEGER"}, make([][]string, len(cases)), [16][]string{}
		for i, c := range cases {
			definitions = append(definitions, fmt.Sprintf("c%d %s", i, c.declared))
			values := strings.Split(c.values, "|")
			for n := range rows {
				value, want := "NULL", "NULL"
				if 2*n < len(values) {
					value, want = values[2*n], values[2*n+1]
				}
				rows[n], wants[i] = append(rows[n], value), append(wants[i], want)
			}
		}
		s.exec(t, "CREATE TABLE t ("+strings.Join(definitions, ", ")+")")
		for n, row := range rows {
			s.exec(t, fmt.Sprintf("INSERT INTO t VALUES (%d, %s)", n, strings.Join(row, ", ")))
		}
		table, query := s.tables(t)["t"], must(s.query(t, "SELECT * FROM t -- all;"))(t)
		for i, c := range cases {
			t.Run(c.declared, func(t *testing.T) {
				column := table.Columns[i+1]
				if column.Kind != c.kind || column.Native != c.native {
					t.Errorf("kind %s, native %v", column.Kind, column.Native)
				}
				if s.babelfish && c.kind == foreign.Binary {
					if got, err := s.column(t, "",
						selecting(table, read("a", column.Name, column.Lexical))); err == nil {
						t.Errorf("Babelfish has no hexadecimal style, but gives %q", got)
					}
					return
				}
				checkLexical(t, s, table, column, wants[i])
				checkValue(t, s, table, column, wants[i])
				// The servers do not say that a query's TINYINT is a BOOLEAN, or how wide its BIT is.
				if computed := query.Columns[i+1]; computed.Kind == c.kind || c.kind != foreign.Boolean {
					checkLexical(t, s, query, computed, wants[i])
				}
			})
		}
	})
}

func (s *source) expect(t *testing.T, what string, q *sqltree.Select, want ...string) {
	t.Helper()
	if got, err := s.column(t, "", q); err != nil || !slices.Equal(got, want) {
		t.Errorf("%s: got %q, %v; want %q", what, got, err, want)
	}
}

func present(values []string) []string {
	return slices.DeleteFunc(slices.Clone(values), func(value string) bool { return value == "NULL" })
}

func checkLexical(t *testing.T, s *source, table *foreign.Table, c *foreign.Column, want []string) {
	lexical := read("a", c.Name, c.Lexical)
	s.expect(t, "lexical forms", selecting(table, lexical), want...)
	var all []sqltree.Expr
	for _, text := range present(want) {
		s.expect(t, "seeking "+text, selecting(table, lexical, s.equal(lexical, sqltree.TextParam(text))), text)
		all = append(all, s.unpadded(sqltree.TextParam(text)))
		got := termcode.Encode(rdf.NewLiteral(text, c.Datatype)).Profile()
		if got.Length = len(text); c.Profile.Union(got) != c.Profile {
			t.Errorf("the profile %+v does not cover %q", c.Profile, text)
		}
	}
	var others []sqltree.Expr
	for _, text := range strangers {
		others = append(others, s.unpadded(sqltree.TextParam(text)))
	}
	in := func(list []sqltree.Expr) sqltree.Expr { return sqltree.In(s.unpadded(lexical), list...) }
	s.expect(t, "IN", selecting(table, lexical, in(append(all, others...))), present(want)...)
	s.expect(t, "NOT IN", selecting(table, lexical, sqltree.Not(in(others))), present(want)...)
	for _, other := range []sqltree.Field{c.Lexical, {Read: c.Lexical.Read}} {
		join := selecting(table, lexical)
		join.From = append(join.From,
			sqltree.From{Relation: table.Relation, Alias: "b", On: s.equal(lexical, read("b", c.Name, other))})
		s.expect(t, "join", join, present(want)...)
	}
}

// checkValue spells a Native column's values as the translator does.
func checkValue(t *testing.T, s *source, table *foreign.Table, c *foreign.Column, want []string) {
	if !c.Native {
		return
	}
	value := read("a", c.Name, c.Value)
	if c.Kind == foreign.Boolean {
		value = sqltree.Apply(sqltree.ToInteger, value)
		value = sqltree.Case(sqltree.Eq(value, sqltree.Int(1)), sqltree.Str("true"), sqltree.Eq(value, sqltree.Int(0)),
			sqltree.Str("false"), sqltree.Null(sqltree.Text))
	}
	if spell, ok := map[foreign.Kind]sqltree.Func{
		foreign.Integer: sqltree.IntegerText, foreign.Decimal: sqltree.DecimalText, foreign.Date: sqltree.DateText,
		foreign.Timestamp: sqltree.DateTimeText,
	}[c.Kind]; ok {
		value = sqltree.Apply(spell, value)
	}
	if c.Spelling != "" {
		spelling := read("a", c.Name, sqltree.Field{Read: c.Spelling})
		value = sqltree.Coalesce(sqltree.Apply(sqltree.NullIf, spelling, sqltree.Str("")), value)
	}
	s.expect(t, "values", selecting(table, value), want...)
}

func TestValuesWithoutASpellingAreErrors(t *testing.T) {
	mysql := [][2]string{{"DATE", "'0000-00-00'"}, {"DATETIME", "'2009-00-10 00:00:00'"}}
	cases := map[string][][2]string{
		"sqlite":   {{"INT", "'many'"}, {"INT", "1.5"}, {"TEXT", "X'00'"}, {"BLOB", "'text'"}},
		"postgres": {{"date", "'infinity'"}, {"timestamp", "'0044-03-15 BC'"}, {"timestamptz", "'10000-01-01'"}},
		"mysql":    mysql,
		"mariadb":  mysql,
	}
	eachSource(t, func(t *testing.T, s *source) {
		for i, c := range cases[s.name] {
			name := fmt.Sprint("t", i)
			s.exec(t, "CREATE TABLE "+name+" (id INT, odd_one "+c[0]+")", "INSERT INTO "+name+" VALUES (1, "+c[1]+")")
			table := s.tables(t)[name]
			column := table.Column("odd_one")
			for _, sql := range []string{column.Lexical.Read, column.Value.Read, column.Spelling} {
				if sql == "" {
					continue
				}
				got, err := s.column(t, "", selecting(table, read("a", column.Name, sqltree.Field{Read: sql})))
				if err == nil || !strings.Contains(err.Error(), "odd_one") {
					t.Errorf("%v: got %q, %v", c, got, err)
				}
			}
		}
	})
}
