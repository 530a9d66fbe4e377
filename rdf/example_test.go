package rdf_test

import (
	"log"
	"os"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

func Example() {
	input := strings.NewReader(`<tea> <price> 12.50; <name> "Tee"@DE .`)
	reader := rdf.NewReader(input, rdf.Turtle, rdf.ReaderOptions{Name: "menu.ttl", Base: "http://example.org/"})
	writer := rdf.NewWriter(os.Stdout, rdf.NTriples, rdf.WriterOptions{})
	for quad, err := range reader.All() {
		if err != nil {
			log.Fatal(err)
		}
		if err := writer.Write(quad); err != nil {
			log.Fatal(err)
		}
	}
	if err := writer.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <http://example.org/tea> <http://example.org/price> "12.50"^^<http://www.w3.org/2001/XMLSchema#decimal> .
	// <http://example.org/tea> <http://example.org/name> "Tee"@de .
}
