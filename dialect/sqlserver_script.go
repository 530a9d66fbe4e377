package dialect

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// sqlserverNextBatch follows each statement of a script. An error rolls the
// transaction back, and the batches that sqlcmd still sends then do nothing.
const sqlserverNextBatch = "GO\nIF @@TRANCOUNT = 0 RETURN;\n"

var sqlserverScriptStart = []string{
	sqlserverSettings + ";\nSET NOCOUNT, XACT_ABORT ON;\nBEGIN TRANSACTION",
	"IF UNICODE(N'é') <> 233 THROW 50000, 'this script is in UTF-8; give sqlcmd the option -f 65001', 1",
}

// sqlserverScriptText hides what sqlcmd or the server might take for its own:
// line breaks, backslashes and $(variables). REPLACE brings each back from its code.
func sqlserverScriptText(text string) string {
	awkward := func(r rune) bool { return r == '\\' || unicode.IsControl(r) }
	if !strings.Contains(text, "$(") && !strings.ContainsFunc(text, awkward) {
		return "N" + quoteText(text)
	}
	var coded strings.Builder
	// The tilde must come back last.
	hidden := []rune{'~'}
	for _, r := range text {
		if !awkward(r) && r != '$' && r != '~' {
			coded.WriteRune(r)
			continue
		}
		if fmt.Fprintf(&coded, "~%02x", r); !slices.Contains(hidden, r) {
			hidden = append(hidden, r)
		}
	}
	spelled := "CAST(N" + quoteText(coded.String()) + " AS nvarchar(max)) COLLATE " + SQLServerCollation
	for _, r := range slices.Backward(hidden) {
		spelled = fmt.Sprintf("REPLACE(%s, N'~%02x', NCHAR(%[2]d))", spelled, r)
	}
	return spelled
}
