package foreign_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

func TestTextFunctions(t *testing.T) {
	eachSource(t, func(t *testing.T, s *source) {
		var every strings.Builder
		for c := range rune(0xA2) {
			if c != 0 || s.name != "postgres" && s.name != "sqlserver" {
				every.WriteRune(c)
			}
		}
		values := []string{"", "plain", "a b%20 ", "\x01\x01\x02", every.String() + "😀", "urn:x", "1a:b", "a/b:c",
			"A+.-9:"}
		const wide = "VARCHAR(400) CHARACTER SET utf8mb4"
		column := map[string]string{"sqlserver": "nvarchar(400)", "mysql": wide, "mariadb": wide}[s.name]
		if column == "" {
			column = "VARCHAR(400)"
		}
		s.exec(t, "CREATE TABLE t (id INT, v "+column+")")
		d := s.writer.Dialect()
		for i, value := range values {
			must(s.writer.SQL().Exec(fmt.Sprintf("INSERT INTO t VALUES (%d, %s)", i, d.Placeholder(1)), value))(t)
		}
		s.exec(t, "INSERT INTO t VALUES (99, NULL)")
		table := s.tables(t)["t"]
		lexical := table.Column("v").Lexical
		check := func(what string, e sqltree.Expr, f func(string) string) {
			var want []string
			for _, value := range values {
				want = append(want, f(value))
			}
			s.expect(t, what, selecting(table, e), append(want, "NULL")...)
		}
		text := read("a", "v", lexical)
		escaped := sqltree.Apply(sqltree.Escape, text)
		check("IRISafe", sqltree.Apply(sqltree.IRISafe, text), iri.Safe)
		check("Escape", escaped, termcode.Escape)
		check("Unescape", sqltree.Apply(sqltree.Unescape, escaped), func(value string) string { return value })
		if s.printer.Has(sqltree.GoPack) {
			check("GoPack", sqltree.Apply(sqltree.GoPack, text, sqltree.TextParam(rdf.XSDInteger)),
				func(value string) string {
					return termcode.Encode(rdf.NewLiteral(value, rdf.XSDInteger)).Packed()
				})
		}
		const base = "http://example.com/it's$0?/"
		check("AsIRI", read("a", "v", foreign.AsIRI(d, lexical, base)), func(value string) string {
			if value == "urn:x" || value == "A+.-9:" {
				return value
			}
			return base + value
		})
	})
}

func TestExactComparisonsUseIndexes(t *testing.T) {
	mysql := []string{"VARCHAR(9) CHARACTER SET latin1", "VARCHAR(9) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci",
		"BIGINT UNSIGNED"}
	types := map[string][]string{
		"sqlite":   {"TEXT COLLATE NOCASE", "INT", "DATE", "NUMERIC"},
		"postgres": {`text COLLATE "POSIX"`, "char(9)", "integer", "uuid", "date", "timestamp", "bytea"},
		"mysql":    mysql,
		"mariadb":  mysql,
	}
	lookup := regexp.MustCompile(`SEARCH b USING (COVERING )?INDEX|Index Cond|"access_type": "(ref|eq_ref|const)"|"index_access_type": "index_lookup"|no matching row|Impossible WHERE`)
	eachSource(t, func(t *testing.T, s *source) {
		for i, declared := range types[s.name] {
			name := fmt.Sprint("t", i)
			s.exec(t, "CREATE TABLE "+name+" (id INT, v "+declared+")", "CREATE INDEX i"+name+" ON "+name+" (v)")
			table := s.tables(t)[name]
			sought := map[string]string{"uuid": "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "date": "2009-01-01",
				"timestamp": "2009-01-01T00:00:00"}[declared]
			if sought == "" {
				sought = "12"
			}
			q := &sqltree.Select{
				From:  []sqltree.From{{Relation: table.Relation, Alias: "b"}},
				Where: []sqltree.Expr{s.equal(read("b", "v", table.Column("v").Lexical), sqltree.TextParam(sought))},
			}
			if plan := strings.Join(must(s.column(t, s.printer.Explain, q))(t), "\n"); !lookup.MatchString(plan) {
				t.Errorf("%s is not looked up:\n%s", declared, plan)
			}
		}
	})
}
