package querymap

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/schema"
)

func TestLongInlineTextIsValidTSQL(t *testing.T) {
	logical, err := schema.Preset("vertical")
	check(t, err)
	query := func(text string) string {
		return prefix + `SELECT * { VALUES (?name ?size) { ("` + strings.Repeat(text, 5000) +
			`" 1) ("n5" UNDEF) } ?s :name ?name ; :size ?size }`
	}
	newTSQLTally(t).check(t, logical.WithMinRows(2), items(t, ""), "", query("x"), query(`\"`))
}
