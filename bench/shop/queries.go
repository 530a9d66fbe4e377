package shop

import (
	"embed"
	"strconv"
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

// About returns the text with another product in it, or else another product type.
func (q Query) About(product int) string {
	text := strings.ReplaceAll(q.Text, "d:Product"+strconv.Itoa(QueriedProduct), "d:Product"+strconv.Itoa(product))
	return strings.ReplaceAll(text, "d:ProductType30", "d:ProductType"+strconv.Itoa(innerTypes+product%leafTypes))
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
