package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

// Some backends get inline data as JSON, with codes of our own in it.
func TestInlineDataKeepsAwkwardText(t *testing.T) {
	texts := []string{
		"", " ", `"`, `say "hi"`, `\`, `\\`, `a\nb`, `\1 \& $1`, `\u0041`, "<a> & 'b' /", "a\nb\r\n\t", "\x00",
		"\x01\x02\x1f\x7f",
		"~", "~~", "~22", "~7e22", "~5C", `~"`, "é\"あ😀", "\u2028\u2029", "\" ",
	}
	t.Run("short", func(t *testing.T) { checkInlineText(t, texts) })
	t.Run("long", func(t *testing.T) { checkInlineText(t, append(texts, strings.Repeat(`"é~`, 3000))) })
}

func checkInlineText(t *testing.T, texts []string) {
	eachFixture(t, func(t *testing.T, f fixture) {
		var data, rows strings.Builder
		var literals, echoed, subjects []string
		for i, text := range texts {
			literal := rdf.NewString(text).String()
			fmt.Fprintf(&data, ":s%d :p %s . ", i, literal)
			fmt.Fprintf(&rows, `(%s "~22" %d UNDEF) `, literal, i)
			literals = append(literals, literal)
			echoed = append(echoed, fmt.Sprintf("s0 %s ~22 [%[1]s] %d -", text, i+1))
			subjects = append(subjects, fmt.Sprint("s", i))
		}
		c := f.clientOf(data.String())
		values := "VALUES (?text ?plain ?n ?none) { " + rows.String() + "} "
		c.answers(`SELECT ?s ?text ?plain (CONCAT("[", ?text, "]") AS ?joined) (?n + 1 AS ?next) ?none { `+values+
			`?s :p "" }`, echoed...)
		c.answers("SELECT ?s { "+values+"?s :p ?o FILTER (STR(?o) = ?text) }", subjects...)
		c.answers("SELECT ?s { "+values+"?s :p ?text }", subjects...)
		for i := range 300 {
			literals = append(literals, fmt.Sprintf(`"absent %d"`, i))
		}
		c.answers("SELECT ?s { ?s :p ?o FILTER (STR(?o) IN ("+strings.Join(literals, ", ")+")) }", subjects...)
	})
}
