package dialect

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/relrdf/relrdf/internal/termcode"
)

// ViewSpeller is the part of a Dialect that a store's SQL views need. A dialect without it gets StandardViewSyntax.
type ViewSpeller interface {
	ViewSyntax() ViewSyntax
}

// ViewSyntax has the pieces of SQL that a store's SQL views need, and that differ between backends.
type ViewSyntax struct {
	// Concat is the operator that joins two texts.
	Concat string
	// Literal spells a text, since a view can have no parameters.
	Literal func(text string) string
	// Cast gives a value the type that a view's column has. A Boolean is cast from 0 or 1.
	Cast func(value string, t Type) string
	// TimesAsText is set if the database has no type for times, so that a view shows them as text.
	TimesAsText bool
	// IsTrue follows a Boolean column to make it a condition.
	IsTrue string
	// ByteLength is set if UNION and DISTINCT ignore trailing spaces. It names a function that counts them.
	ByteLength string
	// Share tells a planner that has no statistics what share of the rows meet a condition.
	Share func(condition string, share float64) string
	// NoOuterReferences is set if a subquery in FROM cannot be trusted with the columns of an enclosing query.
	NoOuterReferences bool
	// SlowUnions is set if a join on the text of a UNION or DISTINCT may compare every row with every other.
	SlowUnions bool
	// IndexMethod is the Index.Method of the dictionary's index on TermText.
	IndexMethod string
	// IndexedColumn is set if an Index.Expression becomes a column. Queries must then use it by this name.
	IndexedColumn string
	// Definitions is a query that lists views, each with a text that has the names of what it reads. It may leave
	// out those that read nothing whose name starts with its parameter.
	Definitions string
}

// StandardViewSyntax returns the syntax of standard SQL, which lacks Definitions.
func StandardViewSyntax(d Dialect) ViewSyntax {
	return ViewSyntax{
		Concat: "||", Literal: QuoteText,
		Cast:  func(value string, t Type) string { return "CAST(" + value + " AS " + d.TypeName(t) + ")" },
		Share: func(condition string, _ float64) string { return condition },
	}
}

// ViewSyntaxOf returns the ViewSyntax of a dialect.
func ViewSyntaxOf(d Dialect) ViewSyntax {
	if speller, ok := d.(ViewSpeller); ok {
		return speller.ViewSyntax()
	}
	return StandardViewSyntax(d)
}

// TermText returns the text that the views show for an entry of the dictionary. The qualifier precedes each column.
func (s ViewSyntax) TermText(qualifier string) string {
	return fmt.Sprintf("CASE %[1]skind WHEN %[2]d THEN %[3]s %[4]s %[1]slex ELSE %[1]slex END",
		qualifier, termcode.Blank, s.Literal("_:"), s.Concat)
}

// Dependent is a SQL view, with a table or view that it reads.
type Dependent struct{ View, Reads string }

// Dependents finds the SQL views that read any of the named tables or views, whose names must start with prefix. Most
// databases keep only the text of a view, so any word there that equals a name counts.
func (tx *Tx) Dependents(ctx context.Context, prefix string, names []string) (found []Dependent, err error) {
	query := ViewSyntaxOf(tx.dialect).Definitions
	if query == "" || len(names) == 0 {
		return nil, nil
	}
	wanted := make(map[string]string, len(names))
	for _, name := range names {
		wanted[strings.ToLower(name)] = name
	}
	separates := func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	err = tx.Each(ctx, query, []any{prefix}, func(rows *sql.Rows) error {
		var view, text string
		if err := rows.Scan(&view, &text); err != nil {
			return err
		}
		for word := range strings.FieldsFuncSeq(strings.ToLower(text), separates) {
			if name, ours := wanted[word]; ours && !strings.EqualFold(view, name) {
				found = append(found, Dependent{view, name})
			}
		}
		return nil
	})
	slices.SortFunc(found, func(a, b Dependent) int { return strings.Compare(a.View+" "+a.Reads, b.View+" "+b.Reads) })
	return slices.Compact(found), err
}
