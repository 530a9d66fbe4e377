package rdf_test

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/relrdf/relrdf/bench/shop"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

func BenchmarkFormats(b *testing.B) {
	var text bytes.Buffer
	if err := shop.Write(&text, 360); err != nil {
		b.Fatal(err)
	}
	quads := rdftest.Parse(b, rdf.NTriples, text.String())
	count := float64(len(quads))
	report := func(b *testing.B) { b.ReportMetric(count*float64(b.N)/b.Elapsed().Seconds(), "triples/s") }
	for _, format := range []rdf.Format{rdf.NTriples, rdf.Turtle, rdf.RDFXML, rdf.JSONLD} {
		writeShop(b, &text, format, quads)
		b.Run("write/"+format.String(), func(b *testing.B) {
			for b.Loop() {
				writeShop(b, &text, format, quads)
			}
			report(b)
		})
		b.Run("read/"+format.String(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				reader := rdf.NewReader(bytes.NewReader(text.Bytes()), format, rdf.ReaderOptions{})
				batch, err := reader.ReadBatch(nil)
				for err == nil {
					batch, err = reader.ReadBatch(batch)
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
			report(b)
		})
	}
}

func writeShop(b *testing.B, text *bytes.Buffer, format rdf.Format, quads []rdf.Quad) {
	text.Reset()
	writer := rdf.NewWriter(text, format, rdf.WriterOptions{Prefixes: map[string]string{
		"d": "http://shop.example/data/", "v": "http://shop.example/vocab#", "rdfs": rdf.RDFSNamespace,
		"xsd": rdf.XSDNamespace,
	}})
	for _, q := range quads {
		if err := writer.Write(q); err != nil {
			b.Fatal(err)
		}
	}
	if err := writer.Close(); err != nil {
		b.Fatal(err)
	}
}
