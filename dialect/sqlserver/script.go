package sqlserver

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

func (Dialect) Shell() dialect.Shell {
	return dialect.Shell{
		Begin: []string{
			settings + ";\nSET NOCOUNT, XACT_ABORT ON;\nBEGIN TRANSACTION",
			"IF UNICODE(N'é') <> 233 THROW 50000, 'this script is in UTF-8; give sqlcmd the option -f 65001', 1",
		},
		// An error rolls the transaction back, and the batches that sqlcmd still sends then do nothing.
		Separator: "GO\nIF @@TRANCOUNT = 0 RETURN;\n",
		Guard: func(query, _ string) []string {
			return []string{"IF EXISTS (" + query + ") THROW 50000, 'the store already exists', 1"}
		},
		Commit: "COMMIT;\nGO\n",
		Text:   scriptText,
		Number: func(t dialect.Type, value int64) string {
			if t == dialect.Boolean {
				return strconv.FormatInt(value, 10)
			}
			return ""
		},
		Now: "SYSDATETIMEOFFSET()",
		// CREATE VIEW must start its batch.
		CreateView: func(statement string) string {
			return "DECLARE @view nvarchar(max) = " + scriptText(statement) + "; EXEC (@view)"
		},
		CreateIfMissing: func(definition string) string {
			return "IF OBJECT_ID('" + strings.Fields(definition)[0] + "') IS NULL CREATE TABLE " + definition
		},
	}
}

// scriptText hides what sqlcmd or the server might take for its own:
// line breaks, backslashes and $(variables). REPLACE brings each back from its code.
func scriptText(text string) string {
	if !strings.Contains(text, "$(") && !strings.ContainsFunc(text, dialect.UnsafeInShell) {
		return "N" + dialect.QuoteText(text)
	}
	var coded strings.Builder
	// The tilde must come back last.
	hidden := []rune{'~'}
	for _, r := range text {
		if !dialect.UnsafeInShell(r) && r != '$' && r != '~' {
			coded.WriteRune(r)
			continue
		}
		if fmt.Fprintf(&coded, "~%02x", r); !slices.Contains(hidden, r) {
			hidden = append(hidden, r)
		}
	}
	spelled := "CAST(N" + dialect.QuoteText(coded.String()) + " AS nvarchar(max)) COLLATE " + Collation
	for _, r := range slices.Backward(hidden) {
		spelled = fmt.Sprintf("REPLACE(%s, N'~%02x', NCHAR(%[2]d))", spelled, r)
	}
	return spelled
}
