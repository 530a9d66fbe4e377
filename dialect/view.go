package dialect

import "strings"

// ViewSyntax has the pieces of SQL that a store's SQL view needs, and that differ between backends.
type ViewSyntax struct {
	// Concat is the operator that joins two texts.
	Concat string
	// Literal spells a text, since a view can have no parameters.
	Literal func(text string) string
	// IsTrue follows a Boolean column to make it a condition.
	IsTrue string
	// ByteLength is set if UNION and DISTINCT ignore trailing spaces. It names a function that counts them.
	ByteLength string
}

// ViewSyntaxOf returns the ViewSyntax of a dialect.
func ViewSyntaxOf(d Dialect) ViewSyntax {
	if _, ok := d.(sqlserver); ok {
		return ViewSyntax{Concat: "+", IsTrue: " = 1", ByteLength: "DATALENGTH", Literal: func(text string) string {
			if strings.Contains(text, `\`) {
				return "CAST(N'' AS nvarchar(max)) + N" + strings.ReplaceAll(quoteText(text), `\`, `\' + N'`)
			}
			return "N" + quoteText(text)
		}}
	}
	return ViewSyntax{Concat: "||", Literal: quoteText}
}
