package tests

import (
	"fmt"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// BenchmarkSQLViews times loads and small writes with and without the views, and reads through them.
func BenchmarkSQLViews(b *testing.B) {
	const subjects = 20_000
	for _, backend := range testenv.Backends() {
		b.Run(backend.Name, func(b *testing.B) {
			check := func(_ any, err error) {
				if err != nil {
					b.Fatal(err)
				}
			}
			ctx, url, serial := b.Context(), backend.NewURL(b), 0
			db, err := relrdf.Open(ctx, url)
			check(nil, err)
			defer func() { _ = db.Close() }()
			var store *relrdf.Store
			for _, on := range []bool{false, true} {
				b.Run(fmt.Sprint("load/views=", on), func(b *testing.B) {
					for b.Loop() {
						serial++
						store, err = db.CreateStore(ctx, fmt.Sprint("s", serial), relrdf.StoreOptions{})
						check(nil, err)
						check(nil, store.SetSQLViews(ctx, on))
						check(db.Load(ctx, store.Name(), relrdf.LoadOptions{}, chain(0, subjects)))
					}
				})
				if store == nil {
					b.Skip("the other benchmarks need that of the load")
				}
				b.Run(fmt.Sprint("write/views=", on), func(b *testing.B) {
					for b.Loop() {
						serial++
						update := fmt.Sprintf("INSERT DATA { :n%d :size -%d }", serial%subjects, serial)
						check(store.Update(ctx, fixturePrefix+update, relrdf.UpdateOptions{}))
					}
				})
			}
			plain, err := backends.OpenForStores(url)
			check(nil, err)
			defer func() { _ = plain.Close() }()
			for _, read := range [][2]string{
				{"triples", "count(object) FROM rdf_%s__triples WHERE subject = 'http://e/n7'"},
				{"member", "max(size) FROM rdf_%s__class_node WHERE subject = 'http://e/n7'"},
				{"class", "max(size) FROM rdf_%s__class_node"},
			} {
				b.Run(read[0], func(b *testing.B) {
					query := "SELECT " + fmt.Sprintf(read[1], store.Name())
					for b.Loop() {
						check(nil, plain.SQL().QueryRowContext(ctx, query).Scan(new(int)))
					}
				})
			}
		})
	}
}
