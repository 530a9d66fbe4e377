package sqlserver

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// Rows sends the data as one JSON parameter, since a statement takes few.
func (sqlSyntax) Rows(p *sqlprint.Printer, rows *sqltree.Rows) {
	rows, escaped := escapeCells(rows)
	var names []string
	for _, item := range rows.Items {
		name := item.Name
		if item.Type == sqltree.Text {
			name += collate + " AS " + item.Name
		}
		names = append(names, name)
	}
	if len(names) == 0 {
		names = append(names, "1 AS one")
	}
	p.Write("SELECT ", strings.Join(names, ", "), " FROM ")
	if !slices.ContainsFunc(escaped, func(set map[rune]bool) bool { return set != nil }) {
		printCells(p, rows)
	} else {
		// Text may have only one COLLATE, and decoding needs its own.
		p.Nested(func() {
			values := make([]string, len(rows.Items))
			for i, item := range rows.Items {
				if values[i] = item.Name; escaped[i] != nil {
					values[i] = unescape(item.Name, escaped[i]) + " AS " + item.Name
				}
			}
			p.Write("SELECT ", strings.Join(values, ", "), " FROM ")
			printCells(p, rows)
			p.Write(" e")
		})
	}
	p.Write(" j")
}

// printCells prints a table of the cells, without its alias. The WITH clause of
// Babelfish cuts text to 4000 characters, so with longer text each row is opened in turn.
func printCells(p *sqlprint.Printer, rows *sqltree.Rows) {
	isLong := func(cell any) bool {
		text, _ := cell.(string)
		return len(text) > 4000
	}
	open := func() {
		p.Write("OPENJSON(")
		p.Expr(p.RowsAsJSON(rows))
		p.Write(")")
	}
	if !slices.ContainsFunc(rows.Cells, func(row []any) bool { return slices.ContainsFunc(row, isLong) }) {
		var columns []string
		for i, item := range rows.Items {
			columns = append(columns, item.Name+" "+typeNames[item.Type]+" '$["+strconv.Itoa(i)+"]'")
		}
		if open(); len(columns) > 0 {
			p.Write(" WITH (", strings.Join(columns, ", "), ")")
		}
		return
	}
	p.Nested(func() {
		separator := "SELECT "
		for i, item := range rows.Items {
			p.Write(separator, "CAST(")
			p.Nested(func() {
				p.Write("SELECT c.[value] FROM OPENJSON(r.[value]) c WHERE c.[key] = N'", strconv.Itoa(i), "'")
			})
			p.Write(" AS ", typeNames[item.Type], ") AS ", item.Name)
			separator = ", "
		}
		p.Line("FROM ")
		open()
		p.Write(" r")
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

// unescape undoes escapeCells. cellEscape is the highest of the characters
// and so comes last, when it can no longer be taken for the start of a code.
func unescape(text string, escaped map[rune]bool) string {
	text += collate
	for _, r := range slices.Sorted(maps.Keys(escaped)) {
		text = fmt.Sprintf("REPLACE(%s, N'%s', NCHAR(%d))", text, cellCode(r), r)
	}
	return "CAST(" + text + " AS nvarchar(max))"
}
