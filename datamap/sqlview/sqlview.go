// Package sqlview defines the SQL view that shows all quads of a store as rows of text, whichever tables hold them. It
// lets a person read a store with plain SQL.
package sqlview

import (
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
)

// maxUnionBranches is below SQLite's limit of 500.
const maxUnionBranches = 400

// Query returns the SELECT statement that defines the view, in the SQL dialect of the physical schema.
func Query(p *physical.Schema) (_ string, err error) {
	v := viewBuilder{
		ViewSyntax: dialect.ViewSyntaxOf(p.Dialect), dialect: p.Dialect, printer: p.Dialect.Printer(),
		terms: p.Dialect.Quote(p.TermsTable),
	}
	with := ""
	if p.Sharding != nil && !p.Sharding.ReplicatedDictionary {
		// A cluster can join the dictionary by object only once every worker has it.
		with, v.terms = "WITH terms AS MATERIALIZED (SELECT id, kind, tag, lex FROM "+v.terms+")\n", "terms"
	}
	if v.null, err = v.printer.PrintExpr(sqltree.Null(sqltree.Text)); err != nil {
		return "", err
	}
	// This branch has no rows. It fixes the columns' names, types and collation.
	branches := []string{"SELECT lex AS graph, lex AS subject, lex AS predicate, lex AS object, " +
		"lex AS datatype, lex AS language FROM " + v.terms + " WHERE 1 = 0"}
	choose := p.Holdings
	// Where DDL commits, the view changes before the data, and must be right for
	// both states. And an update that fills or empties a table must not change it.
	if p.Dialect.DDLCommits() || p.Updates > 0 {
		choose = p.PossibleHoldings
	}
	holdings, overlap := choose(rowcode.AnyTriple)
	for i := range holdings {
		branch, err := v.branch(&holdings[i].Source)
		if err != nil {
			return "", err
		}
		branches = append(branches, branch)
	}
	union := "\nUNION ALL\n"
	if overlap && v.ByteLength == "" {
		union = "\nUNION\n"
	}
	for len(branches) > maxUnionBranches {
		var groups []string
		for group := range slices.Chunk(branches, maxUnionBranches) {
			groups = append(groups, "SELECT * FROM ("+strings.Join(group, union)+") part")
		}
		branches = groups
	}
	if overlap && v.ByteLength != "" {
		// UNION would take 'a' and 'a ' for one object.
		const columns = "graph, subject, predicate, object, datatype, language"
		return "SELECT " + columns + " FROM (SELECT DISTINCT " + columns + ", " + v.ByteLength +
			"(object) AS size FROM (\n" + strings.Join(branches, union) + ") repeated) once", nil
	}
	return with + strings.Join(branches, union), nil
}

type viewBuilder struct {
	dialect.ViewSyntax
	dialect dialect.Dialect
	printer *sqlprint.Dialect
	terms   string
	// null is the NULL of text.
	null string
}

func (v *viewBuilder) branch(src *source.Source) (string, error) {
	from := v.dialect.Quote(src.Table) + " t"
	var items []string
	for i, m := range [...]*source.TermMap{&src.Graph, &src.Subject, &src.Predicate, &src.Object} {
		var text string
		switch entry := "gspo"[i : i+1]; m.Kind {
		case source.Constant:
			text = v.constantText(m.Term)
		case source.Dictionary:
			from += fmt.Sprintf(" LEFT JOIN %s %s ON %[2]s.id = t.%s", v.terms, entry, v.dialect.Quote(m.Column))
			text = fmt.Sprintf("CASE %s.kind WHEN %d THEN %s %s %[1]s.lex ELSE %[1]s.lex END",
				entry, termcode.Blank, v.sqlText("_:"), v.Concat)
		case source.Native:
			var err error
			if text, err = v.nativeText(m); err != nil {
				return "", err
			}
		}
		items = append(items, text)
	}
	datatype, language := v.literalParts(&src.Object)
	where, _ := rowcode.RowCondition(v.dialect, src, rowcode.AllGraphs)
	return "SELECT " + strings.Join(append(items, datatype, language), ", ") + " FROM " + from + " WHERE " + where, nil
}

// sqlText writes text into a view, which can have no parameters.
func (v *viewBuilder) sqlText(text string) string { return v.Literal(termcode.Escape(text)) }

func (v *viewBuilder) textOrNull(text string) string {
	if text == "" {
		return v.null
	}
	return v.sqlText(text)
}

func (v *viewBuilder) constantText(term rdf.Term) string {
	switch term.Kind {
	case rdf.None:
		return v.null
	case rdf.Blank:
		return v.sqlText("_:" + term.Value)
	default:
		return v.sqlText(term.Value)
	}
}

func (v *viewBuilder) nativeText(m *source.TermMap) (string, error) {
	column, value := "t."+v.dialect.Quote(m.Column), sqltree.Column{Table: "t", Name: m.Column}
	spelled := func(canonical string) string {
		return "COALESCE(NULLIF(t." + v.dialect.Quote(m.Companion) + ", ''), " + canonical + ")"
	}
	function, args := sqltree.IntegerText, []sqltree.Expr{value}
	switch m.Datatype {
	case rdf.XSDString, rdf.XSDAnyURI, rdf.RDFLangString:
		return column, nil
	case rdf.XSDBoolean:
		return spelled("CASE WHEN " + column + v.IsTrue + " THEN " + v.sqlText("true") + " ELSE " +
			v.sqlText("false") + " END"), nil
	case rdf.XSDDecimal:
		if function = sqltree.DecimalText; m.Scale > 0 {
			function = sqltree.ScaledText
			args = append(args, sqltree.Int(rowcode.PowerOfTen(m.Scale)), sqltree.Int(m.Scale))
		}
	case rdf.XSDDouble:
		function = sqltree.DoubleText
	case rdf.XSDFloat:
		function = sqltree.FloatText
	case rdf.XSDDateTime:
		function = sqltree.DateTimeText
	case rdf.XSDDate:
		function = sqltree.DateText
	}
	canonical, err := v.printer.PrintExpr(sqltree.Apply(function, args...))
	return spelled(v.dialect.Collate(canonical)), err
}

// literalParts returns an object's datatype and language. Its dictionary entry, if it has one, is o.
func (v *viewBuilder) literalParts(m *source.TermMap) (datatype, language string) {
	switch {
	case m.Kind == source.Constant:
		return v.textOrNull(m.Term.Datatype), v.textOrNull(m.Term.Lang)
	case m.Datatype == rdf.XSDAnyURI || m.Profile.Classes.Within(termcode.Resources):
		return v.null, v.null
	case m.Datatype == rdf.RDFLangString:
		return v.sqlText(m.Datatype), "NULLIF(t." + v.dialect.Quote(m.Companion) + ", '')"
	case m.Kind == source.Native:
		return v.sqlText(m.Datatype), v.null
	}
	datatype = "CASE o.kind"
	for _, class := range (m.Profile.Classes&^termcode.Resources | termcode.String.Set()).List() {
		if implied := class.Datatype(); implied != "" {
			datatype += fmt.Sprintf(" WHEN %d THEN %s", class, v.sqlText(implied))
		}
	}
	return datatype + " ELSE NULLIF(o.tag, '') END",
		fmt.Sprintf("CASE o.kind WHEN %d THEN NULLIF(o.tag, '') END", termcode.LangString)
}
