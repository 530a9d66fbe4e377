package tests

import (
	"fmt"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

// BenchmarkApplicationCalls times what an application does through the Go API, on a store of 20,000 triples.
func BenchmarkApplicationCalls(b *testing.B) {
	const size = 20_000
	for _, backend := range testenv.CatalogBackends() {
		b.Run(backend.Name, func(b *testing.B) {
			ctx := b.Context()
			must := func(_ any, err error) {
				if err != nil {
					b.Fatal(err)
				}
			}
			db, err := relrdf.Open(ctx, backend.NewURL(b))
			must(nil, err)
			defer func() { _ = db.Close() }()
			store, err := db.CreateStore(ctx, "s", relrdf.StoreOptions{})
			must(nil, err)
			must(store.Quads().Change(ctx, relrdf.Change{Add: numberedQuads(size)}))
			count := 0
			subject := func() rdf.Term {
				count++
				return exampleIRI(fmt.Sprint("n", count%size))
			}
			fresh := func() rdf.Quad {
				return rdf.Quad{Subject: subject(), Predicate: exampleIRI("n"), Object: rdf.NewString(fmt.Sprint(count))}
			}
			read := func(result *relrdf.Result, err error) {
				must(nil, err)
				for row, err := range result.Rows() {
					must(row, err)
				}
			}
			const lookUp = "SELECT ?o { $s <http://e/n> ?o }"
			anySubject := func() relrdf.QueryOptions { return relrdf.QueryOptions{Bindings: map[string]rdf.Term{"s": subject()}} }
			time := func(name string, call func()) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						call()
					}
				})
			}
			time("pasted", func() {
				read(store.Query(ctx, "SELECT ?o { "+subject().String()+" <http://e/n> ?o }", relrdf.QueryOptions{}))
			})
			time("bound", func() { read(store.Query(ctx, lookUp, anySubject())) })
			time("match", func() {
				for quad, err := range store.Quads().Match(ctx, relrdf.Pattern{Subject: subject()}, relrdf.MatchOptions{}) {
					must(quad, err)
				}
			})
			time("count", func() { must(store.Quads().Count(ctx, relrdf.Pattern{}, relrdf.MatchOptions{})) })
			time("add", func() { must(store.Quads().Add(ctx, fresh())) })
			time("transaction", func() {
				tx, err := store.Begin(ctx, relrdf.TxOptions{})
				must(nil, err)
				read(tx.Query(ctx, lookUp, anySubject()))
				must(tx.Quads().Add(ctx, fresh()))
				must(nil, tx.Commit(ctx))
			})
			tx, err := store.Begin(ctx, relrdf.TxOptions{})
			must(nil, err)
			defer func() { _ = tx.Rollback() }()
			time("bound in a transaction", func() { read(tx.Query(ctx, lookUp, anySubject())) })
			time("add in a transaction", func() { must(tx.Quads().Add(ctx, fresh())) })
		})
	}
}
