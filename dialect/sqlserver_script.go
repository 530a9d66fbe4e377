package dialect

import (
	"fmt"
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

// sqlserverScriptText uses the escapes of JSON for what sqlcmd or the server
// might take for its own: line breaks, backslashes and $(variables).
func sqlserverScriptText(text string) string {
	if !strings.Contains(text, "$(") && !strings.ContainsFunc(text, func(r rune) bool { return r == '\\' || unicode.IsControl(r) }) {
		return "N" + quoteText(text)
	}
	var escaped strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || strings.ContainsRune(`\"$`, r) {
			fmt.Fprintf(&escaped, `\u%04x`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return "(SELECT t FROM OPENJSON(N" + quoteText(`[["`+escaped.String()+`"]]`) + ") WITH (t nvarchar(max) '$[0]'))"
}
