package tests

import (
	"io"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// A SQLite source is without a write-ahead log here, as such files usually are.
func BenchmarkView(b *testing.B) {
	const tables = `CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT);
		INSERT INTO item WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 50000) SELECT i, 'n' || i FROM n`
	for name, newURL := range map[string]func(testing.TB) string{"sqlite": testenv.SQLite,
		"postgres": testenv.Postgres} {
		b.Run(name, func(b *testing.B) {
			check := func(err error) {
				if err != nil {
					b.Fatal(err)
				}
			}
			source, script := newURL(b), tables
			if name == "sqlite" {
				script += "; PRAGMA journal_mode = DELETE"
			}
			testenv.RunScript(b, source, script)
			db, err := relrdf.Open(b.Context(), testenv.SQLite(b))
			check(err)
			defer func() { _ = db.Close() }()
			view, err := db.CreateView(b.Context(), "v", relrdf.ViewOptions{Source: source, Base: "http://e/"})
			check(err)
			b.Run("lookup", func(b *testing.B) {
				for b.Loop() {
					result, err := view.Query(b.Context(), "SELECT * { <http://e/item/id=7> ?p ?o }",
						relrdf.QueryOptions{})
					check(err)
					check(result.Write(io.Discard, "tsv"))
				}
			})
			b.Run("export", func(b *testing.B) {
				for b.Loop() {
					check(view.Export(b.Context(), io.Discard, relrdf.ExportOptions{}))
				}
			})
		})
	}
}
