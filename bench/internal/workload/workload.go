// Package workload says what a benchmark loads and asks.
package workload

import (
	"io"
	"io/fs"
	"strings"
)

// Workload is generated data, and SELECT queries about it.
type Workload struct {
	// File names the data. Its extension is .nt or .nq.
	File    string
	Write   func(io.Writer) error
	Queries []Query
}

// Query is a family of queries that differ in their constants.
type Query struct {
	Name string
	// Text returns one member of the family, always the same for one number.
	Text func(variant int) string
	// Analytic queries read much of the data; the others are selective.
	Analytic bool
	// Ordered queries have an ORDER BY that leaves no ties.
	Ordered bool
}

// ReadQueries reads the embedded folder "queries", whose first files are the
// selective ones. A variant's constants are pairs of old and new text.
func ReadQueries(files fs.FS, selective int, constants func(variant int) []string) []Query {
	entries, _ := fs.ReadDir(files, "queries") // embedded files cannot fail
	queries := make([]Query, len(entries))
	for i, entry := range entries {
		content, _ := fs.ReadFile(files, "queries/"+entry.Name())
		text := string(content)
		queries[i] = Query{
			Name:     strings.TrimSuffix(entry.Name(), ".rq"),
			Text:     func(variant int) string { return strings.NewReplacer(constants(variant)...).Replace(text) },
			Analytic: i >= selective, Ordered: strings.Contains(text, "ORDER BY"),
		}
	}
	return queries
}

// Spread returns a number below count. Successive variants lie far apart, and
// none comes twice before all have come, unless count is a multiple of the stride.
func Spread(variant, count int) int {
	const stride = 1_000_003 // a prime
	return int(int64(variant+1) * stride % int64(count))
}
