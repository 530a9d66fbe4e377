package shop

import (
	"embed"
	"strings"
)

// QueriedProduct is the number of the product that several queries ask about.
// In a shop too small to have it, they find nothing.
const QueriedProduct = 1234

const selectiveQueries = 6

//go:embed queries/*.rq
var queryFiles embed.FS

// Query is one of the benchmark's SELECT queries.
type Query struct {
	Name, Text string
	// Analytic queries read much of the data; the others are selective.
	Analytic bool
	// Ordered queries have an ORDER BY that leaves no ties.
	Ordered bool
}

// Queries returns the queries, the selective ones first.
func Queries() []Query {
	files, _ := queryFiles.ReadDir("queries") // embedded files cannot fail
	queries := make([]Query, len(files))
	for i, file := range files {
		text, _ := queryFiles.ReadFile("queries/" + file.Name())
		queries[i] = Query{
			Name: strings.TrimSuffix(file.Name(), ".rq"), Text: string(text),
			Analytic: i >= selectiveQueries, Ordered: strings.Contains(string(text), "ORDER BY"),
		}
	}
	return queries
}
