package sparql

import (
	"fmt"
	"strings"
	"testing"
)

// numbered repeats format, which takes the number of the repetition.
func numbered(format string, count int) string {
	var out strings.Builder
	for i := range count {
		fmt.Fprintf(&out, format, i)
	}
	return out.String()
}

func nested(opening, middle, closing string, depth int) string {
	return strings.Repeat(opening, depth) + middle + strings.Repeat(closing, depth)
}

// largeQueries make a query of each kind that users generate, at a given size.
var largeQueries = map[string]func(size int) string{
	"patterns":  func(n int) string { return "SELECT * {" + numbered("?s :p%[1]d ?o%[1]d .", n) + "}" },
	"unions":    func(n int) string { return "SELECT * {" + numbered("{?s :p ?o%d} UNION", n) + "{}}" },
	"or":        func(n int) string { return "ASK { FILTER(" + numbered("?x + 1 = %d ||", n) + "false)}" },
	"values":    func(n int) string { return "ASK { VALUES (?a ?b) {" + numbered("(:a%[1]d %[1]d)", n) + "}}" },
	"binds":     func(n int) string { return "SELECT * {" + numbered("BIND(1 AS ?v%d)", n/20) + "}" },
	"optionals": func(n int) string { return "SELECT * {" + numbered("OPTIONAL {?s :p ?o%d}", n/20) + "}" },
}

func TestLargeQueriesParse(t *testing.T) {
	for _, text := range largeQueries {
		mustParse(t, text(100_000))
	}
	mustParse(t, "ASK "+nested("{", "", "}", MaxNesting))
	mustParse(t, "ASK { FILTER (1"+strings.Repeat(" + 1", MaxDepth)+")}")
}

func TestLimitsAreNamed(t *testing.T) {
	const nesting, depth, memory = "limit of 1000\n", "limit of 10000 ", "limit of 1024 MiB"
	for name, test := range map[string]struct{ text, want string }{
		"groups":      {"ASK " + nested("{", "", "}", MaxNesting+1), nesting},
		"expressions": {"ASK { FILTER " + nested("(", "1", ")", MaxNesting) + "}", nesting},
		"calls":       {"ASK { FILTER " + nested("STR(", "1", ")", MaxNesting) + "}", nesting},
		"paths":       {"ASK { ?s " + nested("(", "a", ")", MaxNesting) + " ?o }", nesting},
		"lists":       {"ASK { ?s a " + nested("(", "1", ")", MaxNesting) + "}", nesting},
		"blank nodes": {"ASK { ?s a " + nested("[a ", "1", "]", MaxNesting) + "}", nesting},
		"sums":        {"ASK { FILTER (1" + strings.Repeat("+1", MaxDepth+1) + ")}", depth},
		"optionals":   {"ASK {" + strings.Repeat("OPTIONAL{}", MaxDepth+1) + "}", depth},
		"selections":  {"SELECT " + numbered("(1 AS ?v%d)", MaxDepth+1) + "{}", depth},
		"chains in chains": {
			"ASK { FILTER " + nested("(", "1", strings.Repeat("*1", 200)+")", 200) + "}", depth,
		},
		"shared paths": {"ASK { ?s " + strings.Repeat("a|", 10_000) + "a 1" + strings.Repeat(",1", 10_000) + "}",
			memory},
		"length": {strings.Repeat(" ", MaxLength+1), "limit of 64 MiB"},
	} {
		_, err := ParseQuery(test.text, Options{})
		if err == nil || !strings.Contains(err.Error(), test.want) || len(err.Error()) > 400 {
			t.Errorf("%s: got %.500v, want a short error with %q", name, err, test.want)
		}
	}
}

func BenchmarkParseSmallQuery(b *testing.B) {
	const text = `PREFIX ex: <http://example.org/>
		SELECT ?name ?age WHERE { ?p a ex:Person ; ex:name ?name OPTIONAL { ?p ex:age ?age } FILTER (?age > 30) } LIMIT 10`
	b.ReportAllocs()
	for b.Loop() {
		if _, err := ParseQuery(text, Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkParseLargeQuery(b *testing.B) {
	for name, query := range largeQueries {
		for _, size := range []int{10_000, 100_000} {
			text := query(size)
			b.Run(fmt.Sprint(name, "/", size), func(b *testing.B) {
				for b.Loop() {
					mustParse(b, text)
				}
			})
		}
	}
}
