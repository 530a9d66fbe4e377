package relrdf_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

func ExampleStore_Query() {
	ctx := context.Background()
	db, remove := openScratch(ctx)
	defer remove()

	if _, err := db.Load(ctx, "space", relrdf.LoadOptions{}, relrdf.FromFile("examples/planets.ttl")); err != nil {
		log.Fatal(err)
	}
	store, err := db.Store(ctx, "space")
	if err != nil {
		log.Fatal(err)
	}
	result, err := store.Query(ctx, `
		PREFIX : <http://example.org/space/>
		SELECT ?moon ?radius { ?moon :orbits :Mars ; :radius ?radius } ORDER BY ?radius`, relrdf.QueryOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for row, err := range result.Rows() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(row[0], row[1].Value)
	}
	// Output:
	// <http://example.org/space/Deimos> 6
	// <http://example.org/space/Phobos> 11
}

func ExampleStore_Update() {
	ctx := context.Background()
	db, remove := openScratch(ctx)
	defer remove()

	store, err := db.CreateStore(ctx, "space", relrdf.StoreOptions{})
	if err != nil {
		log.Fatal(err)
	}
	summary, err := store.Update(ctx, `
		INSERT DATA { <Pluto> <kind> "planet" } ;
		DELETE { ?body <kind> "planet" } INSERT { ?body <kind> "dwarf planet" } WHERE { ?body <kind> "planet" }`,
		relrdf.UpdateOptions{Base: "http://example.org/"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Inserted, "inserted,", summary.Deleted, "deleted")
	if err := store.Export(ctx, os.Stdout, relrdf.ExportOptions{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 2 inserted, 1 deleted
	// <http://example.org/Pluto> <http://example.org/kind> "dwarf planet" .
}

func ExampleStore_Begin() {
	ctx := context.Background()
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	db, remove := openScratch(ctx)
	defer remove()
	store, err := db.CreateStore(ctx, "bank", relrdf.StoreOptions{})
	check(err)

	tx, err := store.Begin(ctx, relrdf.TxOptions{})
	check(err)
	defer func() { _ = tx.Rollback() }()
	ann := rdf.NewIRI("urn:ann")
	_, err = tx.Quads().Add(ctx, rdf.Quad{
		Subject: ann, Predicate: rdf.NewIRI("urn:balance"), Object: rdf.NewLiteral("100", rdf.XSDInteger),
	})
	check(err)
	_, err = tx.Update(ctx, `DELETE { $who <urn:balance> ?old } INSERT { $who <urn:balance> ?new }
		WHERE { $who <urn:balance> ?old BIND (?old - $amount AS ?new) }`,
		relrdf.UpdateOptions{Bindings: map[string]rdf.Term{
			"who": ann, "amount": rdf.NewLiteral("30", rdf.XSDInteger),
		}})
	check(err)
	check(tx.Commit(ctx))

	for quad, err := range store.Quads().Match(ctx, relrdf.Pattern{Subject: ann}, relrdf.MatchOptions{}) {
		check(err)
		fmt.Println(quad.Object.Value)
	}
	// Output: 70
}
