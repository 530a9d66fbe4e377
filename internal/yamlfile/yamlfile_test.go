package yamlfile_test

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/yamlfile"
)

// slips follow the line "a: 1".
var slips = []struct{ text, place, cause string }{
	{"b:\n\t- name: R", "3:1", "indented with a tab"},
	{"b:\n  c: 1\n  \td: 2", "4:3", "indented with a tab"},
	{"```\n", "2:1", "Markdown fence"},
	{"b:\u00A0x\nc: 1", "2:3", "no-break space"},
	{"b: é: d", "2:5", `holds ": "`},
	{"b:\n  - c: sp:\n", "3:10", `ends in ":"`},
	{"b:\n  iri: {id}/x\n  c: 1", "3:8", `starts with "{" must be in quotes`},
	{"b:\n  - [x] y\n", "3:5", `starts with "[" must be in quotes`},
	{"b:\n  l: @en\n", "3:6", `starts with "@" must be in quotes`},
	{"b: [x, %obj%]\n", "2:8", `starts with "%" must be in quotes`},
	{"b:\n  l: *\n", "3:6", `starts with "*" must be in quotes`},
	{"b:\n  *: x\n", "3:3", `starts with "*" must be in quotes`},
	{"b:\n  l: *_id\n", "3:6", `starts with "*" must be in quotes`},
	{"b: > 5\n", "2:4", `starts with ">" must be in quotes`},
	{"b: - x\n", "2:4", `starts with "-" must be in quotes`},
	{"b:\n  - name: x\n    p: 1\n   q: 2\nc: 1", "5:4",
		"does not line up with the block that starts at line 3, column 3"},
	{"b:\n  c: 1\n  - x\n", "4:3", "keys and list items are mixed"},
	{"b:\n  - name: x\n      p: 1\n", "4:8", "indented more than the key above"},
	{"b:x\nc: 1", "2:1", "needs a colon and a space"},
	{"b: \"abc\nc: 1\nd: \"x\"\ne: 1", "2:4", "quote is not closed"},
	{"b: ['abc]\nc: ['x']\n", "2:5", "quote is not closed"},
	{"b: \"abc\nc: 1\n", "2:4", "quote is not closed"},
	{"b: \"abc", "2:4", "quote is not closed"},
	{"b: \"two\n  lines\"\nc: @x", "4:4", `starts with "@"`},
	{"b: 'it's'\n", "2:8", "text follows the closing quote"},
	{`b: "\d"`, "2:5", "backslash"},
	{"b: [a, b\nc: 1\n", "2:4", "bracket is not closed: ',' or ']' is missing at or before line 3"},
	{"b: é\xff\n", "2:5", "UTF-8"},
	{"b: \x01\n", "2:4", "control characters"},
	{"---\nb: 1", "2:1", "second YAML document"},
}

func TestSlipsAreNamedWithTheirPlace(t *testing.T) {
	for _, c := range slips {
		for _, ending := range []string{"\n", "\r\n"} {
			_, fault := yamlfile.Parse("f", []byte(strings.ReplaceAll("a: 1\n"+c.text, "\n", ending)))
			if fault == nil || !strings.HasPrefix(fault.Error(), "f:"+c.place+": ") ||
				!strings.Contains(fault.Cause, c.cause) {
				t.Errorf("%q: got %v, want %s and %q", c.text, fault, c.place, c.cause)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range slips {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, fault := yamlfile.Parse("f", []byte(text)); fault != nil && fault.Line < 1 {
			t.Errorf("no line in %v", fault)
		}
	})
}
