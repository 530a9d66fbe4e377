package relrdf_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

// openScratch opens a SQLite database that the returned function deletes.
func openScratch(ctx context.Context) (*relrdf.DB, func()) {
	dir, err := os.MkdirTemp("", "relrdf")
	if err != nil {
		log.Fatal(err)
	}
	db, err := relrdf.Open(ctx, filepath.Join(dir, "example.db"))
	if err != nil {
		log.Fatal(err)
	}
	return db, func() {
		_ = db.Close()
		_ = os.RemoveAll(dir)
	}
}

func ExampleDB_Load() {
	ctx := context.Background()
	db, remove := openScratch(ctx)
	defer remove()

	for range 2 {
		summary, err := db.Load(ctx, "space", relrdf.LoadOptions{}, relrdf.FromFile("examples/planets.ttl"))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(summary.New, "new,", summary.Duplicate, "duplicate")
	}
	// Output:
	// 104 new, 0 duplicate
	// 0 new, 104 duplicate
}

func ExampleStore_Export() {
	ctx := context.Background()
	db, remove := openScratch(ctx)
	defer remove()

	store, err := db.CreateStore(ctx, "elements", relrdf.StoreOptions{})
	if err != nil {
		log.Fatal(err)
	}
	input := relrdf.FromReader("helium", strings.NewReader(`<He> <mass> 4.00260 .`), rdf.Turtle)
	input.Base = "http://example.org/"
	if _, err := store.Load(ctx, relrdf.LoadOptions{}, input); err != nil {
		log.Fatal(err)
	}
	if err := store.Export(ctx, os.Stdout, relrdf.ExportOptions{Format: rdf.NTriples}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <http://example.org/He> <http://example.org/mass> "4.00260"^^<http://www.w3.org/2001/XMLSchema#decimal> .
}

func ExampleParseSchema() {
	_, err := relrdf.ParseSchema("labels.yaml", []byte(`name: labels
relations:
  - name: Label
    patterns: ["?s rdfs:label ?o"]
    attributes:
      - {name: s, position: sub}
      - {name: o, position: obj, type: "xsd:string"}
    indexes: [[label]]
`))
	fmt.Println(err)
	// Output:
	// labels.yaml:8:16: relation "Label": the index names "label", which is not one of its attributes
}
